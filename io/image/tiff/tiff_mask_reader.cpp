#include "io/image/tiff/tiff_mask_reader.h"

#include <tiff.h>

#include <cmath>

#include "io/data/text.h"
#include "io/image/image.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// Where a page's tags state its size twice, libtiff may have taken another than the mask was held against.
constexpr std::string_view kMaskMisfit = "the TIFF's size is damaged, and does not fit its mask; copy it again";

template <class Body>
auto in_the_mask(Body body) {
  try {
    return body();
  } catch (const Error& error) {
    fail("in its mask, {}", error.what());
  }
}

/// GDAL takes a band's mask from the file only if that has an item for the band (GDALDefaultOverviews::GetMaskFlags).
std::optional<MaskDirectory> mask_in_file(const std::filesystem::path& path, double bands) {
  const auto file = std::make_shared<InputFile>(path);
  if (!is_tiff(*file)) return std::nullopt;
  const TiffParser parser([&](std::uint64_t at, std::uint64_t count) { return read_text_at(*file, at, count); },
                          *file->size());
  const std::string items = parser.directory(parser.first_offset(), true).text(TIFFTAG_GDAL_METADATA);
  for (std::size_t band = 1; double(band) <= bands; ++band) {
    if (items.find(fmt::format("\"INTERNAL_MASK_FLAGS_{}\"", band)) == std::string::npos) return std::nullopt;
  }
  return MaskDirectory{file, parser.first_offset()};
}

}  // namespace

TiffRole role_of_directory(const TiffDirectory& tags) {
  const double number = tags.number(TIFFTAG_SUBFILETYPE).value_or(0);
  const auto flags = number > 0 && number < UINT32_MAX ? std::uint32_t(number) : 0;  // All bits set mean nothing.
  if ((flags & FILETYPE_REDUCEDIMAGE) != 0) return TiffRole::other;
  if ((flags & FILETYPE_MASK) == 0) return TiffRole::page;
  // With further bits, as in DNG, it marks a subject and not what is missing.
  return flags <= (FILETYPE_MASK | FILETYPE_PAGE) ? TiffRole::mask : TiffRole::other;
}

std::map<std::int64_t, std::uint64_t> masks_of_pages(std::span<const MaskPlace> masks, std::int64_t pages) {
  std::map<std::int64_t, std::uint64_t> found;
  for (std::int64_t at = 0; at < std::ssize(masks); ++at) {
    // Each follows its page, unless all follow the last.
    const bool in_order = std::ssize(masks) == pages && masks.front().pages_before == pages;
    const std::int64_t page = in_order ? at : masks[at].pages_before - 1;
    if (page >= 0) found.try_emplace(page, masks[at].offset);
  }
  return found;
}

std::optional<MaskDirectory> find_mask_file(const InputFile& tiff, const TiffDirectory& page, const Notify& notify) {
  if (tiff.path() == "-") return std::nullopt;
  for (const char* ending : {".msk", ".MSK"}) {
    const std::filesystem::path path = tiff.path().string() + ending;
    if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) continue;
    std::optional<MaskDirectory> mask;
    try {
      mask = mask_in_file(path, page.number(TIFFTAG_SAMPLESPERPIXEL).value_or(1));
    } catch (const Error& error) {
      fail("in its mask {}, {}", path.filename().string(), error.what());
    }
    notify(mask ? fmt::format("the mask in the {} file beside it is applied", ending)
                : fmt::format("the {} file beside it is ignored, as it is not GDAL's mask of every band", ending));
    return mask;
  }
  return std::nullopt;
}

std::unique_ptr<TiffMaskReader> TiffMaskReader::open(std::unique_ptr<Reader> mask, const TiffDirectory& page,
                                                     const Notify& notify) {
  Header header = in_the_mask([&] { return mask->next_item().value(); });
  const Layout& layout = header.layout;
  const bool same_size = page.number(TIFFTAG_IMAGEWIDTH) == double(layout.width) &&
                         page.number(TIFFTAG_IMAGELENGTH) == double(*layout.length);
  const bool same_channels = layout.channels == 1 || page.number(TIFFTAG_SAMPLESPERPIXEL) == double(layout.channels);
  if (same_size && same_channels && layout.type == SampleType::u8) {
    return std::make_unique<TiffMaskReader>(std::move(mask), std::move(header));
  }
  notify("the TIFF's mask is ignored, as its size or its samples do not fit the image");
  return nullptr;
}

const std::uint8_t* TiffMaskReader::take_row() {
  while (next_row_ >= rows_.rows()) {
    next_row_ -= rows_.rows();
    std::optional<Chunk> chunk = in_the_mask([&] { return mask_->read(); });
    if (!chunk) fail("{}", kMaskMisfit);
    rows_ = std::get<Array>(std::move(*chunk));
  }
  return rows_.view<std::uint8_t>().row(next_row_++);
}

void TiffMaskReader::apply(Array& rows, std::optional<std::size_t> alpha) {
  if (rows.width() != header_.layout.width) fail("{}", kMaskMisfit);
  const std::size_t channels = rows.channels();
  const std::size_t marks = header_.layout.channels;
  visit_float(rows.type(), [&]<class T>() {
    for (std::size_t y = 0; y < rows.rows(); ++y) {
      const std::uint8_t* shown = take_row();
      T* pixel = rows.view<T>().row(y);
      for (std::size_t x = 0; x < rows.width(); ++x, pixel += channels, shown += marks) {
        if (marks == 1 && *shown != 0) continue;
        for (std::size_t channel = 0; channel < channels; ++channel) {
          if (shown[marks == channels ? channel : 0] == 0 && channel != alpha) pixel[channel] = NAN;
        }
      }
    }
  });
}

}  // namespace sigmill
