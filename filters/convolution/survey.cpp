#include "filters/convolution/survey.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

namespace sigmill {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

void mark(const double* values, std::size_t count, Sought sought, std::uint8_t* marks) {
  const auto where = [&](auto test) { std::transform(values, values + count, marks, test); };
  switch (sought) {
    case Sought::nonzero: return where([](double value) { return value != 0; });
    case Sought::nan: return where([](double value) { return std::isnan(value); });
    case Sought::number: return where([](double value) { return !std::isnan(value); });
    case Sought::plus_infinity: return where([](double value) { return value == kInfinity; });
    case Sought::minus_infinity: return where([](double value) { return value == -kInfinity; });
  }
}

/// The greatest magnitude in one channel, or one that exceeds `enough`.
double cell_peak(const Patch& cell, std::size_t channel, double enough, double* scratch) {
  double peak = std::abs(cell.at(0, 0, channel));
  for (std::size_t y = 0; y < cell.height() && peak <= enough; ++y) {
    const double* row = cell.row(y, scratch);
    for (std::size_t x = 0; x < cell.width; ++x) peak = std::max(peak, std::abs(row[x * cell.channels + channel]));
  }
  return peak;
}

double least_nonzero(const Patch& in) {
  Buffer<double> scratch(in.row_samples());
  double least = kInfinity;
  for (std::size_t y = 0; y < in.height(); ++y) {
    for (const double value : std::span(in.row(y, scratch.data()), scratch.size())) {
      if (value != 0) least = std::min(least, std::abs(value));
    }
  }
  return least;
}

}  // namespace

Buffer<std::uint8_t> windows_holding(const Patch& in, const KernelShape& window, Sought sought) {
  const std::size_t count = (in.width - window.width + 1) * in.channels;
  Buffer<std::uint8_t> holding(count * (in.height() - window.height + 1));
  Buffer<double> scratch(in.row_samples());
  Buffer<std::uint8_t> marks(2 * in.row_samples());
  Buffer<std::int32_t> rows_left(count, 0);  // How long each column's latest mark stays inside the window.
  const auto height = static_cast<std::int32_t>(window.height);
  for (std::size_t y = 0; y < in.height(); ++y) {
    std::uint8_t* narrow = marks.data();
    std::uint8_t* wide = narrow + in.row_samples();
    mark(in.row(y, scratch.data()), in.row_samples(), sought, narrow);
    // Each pass doubles the pixels that a mark stands for, up to the window's width.
    for (std::size_t span = 1; span < window.width; std::swap(narrow, wide)) {
      const std::size_t shift = std::min(span, window.width - span);
      span += shift;
      std::transform(narrow, narrow + (in.width - span + 1) * in.channels, narrow + shift * in.channels, wide,
                     std::bit_or<std::uint8_t>());
    }
    std::transform(narrow, narrow + count, rows_left.data(), rows_left.data(),
                   [height](std::uint8_t marked, std::int32_t left) { return std::max(marked * height, left - 1); });
    if (y + 1 < window.height) continue;
    std::ranges::transform(rows_left, &holding[(y + 1 - window.height) * count], [](auto left) { return left > 0; });
  }
  return holding;
}

Quiet find_quiet(const Patch& in, const KernelShape& window, double enough) {
  // On a grid of cells half as large as the window, every window covers a whole cell.
  const std::size_t width = divide_up(window.width, 2);
  const std::size_t height = divide_up(window.height, 2);
  Buffer<double> scratch(width * in.channels);
  double level = kInfinity;
  for (std::size_t y = 0; y + height <= in.height(); y += height) {
    for (std::size_t x = 0; x + width <= in.width; x += width) {
      for (std::size_t channel = 0; channel < in.channels; ++channel) {
        level =
            std::min(level, cell_peak(in.crop(x, y, width, height), channel, std::min(enough, level), scratch.data()));
        // A window around an empty cell may hold any one of the other values alone.
        if (level == 0) return {.level = enough > 0 ? least_nonzero(in) : 0, .silence = true};
      }
    }
  }
  return {.level = level};
}

}  // namespace sigmill
