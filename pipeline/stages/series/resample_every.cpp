#include "pipeline/stages/series/resample_every.h"

#include "io/data/characters.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/series/bin_folds.h"

namespace sigmill {
namespace {

constexpr std::int64_t kMostBins = 1'000'000'000;

/// In any order.
bool has_times(const Layout& input) {
  if (!input.places || !input.places->starts || input.places->scale.kind == PlaceKind::bases || !input.length)
    return false;
  return first_place(input) >= 0 && first_place(input) + *input.length <= input.places->rows;
}

std::pair<std::int64_t, std::int64_t> earliest_and_latest(const Places& times, std::int64_t rows) {
  if (rows == 0) return {0, 0};
  std::pair range{times.start_at(0), times.start_at(rows - 1)};
  std::vector<std::int64_t> block;
  for (std::int64_t row = 0; !times.fault.empty() && row < rows; row += std::ssize(block)) {
    block.resize(std::min<std::int64_t>(rows - row, 8192));
    times.starts(row, block);
    range = {std::min(range.first, std::ranges::min(block)), std::max(range.second, std::ranges::max(block))};
  }
  return range;
}

/// The times of the input's rows from 0: its own, or else those that its rate gives.
Places times_of(const Layout& input) {
  if (has_times(input)) {
    Places places = *input.places;
    places.starts = [all = places.starts, first = first_place(input)](std::int64_t row, auto out) {
      all(first + row, out);
    };
    return places;
  }
  if (input.axis.unit != "s") fail("--every needs the time of each row, and {}", why_no_rate(input));
  if (!input.length) fail("--every needs to know the input's length; read it from a file");
  Places places{.scale = {PlaceKind::seconds}, .grouped = input.places && input.places->grouped};
  const double farthest = std::max(std::abs(input.axis.origin), std::abs(input.axis.at(*input.length)));
  if (farthest > 1e12) fail("its times reach {:g} s, and the limit is 1e12", farthest);
  places.scale.ticks_per_second = farthest < 1 ? 1'000'000'000'000'000 : farthest < 1e9 ? 1'000'000'000 : 1'000'000;
  places.starts = [axis = input.axis, ticks = places.scale.ticks_per_second](std::int64_t row, auto out) {
    for (std::int64_t& time : out) time = std::llround(axis.at(row++) * static_cast<double>(ticks));
  };
  return places;
}

Plan plan_resample_every(const Settings& settings, const Layout& input) {
  expect_real(input);
  const Places times = times_of(input);
  const std::int64_t rows = input.length.value_or(0);
  if (rows == 0 && !times.grouped) fail("there are no samples to work on");
  const auto [first, last] = earliest_and_latest(times, rows);
  const Size& every = settings.get<Size>("every");
  const double amount = every.sides.front();
  const bool monthly = every.unit == Unit::months;
  const bool dated = times.scale.kind == PlaceKind::dates;
  const auto second = static_cast<double>(times.scale.ticks_per_second);
  if (monthly && !dated) fail("--every {} needs dates, and these times are seconds", settings.text("every"));
  if (!monthly && amount * second < 0.5) fail("--every {} is finer than the times are kept", settings.text("every"));
  const TimeBins bins =
      monthly ? TimeBins::of_months(std::llround(amount), times.scale, first, last)
              : TimeBins::of_ticks(std::llround(std::min(amount * second, 0.5 * kFarthestPlace)),
                                   lower_case(settings.text("every")).ends_with('w'), times.scale, first, last);
  if (bins.count() > kMostBins) {
    fail("--every {} would make {} rows, and the limit is {}; give a longer time", settings.text("every"), bins.count(),
         kMostBins);
  }

  Layout output = input;
  output.type = SampleType::f64;
  output.computed = output.rows_moved = true;
  output.length = bins.count();
  output.axis = monthly ? Axis{} : Axis{dated ? 0 : static_cast<double>(bins.start_of(0)) / second, amount, 1, "s"};
  Places places{.scale = times.scale, .name = times.name, .rows = bins.count(), .axis = output.axis};
  if (dated) places.scale.has_clock = !monthly && std::fmod(amount, 86400) != 0;
  places.starts = [bins](std::int64_t bin, std::span<std::int64_t> out) {
    for (std::int64_t& time : out) time = bins.start_of(bin++);
  };
  places.spans = monthly;
  places.grouped = times.grouped;
  places.made = true;
  output.places = std::make_shared<const Places>(std::move(places));
  return {.output = output,
          .steps = {bin_fold(settings.choice<BinUsing>("using"), bins, {times.starts, times.fault.empty()},
                             input.channels)},
          .method = times.fault.empty() ? "one pass" : "a sort by time, then one pass",
          .bytes = 8 * kChunkBytes,
          .heeds_places = true};
}

}  // namespace

Binder configure_resample_every(const Settings& settings) {
  const Size& every = settings.get<Size>("every");
  if (every.unit != Unit::seconds && every.unit != Unit::months) {
    fail("--every {}: give a time, such as 15min, 1h, 1d or 1mo", settings.text("every"));
  }
  if (every.unit == Unit::months && every.sides.front() != std::round(every.sides.front())) {
    fail("--every {}: give whole months", settings.text("every"));
  }
  return std::bind_front(plan_resample_every, settings);
}

}  // namespace sigmill
