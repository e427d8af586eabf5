// FASTA, FASTQ, GenBank, EMBL, PIR and bare text, plain and in every archive; 2bit; whole records, and regions.
#include "harness.h"
#include "io/sequence/sequence.h"
#include "io/sequence/source.h"

namespace sigmill::fuzz {
namespace {

/// Telling an archive's format reserves any window up to the limit of 2 GiB, and touches only its start. The fuzzer
/// would take that for memory in use, so such an archive meets the budgeted decoder alone.
bool window_exceeds_budget(std::string_view bytes, const ReadOptions& options) {
  try {
    Buffer<char> text(1 << 20);
    open_source(MemoryFile(bytes).input(), options)->read(text);
    return false;
  } catch (const Error& error) {
    return std::string_view(error.what()).find("needs more memory") != std::string_view::npos;
  }
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  ReadOptions options{.as = choices.one_of({ReadAs::content, ReadAs::sequence}), .max_bytes = kMemoryBytes};
  const bool piped = choices.below(4) == 1;
  const bool stretches = choices.below(64) == 1;
  options.region = choices.one_of({"", "a:2-5", "r2"});
  options.whole_records = choices.flag();
  const std::string input = stretches ? stretched(bytes) : std::string(bytes);
  if (window_exceeds_budget(input, options)) return;
  read_through(input, piped, [&](InputFile file) {
    const bool known = is_sequence(file) || (!interval_format_by_content(file) && options.as == ReadAs::sequence);
    return known ? open_sequence(std::move(file), options) : nullptr;
  });
}

}  // namespace sigmill::fuzz
