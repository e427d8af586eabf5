// The types that samples have in memory, and the step from a run-time type to a template argument.
#pragma once

#include <sigmill/filters/core.h>

#include <complex>
#include <cstdint>
#include <string_view>
#include <type_traits>

namespace sigmill {

/// c64 and c128 are std::complex of float and of double. The kernels take no i16, which is for signed images, and no
/// u32, which is for labels: see kernel_type().
enum class SampleType { u8, u16, f32, f64, c64, c128, i16, u32 };

/// The narrowest type that kernels take and that holds every value of `type`.
constexpr SampleType kernel_type(SampleType type) {
  return type == SampleType::i16 ? SampleType::f32 : type == SampleType::u32 ? SampleType::f64 : type;
}

constexpr bool is_complex(SampleType type) { return type == SampleType::c64 || type == SampleType::c128; }
constexpr bool is_integer(SampleType type) {
  return type == SampleType::u8 || type == SampleType::u16 || kernel_type(type) != type;
}

constexpr std::size_t size_of(SampleType type) {
  constexpr std::size_t kSizes[] = {1, 2, 4, 8, 8, 16, 2, 4};
  return kSizes[static_cast<int>(type)];
}

constexpr std::string_view name_of(SampleType type) {
  constexpr std::string_view kNames[] = {"u8", "u16", "f32", "f64", "c64", "c128", "i16", "u32"};
  return kNames[static_cast<int>(type)];
}

template <class T>
consteval SampleType sample_type_of() {
  if (std::is_same_v<T, std::uint8_t>) return SampleType::u8;
  if (std::is_same_v<T, std::uint16_t>) return SampleType::u16;
  if (std::is_same_v<T, float>) return SampleType::f32;
  if (std::is_same_v<T, double>) return SampleType::f64;
  if (std::is_same_v<T, std::complex<float>>) return SampleType::c64;
  if (std::is_same_v<T, std::complex<double>>) return SampleType::c128;
  if (std::is_same_v<T, std::int16_t>) return SampleType::i16;
  if (std::is_same_v<T, std::uint32_t>) return SampleType::u32;
  throw Error("not a sample type");
}

/// Calls `body.operator()<T>()`, as in `visit_float(type, [&]<class T>() { ... })`, with T = float or double.
template <class Body>
decltype(auto) visit_float(SampleType type, Body&& body) {
  if (type == SampleType::f32) return body.template operator()<float>();
  if (type == SampleType::f64) return body.template operator()<double>();
  throw Error("real samples are needed here, and these are complex");
}

/// The same for the four real types that kernels take.
template <class Body>
decltype(auto) visit_real(SampleType type, Body&& body) {
  if (type == SampleType::u8) return body.template operator()<std::uint8_t>();
  if (type == SampleType::u16) return body.template operator()<std::uint16_t>();
  return visit_float(type, body);
}

/// The same for every real type.
template <class Body>
decltype(auto) visit_stored(SampleType type, Body&& body) {
  if (type == SampleType::i16) return body.template operator()<std::int16_t>();
  if (type == SampleType::u32) return body.template operator()<std::uint32_t>();
  return visit_real(type, body);
}

}  // namespace sigmill
