// Sorts the samples of a tile by radix, in linear time. Only the bits in which its keys differ are looked at: a narrow
// range takes one counting pass, and a wider one a few passes from the lowest digit up. Keys too wide for that, and
// tiles too large, are sorted by their high bits first, and each run that is left is then sorted alike.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "filters/core/buffer.h"
#include "filters/rank/deal_out.h"
#include "filters/rank/order.h"
#include "filters/rank/ordinal.h"

namespace sigmill::rank {
namespace {

// Chosen with the median benchmarks of tests/bench/rank_bench.cpp.
constexpr int kCountingBits = 16;
constexpr std::size_t kCountersPerSample = 2;  // With more, clearing and summing them costs more than a second pass.
constexpr int kMaxDigitBits = 11;
constexpr std::size_t kMaxComparedRun = 32;

/// Passes by digit need 16 bytes a sample, so more than this are split first.
constexpr std::size_t kMaxDigitSorted = std::size_t{1} << 21;

/// A place, under up to this many bits of its key.
using KeyedPlace = std::uint64_t;
constexpr int kCarriedBits = 32;

/// Places whose order is still open.
using OpenRuns = std::vector<std::span<Place>>;

template <class K>
struct KeyRange {
  K low = std::numeric_limits<K>::max();
  K high = std::numeric_limits<K>::min();
  std::size_t count = 0;

