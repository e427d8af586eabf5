// The values are sorted with their lengths, in the temporary folder if they are many, and read off in order.
#include "pipeline/stages/series/track_summary.h"

#include <bit>
#include <map>

#include "io/data/places.h"
#include "io/data/record_sorter.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

struct Stretch {
  double value;
  std::int64_t bases;
};

template <class Visit>
void for_each_stretch(const Spool& spool, std::size_t channel, Visit visit) {
  const Layout& layout = spool.layout();
  const std::int64_t block = block_rows(layout.channels * sizeof(double), 0);
  for (std::int64_t row = 0; row < *layout.length; row += block) {
    Buffer<std::int64_t> starts(std::min(block, *layout.length - row));
    Buffer<std::int64_t> ends(starts.size());
    Buffer<double> values(starts.size() * layout.channels);
    layout.places->starts(first_place(layout) + row, starts);
    layout.places->ends(first_place(layout) + row, ends);
    spool.read(row, values.span());
    for (std::size_t at = 0; at < starts.size(); ++at)
      visit(Stretch{values[at * layout.channels + channel], ends[at] - starts[at]});
  }
}

void weigh_channel(ChannelSummary& summary, const Spool& spool, std::span<const double> percentiles) {
  std::int64_t count = 0;
  std::int64_t missing = 0;
  long double sum = 0;
  for_each_stretch(spool, summary.channel, [&](Stretch stretch) {
    (std::isnan(stretch.value) ? missing : count) += stretch.bases;
    if (!std::isnan(stretch.value)) sum += static_cast<long double>(stretch.value) * stretch.bases;
  });
  const bool single_bases = count == summary.count;
  summary.count = count;
  summary.missing = missing;
  if (single_bases) return;
  summary.mean = std::clamp(static_cast<double>(sum / count), summary.min, summary.max);

  RecordSorter sorter(0);
  long double squares = 0;
  for_each_stretch(spool, summary.channel, [&](Stretch stretch) {
    if (std::isnan(stretch.value)) return;
    const long double deviation = stretch.value - sum / count;
    squares += deviation * deviation * stretch.bases;
    const auto bits = std::bit_cast<std::int64_t>(stretch.value);
    sorter.add({static_cast<std::uint64_t>(bits ^ ((bits >> 63) | INT64_MIN)),
                "",
                {reinterpret_cast<const char*>(&stretch), sizeof stretch}});
  });
  if (std::isfinite(summary.mean) && summary.min < summary.max) {
    summary.deviation = static_cast<double>(std::sqrt(squares / count));
    summary.rms = std::hypot(summary.mean, summary.deviation);
  }

  const auto place_of = [&](double percentile) { return static_cast<double>(count - 1) * (percentile / 100); };
  std::map<std::int64_t, double> ranked = {{(count - 1) / 2, 0}, {count / 2, 0}};
  for (const double percentile : percentiles) {
    ranked[std::llround(std::floor(place_of(percentile)))] = ranked[std::llround(std::ceil(place_of(percentile)))] = 0;
  }
  auto wanted = ranked.begin();
  std::int64_t passed = 0;
  sorter.drain([&](const RecordSorter::Record& record) {
    Stretch stretch{};
    std::memcpy(&stretch, record.data.data(), sizeof stretch);
    for (passed += stretch.bases; wanted != ranked.end() && wanted->first < passed; ++wanted)
      wanted->second = stretch.value;
  });
  const auto at = [&](double percentile) {
    const double place = place_of(percentile);
    const double low = ranked[std::llround(std::floor(place))];
    const double high = ranked[std::llround(std::ceil(place))];
    return low == high ? low : std::lerp(low, high, place - std::floor(place));
  };
  summary.median = at(50);
  std::ranges::transform(percentiles, summary.percentiles.begin(), at);
}

}  // namespace

void weigh_by_bases(std::vector<ChannelSummary>& summaries, const Spool& spool, std::span<const double> percentiles) {
  const Layout& layout = spool.layout();
  if (!has_sound_places(layout) || layout.places->scale.kind != PlaceKind::bases) return;
  for (ChannelSummary& summary : summaries) weigh_channel(summary, spool, percentiles);
}

}  // namespace sigmill
