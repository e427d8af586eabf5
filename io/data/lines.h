// Cuts the text of a kernel or pattern file into lines as it is read, so that an endless one is refused early.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>

#include "io/data/characters.h"
#include "io/data/chunk.h"

namespace sigmill {

/// Calls `take(line, number)` for each line, whether it ends in LF, CRLF or CR. `read(span)` gives the text, and
/// returns 0 at its end. `check(start, number)` sees each line first, and a long one as it grows, and may throw.
template <class Read, class Check, class Take>
void for_each_line(const Read& read, Check check, Take take) {
  std::string piece(kChunkBytes, '\0');
  std::string line;
  std::size_t number = 1;
  bool after_return = false;
  for (bool first = true; const std::size_t count = read(std::span<char>(piece)); first = false) {
    std::string_view rest(piece.data(), count);
    if (first && rest.starts_with(kUtf8Mark)) rest.remove_prefix(kUtf8Mark.size());
    while (!rest.empty()) {
      if (after_return && rest.front() == '\n') rest.remove_prefix(1);
      const auto end = std::ranges::find_if(rest, [](char byte) { return byte == '\n' || byte == '\r'; });
      line.append(rest.begin(), end);
      check(std::string_view(line), number);
      after_return = end != rest.end() && *end == '\r';
      if (end == rest.end()) break;
      take(std::string_view(line), number++);
      line.clear();
      rest.remove_prefix(end - rest.begin() + 1);
    }
  }
  if (!line.empty()) take(std::string_view(line), number);
}

}  // namespace sigmill
