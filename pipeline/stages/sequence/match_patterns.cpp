#include "pipeline/stages/sequence/match_patterns.h"

#include <algorithm>
#include <filesystem>

#include "filters/match/matcher.h"
#include "io/data/characters.h"
#include "io/data/lines.h"
#include "io/data/text.h"
#include "pipeline/options/lists.h"
#include "pipeline/stages/sequence/pattern_table.h"

namespace sigmill {
namespace {

/// The longest pattern as typed, with room for its sets and blanks.
constexpr std::size_t kMaxPatternBytes = match::kMaxPatternLength + kMaxLineBytes;

class PatternGatherer {
 public:
  PatternGatherer(match::PatternSet& patterns, const Settings& settings) : patterns_(patterns), settings_(settings) {}

  /// `line` is the pattern's place in its file, or 0.
  void add(std::string_view name, std::string_view pattern, std::size_t line) {
    const auto holds = [&](auto part) { return pattern.find(part) != std::string_view::npos; };
    try {
      const std::size_t length = patterns_.stored_length(pattern);
      held_bytes_ += kBytesOfAPattern + name.size() + pattern.size() + kBytesOfASymbol * length;
      expect_memory(length > patterns_.fixed().longest() ? match::Matcher::least_bytes(patterns_.fixed(), length) : 0);
      patterns_.add(pattern);
    } catch (const Error& error) {
      constexpr std::size_t kShown = 40;
      fail("{}pattern '{}{}': {}{}", line == 0 ? "" : fmt::format("line {}: ", line), name.substr(0, kShown),
           name.size() > kShown ? "..." : "", error.what(), spelling_hint(pattern));
    }
    if ((holds('{') && holds(',')) || (!is_verbatim() && (holds('(') || holds('+') || (holds('[') && holds('\\')))))
      labels_.plain = false;
    labels_.names.push_back(name);
    labels_.patterns.push_back(pattern);
    labels_.widest = std::max(labels_.widest, name.size() + pattern.size());
  }

  /// Outside the text alphabet, it may be NAME=PATTERN.
  void add_typed(std::string_view typed) {
    const std::size_t mark = is_verbatim() ? std::string_view::npos : typed.rfind('=');
    const std::string_view pattern = typed.substr(mark + 1);
    const std::string_view name = mark == std::string_view::npos ? "" : without_outer_blanks(typed.substr(0, mark));
    add(name.empty() ? pattern : name, pattern, 0);
    if (mark != std::string_view::npos) labels_.plain = false;
  }

  void add_file(const std::string& path) {
    // Counting takes a fraction of the time and none of the memory of storing, but a pipe can be read only once.
    if (std::error_code unknown; path != "-" && std::filesystem::is_regular_file(path, unknown)) {
      std::size_t count = patterns_.size();
      read_file(path, [&](std::string_view, std::string_view, std::size_t) { match::check_pattern_count(++count); });
    }
    const auto take = [&](std::string_view name, std::string_view pattern, std::size_t line) {
      add(name, pattern, line);
    };
    for (const std::string& notice : read_file(path, take))
      labels_.notices.push_back(fmt::format("{}: {}", path, notice));
  }

  PatternLabels take_labels() { return std::move(labels_); }

 private:
  static constexpr std::size_t kBytesOfAPattern = 4 * sizeof(std::size_t);   // Where its strands and labels end.
  static constexpr std::size_t kBytesOfASymbol = 2 * sizeof(match::Symbol);  // On both strands.

  bool is_verbatim() const { return patterns_.rules().alphabet == match::Alphabet::text; }

  /// For a refused pattern that looks like one of PROSITE or of fuzznuc.
  std::string_view spelling_hint(std::string_view pattern) const {
    if (is_verbatim() || patterns_.rules().prosite) return "";
    const auto holds = [&](auto part) { return pattern.find(part) != std::string_view::npos; };
    if (holds("-x") || holds("-[") || holds("-{")) return " (PROSITE's spelling needs --prosite)";
    const auto opens_count = [](char first, char second) { return first == '(' && is_digit(second); };
    if (std::ranges::adjacent_find(pattern, opens_count) == pattern.end()) return "";
    return " (a repeat takes braces, as in N{15,19}; PROSITE's spelling needs --prosite)";
  }

