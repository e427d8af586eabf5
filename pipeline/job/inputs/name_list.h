// Reads the list that --files-from names.
#pragma once

#include <functional>
#include <string>

namespace sigmill {

/// Gives `take` each name, and returns their number. A list that holds a NUL is split there, as `find -print0` writes
/// it. Any other has a name on each line that is not blank. Throws Error, and for a list past a limit before it gives
/// any name. `earlier_inputs` count towards the limit on inputs.
std::size_t read_name_list(const std::string& path, const std::function<void(const std::string&)>& take,
                           std::size_t earlier_inputs = 0);

}  // namespace sigmill
