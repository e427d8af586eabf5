// Normalised cross-correlation: every window's likeness to a template, whatever its level and its gain.
//
// With the template centred in each plane and scaled to length 1, a window's score is their product over the root of
// the window's spread. The products come from overlap-save and the spreads from running sums, in O(log area) a window.
// Both carry errors in proportion to the loudest part of a tile, so windows too quiet for that are scored again apart.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "filters/convolution/patch.h"
#include "filters/correlation/masked_scorer.h"
#include "filters/correlation/score.h"
#include "filters/correlation/search_design.h"
#include "filters/fft/convolver.h"

namespace sigmill {

/// An immutable plan that threads can share.
class TemplateScorer {
 public:
  /// `planes` holds the template's values, plane after plane. They are finite but at holes, which are NaN in every
  /// plane and do not count. Throws Error if each plane is constant.
  TemplateScorer(SearchDesign design, std::vector<double> planes);

  const SearchDesign& design() const { return design_; }

  /// Scores the window at each (x, y) of `out`; `in` is larger by the template's size less one, and has no border.
  /// A flat window scores 0, and one with a NaN or an infinity gets kNoScore.
  void score(const Patch& in, ImageView<Score> out, const Executor& executor = {}) const;

 private:
  friend class TileScorer;

  SearchDesign design_;
  std::vector<double> taps_;
  std::optional<fft::Convolver<double>> convolver_;
  std::vector<fft::SplitBuffer<double>> spectra_;
  std::optional<MaskedScorer> masked_;  // It takes the place of those three for a template with holes.
};

}  // namespace sigmill
