#include "filters/rank/sorted_stretch.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "filters/rank/order.h"
#include "filters/rank/select.h"

namespace sigmill::rank {
namespace {

// A longer stretch sorts fewer samples twice, but thins the set and outgrows the caches. Chosen with the signal
// benchmarks of tests/bench/rank_bench.cpp.
constexpr std::size_t kWindowsPerStretch = 4;
constexpr std::size_t kShortestStretch = 256;
constexpr std::size_t kLongStretch = std::size_t{1} << 20;

/// Sorts items, which hold a sample's index in their low half, by the samples' keys. Radix passes take the leading bits
/// of the keys' range, which ride in the high half; the few items that then still tie are sorted again.
template <class T>
class IndexSort {
 public:
  explicit IndexSort(const T* samples) : samples_(samples) {}

  void sort(std::span<std::uint64_t> items, std::uint64_t* spare) const {
    std::int64_t low = key(items[0]);
    std::int64_t high = low;
    for (const std::uint64_t item : items) {
      low = std::min(low, key(item));
      high = std::max(high, key(item));
    }
    if (low == high) return;
    if (items.size() <= kFewItems) {
      std::sort(items.begin(), items.end(), [this](std::uint64_t a, std::uint64_t b) { return key(a) < key(b); });
      return;
    }
    const int bits = 64 - std::countl_zero(static_cast<std::uint64_t>(high) - static_cast<std::uint64_t>(low));
    const int digit_bits =
        std::clamp(static_cast<int>(std::bit_width(items.size() / 4)), kNarrowestDigit, kWidestDigit);
    const int dropped = std::max(0, bits - std::min(32, kMostPasses * digit_bits));
    const int passes = static_cast<int>(divide_up(bits - dropped, digit_bits));
    std::uint64_t* from = passes % 2 == 0 ? items.data() : spare;
    std::uint64_t* to = passes % 2 == 0 ? spare : items.data();
    for (std::size_t i = 0; i < items.size(); ++i) {
      const std::uint64_t offset = static_cast<std::uint64_t>(key(items[i])) - static_cast<std::uint64_t>(low);
      from[i] = offset >> dropped << 32 | static_cast<std::uint32_t>(items[i]);
    }
    const int even_bits = static_cast<int>(divide_up(bits - dropped, passes));
    for (int pass = 0; pass < passes; ++pass, std::swap(from, to)) {
      radix_pass({from, items.size()}, 32 + pass * even_bits, even_bits, to);
    }
    if (dropped > 0) sort_ties(items, spare);
  }

 private:
  static constexpr std::size_t kFewItems = 64;
  static constexpr int kMostPasses = 3;
  static constexpr int kNarrowestDigit = 8;
  static constexpr int kWidestDigit = 11;

  std::int64_t key(std::uint64_t item) const { return to_key(samples_[static_cast<std::uint32_t>(item)]); }

  static void radix_pass(std::span<const std::uint64_t> items, int shift, int bits, std::uint64_t* out) {
    const std::size_t mask = (std::size_t{1} << bits) - 1;
    std::array<std::uint32_t, std::size_t{1} << kWidestDigit> places;
    std::fill_n(places.begin(), mask + 1, 0);
#pragma GCC unroll 4
    for (const std::uint64_t item : items) ++places[item >> shift & mask];
    std::exclusive_scan(places.begin(), places.begin() + mask + 1, places.begin(), std::uint32_t{0});
#pragma GCC unroll 4
    for (const std::uint64_t item : items) out[places[item >> shift & mask]++] = item;
  }

  void sort_ties(std::span<std::uint64_t> items, std::uint64_t* spare) const {
    const auto tie = [](std::uint64_t a, std::uint64_t b) { return (a ^ b) >> 32 == 0; };
    for (auto end = items.begin();;) {
      const auto begin = std::adjacent_find(end, items.end(), tie);
      if (begin == items.end()) return;
      end = begin + 2;
      while (end != items.end() && tie(*begin, *end)) ++end;
      sort({begin, end}, spare);
    }
  }

