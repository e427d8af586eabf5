// The pattern language and files of patterns and primers. What they accept is searched for, and hits of one length are
// held against a plain loop.
#include <tuple>

#include "filters/match/finder.h"
#include "harness.h"
#include "pipeline/job/inputs/option_files.h"
#include "pipeline/stages/sequence/amplicon_primers.h"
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

void expect_sound_sites(match::PatternSet patterns, std::string_view text) {
  const match::Finder finder(std::move(patterns), match::Method::automatic);
  if (finder.after() > 4096) return;
  const match::Stretch record{0, std::ssize(text)};
  finder.search({text, {&record, 1}}, record, [&](const match::SiteBatch& batch) {
    expect(batch.doubts == 0 || batch.places.end - batch.places.begin < record.end, "a whole text leaves no doubt");
    for (const match::Site& site : batch.sites) {
      expect(site.length > 0 && site.start + site.length <= record.end, "a site lies in the text");
      if (!finder.rules().max_edits) continue;
      expect(finder.align(site, text.substr(site.start, site.length)).edits == site.cost,
             "a site aligns with its edits");
    }
  });
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  using match::Alphabet;
  using match::Method;
  enum class Use { mismatches, edits, prosite, primers };
  const bool from_file = choices.flag();
  const Use use = choices.one_of({Use::mismatches, Use::edits, Use::prosite, Use::primers});
  match::Rules rules{.alphabet = choices.one_of({Alphabet::dna, Alphabet::protein, Alphabet::text}),
                     .ambiguity = choices.one_of({match::Ambiguity::strict, match::Ambiguity::any}),
                     .ignore_case = choices.flag(),
                     .both_strands = !choices.flag(),
                     .max_mismatches = choices.one_of<std::size_t>({0, 1, 2, 5, 40, INT64_MAX}),
                     .exact_start = choices.one_of<std::size_t>({0, 1, 7, INT64_MAX}),
                     .exact_end = choices.one_of<std::size_t>({0, 3, INT64_MAX}),
                     .prosite = use == Use::prosite};
  if (use == Use::edits) rules.max_edits = std::exchange(rules.max_mismatches, 0);
  Settings settings({{.name = "pattern", .type = OptionType::texts},
                     {.name = "pattern-file", .type = OptionType::path},
                     {.name = "primer-file", .type = OptionType::path}});
  settings.memory_bytes = 1 << 20;
  const MemoryFile file(bytes);
  load_option_files(settings);
  if (use == Use::primers) {
    if (bytes.find('{') != std::string_view::npos) return;  // Only the job's budget bounds their repeats.
    match::Query primers({});
    settings.set("primer-file", file.path());
    const PrimerPairs pairs = gather_primers(settings, primers);
    return expect(2 * pairs.names.size() == primers.patterns(), "each pair has two primers");
  }
  from_file ? settings.set("pattern-file", file.path()) : settings.set("pattern", std::string(bytes));
  match::PatternSet patterns(rules);
  const PatternLabels labels = gather_patterns(settings, patterns);
  expect(labels.names.size() == patterns.size(), "each pattern has a name");

  constexpr std::size_t kMostPatterns = 32;
  constexpr std::size_t kMostSymbols = 4096;
  if (patterns.size() > kMostPatterns || patterns.fixed().total_length() > kMostSymbols) return;
  // A pattern's own letters are the text that is most likely to hold it.
  const std::string text = "ACGTNacgtuRY-*" + std::string(40, 'A') + std::string(bytes.substr(0, 200)) + "GAATTC";
  if (rules.max_edits || !patterns.shapes().empty()) return expect_sound_sites(std::move(patterns), text);
  const std::vector<Found> expected = find_plainly(patterns.fixed(), text);
  const match::Matcher matcher(patterns.take_fixed(), choices.one_of({Method::automatic, Method::fft, Method::direct,
                                                                      Method::scan, Method::seeds}));
  std::vector<Found> found;
  for (const match::Hit& hit : matcher.find(text, text.size()))
    found.emplace_back(hit.start, hit.probe, hit.mismatches);
  expect(found == expected, "every engine finds what a plain loop does");
}

}  // namespace sigmill::fuzz
