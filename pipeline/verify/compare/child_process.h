// Starts another program without a shell, and waits for it.
#pragma once

#include <sys/types.h>

#include <vector>

#include "io/data/file.h"

namespace sigmill {

/// A child inherits an end only as one of its standard streams.
struct Pipe {
  Pipe();

  Descriptor reading;
  Descriptor writing;
};

/// The first word names the program, and is looked up on the PATH unless it has a slash. `streams` become its standard
/// input, output and, if there is a third, error. Throws Error, with `if_missing` where there is no such program.
pid_t start_child(std::vector<std::string> words, const std::vector<int>& streams, const std::string& if_missing);

/// The status, as waitpid gives it.
int wait_for_child(pid_t child);

}  // namespace sigmill
