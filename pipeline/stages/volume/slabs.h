// Turns a SlabFilter into a Plan. A volume streams along z: each call of a Whole takes the pages that a few planes of
// the result need, and reads them a band of rows at a time.
#pragma once

#include "pipeline/stages/volume/page_grid.h"

namespace sigmill {

/// What a stage makes of a band of its filter's result, given the same rows of its input.
using FinishBand = std::function<Chunk(const InputBlock& own, Array result)>;

/// The function of such a Whole, which stages that build on another find there with `target()`.
struct SlabStep {
  void operator()(const Spools& items, Emitter& out) const;

  PageGroups groups() const;

  volume::SlabFilter filter;
  volume::Shape input;
  PageGrid grid;
  /// Optional, in place of `filter.apply` and of the Array that it fills: for pieces of one plane.
  std::function<Chunk(const volume::Slab&, const volume::Piece&, Array&, const Executor&)> make;
  FinishBand finish;
  /// Optional, in place of `finish`: it first sees the filter's result for a whole volume.
  std::function<FinishBand(const Spools& results, Emitter& out)> finish_after;
  double finish_row_bytes = 0;
};

/// `output` has the type of the filter's result, whose sides this applies to it.
Plan plan_slabs(const SlabStep& step, const Layout& input, Layout output);

/// Changes the step of a plan that plan_slabs() made. False for any other plan.
bool edit_slab_step(Plan& plan, const std::function<void(SlabStep&)>& edit);

/// For a filter of one plane, which streams down the rows as a Map.
Plan plan_bands(const volume::SlabFilter& filter, const Layout& input, Layout output);

}  // namespace sigmill
