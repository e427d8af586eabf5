// All that is left of an input once it has been through the engine, or has been found in a journal.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "pipeline/job/journal/file_stamp.h"
#include "pipeline/job/outputs/shared_table.h"

namespace sigmill {

enum class Severity { error, notice, detail };

enum class InputState { done, failed, skipped, pending };

/// As journals and reports spell the states.
inline constexpr std::array<std::string_view, 4> kInputStateNames = {"done", "failed", "skipped", "pending"};
inline std::string_view name_of(InputState state) { return kInputStateNames[static_cast<std::size_t>(state)]; }

struct InputResult {
  struct Written {
    std::filesystem::path path;
    std::size_t output = 0;
    std::optional<FileStamp> stamp;
  };

  InputState state = InputState::done;
  bool recalled = false;  ///< An earlier run did the work.
  double seconds = 0;
  std::vector<std::pair<Severity, std::string>> lines;
  std::optional<FileStamp> stamp;  ///< The input's, from before it was read. Only runs with a journal take stamps.
  std::optional<FileStamp> mask_stamp;
  std::vector<Written> files;
  std::vector<SharedTable::Fragment> fragments;  ///< For each shared table.
  std::string unread_format;                     ///< Its format, if that is known but not read.
};

}  // namespace sigmill
