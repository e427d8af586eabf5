// Writes one FITS image. A plain one is a header and big-endian samples, which stream; CFITSIO would have to seek in
// them. For .fz, it compresses such a file from the temporary folder.
#include <bit>

#include "io/data/characters.h"
#include "io/data/scratch.h"
#include "io/data/text.h"
#include "io/fits/fits.h"
#include "io/fits/header_writer.h"
#include "io/fits/module.h"
#include "io/image/bytes.h"
#include "io/image/page_writer.h"
#include "io/image/upright.h"

namespace sigmill {
namespace {

constexpr FormatLimits kFitsLimits{.name = "FITS", .anything = true};

/// One channel of the rows. The offset that BZERO undoes is a change of the highest bit.
template <class Word>
std::string stored_words(std::span<const std::byte> rows, std::size_t channel, std::size_t channels, bool offset) {
  std::string stored(rows.size() / channels, '\0');
  char* to = stored.data();
  const Word sign = offset ? Word{1} << (8 * sizeof(Word) - 1) : 0;
  for (std::size_t at = channel * sizeof(Word); at < rows.size(); at += channels * sizeof(Word), to += sizeof(Word)) {
    const auto word =
        static_cast<Word>(__builtin_bswap64(Word(load_unaligned<Word>(&rows[at]) ^ sign)) >> (64 - 8 * sizeof(Word)));
    std::memcpy(to, &word, sizeof word);
  }
  return stored;
}

class PlainFitsWriter final : public PageWriter {
 public:
  PlainFitsWriter(OutputFile& file, const WriteOptions& options) : PageWriter(file, options, kFitsLimits) {}

  void finish() override {
    if (pages_ == 0 || pages_ != source().pages) fail("internal fault: the FITS file has {} of its pages", pages_);
    file_.write(std::string(round_up(file_.size(), kFitsBlockBytes) - file_.size(), '\0'));
  }

 private:
  std::size_t start_page() override {
    Layout written = layout();
    written.length = height();
    const auto shape = [](const Layout& of) { return std::tuple(of.length, of.width, of.channels, of.depth); };
    if (pages_++ == 0) {
      first_ = written;
      file_.write(fits_header_for(source(), written, metadata().no_data, options_.notify).bytes());
    } else if (shape(written) != shape(first_)) {
      fail(
          "page {} differs from the first in size or depth, and a FITS image has one shape; put {{page}} in the "
          "output's name",
          pages_);
    }
    later_channels_ = std::vector<Scratch>(written.channels - 1);
    return 0;
  }

  void write_rows(std::span<const std::byte> rows, bool last) override {
    const Depth depth = layout().depth;
    const int bits = bits_of(depth);
    const auto store = bits == 8    ? stored_words<std::uint8_t>
                       : bits == 16 ? stored_words<std::uint16_t>
                       : bits == 32 ? stored_words<std::uint32_t>
                                    : stored_words<std::uint64_t>;
    for (std::size_t channel = 0; channel < layout().channels; ++channel) {
      const std::string stored = store(rows, channel, layout().channels, is_signed(depth) == (bits == 8));
      channel == 0 ? file_.write(stored) : later_channels_[channel - 1].append(stored);
    }
    if (!last) return;
    for (const Scratch& plane : later_channels_) {
      ScratchReader reader(plane);
      for (std::uint64_t at = 0; at < plane.size(); at += kChunkBytes)
        file_.write(reader.take(std::min<std::uint64_t>(kChunkBytes, plane.size() - at)));
    }
  }

  std::int64_t pages_ = 0;
  Layout first_;
  std::vector<Scratch> later_channels_;
};

class FitsWriter final : public Writer {
 public:
  FitsWriter(OutputFile& file, const WriteOptions& options) : file_(file), depth_(options.depth) {
    if (lower_case(options.name).ends_with(".fz")) uncompressed_.emplace(make_scratch_file(), true);
    plain_ = std::make_unique<PlainFitsWriter>(uncompressed_ ? *uncompressed_ : file, options);
  }

  /// Among floats, only NaN marks what is missing.
  void begin(const Header& header) override {
    const Depth depth = depth_.value_or(preferred_depth(header.layout));
    if (uncompressed_ && bits_of(depth) == 64 && !is_float(depth)) fail(".fz holds no 64-bit integers; write .fits.gz");
    if (!header.image || !header.image->no_data || !is_float(depth)) return plain_->begin(header);
    auto metadata = std::make_shared<ImageMetadata>(*header.image);
    metadata->no_data.reset();
    Header with_nan = header;
    with_nan.image = std::move(metadata);
    plain_->begin(with_nan);
  }
  void write(const Chunk& chunk) override { plain_->write(chunk); }
  void end() override { plain_->end(); }
  Rounder rounder() override { return plain_->rounder(); }

  void finish() override {
    plain_->finish();
    if (!uncompressed_) return;
    OutputFile tiled(make_scratch_file(), true);
    const FitsModule& module = fits_module();
    try {
      module.compress(
          {uncompressed_->size(), std::bind_front(&OutputFile::read_at, &*uncompressed_), nullptr},
          {0, std::bind_front(&OutputFile::read_at, &tiled), std::bind_front(&OutputFile::write_at, &tiled)});
    } catch (const std::runtime_error& error) {
      fail("cannot compress it: {}", error.what());
    }
    tiled.copy_to(file_);
  }

 private:
  OutputFile& file_;
  std::optional<Depth> depth_;
  std::optional<OutputFile> uncompressed_;
  std::unique_ptr<Writer> plain_;
};

}  // namespace

std::unique_ptr<Writer> make_fits_writer(OutputFile& file, const WriteOptions& options) {
  return turning_upright(std::make_unique<FitsWriter>(file, options), options.notify);
}

}  // namespace sigmill
