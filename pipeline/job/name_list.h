// Reads the list that --files-from names.
#pragma once

#include <functional>
#include <string>

namespace sigmill {

/// Gives `take` each name, and returns their number. A list that holds a NUL is split there, as `find -print0` writes
/// it. Any other has a name on each line that is not blank. Throws Error.
std::size_t read_name_list(const std::string& path, const std::function<void(const std::string&)>& take);

}  // namespace sigmill
