// The table of `cut --at`: columns called start and end, or Audacity's labels.
#pragma once

#include <cstdint>
#include <vector>

#include "io/data/file.h"
#include "pipeline/options/settings.h"

namespace sigmill {

/// In the unit of the signal's axis.
struct ListedStretch {
  double start = 0;
  double end = 0;
  std::uint64_t line = 0;
};

/// Throws Error with the line. It takes at most kMaxPages rows.
std::vector<ListedStretch> read_cut_table(InputFile text);

/// The same of the file that an option names, which the job opens: a workbook, or text that may be compressed.
std::vector<ListedStretch> read_cut_table(const Settings& settings, std::string_view option);

}  // namespace sigmill
