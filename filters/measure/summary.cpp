// The first pass finds the count, the extremes and the mean. The second sums deviations from that mean, so that a large
// offset costs no digits, and starts the selection, which may need more. Blocks depend on the array's shape alone.
#include "filters/measure/summary.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "filters/core/buffer.h"
#include "filters/measure/rank_between.h"
#include "filters/rank/order.h"
#include "filters/rank/pass_select.h"

namespace sigmill {
namespace {

constexpr std::size_t kSummaryBlockSamples = std::size_t{1} << 16;
constexpr std::size_t kTrendRunBytes = std::size_t{2} << 20;

std::size_t summary_block_rows(const SummaryRules& rules) {
  return divide_up(kSummaryBlockSamples, rules.width * rules.channels);
}

/// For one channel's selection: 1 MiB, or a share of 8 MiB.
std::size_t selection_cells(const SummaryRules& rules) {
  const std::size_t brackets = 2 * (rules.percentiles.size() + 1);
  return std::max((std::size_t{1} << 20) / std::max<std::size_t>(rules.channels, 8), brackets * kFewestBracketCells);
}

/// Short stretches are summed in double, in lanes that the compiler can vectorise, and their sums in long double.
template <class T, class Term>
long double sum_terms(std::span<const T> values, Term term) {
  constexpr std::size_t kLanes = 8;
  constexpr std::size_t kStretch = 16 * kLanes;
  long double total = 0;
  for (; values.size() >= kStretch; values = values.subspan(kStretch)) {
    std::array<double, kLanes> sums{};
    for (std::size_t i = 0; i < kStretch; i += kLanes) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) sums[lane] += term(values[i + lane]);
    }
    total += std::reduce(sums.begin(), sums.end());
  }
  for (const T value : values) total += term(value);
  return total;
}

template <class T>
class ChannelPasses {
 public:
  ChannelPasses(const SummaryRules& rules, std::size_t channel) : rules_(rules), result_{.channel = channel} {}

  bool done() const { return pass_ >= 2 && selection_->done(); }

  /// This channel's values in a block of rows, without NaN.
  std::span<const T> present(std::span<const T> rows) {
    const std::size_t step = rules_.channels;
    values_.resize(rows.size() / step);
    T* const values = values_.data();
    std::size_t count = 0;
    for (std::size_t i = result_.channel; i < rows.size(); i += step) {
      const T value = values[count] = rows[i];
      count += std::isnan(value) ? 0 : 1;
    }
    return {values, count};
  }

  void add(std::span<const T> rows) {
    if (done()) return;
    const std::span<const T> values = present(rows);
    if (pass_ == 0) {
      if (rules_.rise) follow_rise(rows);
      result_.missing += std::ssize(values_) - std::ssize(values);
      return survey(values);
    }
    if (pass_ == 1 && std::isfinite(result_.mean)) add_deviations(values);
    selection_->add(values);
  }

  void end_pass() {
    if (pass_++ > 0) return selection_->end_pass();
    std::vector<std::uint64_t> ranks;
    if (result_.count > 0) {
      result_.min = lowest_;
      result_.max = highest_;
      result_.mean = std::clamp(static_cast<double>(sum_ / result_.count), result_.min, result_.max);
      constexpr int kExponents = 1000;
      scale_ = std::ldexp(1.0, -std::clamp(std::ilogb(std::max(-result_.min, result_.max)), -kExponents, kExponents));
      ranks = {static_cast<std::uint64_t>(result_.count - 1) / 2, static_cast<std::uint64_t>(result_.count) / 2};
      for (const double percentile : rules_.percentiles) {
        const RankBetween place(percentile, result_.count);
        ranks.insert(ranks.end(), {place.lower, place.upper});
      }
    }
    selection_.emplace(std::move(ranks), result_.count, lowest_, highest_, selection_cells(rules_));
  }

  ChannelSummary result() const {
    ChannelSummary summary = result_;
    const std::int64_t count = summary.count;
    if (count == 0) {
      summary.percentiles.assign(rules_.percentiles.size(), NAN);
      return summary;
    }
    summary.rms = INFINITY;
    if (std::isfinite(summary.mean)) {
      const long double variance =
          std::max(squares_ - deviations_ * deviations_ / count, 0.0L) / count / scale_ / scale_;
      summary.deviation = static_cast<double>(std::sqrt(variance));
      summary.rms = static_cast<double>(std::sqrt(variance + static_cast<long double>(summary.mean) * summary.mean));
    }
    summary.median = std::midpoint<double>(selection_->at((count - 1) / 2), selection_->at(count / 2));
    for (const double percentile : rules_.percentiles) {
      const RankBetween place(percentile, count);
      summary.percentiles.push_back(place.blend(selection_->at(place.lower), selection_->at(place.upper)));
    }
    return summary;
  }

