#include "filters/spans/flat_windows.h"

#include <algorithm>
#include <cmath>

namespace sigmill {

void restore_flat_means(std::span<const double> frames, std::size_t channels, std::size_t size, std::size_t absent,
                        std::span<double> means) {
  // A flat window holds one of these pairs of neighbours, so most data is left after a glance.
  bool may_be_flat = absent > 0 || size == 1;
  for (std::size_t at = 0; !may_be_flat && at + 2 * channels <= frames.size(); at += (size - 1) * channels) {
    for (std::size_t i = at; i < at + channels; ++i)
      may_be_flat |= !std::islessgreater(frames[i], frames[i + channels]);
  }
  for (std::size_t channel = 0; may_be_flat && channel < channels; ++channel) {
    double value = NAN;
    std::size_t last_seen = 0;
    std::size_t flat_from = 0;
    for (std::size_t row = absent; row < frames.size() / channels; ++row) {
      if (const double own = frames[row * channels + channel]; !std::isnan(own)) {
        if (std::islessgreater(own, value)) flat_from = last_seen + 1;
        value = own;
        last_seen = row;
      }
      if (row + 1 < flat_from + size) continue;
      double& mean = means[(row + 1 - size) * channels + channel];
      if (!std::isnan(mean) && !std::isnan(value)) mean = value;
    }
  }
}

bool is_mostly(double median, std::span<const double> values, std::size_t stride) {
  std::size_t present = 0;
  std::size_t equal = 0;
  for (std::size_t at = 0; at < values.size(); at += stride) {
    present += std::isnan(values[at]) ? 0 : 1;
    equal += values[at] == median ? 1 : 0;
  }
  return equal > present / 2;
}

}  // namespace sigmill
