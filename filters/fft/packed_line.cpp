#include "filters/fft/packed_line.h"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <numeric>

namespace sigmill::fft {
namespace {

// Chosen with fft_bench.
constexpr std::size_t kCachedBlockBytes = std::size_t{16} << 10;
constexpr std::size_t kDoubledBlockBytes = std::size_t{4} << 10;
constexpr std::size_t kPaddedFromBytes = std::size_t{64} << 10;
constexpr std::size_t kBatchBytes = std::size_t{4} << 10;

}  // namespace

template <class T>
PackedLine<T>::PackedLine(const PackedKernels<T>& kernels, std::span<const std::size_t> radices) {
  const auto kernels_of = [&](std::size_t radix) {
    return *std::ranges::find(kernels.radices, radix, &PackedKernels<T>::Radix::radix);
  };
  const std::size_t bytes = std::accumulate(radices.begin(), radices.end(), 2 * sizeof(T), std::multiplies{});
  start_ = kernels_of(radices.front()).start;
  batch_ = std::max<std::size_t>(kBatchBytes / bytes, 1);

  // A segment is the longest block that goes through its passes in the first cache level.
  segment_ = 2 * radices.front();
  for (const std::size_t radix : radices.subspan(1)) {
    if (segment_ * radix * sizeof(T) > kCachedBlockBytes) break;
    segment_ *= radix;
    ++cached_levels_;
  }
  // Without gaps between them, legs that lie a power of two apart would compete for one set of the cache.
  const bool padded = bytes >= kPaddedFromBytes && segment_ * sizeof(T) % 512 == 0;
  segment_pitch_ = padded ? odd_lines<T>(segment_) : segment_;

  std::size_t values = 2 * radices.front();
  for (const std::size_t radix : radices.subspan(1)) {
    const std::size_t segments = values / segment_;
    const std::size_t apart = segments > 0 ? segments * segment_pitch_ : values;
    const bool doubled = radix * values * sizeof(T) <= kDoubledBlockBytes;
    passes_.push_back({.run = doubled ? kernels_of(radix).doubled : kernels_of(radix).compact,
                       .values = std::min(values, segment_),
                       .segments = segments,
                       .apart = apart,
                       .apart_in_result = apart,
                       .block = radix * apart,
                       .parts = segment_ / (radix * values),
                       .twiddles = packed_twiddles<T>(radix, values / 2, kernels.points, doubled)});
    values *= radix;
  }
  passes_.back().apart_in_result = values / radices.back();

  // The last pass merges by the lowest digit of a point's number, and so on.
  place_list_.resize(values / 2 / radices.front());
  std::size_t known = 1;
  for (std::size_t level = passes_.size(); level-- > 0; known *= radices[level + 1]) {
    for (std::size_t j = known; j < known * radices[level + 1]; ++j)
      place_list_[j] = place_list_[j - known] + static_cast<std::uint32_t>(passes_[level].apart);
  }
  places_ = place_list_;
}

template <class T>
void PackedLine<T>::merge_cached(std::size_t levels, T* x, std::size_t segments) const {
  for (const PackedPass<T>& pass : std::span(passes_).first(levels))
    pass.run[0](pass, pass.twiddles.data(), x, segments * pass.parts, x, pass.block, {});
}

template <class T>
void PackedLine<T>::merge(std::size_t level, T* x, T* out, Twist<T> twist) const {
  const PackedPass<T>& pass = passes_[level];
  for (T* part = x; part < x + pass.block; part += pass.apart) {
    if (level == cached_levels_) {
      merge_cached(level, part, 1);
    } else {
      merge(level - 1, part, part, {});
    }
  }
  const std::size_t out_pitch = level + 1 == passes_.size() ? segment_ : segment_pitch_;
  const std::size_t twiddles = pass.twiddles.size() / pass.segments;
  for (std::size_t segment = 0; segment < pass.segments; ++segment) {
    pass.run[twist.changes()](pass, &pass.twiddles[segment * twiddles], x + segment * segment_pitch_, 1,
                              out + segment * out_pitch, 0, twist);
  }
}

template <class T>
void PackedLine<T>::run(Rows<const T> in, std::size_t frames, Rows<T> out, Twist<T> twist, Workspace<T> work) const {
  const PackedPass<T>& last = passes_.back();
  // Working in the result leaves more of the cache, unless its vectors would straddle lines.
  const bool in_result = frames == 1 && segment_ == segment_pitch_ && in.data != out.data &&
                         reinterpret_cast<std::uintptr_t>(out.data) % kAlignment == 0;
  T* x = in_result ? out.data : work.scratch;
  for (std::size_t done = 0; done < frames; done += batch_) {
    const std::size_t count = std::min(batch_, frames - done);
    start_[twist.sign < 0](in.from(done), count, places_, x, last.block);
    if (last.segments > 0) {
      merge(passes_.size() - 1, x, out[done], twist);
    } else {
      merge_cached(cached_levels_ - 1, x, count);
      last.run[twist.changes()](last, last.twiddles.data(), x, count, out[done], out.pitch, twist);
    }
  }
}

template class PackedLine<float>;
template class PackedLine<double>;

}  // namespace sigmill::fft
