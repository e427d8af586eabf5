// One thread's work on the tiles of a TemplateScorer, and the scratch memory for it.
#pragma once

#include "filters/correlation/score_ops.h"
#include "filters/correlation/scorer.h"

namespace sigmill {

struct ScoreTile {
  Patch in;
  ImageView<Score> out;
};

class TileScorer {
 public:
  TileScorer(const TemplateScorer& plan, const Executor& executor);

  /// One tile, or two that share a transform as its real and imaginary parts.
  void score(std::span<const ScoreTile> tiles);

 private:
  struct Place {
    std::uint32_t x;
    std::uint32_t y;
  };

  // All windows at once, in tile_scorer.cpp.
  void load_row(const Patch& in, std::size_t y, std::size_t plane, double* to) const;
  double load_centred(const Patch& in, std::size_t plane, double* to) const;
  void add_spreads(const double* values, const ScoreTile& tile, std::size_t plane, double* spreads);
  void correlate(std::size_t plane);
  const double* products(std::size_t part);
  double least_spread(double energy, double shared_energy) const;

  // The doubtful ones, in doubtful_windows.cpp.
  void settle_doubts(const ScoreTile& tile);
  std::vector<Place> settle_flat_and_missing(const ScoreTile& tile) const;
  void settle_group(const ScoreTile& tile, std::span<Place> group);
  void score_apart(const ScoreTile& tile, std::span<const Place> group);
  Score score_directly(Place place) const;
  const double* raw(std::size_t plane) const { return raw_.data() + plane * design_.tile_samples(); }

  const TemplateScorer& plan_;
  const SearchDesign& design_;
  const Executor& executor_;
  ScoreOps ops_ = score_ops();
  std::size_t pitch_;
  fft::SplitBuffer<double> points_;
  fft::SplitBuffer<double> sum_;  // Of several planes' products.
  Buffer<double> spreads_[2];
  Buffer<double> column_sums_;
  Buffer<double> column_squares_;
  Buffer<double> raw_;  // The planes of a tile with doubtful windows, as they came.
};

}  // namespace sigmill