  void expect_memory(std::size_t more_bytes) const {
    if (held_bytes_ + more_bytes <= settings_.memory_bytes) return;
    fail("the patterns need more memory than the limit of {}; raise --max-memory",
         describe_bytes(double(settings_.memory_bytes)));
  }

  /// Calls `take` as `add` is called. Lines before the first FASTA header are patterns of their own, or a table. It is
  /// not read as a sequence file, which would lose the digits of repeats. Returns notices.
  template <class Take>
  std::vector<std::string> read_file(const std::string& path, const Take& take) {
    PatternTable table(patterns_.rules(), 1, [&](std::string_view name, auto patterns, std::size_t line) {
      take(name.empty() ? patterns[0] : name, patterns[0], line);
    });
    const auto take_row = [&](auto cells, std::uint64_t number) { table.add_row(cells, number); };
    if (is_verbatim() || !settings_.read_workbook(path, take_row)) {
      for_each_line(
          settings_.open_text(path), [&](std::string_view line, std::size_t number) { check_line(line, number); },
          [&](std::string_view line, std::size_t number) { take_line(line, number, table, take); });
    }
    table.finish();
    close_record(take);
    if (!table.is_bare_list()) labels_.plain = false;
    return table.notices();
  }

  /// `line` may be only the start of one.
  void check_line(std::string_view line, std::size_t number) const {
    if (line.starts_with('>')) {
      if (line.size() > kMaxLineBytes)
        fail("line {}: the name passes the limit of {}", number, describe_bytes(kMaxLineBytes));
    } else if (pattern_.size() + line.size() > kMaxPatternBytes) {
      fail("line {}: the pattern passes the limit of 2^28 symbols, or {} as typed", number,
           describe_bytes(kMaxPatternBytes));
    }
    expect_memory(kBytesOfASymbol * (pattern_.size() + line.size()));
  }

  template <class Take>
  void take_line(std::string_view whole, std::size_t number, PatternTable& table, const Take& take) {
    const std::string_view line = is_verbatim() ? whole : without_outer_blanks(whole);
    if (line.empty() || (!is_verbatim() && header_line_ != 0 && starts_comment(line.front()))) return;
    if (line.front() == '>') {
      table.finish();
      close_record(take);
      name_ = without_outer_blanks(line.substr(1));
      header_line_ = number;
    } else if (header_line_ != 0) {
      pattern_ += line;
    } else if (is_verbatim()) {
      take(line, line, number);
    } else {
      table.add_line(whole, number);
    }
  }

  template <class Take>
  void close_record(const Take& take) {
    if (header_line_ != 0) take(name_.empty() ? pattern_ : name_, pattern_, header_line_);
    header_line_ = 0;
    pattern_.clear();
  }

  match::PatternSet& patterns_;
  const Settings& settings_;
  std::uint64_t held_bytes_ = 0;
  PatternLabels labels_;
  std::size_t header_line_ = 0;  // Of the FASTA record that is open.
  std::string name_;
  std::string pattern_;
};

}  // namespace

PatternLabels gather_patterns(const Settings& settings, match::PatternSet& patterns) {
  PatternGatherer gatherer(patterns, settings);
  if (settings.has("pattern")) {
    for (const std::string& list : settings.texts("pattern")) {
      for (const std::string_view pattern : match::split_patterns(list, patterns.rules().prosite))
        gatherer.add_typed(pattern);
    }
  }
  if (settings.has("pattern-file")) {
    const std::string path = settings.text("pattern-file");
    const std::size_t before = patterns.size();
    try {
      gatherer.add_file(path);
    } catch (const Error& error) {
      fail("{}: {}", path, error.what());
    }
    if (patterns.size() == before) fail("{}: it holds no pattern; give FASTA, a table, or one pattern a line", path);
  }
  if (patterns.size() == 0) fail("there is nothing to find; give --pattern or --pattern-file");
  return gatherer.take_labels();
}

}  // namespace sigmill
