// The named axes of an array. Readers give them, stages transform them, and writers derive their tags from them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// `page` is the axis of plain pages, whose file does not say what they are.
enum class AxisName { t, z, c, y, x, page, frequency, position };

std::string_view name_of(AxisName name);

/// The positions along an axis. The step is a ratio so that both a rate and a bin width stay exact.
struct Axis {
  double origin = 0;  ///< Of the first place; for a pixel, that is its middle.
  double span = 1;    ///< `steps` places cover `span` units: 48,000 frames cover 1 s. It is negative down a map.
  double steps = 1;
  std::string unit;  ///< "s", "Hz", a length, or empty for plain indices and for cycles per sample.

  double at(std::int64_t index) const { return origin + static_cast<double>(index) * span / steps; }
  double step() const { return span / steps; }
  double rate() const { return steps / span; }
  bool operator==(const Axis&) const = default;
};

/// An axis that runs from page to page of a file. Its lists are shared, since every page's header has them.
struct PageAxis {
  AxisName name = AxisName::page;
  std::int64_t size = 1;
  Axis scale;
  bool uneven = false;  ///< Places were picked at unequal distances, so `scale` has no true step.
  std::shared_ptr<const std::vector<std::string>> labels;  ///< The name of each place, as of a channel; or null.
  std::shared_ptr<const std::vector<std::int64_t>>
      stored;  ///< Each place's index in the file; null if that is its own.

  bool operator==(const PageAxis&) const = default;
};

/// The slowest first: pages count through them as the digits of a number do.
using PageAxes = std::vector<PageAxis>;

/// The axis that --axes calls `letter`, which is one of tzcyx. Any other stands for plain pages.
AxisName axis_of_letter(char letter);

/// The letters of --axes that stand before yx, and so name pages. Throws Error unless `letters` fit an image.
std::string_view page_letters(std::string_view letters);

/// None for a single page.
PageAxes plain_pages(std::int64_t pages);

std::int64_t count_pages(const PageAxes& axes);

/// Its place in `axes`.
std::optional<std::size_t> find_axis(const PageAxes& axes, AxisName name);

/// A page's index along each axis, and back.
std::vector<std::int64_t> indices_of_page(const PageAxes& axes, std::int64_t page);
std::int64_t page_at(const PageAxes& axes, std::span<const std::int64_t> indices);

/// "3 t x 5 z x 2 c", or "1 page".
std::string describe(const PageAxes& axes);

}  // namespace sigmill
