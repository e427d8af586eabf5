#include "io/npy/shape.h"

#include <algorithm>

#include "io/data/text.h"
#include "io/npy/preamble.h"

namespace sigmill {
namespace {

/// More than this in the last of three axes is more likely a width than channels.
constexpr std::uint64_t kMaxGuessedChannels = 4;

bool names_a_signal(std::string_view letters) { return letters == "t" || letters == "tc" || letters == "ct"; }

std::string guessed_letters(const std::vector<std::uint64_t>& shape, ReadAs as) {
  const std::size_t axes = shape.size();
  if (as == ReadAs::signal && axes > 2) {
    fail("the shape {} is no signal, which is frames or frames x channels", spell_shape(shape));
  }
  if (as == ReadAs::signal || (as == ReadAs::content && axes < 2)) return std::string("tc", axes);
  if (axes <= 2) return std::string("yx").substr(2 - axes);
  if (axes == 4) return "pyxc";
  if (axes > 4) {
    fail("the shape {} has more axes than pages x rows x width x channels; {}", spell_shape(shape),
         axes == 5 ? "name them, as in --axes tzcyx" : "reshape it");
  }
  if (as == ReadAs::pages) return "pyx";
  if (as == ReadAs::content && shape[2] > kMaxGuessedChannels) {
    fail("the shape {} can be read in two ways; give --as pages for {}, or --as image for {}", spell_shape(shape),
         counted(shape[0], "page"), counted(shape[2], "channel"));
  }
  return "yxc";
}

void check_given_letters(const std::vector<std::uint64_t>& shape, const ReadOptions& options) {
  const std::string& letters = options.axes;
  if (letters.size() != shape.size()) {
    fail("--axes {} has {}, and the shape {} needs {}", letters, counted(letters.size(), "letter"), spell_shape(shape),
         shape.size());
  }
  const bool signal = names_a_signal(letters);
  if (!signal) page_letters(letters);
  if (options.as != ReadAs::content && signal != (options.as == ReadAs::signal)) {
    fail("--axes {} makes it {}, which does not fit --as; leave --as out", letters, signal ? "a signal" : "an image");
  }
}

void check_limits(const NpyExtents& extents, const std::vector<std::uint64_t>& shape) {
  const bool image = extents.kind == Kind::image;
  if (extents.pages == 0 || extents.width == 0 || extents.channels == 0 || (image && extents.rows == 0)) {
    fail("the shape {} holds no values", spell_shape(shape));
  }
  if (extents.channels > kMaxChannels) {
    fail("the shape {} has {} channels, and the limit is {}; transpose it, or name its axes with --axes",
         spell_shape(shape), extents.channels, kMaxChannels);
  }
  if (extents.pages > kMaxPages) fail("the shape {} passes the limit of {} pages", spell_shape(shape), kMaxPages);
  if (image && std::max(extents.rows, extents.width) > kMaxImageSide) {
    fail("the shape {} passes the limit of {} pixels a side", spell_shape(shape), kMaxImageSide);
  }
}

/// The depth in the file, and the smallest type in memory that holds its values.
std::pair<Depth, SampleType> types_of(const NpyPreamble& preamble) {
  const std::size_t bytes = preamble.element_bytes;
  if (preamble.kind == 'c')
    return bytes == 8 ? std::pair(Depth::f32, SampleType::c64) : std::pair(Depth::f64, SampleType::c128);
  if (preamble.kind == 'f')
    return bytes < 8 ? std::pair(Depth::f32, SampleType::f32) : std::pair(Depth::f64, SampleType::f64);
  const bool has_sign = preamble.kind == 'i';
  if (bytes == 1) return has_sign ? std::pair(Depth::i8, SampleType::f32) : std::pair(Depth::u8, SampleType::u8);
  if (bytes == 2) return has_sign ? std::pair(Depth::i16, SampleType::f32) : std::pair(Depth::u16, SampleType::u16);
  if (bytes == 4) return {has_sign ? Depth::i32 : Depth::u32, SampleType::f64};
  return {has_sign ? Depth::i64 : Depth::u64, SampleType::f64};
}

}  // namespace

Layout npy_layout(const NpyPreamble& preamble, const NpyExtents& extents, const ReadOptions& options) {
  Layout layout;
  layout.kind = extents.kind;
  layout.length = extents.rows;
  layout.width = extents.width;
  layout.page_axes = extents.page_axes;
  layout.channels = extents.channels;
  std::tie(layout.depth, layout.type) = types_of(preamble);
  if (options.all_types && layout.kind == Kind::image) {
    if (layout.depth == Depth::i16) layout.type = SampleType::i16;
    if (layout.depth == Depth::u32) layout.type = SampleType::u32;
  }
  if (options.alpha && layout.kind == Kind::image && layout.channels > 1) {
    layout.alpha = layout.channels - 1;
  } else if (options.alpha) {
    options.notify("--alpha is ignored, as the array is no image with several channels in its last axis");
  }
  if (layout.kind == Kind::signal) {
    if (options.rate) layout.axis = {.steps = *options.rate, .unit = "s"};
    if (preamble.shape.size() == 2) number_channels(layout);
  } else if (layout.channels == 4 || (layout.channels == 3 && !layout.alpha)) {
    layout.colour = Colour::rgb;
  }
  return layout;
}

NpyExtents npy_extents(const std::vector<std::uint64_t>& shape, const ReadOptions& options) {
  if (!options.axes.empty()) check_given_letters(shape, options);
  NpyExtents extents{.letters = options.axes.empty() ? guessed_letters(shape, options.as) : options.axes};
  const std::string& letters = extents.letters;
  const bool as_image = options.as == ReadAs::image || options.as == ReadAs::pages;
  if (as_image || letters.find('x') != std::string::npos) extents.kind = Kind::image;
  const std::size_t plane = letters.find("yx") == std::string::npos ? 0 : letters.find("yx");
  for (std::size_t at = 0; at < shape.size(); ++at) {
    if (at < plane) {
      const std::uint64_t size = std::min<std::uint64_t>(shape[at], kMaxPages + 1);
      extents.page_axes.push_back({.name = axis_of_letter(letters[at]), .size = static_cast<std::int64_t>(size)});
      extents.pages *= size;
    } else {
      (letters[at] == 'c' ? extents.channels : letters[at] == 'x' ? extents.width : extents.rows) = shape[at];
    }
  }
  check_limits(extents, shape);
  return extents;
}

std::vector<std::uint64_t> NpyShape::sizes() const {
  std::vector<std::uint64_t> all;
  for (const PageAxis& axis : pages) all.push_back(axis.size);
  for (const std::optional<std::uint64_t>& size : {rows, width, channels}) {
    if (size) all.push_back(*size);
  }
  return all;
}

NpyShape npy_shape(const Layout& layout, std::string_view letters, std::uint64_t pages, std::uint64_t rows) {
  const bool by_axes = !layout.flat_pages && std::cmp_equal(count_pages(layout.page_axes), pages);
  NpyShape shape{by_axes ? layout.page_axes : plain_pages(static_cast<std::int64_t>(pages))};
  if (letters.empty()) std::erase_if(shape.pages, [](const PageAxis& axis) { return axis.size == 1; });
  if (letters != "x" || rows != 1) shape.rows = rows;
  if (layout.kind == Kind::image) shape.width = layout.width;
  const bool had_channels = letters.ends_with('c') || letters == "ct";
  if (layout.channels > 1 || (had_channels && !layout.stored_channels)) shape.channels = layout.channels;
  return shape;
}

}  // namespace sigmill
