#include "filters/threshold/otsu.h"

namespace sigmill {

std::size_t otsu_bin(std::span<const std::uint64_t> counts) {
  double count = 0;
  double sum = 0;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    count += double(counts[bin]);
    sum += double(counts[bin]) * double(bin);
  }
  std::size_t best = 0;
  double most = -1;
  double low_count = 0;
  double low_sum = 0;
  for (std::size_t bin = 0; bin < counts.size(); ++bin) {
    if (counts[bin] == 0) continue;
    low_count += double(counts[bin]);
    low_sum += double(counts[bin]) * double(bin);
    const double high_count = count - low_count;
    const double gap = high_count > 0 ? low_sum / low_count - (sum - low_sum) / high_count : 0;
    const double variance = low_count * high_count * gap * gap;
    if (variance <= most) continue;
    most = variance;
    best = bin;
  }
  return best;
}

}  // namespace sigmill
