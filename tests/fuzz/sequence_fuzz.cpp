// FASTA, FASTQ, GenBank, EMBL, PIR and bare text, plain and in every archive; 2bit; whole records, and regions.
#include "harness.h"
#include "io/sequence/sequence.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  ReadOptions options{.as = choices.one_of({ReadAs::content, ReadAs::sequence}), .max_bytes = kMemoryBytes};
  const bool piped = choices.below(4) == 1;
  const bool stretches = choices.below(64) == 1;
  options.region = choices.one_of({"", "a:2-5", "r2"});
  options.whole_records = choices.flag();
  read_through(stretches ? stretched(bytes) : std::string(bytes), piped, [&](InputFile file) {
    const bool known = is_sequence(file) || (!interval_format_by_content(file) && options.as == ReadAs::sequence);
    return known ? open_sequence(std::move(file), options) : nullptr;
  });
}

}  // namespace sigmill::fuzz
