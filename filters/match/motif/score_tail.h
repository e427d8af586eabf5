// The chance that a random word scores at least so much, for the scores that can be hits.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "filters/match/motif/count_matrix.h"

namespace sigmill::match {

/// Sums of the same weights in another order may differ by this.
inline constexpr double kScoreSlack = 1e-9;

/// Where up to 32,768 words are hits, they are listed, and their chances are exact. Past that the chances come from
/// weights that are rounded to 1/65,536 of the range of scores.
class ScoreTail {
 public:
  /// For the scores from `min_score` up, or else for those whose chance is at most `max_chance`.
  ScoreTail(std::span<const BaseValues> weights, const BaseValues& background, std::optional<double> min_score,
            double max_chance);

  /// Infinite if no word is a hit.
  double min_score() const { return min_score_; }
  double chance_of(double score) const;

  std::size_t bytes() const { return steps_.size() * sizeof(Step); }

 private:
  struct Step {
    double score;
    double chance;
  };

  static std::vector<Step> rounded_steps(std::span<const BaseValues> weights, const BaseValues& background,
                                         double step);
  static std::optional<std::vector<Step>> exact_steps(std::span<const BaseValues> weights, const BaseValues& background,
                                                      double floor);

  std::vector<Step> steps_;  // The highest score first.
  double slack_ = kScoreSlack;
  double min_score_ = 0;
};

}  // namespace sigmill::match
