// Reads a FITS image through CFITSIO, a plane as a page and its rows in their stored order.
#include <cmath>

#include "io/fits/fits.h"
#include "io/fits/units.h"
#include "io/image/metadata.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

/// Hcompress packs an empty sky tighter than deflate could.
constexpr double kMaxTileRatio = 1e5;

/// FITS has unsigned bytes and signed words, and gets the others by an offset. Any other scale gives floats.
Depth depth_of_samples(int bits, double scale, double zero) {
  if (bits > 0 && scale == 1 && zero == 0)
    return bits == 8 ? Depth::u8 : bits == 16 ? Depth::i16 : bits == 32 ? Depth::i32 : Depth::i64;
  if (bits == 8 && scale == 1 && zero == -128) return Depth::i8;
  if (bits > 8 && scale == 1 && zero == std::ldexp(1.0, bits - 1))
    return bits == 16 ? Depth::u16 : bits == 32 ? Depth::u32 : Depth::u64;
  return bits >= 32 || bits == -64 ? Depth::f64 : Depth::f32;
}

SampleType type_for(Depth depth, bool blanks, bool all_types) {
  if (!blanks && (depth == Depth::u8 || depth == Depth::u16))
    return depth == Depth::u8 ? SampleType::u8 : SampleType::u16;
  if (!blanks && depth == Depth::i16 && all_types) return SampleType::i16;
  return bits_of(depth) <= 16 || depth == Depth::f32 ? SampleType::f32 : SampleType::f64;
}

/// Time is t, and colours and polarisations are c. Each other axis takes the first of z, t and c that is free.
PageAxes page_axes_of(const FitsImage& image, const ReadOptions& options) {
  using enum AxisName;
  PageAxes axes;
  double pages = 1;
  for (std::size_t axis = 2; axis < image.unit.sizes.size(); ++axis) {
    const std::string type = image.header.text(fmt::format("CTYPE{}", axis + 1));
    const bool is_time = type == "TIME" || type == "UTC" || type == "TAI" || type == "TT" || type == "MJD";
    const AxisName name = is_time ? t : type == "STOKES" || type == "RGB" || type == "CHANNEL" ? c : page;
    axes.push_back({.name = find_axis(axes, name) ? page : name, .size = image.unit.sizes[axis]});
    pages *= static_cast<double>(axes.back().size);
  }
  if (axes.size() > 3) fail("it has {} axes, and the limit is 5", image.unit.sizes.size());
  if (pages > kMaxPages) fail("it has {:.0f} planes, and the limit is {}", pages, kMaxPages);
  for (PageAxis& axis : axes) {
    if (axis.name == page) axis.name = !find_axis(axes, z) ? z : !find_axis(axes, t) ? t : c;
  }
  std::ranges::reverse(axes);
  if (options.axes.empty()) return axes;
  const std::string_view letters = page_letters(options.axes);
  if (letters.size() != axes.size() || !options.axes.ends_with("yx")) {
    fail("--axes {} does not fit its {} axes, of which the last two are yx", options.axes, axes.size() + 2);
  }
  for (std::size_t axis = 0; axis < axes.size(); ++axis) axes[axis].name = axis_of_letter(letters[axis]);
  return axes;
}

class FitsReader final : public Reader {
 public:
  FitsReader(InputFile file, const ReadOptions& options) : file_(std::move(file)) {
    file_.make_seekable();
    const FitsModule& module = fits_module();
    const FitsImage image = as_damage("the header", [&] {
      fits_ = module.open({*file_.size(), std::bind_front(&InputFile::read_at, &file_), nullptr});
      return find_fits_image(*fits_, *file_.size(), options);
    });
    const std::vector<std::int64_t>& sizes = image.unit.sizes;
    axes_ = sizes.size();
    header_ = image_header("fits", sizes[0], axes_ > 1 ? sizes[1] : 1, 1, 8);
    header_.layout.page_axes = page_axes_of(image, options);
    describe_samples(image, options);
    check_size(image.unit, options);
    header_.pages = count_pages(header_.layout.page_axes);
    header_.page = -1;
  }

  std::optional<Header> next_item() override {
    if (header_.page + 1 == header_.pages) return std::nullopt;
    ++header_.page;
    row_ = 0;
    return header_;
  }

  std::int64_t skip(std::int64_t rows) override {
    return row_ = std::clamp<std::int64_t>(rows, 0, *header_.layout.length - 1);
  }

