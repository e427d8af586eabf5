// Tells the formats of sequences apart, from each other and from all other text.
#include "io/sequence/sequence.h"

#include <algorithm>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/data/words.h"
#include "io/sequence/fasta.h"
#include "io/sequence/fastq.h"
#include "io/sequence/flat_file.h"
#include "io/sequence/letters.h"
#include "io/sequence/region.h"
#include "io/sequence/source.h"
#include "io/sequence/two_bit.h"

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
    const bool was_in_word = std::exchange(in_word, is_ascii_letter(byte));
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
    } else if (!is_filler(byte) && !is_gap_or_stop(byte) && byte != '/') {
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

/// A FASTA name may look the same, so a first record that ends in sight must end in a star.
bool is_pir(std::string_view text) {
  text.remove_prefix(text.find('>'));
  constexpr std::string_view kTypes = ">P1; >F1; >DL; >DC; >RL; >RC; >N1; >N3; >D1; >R1; >XX;";
  if (text.size() < 4 || text[3] != ';' || kTypes.find(text.substr(0, 4)) == std::string_view::npos) return false;
  const std::string_view first = text.substr(0, std::min(text.find("\n>"), text.find("\r>")));
  return first.find('*') != std::string_view::npos || first.size() > kSniffBytes / 2;
}

std::optional<Dialect> dialect_of(std::string_view text) {
  const Census census = take_census(text);
  if (census.first != '>') return reads_as_sequence(census) ? std::optional(Dialect::bare) : std::nullopt;
  // "> " also opens a quotation in Markdown and in mail.
  if (census.blank_after_first && !reads_as_sequence(census)) return std::nullopt;
  return is_pir(text) ? Dialect::pir : Dialect::fasta;
}

constexpr std::string_view kLineBreaks = "\r\n";

bool holds(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

std::string telling_text(InputFile& file) {
  // The first line of a long read may list a modification for each of its bases.
  constexpr std::size_t kLongReadSniffBytes = 4 << 20;
  std::string text = peek_text(file, kSniffBytes);
  if (text.starts_with('@') && text.find_first_of(kLineBreaks) > kSniffBytes / 2) {
    text = peek_text(file, kLongReadSniffBytes);
  }
  return with_plain_blanks(text);
}

/// The lines that are neither blank nor comments, from their first word on.
std::vector<std::string_view> telling_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  for (std::string_view line : split_words(text, kLineBreaks)) {
    while (!line.empty() && is_filler(line.front()) && !is_digit(line.front())) line.remove_prefix(1);
    if (!line.empty() && !starts_comment(line.front())) lines.push_back(line);
  }
  return lines;
}

bool is_fastq(std::span<const std::string_view> lines) {
  if (lines.empty() || !lines.front().starts_with('@')) return false;
  // The header of a SAM file opens with '@' too, and its alignments may pass for a long read.
  if (lines.front().starts_with("@HD\tVN:") || lines.front().starts_with("@SQ\tSN:")) return false;
  std::string symbols;
  for (const std::string_view line : lines.subspan(1)) {
    if (line.starts_with('+')) return true;
    if (!std::ranges::all_of(
            line, [](char byte) { return is_ascii_letter(byte) || is_filler(byte) || holds("-*.", {&byte, 1}); })) {
      return false;
    }
    symbols += line;
  }
  return reads_as_sequence(take_census(symbols));  // A long read, whose '+' is out of sight.
}

/// "genbank" or "embl". A table may have a column LOCUS or ID too, so the keyword alone is not enough.
std::optional<std::string_view> flat_file_format(std::span<const std::string_view> lines) {
  if (lines.empty()) return std::nullopt;
  const auto has = [&](std::string_view keyword) {
    return std::ranges::any_of(lines, [&](std::string_view line) { return line.starts_with(keyword); });
  };
  const std::string_view first = lines.front();
  if (holds(first, "Genetic Sequence Data Bank")) return "genbank";  // The title of a release's files.
  if (first.starts_with("LOCUS ") || first.starts_with("LOCUS\t")) {
    if (holds(first, " bp") || holds(first, " aa") || has("ORIGIN") || has("FEATURES")) return "genbank";
  }
  if (first.starts_with("ID ") && (holds(first, " BP") || holds(first, " AA.") || has("SQ ") || has("XX")))
    return "embl";
  return std::nullopt;
}

/// A name, a start and an end.
bool is_interval(std::string_view line) {
  const std::vector<std::string_view> words = split_words(line, " \t");
  if (words.size() < 3) return false;
  const std::optional<std::int64_t> start = whole_number(words[1]);
  return start && whole_number(words[2]) >= start;
}

std::string bare_record_name(const std::filesystem::path& path) {
  if (path == "-") return "stdin";
  std::string name = without_compression(path).stem().string();
  std::ranges::replace_if(name, ends_name, '_');
  return name;
}

std::unique_ptr<Parser> open_parser(InputFile file, const ReadOptions& options) {
  const std::string text = telling_text(file);
  if (text.empty() && compression_name_of(file).empty()) fail("it is empty");
  const std::vector<std::string_view> lines = telling_lines(text);
  const std::optional<Dialect> dialect = text.empty() ? Dialect::fasta : dialect_of(text);
  if (text.empty()) options.notify("the archive is whole, and holds no records");
  std::string name = bare_record_name(file.path());
  std::unique_ptr<Source> source = open_source(std::move(file), options);
  // No reads can be written in either format.
  if (is_fastq(lines) || (text.empty() && options.whole_records)) return open_fastq(std::move(source));
  if (const auto format = flat_file_format(lines)) return open_flat_file(std::move(source), *format, options.notify);
  if (!dialect && options.as != ReadAs::sequence) {
    fail("it is not FASTA, FASTQ, GenBank, EMBL, or bare bases or residues; --as sequence takes any text as one");
  }
  return open_fasta(std::move(source), dialect.value_or(Dialect::verbatim), std::move(name));
}

}  // namespace

