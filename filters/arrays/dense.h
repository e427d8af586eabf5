// Arrays of any rank in C order, and where windows lie on them. This folder filters them as scipy.ndimage does.
#pragma once

#include <sigmill/filters/core.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

#include "filters/core/rows.h"

namespace sigmill::nd {

using Sizes = std::vector<std::size_t>;

inline std::size_t product_of(const Sizes& sizes) {
  return std::accumulate(sizes.begin(), sizes.end(), std::size_t{1}, std::multiplies{});
}

enum class Element { boolean, u8, i8, u16, i16, u32, i32, u64, i64, f32, f64 };

/// Calls `body.operator()<T>()` with the element's type.
template <class Body>
decltype(auto) visit_element(Element element, Body&& body) {
  switch (element) {
    case Element::boolean: return body.template operator()<bool>();
    case Element::u8: return body.template operator()<std::uint8_t>();
    case Element::i8: return body.template operator()<std::int8_t>();
    case Element::u16: return body.template operator()<std::uint16_t>();
    case Element::i16: return body.template operator()<std::int16_t>();
    case Element::u32: return body.template operator()<std::uint32_t>();
    case Element::i32: return body.template operator()<std::int32_t>();
    case Element::u64: return body.template operator()<std::uint64_t>();
    case Element::i64: return body.template operator()<std::int64_t>();
    case Element::f32: return body.template operator()<float>();
    default: return body.template operator()<double>();
  }
}

inline std::size_t bytes_of(Element element) {
  return visit_element(element, []<class T>() { return sizeof(T); });
}

/// Someone else owns the data.
struct Dense {
  void* data = nullptr;
  Element element = Element::f64;
  Sizes shape;

  std::byte* at(std::size_t index) const { return static_cast<std::byte*>(data) + index * bytes_of(element); }
};

/// What lies past the ends of `a b c d`. The first three are Border's.
enum class Extension {
  mirror,
  reflect,
  nearest,
  constant,
  wrap,  ///< c d | a b c d | a b
};

/// Nothing stands for the constant.
inline std::optional<std::int64_t> extended_index(std::int64_t index, std::int64_t length, Extension extension) {
  static_assert(static_cast<Border>(Extension::constant) == Border::zero);
  if (extension == Extension::wrap) return (index % length + length) % length;
  return border_index(index, length, static_cast<Border>(extension));
}

/// The windows along one axis. That of result i starts at sample i − before.
struct Reach {
  std::size_t size = 1;
  std::int64_t before = 0;
  Extension extension = Extension::constant;
};

struct Windows {
  std::vector<Reach> axes;
  double constant = 0;
};

}  // namespace sigmill::nd
