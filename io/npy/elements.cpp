#include "io/npy/elements.h"

#include <algorithm>
#include <cmath>

#include "io/data/clipping.h"
#include "io/data/stored_samples.h"

namespace sigmill {
namespace {

/// Returns whether a value was large enough to be rounded on the way.
template <class From, class To>
bool widen(std::span<const std::byte> bytes, std::span<To> to) {
  std::ranges::transform(bytes_as<const From>(bytes), to.begin(), [](From value) { return static_cast<To>(value); });
  return sizeof(From) == 8 && std::ranges::any_of(to, [](To value) { return std::abs(value) >= 0x1p53; });
}

template <class To, class From>
Clipping narrow(std::span<const From> values, Depth depth, double scale, std::span<std::byte> bytes) {
  const std::span to(reinterpret_cast<To*>(bytes.data()), values.size());
  constexpr bool kShort = sizeof(To) == 2 || std::is_same_v<To, std::uint8_t>;
  if constexpr (std::is_floating_point_v<To>) {
    convert_samples(values, to);
    return {};
  } else if constexpr (kShort && std::is_floating_point_v<From>) {
    return round_samples(values, to, static_cast<From>(scale));  // A power of two, so floats lose nothing.
  } else if constexpr (!std::is_same_v<From, double>) {
    Buffer<double> wide(values.size());
    convert_samples(values, wide.span());
    return narrow<To, double>(wide.span(), depth, scale, bytes);
  } else if constexpr (std::is_same_v<To, std::int32_t>) {
    const To high = std::numeric_limits<To>::max() >> (32 - bits_of(depth));
    return round_samples(values, to, scale, -high - 1, high);
  } else {
    return round_rare(values, to, scale);
  }
}

}  // namespace

void swap_element_bytes(const NpyPreamble& preamble, std::span<std::byte> elements) {
  const std::size_t size = preamble.element_bytes / (preamble.kind == 'c' ? 2 : 1);
  for (std::size_t start = 0; start < elements.size(); start += size)
    std::ranges::reverse(elements.subspan(start, size));
}

bool needs_no_widening(const NpyPreamble& preamble, const Layout& layout) {
  return preamble.element_bytes == size_of(layout.type) && (is_integer(layout.type) || is_float(layout.depth));
}

bool widen_elements(Depth depth, std::span<const std::byte> elements, Array& to) {
  switch (depth) {
    case Depth::i8: return widen<std::int8_t>(elements, to.samples<float>());
    case Depth::i16: convert_samples(bytes_as<const std::int16_t>(elements), to.samples<float>()); break;
    case Depth::i32: convert_samples(bytes_as<const std::int32_t>(elements), to.samples<double>()); break;
    case Depth::u32: return widen<std::uint32_t>(elements, to.samples<double>());
    case Depth::i64: return widen<std::int64_t>(elements, to.samples<double>());
    case Depth::u64: return widen<std::uint64_t>(elements, to.samples<double>());
    default:
      std::ranges::transform(bytes_as<const std::uint16_t>(elements), to.samples<float>().begin(),
                             [](std::uint16_t word) { return static_cast<float>(small_float(word, 16)); });
  }
  return false;
}

Depth usual_npy_depth(const Layout& layout) {
  if (!layout.computed && !layout.audio) return layout.depth;
  return real_part_of(layout.type) == SampleType::f64 ? Depth::f64 : Depth::f32;
}

NpyPreamble npy_element(const Layout& layout, Depth depth) {
  const std::size_t bytes = depth == Depth::i24 ? 4 : bits_of(depth) / 8;
  if (is_complex(layout.type)) return {.kind = 'c', .element_bytes = 2 * bytes};
  return {.kind = is_float(depth) ? 'f' : is_signed(depth) ? 'i' : 'u', .element_bytes = bytes};
}

double npy_scale(const Layout& layout, Depth depth) {
  const bool is_brightness = layout.kind == Kind::image && layout.display && layout.depth == Depth::u8;
  if (is_brightness && depth == Depth::u16) return 65535.0 / 255;
  return layout.audio && !is_float(depth) ? std::ldexp(1.0, bits_of(depth) - 1) : 1;
}

bool is_stored_as(SampleType type, Depth depth) { return name_of(real_part_of(type)) == name_of(depth); }

Clipping narrow_elements(const Array& from, Depth depth, double scale, std::span<std::byte> elements) {
  return visit_stored(real_part_of(from.type()), [&]<class T>() {
    const std::span<const T> values = bytes_as<const T>(from.bytes());
    switch (depth) {
      case Depth::u8: return narrow<std::uint8_t>(values, depth, scale, elements);
      case Depth::i8: return narrow<std::int8_t>(values, depth, scale, elements);
      case Depth::u16: return narrow<std::uint16_t>(values, depth, scale, elements);
      case Depth::i16: return narrow<std::int16_t>(values, depth, scale, elements);
      case Depth::u32: return narrow<std::uint32_t>(values, depth, scale, elements);
      case Depth::i24:
      case Depth::i32: return narrow<std::int32_t>(values, depth, scale, elements);
      case Depth::u64: return narrow<std::uint64_t>(values, depth, scale, elements);
      case Depth::i64: return narrow<std::int64_t>(values, depth, scale, elements);
      case Depth::f32: return narrow<float>(values, depth, scale, elements);
      default: return narrow<double>(values, depth, scale, elements);
    }
  });
}

void report_clipping(const Clipping& clipping, Depth depth, const WriteOptions& options) {
  const double levels = std::ldexp(1.0, bits_of(depth) - (is_signed(depth) ? 1 : 0));
  report_clipping(clipping, is_signed(depth) ? -levels : 0, levels - 1, options);
}

}  // namespace sigmill
