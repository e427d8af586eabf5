#include "pipeline/stages/sequence/amplicon_primers.h"

#include "io/data/characters.h"
#include "io/data/lines.h"
#include "io/data/text.h"
#include "pipeline/options/lists.h"
#include "pipeline/stages/sequence/pattern_table.h"

namespace sigmill {
namespace {

void read_primer_table(const Settings& settings, const std::string& path, PatternTable& table) {
  const auto check = [](std::string_view line, std::size_t number) {
    if (line.size() > kMaxLineBytes) fail("line {} passes the limit of {}", number, describe_bytes(kMaxLineBytes));
  };
  const auto take = [&](std::string_view line, std::size_t number) {
    const std::string_view bare = without_outer_blanks(line);
    if (bare.starts_with('>'))
      fail("line {}: FASTA pairs no primers; give a table of name, forward and reverse", number);
    if (!bare.empty()) table.add_line(line, number);
  };
  if (!settings.read_workbook(path, [&](auto cells, std::uint64_t number) { table.add_row(cells, number); })) {
    for_each_line(settings.open_text(path), check, take);
  }
  table.finish();
}

}  // namespace

PrimerPairs gather_primers(const Settings& settings, match::Query& query) {
  PrimerPairs pairs;
  const auto add = [&](std::string_view name, std::span<const std::string_view> primers, std::size_t line) {
    for (std::size_t i = 0; i < primers.size(); ++i) {
      try {
        query.add(primers[i]);
      } catch (const Error& error) {
        fail("{}{} primer '{:.40}': {}", line == 0 ? "" : fmt::format("line {}: ", line),
             i == 0 ? "forward" : "reverse", primers[i], error.what());
      }
    }
    const std::string label = name.empty() ? fmt::format("{}-{}", primers[0], primers[1]) : std::string(name);
    pairs.names.push_back(label);
    pairs.widest_name = std::max(pairs.widest_name, label.size());
  };
  if (settings.has("forward") != settings.has("reverse"))
    fail("a product needs two primers; give both --forward and --reverse");
  if (settings.has("forward")) {
    add("", std::array<std::string_view, 2>{settings.get<std::string>("forward"), settings.get<std::string>("reverse")},
        0);
  }
  if (settings.has("primer-file")) {
    const std::string path = settings.text("primer-file");
    const std::size_t before = pairs.names.size();
    PatternTable table(query.rules(), 2, add);
    try {
      read_primer_table(settings, path, table);
    } catch (const Error& error) {
      fail("{}: {}", path, error.what());
    }
    if (pairs.names.size() == before) fail("{}: it holds no primers; give a table of name, forward and reverse", path);
    for (const std::string& notice : table.notices()) pairs.notices.push_back(fmt::format("{}: {}", path, notice));
  }
  if (pairs.names.size() == 0) fail("there are no primers; give --forward and --reverse, or --primer-file");
  return pairs;
}

}  // namespace sigmill
