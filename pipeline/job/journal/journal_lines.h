// The lines of a journal, which is JSON Lines. docs/reference/batches.md describes the format.
#pragma once

#include <variant>

#include "pipeline/job/run/input_result.h"

namespace sigmill {

/// It grows when a field goes or changes its meaning. Every earlier version must still be read.
inline constexpr int kJournalVersion = 1;

/// A run starts.
struct StartLine {
  int version = kJournalVersion;
  std::string writer;  ///< As in the names of its temporary files.
  std::uint64_t job = 0;
  std::uint64_t list = 0;  ///< A checksum of its inputs' names.
  std::string simd;        ///< Its SIMD level; empty in the journals of release 0.1.0.
};

/// It has been through all of its inputs, and has put its tables in place.
struct EndLine {
  std::string writer;
};

/// The columns of rows that later lines refer to by columns_id().
struct ColumnsLine {
  std::vector<Column> columns;
};

struct InputLine {
  std::string input;  ///< From the journal's folder, as are the files in `result`.
  std::uint64_t job = 0;
  std::uint64_t boot = 0;
  std::string listed;  ///< As the run named it, which shows in tables and messages.
  std::string below;   ///< What templates made their names from.
  std::size_t index = 0;
  InputResult result;                  ///< Its fragments have no columns,
  std::vector<std::uint64_t> columns;  ///< but an id each.
};

/// The first alternative is a line that is torn or damaged.
using JournalLine = std::variant<std::monostate, StartLine, EndLine, ColumnsLine, InputLine>;

/// With the line break.
std::string spell_line(const StartLine& line);
std::string spell_line(const EndLine& line);
std::string spell_line(const ColumnsLine& line);
std::string spell_line(const InputLine& line);

JournalLine parse_journal_line(std::string_view text);

std::uint64_t columns_id(const std::vector<Column>& columns);

/// What tells one input's lines from the others', so that a journal is indexed without being parsed.
std::uint64_t key_of_input(std::string_view input);
std::optional<std::uint64_t> key_of_line(std::string_view text);

}  // namespace sigmill
