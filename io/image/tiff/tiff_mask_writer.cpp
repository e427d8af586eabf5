#include "io/image/tiff/tiff_mask_writer.h"

#include <tiff.h>
#include <zlib.h>

#include <cmath>

#include "io/data/chunk.h"
#include "io/image/bytes.h"

namespace sigmill {

void TiffMaskWriter::start(std::size_t page, const Layout& source, const Layout& written,
                           const ImageMetadata& metadata) {
  if (!strips_) strips_.emplace(make_scratch_file(), true);
  source_ = source;
  marks_ = metadata.masking == Masking::by_sample && source.channels == written.channels ? source.channels : 1;
  // A no-data value marks a single missing sample, so the mask need not hide the pixel's others with it.
  gaps_to_hide_ = metadata.no_data ? source.channels - (source.alpha ? 1 : 0) : 1;
  row_bytes_ = divide_up(source.width * marks_, 8);
  rows_left_ = *written.length;
  strip_rows_ = std::min(divide_up(kChunkBytes, row_bytes_), rows_left_);

  TiffDirectory& tags = directories_[page].tags.main;
  tags.set_long(TIFFTAG_SUBFILETYPE, FILETYPE_MASK);
  tags.set_long(TIFFTAG_IMAGEWIDTH, source.width);
  tags.set_long(TIFFTAG_IMAGELENGTH, rows_left_);
  tags.set_long(TIFFTAG_ROWSPERSTRIP, strip_rows_);
  tags.set_short(TIFFTAG_SAMPLESPERPIXEL, marks_);
  tags.set_integers(TIFFTAG_BITSPERSAMPLE, TIFF_SHORT, std::vector<std::uint64_t>(marks_, 1));
  tags.set_integers(TIFFTAG_EXTRASAMPLES, TIFF_SHORT, std::vector<std::uint64_t>(marks_ - 1, EXTRASAMPLE_UNSPECIFIED));
  tags.set_short(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  tags.set_short(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MASK);
  tags.set_short(TIFFTAG_COMPRESSION, COMPRESSION_ADOBE_DEFLATE);
}

template <class T>
void TiffMaskWriter::add_row(const std::byte* row) {
  bits_.resize(bits_.size() + row_bytes_);
  std::uint8_t* bits = &bits_[bits_.size() - row_bytes_];
  const std::size_t samples = source_.channels / marks_;
  const std::size_t enough = marks_ == 1 ? gaps_to_hide_ : 1;
  for (std::size_t mark = 0; mark < source_.width * marks_; ++mark) {
    std::size_t gaps = 0;
    for (std::size_t at = 0; at < samples; ++at, row += sizeof(T)) gaps += std::isnan(load_unaligned<T>(row)) ? 1 : 0;
    if (gaps < enough) bits[mark / 8] |= static_cast<std::uint8_t>(0x80 >> mark % 8);
  }
}

void TiffMaskWriter::take(std::span<const std::byte> rows) {
  for (std::size_t at = 0; at < rows.size(); at += source_.row_bytes()) {
    visit_stored(source_.type, [&]<class T>() { add_row<T>(&rows[at]); });
    --rows_left_;
    if (rows_left_ == 0 || bits_.size() == strip_rows_ * row_bytes_) store_strip();
  }
}

void TiffMaskWriter::store_strip() {
  uLongf size = compressBound(bits_.size());
  std::vector<std::uint8_t> packed(size);
  if (compress(packed.data(), &size, bits_.data(), bits_.size()) != Z_OK) throw std::bad_alloc();
  StripDirectory& directory = directories_.rbegin()->second;
  directory.offsets.push_back(strips_->size());
  directory.sizes.push_back(size);
  strips_->write(std::as_bytes(std::span(packed).first(size)));
  bits_.clear();
}

void TiffMaskWriter::append_to(OutputFile& file) {
  if (!strips_) return;
  // ImageJ takes whatever starts just where a page ends for a second page like it.
  file.write(std::string(2, '\0'));
  for (auto& [page, directory] : directories_) {
    for (std::uint64_t& offset : directory.offsets) offset += file.size();
  }
  strips_->copy_to(file);
}

}  // namespace sigmill
