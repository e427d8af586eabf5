#include "io/image/tiff/tiff_samples.h"

#include <algorithm>
#include <cmath>

#include "io/data/stored_samples.h"
#include "io/image/bytes.h"

namespace sigmill {
namespace {

template <class From, class To>
void unpack_words(const std::byte* from, std::size_t count, To* to, std::size_t stride) {
  for (std::size_t index = 0; index < count; ++index) {
    // NOLINTNEXTLINE(bugprone-signed-char-misuse): the samples are numbers.
    to[index * stride] = static_cast<To>(load_unaligned<From>(from + index * sizeof(From)));
  }
}

/// Samples of 3, 5, 6 or 7 bytes are in the machine's order. All other odd sizes are packed from the highest bit down.
std::uint64_t packed_sample(const std::byte* from, std::size_t index, int bits) {
  std::uint64_t value = 0;
  if (bits % 8 == 0) {
    std::memcpy(&value, from + index * (bits / 8), bits / 8);
    return value;
  }
  std::size_t position = index * bits;
  for (int left = bits; left > 0;) {
    const int unread = 8 - int(position % 8);
    const int taken = std::min(unread, left);
    value = value << taken | (std::to_integer<unsigned>(from[position / 8]) >> (unread - taken) & ((1U << taken) - 1));
    position += taken;
    left -= taken;
  }
  return value;
}

template <class To>
void unpack_samples(const TiffSamples& samples, const std::byte* from, std::size_t count, To* to, std::size_t stride) {
  using enum TiffSamples::Format;
  const int bits = samples.bits;
  const auto is = [&](TiffSamples::Format format, int size) { return samples.format == format && bits == size; };
  if (is(natural, 8)) return unpack_words<std::uint8_t>(from, count, to, stride);
  if (is(natural, 16)) return unpack_words<std::uint16_t>(from, count, to, stride);
  if (is(integer, 16)) return unpack_words<std::int16_t>(from, count, to, stride);
  if (is(natural, 32)) return unpack_words<std::uint32_t>(from, count, to, stride);
  if constexpr (std::is_floating_point_v<To>) {
    if (is(integer, 32)) return unpack_words<std::int32_t>(from, count, to, stride);
    if (is(real, 32)) return unpack_words<float>(from, count, to, stride);
    if (is(real, 64)) return unpack_words<double>(from, count, to, stride);
  }
  if (is(natural, 1)) {
    for (std::size_t index = 0; index < count; ++index) {
      to[index * stride] = static_cast<To>(std::to_integer<unsigned>(from[index / 8]) >> (7 - index % 8) & 1);
    }
    return;
  }
  for (std::size_t index = 0; index < count; ++index) {
    const std::uint64_t word = packed_sample(from, index, bits);
    To& value = to[index * stride];
    if (samples.format == natural) value = static_cast<To>(word);
    if (samples.format == integer) value = static_cast<To>(std::int64_t(word << (64 - bits)) >> (64 - bits));
    if (samples.format == real) value = static_cast<To>(small_float(word, bits));
  }
}

template <class T>
void mark_missing(const TiffSamples& samples, std::span<T> values) {
  double no_data = *samples.no_data;
  if (std::is_same_v<T, float> && std::isfinite(no_data)) {
    // The lowest float is often typed with too few digits, and then lies just outside the range or just inside it.
    constexpr double kLargest = std::numeric_limits<float>::max();
    if (std::abs(no_data) > kLargest) no_data = std::copysign(kLargest, no_data);
  }
  const auto marker = static_cast<T>(no_data);
  constexpr T kEdge = static_cast<T>(3.4028e38);
  const bool at_edge = std::isfinite(marker) && std::abs(marker) >= kEdge;
  const T twin = at_edge ? std::copysign(T{std::numeric_limits<float>::max()}, marker) : marker;
  for (std::size_t at = 0; at < values.size(); ++at) {
    if ((values[at] == marker || values[at] == twin) && at % samples.channels != samples.alpha) values[at] = NAN;
  }
}

template <class T>
Array expand_palette(const TiffSamples& samples, const Array& indices) {
  Array colours(indices.type(), indices.rows(), indices.width(), samples.channels + 2);
  const std::span from = indices.samples<T>();
  T* to = colours.samples<T>().data();
  // Further channels have the indices' depth, and must get the palette's.
  const double scale = (samples.deep_palette ? 65535 : 255) / (std::ldexp(1.0, samples.bits) - 1);
  for (std::size_t at = 0; at < from.size(); at += samples.channels) {
    const std::uint16_t* colour = &samples.palette[3 * static_cast<std::size_t>(from[at])];
    for (int index = 0; index < 3; ++index) *to++ = static_cast<T>(colour[index]);
    for (std::size_t extra = 1; extra < samples.channels; ++extra) *to++ = T(std::rint(from[at + extra] * scale));
  }
  return colours;
}

}  // namespace

Depth TiffSamples::depth() const {
  if (levels) return Depth::f32;
  if (format == Format::real) return bits > 32 ? Depth::f64 : Depth::f32;
  const bool natural = format == Format::natural;
  if (bits <= 8 && !deep_palette) return natural ? Depth::u8 : Depth::i8;
  if (bits <= 16) return natural ? Depth::u16 : Depth::i16;
  if (bits <= 32) return natural ? Depth::u32 : Depth::i32;
  return natural ? Depth::u64 : Depth::i64;
}

SampleType TiffSamples::type() const {
  const bool complete = !no_data && !masked;
  if (complete && depth() == Depth::u8) return SampleType::u8;
  if (complete && depth() == Depth::u16) return SampleType::u16;
  if (all_types && complete && bits == 16 && depth() == Depth::i16) return SampleType::i16;
  if (all_types && complete && bits == 32 && depth() == Depth::u32 && !min_is_white) return SampleType::u32;
  return bits <= (format == Format::real ? 32 : 24) ? SampleType::f32 : SampleType::f64;
}

bool TiffSamples::is_verbatim() const {
  return std::size_t(bits) == 8 * size_of(type()) && (is_integer(type()) || format == Format::real);
}

void TiffSamples::swap_bytes(std::span<std::byte> bytes) const {
  if (bits == 16) {
    for (std::size_t at = 0; at < bytes.size(); at += 2) std::swap(bytes[at], bytes[at + 1]);
  } else if (bits > 16 && bits % 8 == 0) {
    const int size = bits / 8;
    for (auto word = bytes.begin(); word != bytes.end(); word += size) std::reverse(word, word + size);
  }
}

void TiffSamples::unpack(const std::byte* from, std::size_t count, std::byte* to, std::size_t stride) const {
  if (stride == 1 && is_verbatim()) {
    std::memcpy(to, from, count * size_of(type()));
  } else {
    visit_stored(type(), [&]<class T>() { unpack_samples(*this, from, count, reinterpret_cast<T*>(to), stride); });
  }
}

Array TiffSamples::interpret(Array rows) const {
  return visit_stored(type(), [&]<class T>() -> Array {
    if (!palette.empty()) return expand_palette<T>(*this, rows);
    const std::span values = rows.samples<T>();
    if constexpr (std::is_floating_point_v<T>) {
      if (no_data) mark_missing(*this, values);
      if (levels) {
        const float* zero = levels->data() + (format == Format::integer ? kSignedBias : 0);
        for (T& value : values) value = zero[static_cast<std::ptrdiff_t>(value)];
      }
    }
    if constexpr (std::is_signed_v<T>) {
      if (biased) {  // They were unpacked as signed, which leaves only the top bit wrong.
        for (T& value : values) value = static_cast<T>(value < 0 ? value + kSignedBias : value - kSignedBias);
      }
    }
    const double white = std::ldexp(1.0, bits) - 1;
    if (min_is_white) {
      for (std::size_t at = 0; at < values.size(); at += channels) values[at] = T(T(white) - values[at]);
    }
    if (stretched) {
      const double scale = (bits < 8 ? 255 : 65535) / white;
      for (T& value : values) value = static_cast<T>(std::rint(value * scale));
    }
    return std::move(rows);
  });
}

}  // namespace sigmill
