#include "pipeline/job/inputs/name_list.h"

#include <algorithm>
#include <climits>
#include <deque>
#include <utility>
#include <vector>

#include "io/data/characters.h"
#include "io/data/chunk.h"
#include "io/data/file.h"
#include "io/data/text.h"
#include "io/data/words.h"
#include "pipeline/job/inputs/inputs.h"
#include "pipeline/job/outputs/staged_file.h"

namespace sigmill {
namespace {

/// Editors and Windows' "Copy as path" add spaces and quotes, but a file may have them too.
std::string tidied_name(std::string_view line) {
  std::string_view name = without_outer_blanks(line);
  if (name.size() > 2 && name.starts_with('"') && name.ends_with('"')) name = name.substr(1, name.size() - 2);
  std::error_code ignored;
  return std::string(name.size() == line.size() || std::filesystem::exists(line, ignored) ? line : name);
}

/// Each name in `block` is followed by `end`, a line break or a NUL.
template <class Take>
void for_each_name(std::string_view block, char end, Take take) {
  const auto is_filler = [end](char byte) { return end == '\n' && (byte == ' ' || byte == '\t'); };
  for (std::size_t begin = 0; begin < block.size();) {
    const std::string_view name(&block[begin], block.find(end, begin) - begin);
    if (!std::all_of(name.begin(), name.end(), is_filler)) take(name);
    begin += name.size() + 1;
  }
}

void unify_line_ends(std::string& block) {
  for (const char other : {'\r', '\0'}) {
    for (std::size_t at = 0; (at = block.find(other, at)) != std::string::npos;) block[at] = '\n';
  }
}

/// Gives `take` the list in blocks of whole names, with the byte that ends them. It checks the limits as it goes, and
/// looks up no name.
template <class Take>
void for_each_block(InputFile file, std::size_t earlier_inputs, Take take) {
  const std::string_view head = file.peek(kChunkBytes);
  const char end = head.find('\0') == std::string_view::npos ? '\n' : '\0';
  std::vector<std::byte> mark(head.size() - without_byte_order_mark(head).size());
  if (!mark.empty()) file.read(mark);

  std::size_t count = 0;
  const auto expect_path = [&](std::string_view name) {
    if (name.size() < PATH_MAX) return;
    fail("name {} is longer than a path can be ({} bytes); is this a list of files?", count + 1, PATH_MAX);
  };
  std::string text;  // Between reads, a name that has not ended yet.
  for (std::size_t size = kChunkBytes; size == kChunkBytes;) {
    text.resize(text.size() + kChunkBytes);
    size = file.read(std::as_writable_bytes(std::span(text).last(kChunkBytes)));
    text.resize(text.size() - kChunkBytes + size);
    if (size < kChunkBytes) text += end;
    if (end == '\n') unify_line_ends(text);

    const std::string_view block(text.data(), text.rfind(end) + 1);
    const std::size_t before = count;
    for_each_name(block, end, [&](std::string_view name) {
      expect_path(name);
      ++count;
    });
    expect_input_count(earlier_inputs + count);
    if (count > before) take(block, end);
    expect_path(text.erase(0, block.size()));
  }
}

}  // namespace

std::size_t read_name_list(const std::string& path, const std::function<void(const std::string&)>& take,
                           std::size_t earlier_inputs) {
  std::size_t count = 0;
  const auto take_names = [&](std::string_view block, char end) {
    for_each_name(block, end, [&](std::string_view name) {
      take(end == '\n' ? tidied_name(name) : std::string(name));
      ++count;
    });
  };
  // All of the list is checked first. So a file is read twice, and what cannot be is held.
  if (!is_stream(path)) {
    for_each_block(InputFile(path), earlier_inputs, [](std::string_view, char) {});
    for_each_block(InputFile(path), earlier_inputs, take_names);
    return count;
  }
  std::deque<std::pair<std::string, char>> held;
  for_each_block(InputFile(path), earlier_inputs,
                 [&](std::string_view block, char end) { held.emplace_back(block, end); });
  for (; !held.empty(); held.pop_front()) take_names(held.front().first, held.front().second);
  return count;
}

}  // namespace sigmill
