// Drives readers and writers on bytes in memory, through real files and pipes.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <thread>

#include "io/data/file.h"
#include "tests/support/memory_io.h"
#include "tests/support/testing.h"

namespace sigmill::test {

enum class Via { file, pipe };

/// What `use` returns for an InputFile that holds `bytes`.
template <class Use>
auto with_input(std::string_view bytes, Via via, Use use) {
  if (via == Via::file) return use(InputFile(ScratchFolder().write("input", bytes)));
  std::array<int, 2> ends{};
  if (::pipe(ends.data()) != 0) throw std::runtime_error("cannot make a pipe");
  const std::jthread feeder([&] {
    // A reader that stops early must not end the process.
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    error_of([&] { OutputFile(Descriptor(ends[1]), false).write(bytes); });
  });
  return use(InputFile(Descriptor(ends[0]), "-"));
}

/// Writes a whole file. Each item has `header` with its own layout.
inline void write_items(Writer& writer, const std::vector<Item>& items, Header header = {}) {
  for (const Item& item : items) {
    header.layout = item.layout;
    writer.begin(header);
    for (const ChunkPtr& chunk : item.chunks) writer.write(*chunk);
    writer.end();
    ++header.page;
  }
  writer.finish();
}

/// The bytes that `use` writes to an OutputFile, which as a pipe cannot seek.
template <class Use>
std::string output_of(Via via, Use use) {
  const ScratchFolder folder;
  const std::filesystem::path path = folder.write("output", "");
  OutputFile file(Descriptor(::open(path.c_str(), O_RDWR)), via == Via::file);
  use(file);
  return read_file(path);
}

}  // namespace sigmill::test
