// The two questions about the distances between peaks: which to keep so that none are close, and which two are closest.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "filters/measure/peak.h"

namespace sigmill {

/// From the highest peak down, each that is left removes those of its channel nearer than `distance`. More peaks may
/// come from row `frontier` on, so this moves to `kept` only those that nothing can remove any more, and leaves in
/// `waiting` those whose fate is open. O(n log n) at any distance.
void thin_peaks(std::vector<Peak>& waiting, std::int64_t distance, std::int64_t frontier, std::vector<Peak>& kept);

struct PeakPair {
  Peak first;
  Peak second;
};

/// The nearest two of peaks in reading order, if there are two. Of equally near pairs, that with the earliest first
/// peak wins, and then that with the earliest second. O(n log n).
std::optional<PeakPair> closest_pair(std::span<const Peak> peaks);

/// Whether `a` wins over `b` by that rule.
bool is_closer(const PeakPair& a, const PeakPair& b);

}  // namespace sigmill
