// Normalised cross-correlation with a template that has holes, under which the input does not count.
//
// A window's sum and sum of squares are then correlations with the template's mask (Padfield 2012), so a plane of a
// tile takes two transforms. Windows too quiet for their errors, and those near a NaN, are scored by the definition.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "filters/convolution/patch.h"
#include "filters/correlation/score.h"
#include "filters/correlation/search_design.h"
#include "filters/fft/convolver.h"

namespace sigmill {

/// An immutable plan that threads can share.
class MaskedScorer {
 public:
  /// `places` are the template's pixels that count, row by row. `taps` holds their values, plane after plane, with the
  /// mean 0 in each and the length 1 in all.
  MaskedScorer(SearchDesign design, std::span<const std::size_t> places, std::vector<double> taps);

  /// As TemplateScorer::score, for at most a tile of the design.
  void score_tile(const Patch& in, ImageView<Score> out, const Executor& executor) const;

 private:
  struct WindowSums {
    std::vector<double> products;
    std::vector<double> spreads;
    double least_spread = 0;  // That can be told from rounding errors.
  };

  WindowSums sum_windows(std::span<const double> planes, ImageView<Score> out, const Executor& executor) const;
  Score score_by_definition(const double* corner) const;

  SearchDesign design_;
  std::vector<std::size_t> offsets_;  // Of the places, from a window's corner in a tile.
  std::vector<double> taps_;
  std::optional<fft::Convolver<double>> convolver_;
  fft::SplitBuffer<double> mask_spectrum_;
  std::vector<fft::SplitBuffer<double>> spectra_;
};

}  // namespace sigmill
