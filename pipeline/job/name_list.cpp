#include "pipeline/job/name_list.h"

#include <climits>

#include "io/data/characters.h"
#include "io/data/chunk.h"
#include "io/data/file.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

/// Editors and Windows' "Copy as path" add spaces and quotes, but a file may have them too.
std::string tidied_name(const std::string& line) {
  const std::size_t begin = line.find_first_not_of(" \t");
  if (begin == std::string::npos) return "";
  std::string_view name = std::string_view(line).substr(begin, line.find_last_not_of(" \t") + 1 - begin);
  if (name.size() > 2 && name.starts_with('"') && name.ends_with('"')) name = name.substr(1, name.size() - 2);
  std::error_code ignored;
  return name.size() == line.size() || std::filesystem::exists(line, ignored) ? line : std::string(name);
}

}  // namespace

std::size_t read_name_list(const std::string& path, const std::function<void(const std::string&)>& take) {
  InputFile file(path);
  const std::string_view head = file.peek(kChunkBytes);
  std::size_t skipped = head.size() - without_byte_order_mark(head).size();
  const bool by_lines = head.find('\0') == std::string_view::npos;

  std::size_t count = 0;
  std::string name;
  const auto end_name = [&] {
    if (by_lines) name = tidied_name(name);
    if (!name.empty()) take(name);
    count += name.empty() ? 0 : 1;
    name.clear();
  };
  Buffer<char> piece(kChunkBytes);
  while (const std::size_t size = file.read(std::as_writable_bytes(piece.span()))) {
    for (const char byte : piece.span().first(size).subspan(std::exchange(skipped, 0))) {
      if (byte == '\0' || (by_lines && (byte == '\n' || byte == '\r'))) {
        end_name();
      } else if (name.size() + 1 < PATH_MAX) {
        name += byte;
      } else {
        fail("name {} is longer than a path can be ({} bytes); is this a list of files?", count + 1, PATH_MAX);
      }
    }
  }
  end_name();
  return count;
}

}  // namespace sigmill