bool is_sequence(InputFile& file) {
  if (is_two_bit(file)) return true;
  const std::string text = telling_text(file);
  const std::vector<std::string_view> lines = telling_lines(text);
  if (is_fastq(lines) || flat_file_format(lines) || dialect_of(text)) return true;
  check_archive_start(file);
  return text.empty() && !compression_name_of(file).empty();  // A filter that passed no read leaves such an archive.
}

std::optional<std::string_view> interval_format_by_name(const std::filesystem::path& path) {
  const std::string extension = lower_case(without_compression(path).extension().string());
  if (extension == ".bed") return "BED";
  if (extension == ".bedgraph" || extension == ".bdg") return "bedGraph";
  return std::nullopt;
}

std::optional<std::string_view> interval_format_by_content(InputFile& file) {
  const std::string text = peek_text(file, kSniffBytes);
  std::vector<std::string_view> lines = telling_lines(text);
  if (text.size() == kSniffBytes && !lines.empty()) lines.pop_back();  // It may be cut.
  std::erase_if(lines, [](std::string_view line) { return line.starts_with("track") || line.starts_with("browser"); });
  if (lines.empty() || !std::ranges::all_of(lines, is_interval)) return std::nullopt;
  const std::vector<std::string_view> words = split_words(lines.front(), " \t");
  if (!std::ranges::any_of(words.front(), is_ascii_letter)) return std::nullopt;  // Any three columns of numbers.
  return words.size() == 4 && words[3].find_first_not_of("+-.0123456789eE") == std::string_view::npos ? "bedGraph"
                                                                                                      : "BED";
}

std::unique_ptr<Reader> open_sequence(InputFile file, const ReadOptions& options) {
  if (is_two_bit(file)) return open_two_bit(std::move(file), options);
  std::unique_ptr<Parser> parser = open_parser(std::move(file), options);
  if (options.whole_records) parser->keep_whole_records();
  if (options.region.empty()) return parser;
  return limited_to(Region::parse(options.region), std::move(parser), options);
}

}  // namespace sigmill
