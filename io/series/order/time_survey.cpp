#include "io/series/order/time_survey.h"

#include <fmt/format.h>

#include <charconv>

#include "filters/core/buffer.h"

namespace sigmill {
namespace {

constexpr std::int64_t kSurveyedRows = 8192;

/// The number with the fewest digits that lies within `slack` of `value`, as a part of it.
double simplest_near(double value, double slack) {
  constexpr int kMostDigits = 12;
  double rounded = value;
  for (int digits = 1; digits <= kMostDigits; ++digits) {
    const std::string text = fmt::format("{:.{}g}", value, digits);
    std::from_chars(text.data(), text.data() + text.size(), rounded);
    if (std::abs(rounded - value) <= slack * value) break;
  }
  return rounded;
}

}  // namespace

TimeSurvey survey_times(const IntegerColumn& times, std::int64_t first, std::int64_t rows) {
  TimeSurvey survey;
  Buffer<std::int64_t> block(std::min(rows, kSurveyedRows));
  std::int64_t origin = 0;
  std::int64_t last = 0;
  for (std::int64_t row = 0; row < rows;) {
    block.shrink(rows - row);
    times.read(first + row, block);
    if (row == 0) origin = last = block[0];
    for (const std::int64_t time : block) {
      if (last == origin) survey.descends = time < last;
      if (survey.descends ? time > last : time < last) {
        survey.disorder = first + row;
        survey.starts_again = std::abs(time - last) > std::abs(last - origin) / 2;
        return survey;
      }
      if (!survey.uneven) {
        survey.extent = static_cast<double>(std::abs(time - origin));
        survey.spacing.add(row, survey.extent);
        if (survey.spacing.broken()) survey.uneven = first + row;
      }
      last = time;
      ++row;
    }
  }
  return survey;
}

std::optional<std::int64_t> find_overlap(const IntegerColumn& starts, const IntegerColumn& ends, std::int64_t first,
                                         std::int64_t rows) {
  Buffer<std::int64_t> lows(std::min(rows, kSurveyedRows));
  Buffer<std::int64_t> highs(lows.size());
  for (std::int64_t row = first, last = INT64_MIN; row < first + rows;) {
    lows.shrink(first + rows - row);
    highs.shrink(lows.size());
    starts.read(row, lows);
    ends.read(row, highs);
    for (std::size_t at = 0; at < lows.size(); ++at, ++row) {
      if (lows[at] < last || highs[at] <= lows[at]) return row;
      last = highs[at];
    }
  }
  return std::nullopt;
}

std::optional<std::int64_t> find_other_step(const IntegerColumn& starts, std::int64_t first, std::int64_t rows) {
  if (rows < 3) return std::nullopt;
  Buffer<std::int64_t> block(std::min(rows, kSurveyedRows));
  const std::int64_t step = starts[first + 1] - starts[first];
  for (std::int64_t row = first, expected = starts[first]; row < first + rows;) {
    block.shrink(first + rows - row);
    starts.read(row, block);
    for (const std::int64_t start : block) {
      if (start != expected) return row;
      expected += step;
      ++row;
    }
  }
  return std::nullopt;
}

// Times are typed with few digits, so a round rate that fits them is the one that was meant.
Axis axis_of(const TimeSurvey& survey, std::int64_t ticks_per_second) {
  const auto ticks = static_cast<double>(ticks_per_second);
  const double step = survey.spacing.step() / ticks;
  const double slack = survey.spacing.exact() ? 1e-13 : 1 / survey.extent;
  if (step >= 1) return {.span = step == std::round(step) ? step : simplest_near(step, slack), .unit = "s"};
  const double rate = 1 / step;
  const bool round = !survey.spacing.exact() && survey.spacing.allows(ticks / std::round(rate));
  return {.steps = round ? std::round(rate) : simplest_near(rate, slack), .unit = "s"};
}

}  // namespace sigmill
