// Reads the files that a stage's options name, so that stages need no codec.
#pragma once

#include "io/data/stream.h"
#include "pipeline/options/settings.h"

namespace sigmill {

/// Loads each matrix that was given, and lets the stage open text files. Throws Error with the option's name.
void load_option_files(Settings& settings);

/// A file that streams into a stage beside each input.
struct SideFileName {
  std::size_t stage = 0;
  std::string option;
  std::string path;
  HeldArray array;  ///< If there is no path.
};

/// It is read as the inputs are, but without the options that do not fit it. Errors and notices name it.
std::unique_ptr<Reader> open_side_file(const SideFileName& file, ReadOptions options);

}  // namespace sigmill