 private:
  void survey(std::span<const T> values) {
    if (values.empty()) return;
    T lowest = result_.count > 0 ? lowest_ : values.front();
    T highest = result_.count > 0 ? highest_ : values.front();
    for (const T value : values) {
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
    lowest_ = lowest;
    highest_ = highest;
    result_.count += std::ssize(values);
    const double scale = std::max<double>(-lowest, highest) > 0x1p1000 ? 0x1p-16 : 1;  // So that no stretch overflows.
    sum_ += sum_terms(values, [=](double value) { return value * scale; }) / scale;
  }

  void add_deviations(std::span<const T> values) {
    const auto deviation = [scale = scale_, mean = result_.mean * scale_](double value) {
      return value * scale - mean;
    };
    deviations_ += sum_terms(values, deviation);
    squares_ += sum_terms(values, [=](double value) { return deviation(value) * deviation(value); });
  }

  void follow_rise(std::span<const T> rows) {
    Rise& rise = result_.rise;
    std::int64_t at = result_.count + result_.missing;
    for (std::size_t i = result_.channel; i < rows.size(); i += rules_.channels, ++at) {
      const double value = rows[i];
      // The negated comparisons also hold while there is no rise or trough yet.
      if (const double size = value - trough_; !(size <= rise.size) && !std::isnan(size)) rise = {size, trough_at_, at};
      if (!(value >= trough_) && !std::isnan(value)) {
        trough_ = value;
        trough_at_ = at;
      }
    }
  }

  const SummaryRules& rules_;
  ChannelSummary result_;
  int pass_ = 0;
  std::vector<T> values_;
  T lowest_ = 0;
  T highest_ = 0;
  long double sum_ = 0;
  double scale_ = 1;  // A power of two that keeps squares from overflowing or vanishing.
  long double deviations_ = 0;
  long double squares_ = 0;
  double trough_ = NAN;
  std::int64_t trough_at_ = -1;
  std::optional<PassSelection<T>> selection_;
};

}  // namespace

std::uint64_t SummaryRules::bytes(std::size_t sample_bytes) const {
  constexpr std::size_t kCellBytes = 24;  // With what selecting from it takes, and the brackets' own records.
  return 3 * summary_block_rows(*this) * width * channels * sample_bytes +
         channels * selection_cells(*this) * kCellBytes + (trend ? 3 * kTrendRunBytes : 0);
}

template <class T>
std::vector<ChannelSummary> summarize(const SummaryRules& rules, std::int64_t rows,
                                      const std::function<void(std::int64_t first, std::span<T>)>& read,
                                      const ByteStore& store, const Executor& executor) {
  const std::int64_t block = summary_block_rows(rules);
  Buffer<T> buffer(std::min(block, rows) * rules.width * rules.channels);
  const auto for_each_block = [&](const auto& take) {
    for (std::int64_t row = 0; row < rows; row += block) {
      const std::span<T> samples = buffer.span().first(std::min(block, rows - row) * rules.width * rules.channels);
      read(row, samples);
      take(samples);
    }
  };

  std::vector<ChannelPasses<T>> channels;
  for (std::size_t channel = 0; channel < rules.channels; ++channel) {
    if (channel != rules.skipped_channel) channels.emplace_back(rules, channel);
  }
  while (!std::ranges::all_of(channels, &ChannelPasses<T>::done)) {
    for_each_block([&](std::span<const T> samples) {
      executor.for_each(channels.size(), [&](std::size_t index) { channels[index].add(samples); });
    });
    for (ChannelPasses<T>& channel : channels) channel.end_pass();
  }

  std::vector<ChannelSummary> summaries;
  for (ChannelPasses<T>& channel : channels) {
    summaries.push_back(channel.result());
    if (!rules.trend) continue;
    Trend<T> trend(kTrendRunBytes / sizeof(T), store);
    for_each_block([&](std::span<const T> samples) { trend.add(channel.present(samples)); });
    summaries.back().tau = trend.finish();
  }
  return summaries;
}

#define SIGMILL_SUMMARIZE(T)                                                                                \
  template std::vector<ChannelSummary> summarize<T>(const SummaryRules&, std::int64_t,                      \
                                                    const std::function<void(std::int64_t, std::span<T>)>&, \
                                                    const ByteStore&, const Executor&);
SIGMILL_RANKED_TYPES(SIGMILL_SUMMARIZE)

}  // namespace sigmill
