// One of the equal parts into which --shard cuts the list of inputs.
#pragma once

#include <filesystem>
#include <optional>
#include <string_view>

#include "pipeline/graph/range.h"

namespace sigmill {

inline constexpr std::size_t kMaxShards = 1'000'000;

struct Shard {
  std::size_t number = 1;  ///< From 1.
  std::size_t count = 1;

  /// "2/8". Throws Error.
  static Shard parse(std::string_view text);

  /// The shard that a name such as stats.2-of-8.csv belongs to, and that name without the mark.
  static std::optional<std::pair<Shard, std::filesystem::path>> of_name(const std::filesystem::path& path);

  /// Its stretch of a list of `inputs`.
  Range part_of(std::size_t inputs) const;

  /// stats.csv becomes stats.2-of-8.csv. Standard output and devices keep their names.
  std::filesystem::path mark(const std::filesystem::path& path) const;
};

}  // namespace sigmill
