// The pattern language and pattern files. What they accept is searched for, and the hits are held against a plain loop.
#include <tuple>

#include "filters/match/matcher.h"
#include "harness.h"
#include "pipeline/job/inputs/option_files.h"
#include "pipeline/stages/sequence/match_patterns.h"

namespace sigmill::fuzz {
namespace {

using Found = std::tuple<std::size_t, std::size_t, std::size_t>;  // Start, probe and mismatches.

std::vector<Found> find_plainly(const match::Query& query, std::string_view text) {
  const match::Classes classes = query.classes();
  std::vector<Found> hits;
  for (std::size_t start = 0; start < text.size(); ++start) {
    for (std::size_t index = 0; index < query.probes(); ++index) {
      const match::Probe probe = query.probe(index);
      if (start + probe.symbols.size() > text.size()) continue;
      std::size_t count = 0;
      for (std::size_t i = 0; i < probe.symbols.size() && count <= probe.max_mismatches; ++i) {
        const auto byte = static_cast<unsigned char>(text[start + i]);
        count += classes.row(probe.symbols[i])[classes.of_byte[byte]] * probe.weight_at(i);
      }
      if (count <= probe.max_mismatches) hits.emplace_back(start, index, count);
    }
  }
  return hits;
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  using match::Alphabet;
  using match::Method;
  const bool from_file = choices.flag();
  match::Query query({.alphabet = choices.one_of({Alphabet::dna, Alphabet::protein, Alphabet::text}),
                      .ambiguity = choices.one_of({match::Ambiguity::strict, match::Ambiguity::any}),
                      .ignore_case = choices.flag(),
                      .both_strands = !choices.flag(),
                      .max_mismatches = choices.one_of<std::size_t>({0, 1, 2, 5, 40, INT64_MAX}),
                      .exact_start = choices.one_of<std::size_t>({0, 1, 7, INT64_MAX}),
                      .exact_end = choices.one_of<std::size_t>({0, 3, INT64_MAX})});
  Settings settings(
      {{.name = "pattern", .type = OptionType::texts}, {.name = "pattern-file", .type = OptionType::path}});
  settings.memory_bytes = 1 << 20;
  const MemoryFile file(bytes);
  from_file ? settings.set("pattern-file", file.path()) : settings.set("pattern", std::string(bytes));
  load_option_files(settings);
  const PatternLabels labels = gather_patterns(settings, query);
  expect(labels.names.size() == query.patterns() && query.shortest() > 0, "each pattern has a name and a symbol");

  constexpr std::size_t kMostProbes = 64;
  constexpr std::size_t kMostSymbols = 4096;
  if (query.probes() > kMostProbes || query.total_length() > kMostSymbols) return;
  // A pattern's own letters are the text that is most likely to hold it.
  const std::string text = "ACGTNacgtuRY-*" + std::string(40, 'A') + std::string(bytes.substr(0, 200)) + "GAATTC";
  const std::vector<Found> expected = find_plainly(query, text);
  const match::Matcher matcher(
      std::move(query), choices.one_of({Method::automatic, Method::fft, Method::direct, Method::scan, Method::seeds}));
  std::vector<Found> found;
  for (const match::Hit& hit : matcher.find(text, text.size()))
    found.emplace_back(hit.start, hit.probe, hit.mismatches);
  expect(found == expected, "every engine finds what a plain loop does");
}

}  // namespace sigmill::fuzz
