// The vector loops of the mean. None needs alignment.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

namespace sigmill {

/// T is float or double.
template <class T>
struct BoxOps {
  /// out = the sum of the terms. `out` may be one of them.
  void (*sum)(std::span<const T* const> terms, T* out, std::size_t count);

  /// out = the sum of the terms / divisor. False if a result is not finite.
  bool (*average)(std::span<const T* const> terms, T divisor, T* out, std::size_t count);

  /// prefix += row, and then out = suffix + prefix.
  void (*extend)(const T* row, const T* suffix, T* prefix, T* out, std::size_t count);
};

template <class T>
const BoxOps<T>& box_ops();

/// IntegerBoxOps::integrate works on whole groups of this many pixels, so its arrays need room at both ends.
inline constexpr std::size_t kIntegralGroup = 16;

/// Sums wrap round, which leaves their differences exact. In is u8 or u16; Out is the same or float.
template <class In, class Out>
struct IntegerBoxOps {
  /// sums += entering, less `leaving` unless that is null.
  void (*slide)(const In* entering, const In* leaving, std::uint32_t* sums, std::size_t count);

  /// out = the sum of the terms.
  void (*sum)(std::span<const std::uint32_t* const> terms, std::uint32_t* out, std::size_t count);

  /// out[x] = the sum of the pixels before x. `pixels` is a number of whole groups. `in` has a group of zeros before
  /// it and one to spare after it; `scratch` has one to spare.
  void (*integrate)(const std::uint32_t* in, std::size_t pixels, std::size_t channels, std::uint32_t* scratch,
                    std::uint32_t* out);

  /// out = (high − low) / area. An integer is rounded with ties to even, and a float would round to the same one.
  void (*divide)(const std::uint32_t* high, const std::uint32_t* low, std::int32_t area, Out* out, std::size_t count);
};

template <class In, class Out>
const IntegerBoxOps<In, Out>& integer_box_ops();

/// For bytes in and out, with twice the lanes.
struct SmallMeanOps {
  /// An odd area has no ties, and below 128 its reciprocal needs no more than 16 bits.
  static constexpr bool takes(std::size_t width, std::size_t area) {
    return width <= 11 && area % 2 == 1 && area > 1 && area < 128;
  }

  void (*slide)(const std::uint8_t* entering, const std::uint8_t* leaving, std::uint16_t* sums, std::size_t count);

  /// By half the window's width: the rounded means of sums that lie `step` apart.
  std::array<
      void (*)(const std::uint16_t* sums, std::size_t step, std::size_t area, std::uint8_t* out, std::size_t count), 6>
      average;
};

const SmallMeanOps& small_mean_ops();

}  // namespace sigmill