  std::uint64_t offset(K key) const { return static_cast<std::uint64_t>(key) - static_cast<std::uint64_t>(low); }
  int bits() const { return static_cast<int>(std::bit_width(offset(high))); }
};

void counts_to_starts(std::vector<std::uint32_t>& counts) {
  std::exclusive_scan(counts.begin(), counts.end(), counts.begin(), std::uint32_t{0});
}

/// `each(visit)` calls visit(key, place) for every sample, here and below.
template <class K, class Each>
OpenRuns sort_by_counting(const Each& each, const KeyRange<K> range, Place* out) {
  const int shift = std::max(range.bits() - kCountingBits, 0);
  std::vector<std::uint32_t> next((range.offset(range.high) >> shift) + 1);
  each([&](K key, Place) { ++next[range.offset(key) >> shift]; });
  counts_to_starts(next);
  each([&](K key, Place place) { out[next[range.offset(key) >> shift]++] = place; });
  OpenRuns open;
  if (shift == 0) return open;
  std::uint32_t begin = 0;
  for (const std::uint32_t end : next) {
    if (end - begin > 1) open.emplace_back(out + begin, out + end);
    begin = end;
  }
  return open;
}

/// Sorts by the lowest `bits` of the keys that the items carry. Each pass counts the digits of the next.
void sort_keyed_places(Buffer<KeyedPlace>& items, int bits) {
  const int widest = std::min(static_cast<int>(std::bit_width(items.size())), kMaxDigitBits);
  const std::size_t passes = divide_up(bits, widest);
  const std::size_t digit_bits = divide_up(bits, passes);
  const std::size_t mask = (std::size_t{1} << digit_bits) - 1;
  Buffer<KeyedPlace> moved(items.size());
  std::vector<std::uint32_t> next(mask + 1);
  std::vector<std::uint32_t> counts(mask + 1);
  count_digits<KeyedPlace>(items, [=](KeyedPlace item) { return item >> kCarriedBits & mask; }, counts.data());
  for (std::size_t pass = 0; pass < passes; ++pass) {
    next.swap(counts);
    counts_to_starts(next);
    const std::size_t shift = kCarriedBits + pass * digit_bits;
    KeyedPlace* to = moved.data();
    deal_out<KeyedPlace>(
        items, [=](KeyedPlace item) { return item >> shift & mask; }, next.data(),
        [to](std::uint32_t slot, KeyedPlace item, std::size_t) { to[slot] = item; });
    if (pass + 1 < passes) {
      std::ranges::fill(counts, 0);
      count_digits<KeyedPlace>(
          items, [=](KeyedPlace item) { return item >> shift >> digit_bits & mask; }, counts.data());
    }
    std::swap(items, moved);
  }
}

template <class K, class Each>
OpenRuns sort_by_digits(const Each& each, const KeyRange<K> range, Place* out) {
  const int shift = std::max(range.bits() - kCarriedBits, 0);
  Buffer<KeyedPlace> items(range.count);
  KeyedPlace* item = items.data();
  each([&](K key, Place place) { *item++ = range.offset(key) >> shift << kCarriedBits | place; });
  sort_keyed_places(items, range.bits() - shift);
  std::ranges::transform(items, out, [](KeyedPlace sorted) { return static_cast<Place>(sorted); });
  OpenRuns open;
  if (shift == 0) return open;
  for (std::size_t begin = 0, end = 1; begin < range.count; begin = end++) {
    while (end < range.count && items[end] >> kCarriedBits == items[begin] >> kCarriedBits) ++end;
    if (end - begin > 1) open.emplace_back(out + begin, out + end);
  }
  return open;
}

/// Sorts by as many high bits as one method takes, and counts the samples.
template <class K, class Each>
std::pair<std::size_t, OpenRuns> sort_by_high_bits(const Each& each, Place* out) {
  KeyRange<K> range;
  each([&](K key, Place) { range = {std::min(range.low, key), std::max(range.high, key), range.count + 1}; });
  if (range.count == 0) return {};
  const bool narrow = range.bits() <= kCountingBits && range.offset(range.high) <= kCountersPerSample * range.count;
  if (narrow || range.count > kMaxDigitSorted) return {range.count, sort_by_counting(each, range, out)};
  return {range.count, sort_by_digits(each, range, out)};
}

template <class T>
void finish_run(const TurnedTile<T>& tile, std::span<Place> run) {
  const auto key_at = [&](Place place) { return to_key(tile.at(place)); };
  if (run.size() <= kMaxComparedRun) {
    std::ranges::sort(run, {}, key_at);
    return;
  }
  OpenRuns open;
  {
    const std::vector<Place> unsorted(run.begin(), run.end());
    const auto each = [&](auto visit) {
      for (const Place place : unsorted) visit(key_at(place), place);
    };
    open = sort_by_high_bits<Key<T>>(each, run.data()).second;
  }
  for (const std::span<Place> part : open) finish_run(tile, part);
}

/// A step that visits each of `rows` once, and spreads those that follow each other evenly.
std::size_t scattering_step(std::size_t rows) {
  constexpr double kGoldenSection = 0.618;
  auto step = static_cast<std::size_t>(static_cast<double>(rows) * kGoldenSection);
  while (std::gcd(step, rows) != 1) ++step;
  return step;
}

/// Calls `visit(row, first, along)` for each row, with its first place and the step to the next.
///
/// Equal samples stay in the order of this visit. Top to bottom, a window's share of them would be one clump, and on
/// data of few values its pick would cross the whole gap between two clumps whenever it changed.
template <class T, class Visit>
void each_row(const TurnedTile<T>& tile, Visit visit) {
  const ImageView<const T> samples = tile.samples;
  const std::size_t step = scattering_step(samples.height);
  const Place along = Place{1} << (tile.transposed ? kPlaceBits : 0);
  const Place down = Place{1} << (tile.transposed ? 0 : kPlaceBits);
  for (std::size_t i = 0, y = 0; i < samples.height; ++i, y = (y + step) % samples.height)
    visit(std::span(samples.row(y), samples.width), static_cast<Place>(y) * down, along);
}

/// Integers, in one counting pass straight from their rows. It returns false if their range is too wide for that.
template <class T>
bool sort_levels(const TurnedTile<T>& tile, Place* places) {
  T low = 0;
  T high = std::numeric_limits<T>::max();
  if constexpr (sizeof(T) > 1) {
    std::swap(low, high);
    each_row(tile, [&](std::span<const T> row, Place, Place) {
      for (const T sample : row) {
        low = std::min(low, sample);
        high = std::max(high, sample);
      }
    });
    if (static_cast<std::size_t>(high - low) > kCountersPerSample * tile.samples.width * tile.samples.height)
      return false;
  }
  std::vector<std::uint32_t> next(high - low + 1);
  const auto level = [low](T sample) { return sample - low; };
  each_row(tile, [&](std::span<const T> row, Place, Place) { count_digits(row, level, next.data()); });
  counts_to_starts(next);
  each_row(tile, [&](std::span<const T> row, Place first, Place along) {
    deal_out(row, level, next.data(),
             [=](std::uint32_t slot, T, std::size_t x) { places[slot] = first + static_cast<Place>(x) * along; });
  });
  return true;
}

}  // namespace

template <class T>
std::size_t sort_places(const TurnedTile<T>& tile, Place* places) {
  if constexpr (std::is_integral_v<T>) {
    if (sort_levels(tile, places)) return tile.samples.width * tile.samples.height;
  }
  const auto each = [&](auto visit) {
    each_row(tile, [&](std::span<const T> row, Place place, Place along) {
      for (const T sample : row) {
        if (std::is_integral_v<T> || !std::isnan(sample)) visit(to_key(sample), place);
        place += along;
      }
    });
  };
  const auto [count, open] = sort_by_high_bits<Key<T>>(each, places);
  if constexpr (std::is_floating_point_v<T>) {
    for (const std::span<Place> run : open) finish_run(tile, run);
  }
  return count;
}

std::size_t sort_places_bytes(std::size_t samples) {
  const std::size_t counters = std::min(std::size_t{1} << kCountingBits, kCountersPerSample * samples);
  return samples * sizeof(Place) + std::min(samples, kMaxDigitSorted) * 3 * sizeof(KeyedPlace) +
         counters * sizeof(std::uint32_t);
}

#define SIGMILL_INSTANTIATE_SORT(T) template std::size_t sort_places(const TurnedTile<T>&, Place*);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_SORT)

}  // namespace sigmill::rank
