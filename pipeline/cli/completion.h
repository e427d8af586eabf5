// Shell completion. Each shell's script asks the program what may come next, and the program answers from its tables.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// For "bash", "zsh" or "fish"; otherwise empty.
std::string_view completion_script(std::string_view shell);

/// What `sigmill help --format candidates -- WORD...` prints; the last word is the one being typed. The first line
/// tells which files fit there: "any", "toml" or "none". Each other line is a word that fits, and any meaning after a
/// tab.
std::string completion_candidates(std::vector<std::string> words);

}  // namespace sigmill
