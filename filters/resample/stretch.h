// A stretch of a signal in memory, with zeros all around it.
#pragma once

#include <sigmill/filters/resample.h>

#include <algorithm>
#include <cstdint>
#include <span>

namespace sigmill {

template <class T>
struct Stretch {
  T* samples = nullptr;  ///< Interleaved.
  FrameRange frames;
  std::size_t channels = 1;

  static Stretch of(std::span<T> values, std::int64_t first, std::size_t channels) {
    return {values.data(), {first, first + static_cast<std::int64_t>(values.size() / channels)}, channels};
  }
  operator Stretch<const T>() const { return {samples, frames, channels}; }

  std::size_t size() const { return static_cast<std::size_t>(frames.end - frames.begin); }
  T* at(std::int64_t frame) const { return samples + (frame - frames.begin) * static_cast<std::int64_t>(channels); }

  bool holds(std::int64_t first, std::size_t count) const {
    return first >= frames.begin && first + static_cast<std::int64_t>(count) <= frames.end;
  }

  /// Those of `count` frames from `first` that it has.
  FrameRange shared_with(std::int64_t first, std::size_t count) const {
    const std::int64_t end = first + static_cast<std::int64_t>(count);
    return {std::clamp(frames.begin, first, end), std::clamp(frames.end, first, end)};
  }

  /// Copies `width` channels, from `channel` on, of the frames from `first` until `to` is full.
  void read(std::int64_t first, std::size_t channel, std::size_t width, std::span<std::remove_const_t<T>> to) const {
    const auto [begin, end] = shared_with(first, to.size() / width);
    const auto place = [&](std::int64_t frame) { return to.data() + static_cast<std::size_t>(frame - first) * width; };
    std::fill(to.data(), place(begin), 0);
    std::fill(place(end), to.data() + to.size(), 0);
    if (begin == end) return;
    if (width == channels) return void(std::copy(at(begin), at(end), place(begin)));
    for (std::int64_t frame = begin; frame < end; ++frame) *place(frame) = at(frame)[channel];
  }

  /// The other way. `width` is 1 or all channels, in both.
  void write(std::int64_t first, std::size_t channel, std::size_t width, std::span<const T> from) const {
    const auto [begin, end] = shared_with(first, from.size() / width);
    const auto place = [&](std::int64_t frame) {
      return from.data() + static_cast<std::size_t>(frame - first) * width;
    };
    if (begin == end) return;
    if (width == channels) return void(std::copy(place(begin), place(end), at(begin)));
    for (std::int64_t frame = begin; frame < end; ++frame) at(frame)[channel] = *place(frame);
  }
};

}  // namespace sigmill
