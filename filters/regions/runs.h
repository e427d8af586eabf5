// A row of a mask as the stretches in it that are not 0.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace sigmill {

struct PixelRun {
  static constexpr std::uint32_t kNoRegion = UINT32_MAX;

  std::int32_t begin = 0;
  std::int32_t end = 0;  ///< Not included.
  std::uint32_t region = kNoRegion;
};

/// Replaces `runs` by those of the row, from left to right.
void find_runs(std::span<const std::uint8_t> row, std::vector<PixelRun>& runs);

}  // namespace sigmill
