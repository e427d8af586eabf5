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

void check_limits(const NpyExtents& extents, const std::string& shape) {
  const bool image = extents.kind == Kind::image;
  if (extents.pages == 0 || extents.width == 0 || extents.channels == 0 || (image && extents.rows == 0)) {
    fail("the shape {} holds no values", shape);
  }
  if (extents.channels > kMaxChannels) {
    fail("the shape {} has {} channels, and the limit is {}; transpose it, or name its axes with --axes", shape,
         extents.channels, kMaxChannels);
  }
  if (extents.pages > kMaxPages) fail("the shape {} passes the limit of {} pages", shape, kMaxPages);
  if (image && std::max(extents.rows, extents.width) > kMaxImageSide) {
    fail("the shape {} passes the limit of {} pixels a side", shape, kMaxImageSide);
  }
}

}  // namespace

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
  check_limits(extents, spell_shape(shape));
  return extents;
}

}  // namespace sigmill