  std::optional<Chunk> read() override {
    const Layout& layout = header_.layout;
    if (row_ == *layout.length) return std::nullopt;
    Array rows(layout.type, rows_in_chunk(layout, row_), layout.width, 1);
    std::vector<std::int64_t> first = indices_of_page(layout.page_axes, header_.page);
    first.insert(first.end(), {row_, 0});
    std::ranges::reverse(first);
    first.resize(axes_);
    using enum FitsSamples;
    const FitsSamples samples = layout.type == SampleType::u8    ? u8
                                : layout.type == SampleType::u16 ? u16
                                : layout.type == SampleType::i16 ? i16
                                : layout.type == SampleType::f32 ? f32
                                                                 : f64;
    as_damage(fmt::format("row {}", row_),
              [&] { fits_->read(first, std::int64_t(rows.rows()), samples, blanks_, rows.bytes().data()); });
    row_ += std::int64_t(rows.rows());
    return rows;
  }

 private:
  template <class Call>
  static std::invoke_result_t<Call> as_damage(std::string_view place, Call call) try {
    return call();
  } catch (const Error&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw Damage(fmt::format("{}: the file is damaged or cut short ({}); copy it again", place, error.what()));
  }

  void describe_samples(const FitsImage& image, const ReadOptions& options) {
    FitsCards cards = image.header;
    const double scale = cards.number("BSCALE").value_or(1);
    const double zero = cards.number("BZERO").value_or(0);
    const std::optional<double> blank = cards.has("BLANK") ? cards.number("BLANK") : cards.number("ZBLANK");
    // Asked to mark blanks in plain floats, CFITSIO would take infinities for them.
    blanks_ = image.unit.bits > 0 ? blank.has_value() : image.unit.tiled && cards.text("ZQUANTIZ") != "NONE";
    Layout& layout = header_.layout;
    layout.depth = depth_of_samples(image.unit.bits, scale, zero);
    layout.type = type_for(layout.depth, blanks_, options.all_types);
    if (image.unit.bits == 64) options.notify("64-bit integers are read as float64, which rounds those beyond 2^53");
    ImageMetadata metadata;
    if (blanks_ && !is_float(layout.depth)) metadata.no_data = *blank + zero;
    const bool unnamed = cards.text("EXTNAME") == "COMPRESSED_IMAGE";
    cards.erase([&](std::string_view key) { return describes_storage(key) || (unnamed && key == "EXTNAME"); });
    const bool bottom_up = cards.text("ROWORDER") != "TOP-DOWN";
    metadata.fits = std::make_shared<const FitsHeader>(FitsHeader{std::move(cards.cards), layout.page_axes, bottom_up});
    header_.image = std::make_shared<const ImageMetadata>(std::move(metadata));
  }

  /// Keeps the part that --salvage asks for.
  void check_size(const FitsUnit& unit, const ReadOptions& options) {
    Layout& layout = header_.layout;
    PageAxes& axes = layout.page_axes;
    const double row_bytes = double(layout.width) * std::abs(unit.bits) / 8;
    const double rows = double(*layout.length) * double(count_pages(axes));
    claim_reader_bytes(header_, 0, "a row", options);
    if (unit.tiled) {
      if (unit.data_end >= *file_.size() + kFitsBlockBytes) throw Damage(std::string(kCutShort));
      return require_file_bytes(layout, rows * row_bytes / kMaxTileRatio, file_);
    }
    const double present = std::floor(double(*file_.size() - std::min(unit.data_begin, *file_.size())) / row_bytes);
    if (present >= rows) return;
    const auto whole_rows = static_cast<std::int64_t>(present);
    const std::int64_t pages = whole_rows / *layout.length;
    if (!options.intact) {
      throw Damage(fmt::format("{}row {}: {}", axes.empty() ? "" : fmt::format("page {}, ", pages + 1),
                               whole_rows % *layout.length, kCutShort),
                   pages > 0 ? first_pages(pages) : first_rows(whole_rows));
    }
    layout.length = std::min(*layout.length, options.intact->rows);
    std::int64_t step = count_pages(axes);
    for (PageAxis& axis : axes) {
      step /= axis.size;
      axis.size = std::clamp<std::int64_t>(options.intact->pages / step, 1, axis.size);
      if (options.intact->pages >= step) break;
    }
  }

  InputFile file_;
  std::unique_ptr<FitsFile> fits_;
  Header header_;
  std::size_t axes_ = 0;
  bool blanks_ = false;
  std::int64_t row_ = 0;
};

}  // namespace

std::unique_ptr<Reader> open_fits(InputFile file, const ReadOptions& options) {
  return std::make_unique<FitsReader>(std::move(file), options);
}

}  // namespace sigmill
