#include "filters/convolution/patch.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "filters/convolution/row_ops.h"
#include "filters/core/convert.h"

namespace sigmill {
namespace {

/// Copies `count` pixels, from pixel `last` backwards.
template <class In, class T>
void copy_reversed(const In* from, std::int64_t last, std::int64_t count, std::size_t channels, T* to) {
  if (channels == 1) {  // The compiler vectorises this one.
    for (std::int64_t x = 0; x < count; ++x) to[x] = static_cast<T>(from[last - x]);
    return;
  }
  for (std::size_t c = 0; c < channels; ++c) {
    for (std::int64_t x = 0; x < count; ++x) to[x * channels + c] = static_cast<T>(from[(last - x) * channels + c]);
  }
}

}  // namespace

Patch Patch::source() const {
  const auto length = static_cast<std::int64_t>(row_width);
  const std::int64_t right = left + static_cast<std::int64_t>(width);
  Patch read = *this;
  read.left = std::max<std::int64_t>(std::min(left, 2 * length - 1 - right), 0);
  read.width = std::min(std::max(right, 1 - left), length) - read.left;
  return read;
}

template <class T>
void Patch::copy_row(std::size_t y, T* to) const {
  const auto length = static_cast<std::int64_t>(row_width);
  const std::int64_t right = left + static_cast<std::int64_t>(width);
  const std::int64_t begin = std::clamp<std::int64_t>(0, left, right);
  const std::int64_t end = std::clamp(length, begin, right);
  visit_real(type, [&]<class In>() {
    const In* from = static_cast<const In*>(rows[y]);
    const auto pad = [&](std::int64_t x) {
      const auto source = border_index(x, length, border);
      T* pixel = to + (x - left) * channels;
      for (std::size_t c = 0; c < channels; ++c) pixel[c] = source ? static_cast<T>(from[*source * channels + c]) : 0;
    };
    if (const std::size_t count = (end - begin) * channels; count > 0) {
      convert_samples<In, T>({from + begin * channels, count}, {to + (begin - left) * channels, count});
    }
    // One reflection, the usual case, needs no division for each pixel.
    const std::int64_t skip = border == Border::mirror ? 1 : 0;
    const bool reflects = border == Border::mirror || border == Border::reflect;
    if (reflects && skip - left <= length && right + skip <= 2 * length) {
      copy_reversed(from, skip - 1 - left, begin - left, channels, to);
      copy_reversed(from, 2 * length - 1 - skip - end, right - end, channels, to + (end - left) * channels);
      return;
    }
    for (std::int64_t x = left; x < begin; ++x) pad(x);
    for (std::int64_t x = end; x < right; ++x) pad(x);
  });
}

template <class T>
const T* Patch::row(std::size_t y, T* scratch) const {
  if (type == sample_type_of<T>() && left >= 0 && left + width <= row_width) {
    return static_cast<const T*>(rows[y]) + left * channels;
  }
  copy_row(y, scratch);
  return scratch;
}

void Patch::fetch_row(std::size_t y) const {
  if (y >= height()) return;
  const Patch read = source();
  fetch_bytes(static_cast<const std::byte*>(rows[y]) + read.left * channels * size_of(type),
              read.row_samples() * size_of(type));
}

double Patch::at(std::size_t x, std::size_t y, std::size_t channel) const {
  const auto source = border_index(left + static_cast<std::int64_t>(x), static_cast<std::int64_t>(row_width), border);
  if (!source) return 0;
  const std::size_t index = *source * channels + channel;
  return visit_real(type, [&]<class In>() -> double { return static_cast<const In*>(rows[y])[index]; });
}

double Patch::peak() const {
  if (type == SampleType::u8) return std::numeric_limits<std::uint8_t>::max();
  if (type == SampleType::u16) return std::numeric_limits<std::uint16_t>::max();
  const Patch read = source();
  return visit_float(type, [&]<class In>() {
    double peak = 0;
    for (std::size_t y = 0; y < height(); ++y) {
      fetch_row(y + 1);
      const double row_peak =
          row_ops<In>().peak(static_cast<const In*>(rows[y]) + read.left * channels, read.row_samples());
      if (!std::isfinite(row_peak)) return row_peak;
      peak = std::max(peak, row_peak);
    }
    return peak;
  });
}

template void Patch::copy_row(std::size_t, float*) const;
template void Patch::copy_row(std::size_t, double*) const;
template const float* Patch::row(std::size_t, float*) const;
template const double* Patch::row(std::size_t, double*) const;

}  // namespace sigmill
