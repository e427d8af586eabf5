// Otsu's level (1979): the cut through a histogram that leaves the most variance between its two sides.
#pragma once

#include <cstdint>
#include <span>

namespace sigmill {

/// The last bin of the lower side; of equal cuts, the first. If only one bin is used, it is that one.
std::size_t otsu_bin(std::span<const std::uint64_t> counts);

}  // namespace sigmill
