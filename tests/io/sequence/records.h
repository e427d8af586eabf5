// Reads a file of sequences back into whole records.
#pragma once

#include <string>
#include <vector>

#include "io/sequence/sequence.h"
#include "tests/support/testing.h"

namespace sigmill::test {

using Records = std::vector<std::pair<std::string, std::string>>;

inline Records read_records(InputFile file, const ReadOptions& options = {}) {
  const auto reader = open_sequence(std::move(file), options);
  EXPECT_EQ(reader->next_item().value_or(Header{}).layout.kind, Kind::sequence);
  Records records;
  std::int64_t position = 0;
  while (const auto chunk = reader->read()) {
    const auto& sequence = std::get<Sequence>(*chunk);
    const std::int64_t end = position + std::ssize(sequence.symbols);
    for (std::size_t i = 0; i < sequence.starts.size(); ++i) {
      if (sequence.starts[i] >= position) records.emplace_back(sequence.names[i], "");
      EXPECT_EQ(records.back().first, sequence.names[i]);
      const std::int64_t from = std::max(sequence.starts[i], position);
      const std::int64_t to = i + 1 < sequence.starts.size() ? sequence.starts[i + 1] : end;
      records.back().second.append(sequence.symbols.data() + (from - position), to - from);
    }
    position = end;
  }
  EXPECT_FALSE(reader->next_item());
  return records;
}

inline Records parsed(std::string_view bytes, const ReadOptions& options = {}) {
  const ScratchFolder folder;
  return read_records(InputFile(folder.write("my reads.txt.gz", bytes)), options);
}

inline bool recognised(std::string_view bytes) {
  const ScratchFolder folder;
  InputFile file(folder.write("file", bytes));
  return is_sequence(file);
}

inline std::string random_bases(std::size_t count, std::uint64_t seed) {
  std::string bases;
  for (const std::uint8_t value : random_values<std::uint8_t>(count, seed)) bases += "ACGTacgn"[value % 8];
  return bases;
}

inline std::string parse_error(std::string_view bytes, const ReadOptions& options = {}) {
  return error_of([&] { parsed(bytes, options); });
}

}  // namespace sigmill::test
