#include <hwy/cache_control.h>

#include <algorithm>
#include <cstdint>

#include "filters/core/buffer.h"
#include "filters/core/stream_copy.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/core/stream_copy_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void stream_lines(const std::uint8_t* from, std::size_t count, std::uint8_t* to) {
  const hn::CappedTag<std::uint8_t, kAlignment> d;
  for (std::size_t i = 0; i < count; i += hn::Lanes(d)) hn::Stream(hn::LoadU(d, from + i), d, to + i);
}

}  // namespace sigmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

void stream_copy(std::span<const std::byte> from, std::byte* to) {
  const std::size_t head = std::min(-reinterpret_cast<std::uintptr_t>(to) % kAlignment, from.size());
  const std::size_t lines = (from.size() - head) / kAlignment * kAlignment;
  std::copy_n(from.data(), head, to);
  SIGMILL_DISPATCH(stream_lines)(reinterpret_cast<const std::uint8_t*>(from.data() + head), lines,
                                 reinterpret_cast<std::uint8_t*>(to + head));
  std::copy(from.data() + head + lines, from.data() + from.size(), to + head + lines);
}

void finish_streaming() { hwy::FlushStream(); }

}  // namespace sigmill
#endif
