// What the fuzz targets share: choices, files in memory, and the rules that every reader must keep.
//
// An input is two bytes of choices, such as options, and then the bytes to parse. A target runs in a scratch folder of
// its own. It may end in sigmill::Error; any other exception is a finding, and so is an internal fault.
#pragma once

#include <functional>
#include <initializer_list>
#include <optional>
#include <source_location>
#include <string>
#include <string_view>
#include <utility>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill::fuzz {

/// The budget that parsers are given. The fuzzer stops at an allocation that is several times larger.
inline constexpr std::uint64_t kMemoryBytes = 32 << 20;

/// Deals out 16 bits. With all of them zero, every choice is the first.
class Choices {
 public:
  explicit Choices(std::size_t bits) : left_(bits) {}

  std::size_t below(std::size_t count) { return std::exchange(left_, left_ / count) % count; }
  bool flag() { return below(2) == 1; }

  template <class T>
  T one_of(std::initializer_list<T> values) {
    return values.begin()[below(values.size())];
  }

 private:
  std::size_t left_;
};

/// Each target defines this.
void run(Choices choices, std::string_view bytes);

/// Ends the program as a finding unless `rule` holds.
void expect(bool holds, std::string_view rule, std::source_location place = std::source_location::current());
void expect_no_fault(std::string_view message);

/// False if `work` refused its input with an Error.
bool accepts(const std::function<void()>& work);

class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes = {});

  std::string path() const;
  InputFile input() const;
  OutputFile output() const;

 private:
  Descriptor descriptor_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// The bytes, with their second half repeated until they pass a chunk's size, since a short file crosses no edge.
std::string stretched(std::string_view bytes);

/// Reads every item, expects each chunk to fit its header, and hands all to the writer if there is one. Returns a
/// digest of the data, or nothing if there was more than is worth reading.
std::optional<std::size_t> drain(Reader& reader, Writer* writer = nullptr);

using Open = std::function<std::unique_ptr<Reader>(InputFile)>;

/// Reads the bytes as a file. With `piped` it also reads them from a pipe, and expects the same data where both
/// succeed.
void read_through(std::string_view bytes, bool piped, const Open& open);

}  // namespace sigmill::fuzz
