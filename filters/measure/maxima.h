// Finds the local maxima of one channel as its rows go by. A peak is a plateau (connected equal values, often just one)
// whose neighbours are all lower. So none touches an end, an edge or a NaN. It lies at its centroid, rounded down.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "filters/measure/peak.h"

namespace sigmill {

class Maxima {
 public:
  virtual ~Maxima() = default;

  /// Takes whole rows of interleaved channels, and appends the peaks that they complete, in any order.
  virtual void add(std::span<const double> rows, std::vector<Peak>& found) = 0;

  virtual void finish(std::vector<Peak>& /*found*/) {}

  /// No peak that is still to come lies above this row.
  virtual std::int64_t frontier() const = 0;
};

struct MaximaOf {
  std::size_t channel = 0;
  std::size_t channels = 1;
  double height = 0;  ///< Lower peaks are left out.
};

/// Two neighbours, as in scipy.signal.find_peaks.
std::unique_ptr<Maxima> make_line_maxima(const MaximaOf& of);

/// Eight neighbours. It holds three rows, whatever the plateaus' shapes.
std::unique_ptr<Maxima> make_plane_maxima(const MaximaOf& of, std::size_t width);

/// The most that plane maxima hold for each pixel of the width.
inline constexpr std::size_t kMaximaBytesPerColumn = 200;

}  // namespace sigmill