  const T* samples_;
};

/// The first index below `end` at which `holds` no longer does, or `end`. It costs the logarithm of the distance from
/// `guess`.
template <class Holds>
std::size_t partition_point_near(std::size_t guess, std::size_t end, Holds holds) {
  std::size_t low = 0;
  if (guess < end && holds(guess)) {
    low = guess + 1;
    for (std::size_t step = 1; guess + step < end; step *= 2) {
      if (!holds(guess + step)) end = guess + step;
      if (guess + step < end) low = guess + step + 1;
    }
  } else {
    end = guess = std::min(guess, end);
    for (std::size_t step = 1; step <= guess && low == 0; step *= 2) {
      if (holds(guess - step)) low = guess - step + 1;
      if (low == 0) end = guess - step;
    }
  }
  while (low < end) {
    const std::size_t middle = (low + end) / 2;
    holds(middle) ? low = middle + 1 : end = middle;
  }
  return low;
}

}  // namespace

template <class T>
SortedStretch<T>::SortedStretch(const RankWindow& window) : window_(window) {}

template <class T>
std::size_t SortedStretch<T>::results_for(std::size_t width) {
  return std::clamp(kWindowsPerStretch * width, kShortestStretch, std::max(width, kLongStretch));
}

template <class T>
std::size_t SortedStretch<T>::scratch_bytes(std::size_t width, std::size_t results) {
  const std::size_t samples = std::min(results, results_for(width)) + width;
  return samples * (2 * sizeof(std::uint64_t) + sizeof(std::uint32_t) + 1);
}

template <class T>
void SortedStretch<T>::filter(std::span<const T> in, std::size_t absent, std::span<T> out) {
  const std::size_t step = divide_up(out.size(), divide_up(out.size(), results_for(window_.width)));
  for (std::size_t x = 0; x < out.size(); x += step) {
    const std::span<T> results = out.subspan(x, std::min(step, out.size() - x));
    const std::span<const T> samples = in.subspan(x, results.size() + window_.width - 1);
    rank_samples(samples);
    members_.clear();
    if (absent > x || std::isnan(value_of(samples.data(), samples.size() - 1))) {
      slide_over_gaps(samples, absent - std::min(absent, x), results);
    } else {
      slide_whole(samples.data(), results);
    }
  }
}

template <class T>
void SortedStretch<T>::deviations(std::span<const T> in, std::span<const T> medians, std::span<double> out) {
  const std::size_t step = divide_up(out.size(), divide_up(out.size(), results_for(window_.width)));
  for (std::size_t x = 0; x < out.size(); x += step) {
    const std::span<double> results = out.subspan(x, std::min(step, out.size() - x));
    const std::span<const T> samples = in.subspan(x, results.size() + window_.width - 1);
    rank_samples(samples);
    slide_deviations(samples, &medians[x], results);
  }
}

/// The half of a window that lies nearest to its median is a run of its sorted values, which moves little from one
/// window to the next. Each end of that run has a set of its own, so that both cursors rest.
template <class T>
void SortedStretch<T>::slide_deviations(std::span<const T> in, const T* medians, std::span<double> out) {
  RankSet lower(in.size());
  RankSet upper(in.size());
  std::size_t count = 0;
  std::size_t first = window_.width / 4;
  for (std::size_t i = 0; i < in.size(); ++i) {
    lower.insert(ranks_[i]);
    upper.insert(ranks_[i]);
    count += std::isnan(in[i]) ? 0 : 1;
    if (i + 1 < window_.width) continue;
    const std::size_t x = i + 1 - window_.width;
    const double median = medians[x];
    const std::size_t half = count / 2;
    const auto below = [&](std::size_t k) { return median - value_of(in.data(), lower.member(k)); };
    const auto above = [&](std::size_t k) { return value_of(in.data(), upper.member(k)) - median; };
    out[x] = NAN;
    if (std::isfinite(median) && count > 0) {
      first = partition_point_near(first, count - half - 1, [&](auto k) { return below(k) > above(k + half + 1); });
      out[x] = std::max(below(first), above(first + half));
    }
    lower.erase(ranks_[x]);
    upper.erase(ranks_[x]);
    count -= std::isnan(in[x]) ? 0 : 1;
  }
}

template <class T>
void SortedStretch<T>::rank_samples(std::span<const T> in) {
  if (order_.size() < in.size()) {
    order_ = Buffer<std::uint64_t>(in.size());
    spare_ = Buffer<std::uint64_t>(in.size());
    ranks_ = Buffer<std::uint32_t>(in.size());
    members_ = RankSet(in.size());
  }
  const std::span<std::uint64_t> order = order_.span().first(in.size());
  std::iota(order.begin(), order.end(), std::uint64_t{0});
  IndexSort<T>(in.data()).sort(order, spare_.data());
  for (std::uint32_t rank = 0; rank < order.size(); ++rank) ranks_[static_cast<std::uint32_t>(order[rank])] = rank;
}

template <class T>
void SortedStretch<T>::slide_whole(const T* in, std::span<T> out) {
  const std::size_t margin = window_.width - 1;
  const std::size_t wanted = percentile_rank(window_.width, window_.percentile);
  for (std::size_t i = 0; i < margin; ++i) members_.insert(ranks_[i]);
  for (std::size_t x = 0; x < out.size(); ++x) {
    members_.insert(ranks_[x + margin]);
    out[x] = value_of(in, members_.member(wanted));
    members_.erase(ranks_[x]);
  }
}

/// NaNs rank last, so leaving them out is just asking for a lower member.
template <class T>
void SortedStretch<T>::slide_over_gaps(std::span<const T> in, std::size_t absent, std::span<T> out) {
  const std::size_t margin = window_.width - 1;
  std::size_t nans = 0;
  const auto enter = [&](std::size_t i) {
    members_.insert(ranks_[i]);
    nans += std::isnan(in[i]);
  };
  for (std::size_t i = absent; i < margin; ++i) enter(i);
  for (std::size_t x = 0; x < out.size(); ++x) {
    enter(x + margin);
    const std::size_t present = x + window_.width - std::max(x, absent) - nans;
    if (present == 0 || (nans > 0 && window_.nan == NanPolicy::propagate)) {
      out[x] = std::numeric_limits<T>::quiet_NaN();
    } else {
      out[x] = value_of(in.data(), members_.member(percentile_rank(present, window_.percentile)));
    }
    if (x < absent) continue;
    members_.erase(ranks_[x]);
    nans -= std::isnan(in[x]);
  }
}

#define SIGMILL_INSTANTIATE_STRETCH(T) template class SortedStretch<T>;
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_STRETCH)

}  // namespace sigmill::rank
