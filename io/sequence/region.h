// --region: one stretch of one record, read as if it were the whole file.
#pragma once

#include <limits>
#include <memory>
#include <string>

#include "io/data/stream.h"

namespace sigmill {

struct Region {
  static constexpr std::int64_t kToTheEnd = std::int64_t{1} << 60;

  std::string record;
  std::int64_t begin = 0;  ///< From 0, and without the end.
  std::int64_t end = kToTheEnd;

  /// "X", "X:1000-2000", "X:1,000-" or "X:61.7Mb-61.72Mb", from 1 and with the end. Throws Error for a wrong range.
  static Region parse(std::string_view text);

  /// Throws Error if a record of this length ends before the region starts.
  void expect_within(std::int64_t length) const;
};

/// The item's one record starts at 0, and its axis has the region's start as its origin. It reads no further than it
/// must. `skipped` is how many of the record's symbols `all` leaves out by itself.
std::unique_ptr<Reader> limited_to(Region region, std::unique_ptr<Reader> all, const ReadOptions& options,
                                   std::int64_t skipped = 0);

}  // namespace sigmill
