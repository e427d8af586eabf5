// Spools as the signals and the stores of a long correlation.
#pragma once

#include "filters/correlation/search_design.h"
#include "filters/sound/long_correlation.h"
#include "pipeline/graph/spool.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Fills its span with a plane's samples from `first` on.
using ReadPlane = std::function<void(std::size_t plane, std::int64_t first, std::span<double>)>;

ReadPlane planes_of_spool(std::shared_ptr<const Spool> spool, ChannelMix mix);

/// A signal less each plane's mean, and scaled to a sum of squares of 1, so that floats hold it well.
class CentredSignal {
 public:
  /// It reads all of the signal twice.
  CentredSignal(ReadPlane read, std::size_t planes, std::int64_t length);

  std::int64_t length() const { return length_; }
  bool varies() const { return scale_ > 0; }

  /// What is not finite stays so.
  void read(std::size_t plane, std::int64_t first, std::span<double> out) const;

  /// In these two it counts as the mean. The first is valid for as long as this is.
  StoredSignal stored() const;
  double energy(Range rows) const;

  static constexpr std::int64_t kPieceRows = 1 << 14;

 private:
  template <class Take>
  void for_each_piece(std::size_t plane, Range rows, Take take) const;

  ReadPlane read_;
  std::int64_t length_;
  std::vector<double> means_;
  double scale_ = 1;
};

/// Makes stores that wait in memory, or on disk past the budget.
std::function<FloatStore()> spooled_stores(Emitter& out);

}  // namespace sigmill
