#include "filters/match/motif/score_tail.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace sigmill::match {
namespace {

constexpr std::size_t kMostListedWords = 1 << 15;
constexpr double kScoreSteps = 1 << 16;

double range_of_scores(std::span<const BaseValues> weights) {
  double range = 0;
  for (const BaseValues& column : weights) {
    const double best = std::ranges::max(column);
    double worst = best;
    for (const double weight : column) worst = std::isfinite(weight) ? std::min(worst, weight) : worst;
    range += best - worst;
  }
  return range;
}

}  // namespace

/// The distribution of a word's shortfall from the best score, a column at a time.
std::vector<ScoreTail::Step> ScoreTail::rounded_steps(std::span<const BaseValues> weights, const BaseValues& background,
                                                      double step) {
  std::vector<double> chances = {1};
  std::vector<double> next;
  double top = 0;
  for (const BaseValues& column : weights) {
    const double best = std::ranges::max(column);
    top += best;
    next.clear();
    for (std::size_t base = 0; base < column.size(); ++base) {
      if (!std::isfinite(column[base])) continue;
      const auto shortfall = static_cast<std::size_t>(std::lround((best - column[base]) / step));
      next.resize(std::max(next.size(), chances.size() + shortfall));
      const double share = background[base];
      for (std::size_t i = 0; i < chances.size(); ++i) next[i + shortfall] += chances[i] * share;
    }
    std::swap(chances, next);
  }
  std::vector<Step> steps;
  double total = 0;
  for (std::size_t i = 0; i < chances.size(); ++i) {
    total += chances[i];
    if (chances[i] > 0 || i == 0) steps.push_back({top - step * static_cast<double>(i), total});
  }
  return steps;
}

/// Of all words that score at least `floor`. Nothing if they are too many.
std::optional<std::vector<ScoreTail::Step>> ScoreTail::exact_steps(std::span<const BaseValues> weights,
                                                                   const BaseValues& background, double floor) {
  double to_come = 0;
  for (const BaseValues& column : weights) to_come += std::ranges::max(column);
  std::vector<Step> words = {{0, 1}};
  std::vector<Step> longer;
  for (const BaseValues& column : weights) {
    to_come -= std::ranges::max(column);
    longer.clear();
    for (const Step& word : words) {
      for (std::size_t base = 0; base < column.size(); ++base) {
        const double score = word.score + column[base];
        if (score + to_come >= floor) longer.push_back({score, word.chance * background[base]});
      }
    }
    if (longer.size() > kMostListedWords) return std::nullopt;
    std::swap(words, longer);
  }
  std::ranges::sort(words, std::greater(), [](const Step& word) { return std::pair(word.score, word.chance); });
  std::vector<Step> steps;
  double total = 0;
  for (const Step& word : words) {
    total += word.chance;
    if (!steps.empty() && steps.back().score - word.score <= kScoreSlack) steps.pop_back();
    steps.push_back({word.score, total});
  }
  return steps;
}

ScoreTail::ScoreTail(std::span<const BaseValues> weights, const BaseValues& background, std::optional<double> min_score,
                     double max_chance) {
  const auto is_rare = [&](const Step& step) { return step.chance <= max_chance * (1 + kScoreSlack); };
  const double step = std::max(range_of_scores(weights), 1.0) / kScoreSteps;
  const double rounding = step * static_cast<double>(weights.size());  // Twice the most that a score is off by.
  steps_ = rounded_steps(weights, background, step);
  const auto first_common = std::min(std::ranges::partition_point(steps_, is_rare), steps_.end() - 1);
  const double floor = min_score.value_or(first_common->score) - rounding;
  if (std::optional<std::vector<Step>> exact = exact_steps(weights, background, floor)) {
    steps_ = *std::move(exact);
  } else {
    slack_ = step / 2;
  }
  std::erase_if(steps_, [&](const Step& one) { return min_score ? one.score < floor : !is_rare(one); });
  steps_.shrink_to_fit();
  min_score_ =
      steps_.empty() ? std::numeric_limits<double>::infinity() : min_score.value_or(steps_.back().score) - kScoreSlack;
  if (!steps_.empty() && min_score_ > steps_.front().score) min_score_ = std::numeric_limits<double>::infinity();
}

double ScoreTail::chance_of(double score) const {
  if (steps_.empty()) return 0;
  const auto below =
      std::ranges::partition_point(steps_, [&](const Step& step) { return step.score >= score - slack_; });
  return std::min((below == steps_.begin() ? below : below - 1)->chance, 1.0);
}

}  // namespace sigmill::match
