// Tells the formats of sequences apart, from each other and from all other text.
#include "io/sequence/sequence.h"

#include <algorithm>

#include "io/data/text.h"
#include "io/sequence/fasta.h"
#include "io/sequence/letters.h"
#include "io/sequence/source.h"

namespace sigmill {
namespace {

/// How much text decides a file's format.
constexpr std::size_t kSniffBytes = 16 << 10;

/// Pasted residues come in groups of ten at least, and the words of a language do not.
constexpr std::size_t kResidueGroup = 10;

/// What the lines that are neither headers nor comments are made of.
struct Census {
  char first = 0;  // The first byte that is no blank and in no comment.
  bool blank_after_first = false;
  std::size_t letters = 0;
  std::size_t upper = 0;
  std::size_t bases = 0;  // A, C, G, T, U and N.
  std::size_t codes = 0;  // The other IUPAC codes, and X for a masked base.
  std::size_t digits = 0;
  std::size_t words = 0;
  std::size_t foreign = 0;  // Bytes that no sequence holds.
};

Census take_census(std::string_view text) {
  Census census;
  bool in_word = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char byte = text[i];
    const bool was_in_word = std::exchange(in_word, is_letter(byte));
    if (census.first == 0 && !starts_comment(byte) && (is_digit(byte) || !is_filler(byte))) {
      census.first = byte;
      census.blank_after_first = text.substr(i + 1).starts_with(' ');
    }
    if (byte == '>' || (starts_comment(byte) && !was_in_word && (i == 0 || !is_digit(text[i - 1])))) {
      i = std::min(text.find_first_of("\r\n", i), text.size());
    } else if (in_word) {
      const char lower = static_cast<char>(byte | 0x20);
      ++census.letters;
      census.upper += byte != lower;
      census.words += !was_in_word;
      census.bases += std::string_view("acgtun").find(lower) != std::string_view::npos;
      census.codes += std::string_view("ryswkmbdhvx").find(lower) != std::string_view::npos;
    } else if (is_digit(byte)) {
      ++census.digits;
    } else if (!is_filler(byte) && byte != '*' && byte != '-') {
      ++census.foreign;
    }
  }
  return census;
}

bool reads_as_sequence(const Census& census) {
  if (census.letters == 0 || census.foreign > 0) return false;
  // Position numbers are few beside their symbols; a column of numbers under a short title is not.
  if (census.digits > 0 && census.letters < std::max(kResidueGroup, 2 * census.digits)) return false;
  if (census.bases + census.codes == census.letters && census.bases > 3 * census.codes) return true;
  const bool one_case = census.upper == 0 || census.upper == census.letters;
  return one_case && census.letters >= 2 * kResidueGroup && census.letters > (census.words - 1) * kResidueGroup;
}

std::optional<Dialect> dialect_of(std::string_view text) {
  const Census census = take_census(text);
  if (census.first != '>') return reads_as_sequence(census) ? std::optional(Dialect::bare) : std::nullopt;
  // "> " also opens a quotation in Markdown and in mail.
  if (census.blank_after_first && !reads_as_sequence(census)) return std::nullopt;
  return Dialect::fasta;
}

/// As plain text, the annotations of these formats would be searched as if they were symbols.
void refuse_annotated(std::string_view text) {
  const bool fastq = text.starts_with('@') && text.find("\n+") != std::string_view::npos;
  if (fastq || text.starts_with("LOCUS ") || text.starts_with("ID   ")) {
    fail("it is {}, which cannot be read; convert it to FASTA", fastq ? "FASTQ" : "GenBank or EMBL");
  }
}

std::string bare_record_name(std::filesystem::path path) {
  if (path == "-") return "stdin";
  if (is_compression_extension(path.extension().string())) path = path.stem();
  std::string name = path.stem().string();
  std::ranges::replace_if(name, ends_name, '_');
  return name;
}

}  // namespace

bool is_sequence(InputFile& file) { return dialect_of(peek_text(file, kSniffBytes)).has_value(); }

std::unique_ptr<Reader> open_sequence(InputFile file, const ReadOptions& options) {
  const std::string text = peek_text(file, kSniffBytes);
  if (text.empty()) fail("it is empty");
  const std::optional<Dialect> dialect = dialect_of(text);
  if (!dialect) {
    refuse_annotated(text);
    if (options.as != ReadAs::sequence) {
      fail("it is neither FASTA nor bare bases or residues; --as sequence takes any text as one");
    }
  }
  std::string name = bare_record_name(file.path());
  return open_fasta(open_source(std::move(file)), dialect.value_or(Dialect::verbatim), std::move(name));
}

}  // namespace sigmill
