// Windows of a number of rows in which most or all values are equal.
#pragma once

#include <cstddef>
#include <span>

namespace sigmill {

/// `frames` hold the windows of all the `means`, each `size` frames long; the first `absent` frames lie before the
/// data. Where a window's values are equal, NaN aside, a mean that is not NaN becomes that value: rounded weights may
/// have missed it by a bit.
void restore_flat_means(std::span<const double> frames, std::size_t channels, std::size_t size, std::size_t absent,
                        std::span<double> means);

/// Whether more than half of the values in every `stride`-th place, NaN aside, equal `median`.
bool is_mostly(double median, std::span<const double> values, std::size_t stride);

}  // namespace sigmill
