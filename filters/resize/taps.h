// The weights that move the pixels along one axis to another grid. T is float or double.
#pragma once

#include <cstdint>
#include <vector>

namespace sigmill {

/// Pillow's LANCZOS, BILINEAR, BOX and NEAREST. All but the last widen when they shrink, so that nothing aliases.
enum class ResizeFilter { lanczos, linear, area, nearest };

/// The inputs that make one output.
struct TapWindow {
  std::int64_t first = 0;
  std::int64_t count = 0;
  std::size_t offset = 0;  ///< Of its weights.

  std::int64_t end() const { return first + count; }
};

/// For a stretch of outputs.
template <class T>
struct GridTaps {
  std::vector<TapWindow> windows;
  std::vector<T> weights;

  /// The inputs of `count` >= 1 outputs from `first` on.
  TapWindow hull(std::size_t first, std::size_t count) const {
    TapWindow all = windows[first];
    for (std::size_t index = first; index < first + count; ++index) {
      const std::int64_t end = windows[index].end() > all.end() ? windows[index].end() : all.end();
      if (windows[index].first < all.first) all.first = windows[index].first;
      all.count = end - all.first;
    }
    return all;
  }
};

/// From `inputs` pixels to `outputs` that cover the same length.
struct Resizing {
  ResizeFilter filter = ResizeFilter::lanczos;
  std::int64_t inputs = 1;
  std::int64_t outputs = 1;

  TapWindow window(std::int64_t output) const;

  template <class T>
  GridTaps<T> taps(std::int64_t begin, std::int64_t end) const;
};

/// Output i is the input at i − shift, or at the nearer end if that lies outside.
struct Shifting {
  std::int64_t size = 1;
  double shift = 0;
  bool cubic = true;  ///< The interpolating cubic spline, mirrored at the ends; or else straight lines.

  /// How far the weights of a cubic spline count in that precision.
  template <class T>
  static constexpr std::int64_t kReach = sizeof(T) == 4 ? 13 : 28;

  bool is_outside(std::int64_t output) const {
    const double source = static_cast<double>(output) - shift;
    return source < 0 || source > static_cast<double>(size - 1);
  }

  template <class T>
  GridTaps<T> taps(std::int64_t begin, std::int64_t end) const;
};

}  // namespace sigmill
