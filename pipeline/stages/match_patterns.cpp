#include "pipeline/stages/match_patterns.h"

#include <algorithm>

#include "filters/match/pattern.h"
#include "io/data/text.h"
#include "io/sequence/letters.h"
#include "io/sequence/source.h"

namespace sigmill {
namespace {

std::string_view without_outer_blanks(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, text.find_last_not_of(" \t") + 1);
}

std::string read_pattern_text(const std::string& path) {
  const std::unique_ptr<Source> source = open_source(InputFile(path));
  std::string text;
  std::size_t size = 0;
  while (size == text.size()) {
    text.resize(size + kChunkBytes);
    size += source->read(std::span(text).subspan(size));
  }
  text.resize(size);
  return text;
}

class PatternGatherer {
 public:
  explicit PatternGatherer(match::Query& query) : query_(query) {}

  /// `line` is the pattern's place in its file, or 0.
  void add(std::string_view name, std::string_view pattern, std::size_t line) {
    try {
      query_.add(pattern);
    } catch (const Error& error) {
      constexpr std::size_t kShown = 40;
      fail("{}pattern '{}{}': {}", line == 0 ? "" : fmt::format("line {}: ", line), name.substr(0, kShown),
           name.size() > kShown ? "..." : "", error.what());
    }
    labels_.names.push_back(name);
    labels_.patterns.push_back(pattern);
    labels_.widest = std::max(labels_.widest, name.size() + pattern.size());
  }

  /// Lines before the first FASTA header are patterns of their own. It is not read as a sequence file, which would
  /// lose the digits of repeats.
  void add_file(std::string_view text) {
    if (text.starts_with(kUtf8Mark)) text.remove_prefix(kUtf8Mark.size());
    for (std::size_t number = 1; !text.empty(); ++number) {
      const auto size = static_cast<std::size_t>(std::ranges::find_if(text, is_line_break) - text.begin());
      take_line(text.substr(0, size), number);
      text.remove_prefix(std::min(text.size(), size + (text.substr(size).starts_with("\r\n") ? 2 : 1)));
    }
    close_record();
  }

  PatternLabels take_labels() { return std::move(labels_); }

 private:
  void take_line(std::string_view line, std::size_t number) {
    const bool verbatim = query_.rules().alphabet == match::Alphabet::text;
    if (!verbatim) line = without_outer_blanks(line);
    if (line.empty() || (!verbatim && starts_comment(line.front()))) return;
    if (line.front() == '>') {
      close_record();
      name_ = without_outer_blanks(line.substr(1));
      header_line_ = number;
    } else if (header_line_ != 0) {
      pattern_ += line;
    } else {
      add(line, line, number);
    }
  }

  void close_record() {
    if (header_line_ != 0) add(name_.empty() ? pattern_ : name_, pattern_, header_line_);
    pattern_.clear();
  }

  match::Query& query_;
  PatternLabels labels_;
  std::size_t header_line_ = 0;  // Of the FASTA record that is open.
  std::string name_;
  std::string pattern_;
};

}  // namespace

PatternLabels gather_patterns(const Settings& settings, match::Query& query) {
  PatternGatherer gatherer(query);
  if (settings.has("pattern")) {
    for (const std::string& list : settings.texts("pattern")) {
      for (const std::string_view pattern : match::split_patterns(list)) gatherer.add(pattern, pattern, 0);
    }
  }
  if (settings.has("pattern-file")) {
    const std::string path = settings.text("pattern-file");
    const std::size_t before = query.patterns();
    try {
      gatherer.add_file(read_pattern_text(path));
    } catch (const Error& error) {
      fail("{}: {}", path, error.what());
    }
    if (query.patterns() == before) fail("{}: it holds no pattern; give FASTA, or one pattern a line", path);
  }
  if (query.patterns() == 0) fail("there is nothing to find; give --pattern or --pattern-file");
  return gatherer.take_labels();
}

}  // namespace sigmill
