// Edits, variable repeats and runs against their definitions, with the text cut into batches at random.
#include "filters/match/finder.h"

#include <sigmill/filters/match.h>

#include <deque>
#include <set>

#include "tests/support/naive_search.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Pair;

/// A hit as its record, probe, start along its strand, length and cost.
using StrandHit = std::array<std::size_t, 5>;

struct RecordSet {
  explicit RecordSet(const std::vector<std::string>& given) : records(given), stretches(given.size()) {
    for (std::size_t i = 0; i < records.size(); ++i) {
      stretches[i].begin = std::ssize(symbols);
      stretches[i].end = std::ssize(symbols += records[i]);
    }
  }

  std::string strand(std::size_t record, std::size_t probe) const {
    return probe % 2 == 1 ? reverse_complement(records[record]) : records[record];
  }

  /// Each batch sees only the margins that the finder asks for.
  std::vector<match::Site> search(const match::Finder& finder, std::mt19937_64& engine) const {
    std::deque<std::pair<match::SiteBatch, std::int64_t>> batches;
    match::SiteJoiner joiner;
    const std::int64_t longest_batch =
        std::array{3, 40, 100'000}[engine() % 3] + std::ssize(symbols) / (finder.after() > 100 ? 8 : 100);
    for (std::int64_t first = 0, end = 0; first < std::ssize(symbols); first = end) {
      end = std::min(first + random_between(engine, 1, longest_batch), std::ssize(symbols));
      const std::int64_t origin = std::max<std::int64_t>(first - finder.before(), 0);
      const std::string seen = symbols.substr(origin, end + finder.after() - origin);
      std::vector<match::Stretch> cut;
      for (const match::Stretch& record : stretches) {
        if (record.end > origin && record.begin < origin + std::ssize(seen))
          cut.push_back({record.begin - origin, std::min(record.end - origin, std::ssize(seen))});
      }
      finder.search({seen, cut}, {first - origin, end - origin}, [&](match::SiteBatch batch) {
        joiner.add(batches.emplace_back(std::move(batch), origin).first, origin);
      });
    }
    std::vector<match::Site> sites;
    for (auto& [batch, origin] : batches) {
      EXPECT_EQ(batch.doubts, 0U);
      for (match::Site& site : batch.sites) site.start += static_cast<std::uint32_t>(origin);
      sites.insert(sites.end(), batch.sites.begin(), batch.sites.end());
    }
    EXPECT_TRUE(std::is_sorted(sites.begin(), sites.end()));
    return sites;
  }

  StrandHit along_strand(const match::Site& site) const {
    const match::Stretch& record = match::RecordText{symbols, stretches}.record_at(site.start);
    const std::int64_t start = site.probe % 2 == 1 ? record.end - site.start - site.length : site.start - record.begin;
    return {std::size_t(&record - stretches.data()), site.probe, std::size_t(start), std::size_t(site.length),
            site.cost};
  }

  std::multiset<StrandHit> hits(const match::Finder& finder, std::mt19937_64& engine) const {
    std::multiset<StrandHit> found;
    for (const match::Site& site : search(finder, engine)) found.insert(along_strand(site));
    return found;
  }

  std::vector<std::string> records;
  std::vector<match::Stretch> stretches;
  std::string symbols;
};

match::PatternSet pattern_set_of(const std::vector<std::string>& patterns, const match::Rules& rules) {
  match::PatternSet set(rules);
  for (const std::string& pattern : patterns) set.add(pattern);
  return set;
}

/// Random stretches, runs of one base and flawed copies of the patterns, cut into records.
RecordSet records_with(std::mt19937_64& engine, const std::vector<std::string>& patterns, std::size_t edits,
                       std::string_view symbols) {
  std::vector<std::string> records(1, "A");
  for (int part = 0; part < 14; ++part) {
    std::string copy = patterns[engine() % patterns.size()];
    for (char& code : copy) code = bases_of(code)[engine() % bases_of(code).size()];
    copy = with_edits(engine, copy, engine() % (edits + 2));
    records.back() += engine() % 2 == 0 ? copy : reverse_complement(copy);
    if (engine() % 3 == 0) records.back() += std::string(engine() % 120, "ACGT"[engine() % 4]);
    if (engine() % 2 == 0) records.back() += random_text(engine, engine() % 150, symbols);
    if (engine() % 4 == 0 && records.back().size() > 5) {
      const std::size_t kept = records.back().size() - 1 - engine() % 4;
      records.push_back(records.back().substr(kept));
      records[records.size() - 2].resize(kept);
    }
  }
  return RecordSet(records);
}

void expect_edit_hits(std::mt19937_64& engine, const std::vector<std::string>& patterns, const NaiveRules& rules,
                      std::string_view symbols) {
  const RecordSet text = records_with(engine, patterns, rules.max_mismatches, symbols);
  std::multiset<StrandHit> expected;  // With ends, and no lengths.
  for (std::size_t record = 0; record < text.records.size(); ++record) {
    for (std::size_t probe = 0; probe < 2 * patterns.size(); ++probe) {
      for (const auto& [end, edits] : naive_edit_ends(patterns[probe / 2], text.strand(record, probe), rules))
        expected.insert({record, probe, end, 0, edits});
    }
  }
  for_each_simd_level([&] {
    const match::Rules ours{
        .exact_start = rules.exact_start, .exact_end = rules.exact_end, .max_edits = rules.max_mismatches};
    const match::Finder finder(pattern_set_of(patterns, ours),
                               engine() % 2 == 0 ? match::Method::scan : match::Method::seeds);
    std::multiset<StrandHit> found;
    for (const match::Site& site : text.search(finder, engine)) {
      const auto [record, probe, start, length, edits] = text.along_strand(site);
      found.insert({record, probe, start + length, 0, edits});
      const std::string matched = text.symbols.substr(site.start, length);
      const std::string cigar = finder.align(site, matched).cigar;
      ASSERT_EQ(
          naive_cigar_edits(cigar, patterns[probe / 2], probe % 2 == 1 ? reverse_complement(matched) : matched, rules),
          edits)
          << cigar << " on " << matched;
    }
    ASSERT_EQ(found, expected);
  });
}

TEST(Edits, HitsAreTheLocalMinimaOfTheTableOfCosts) {
  for (int seed = 0; seed < 120 && !HasFailure(); ++seed) {
    std::mt19937_64 engine(seed);
    const std::string_view letters = std::array{"ACGT", "AAAAAAC", "ACGTACGTNRY"}[seed % 3];
    const NaiveRules rules{engine() % 6, seed % 4 == 0 ? engine() % 6 : 0, seed % 5 < 2 ? engine() % 9 : 0};
    std::vector<std::string> patterns(1 + engine() % 3);
    for (std::string& pattern : patterns)
      pattern = random_text(engine, rules.max_mismatches + 1 + engine() % 24, letters);
    SCOPED_TRACE("seed " + std::to_string(seed) + ", " + patterns[0]);
    expect_edit_hits(engine, patterns, rules, seed % 2 == 0 ? "ACGT" : "AAACGTacgtNR-");
  }
}

TEST(Edits, PatternsMayBeLongAndEditsMany) {
  std::mt19937_64 engine(1);
  for (const auto& [length, edits] : {std::pair{64, 7}, {65, 8}, {57, 13}, {130, 24}, {64, 25}, {129, 40}, {300, 70}}) {
    SCOPED_TRACE(length);
    expect_edit_hits(engine, {random_text(engine, length, "ACGT")},
                     {std::size_t(edits), 0, std::size_t(length % 2) * 5}, "ACGT");
  }
}

TEST(VariableRepeats, HitsAreThoseOfEveryCountTried) {
  for (int seed = 0; seed < 150 && !HasFailure(); ++seed) {
    std::mt19937_64 engine(seed);
    std::vector<NaiveRepeat> repeats(1 + engine() % 4);
    for (NaiveRepeat& repeat : repeats) {
      repeat.unit = random_text(engine, engine() % 2 == 0 ? 1 : 1 + engine() % 3, "AACCGTNNR");
      repeat.least = engine() % 3 + (seed % 10 == 0 && repeat.unit == "N" ? 63 : 0);
      repeat.most = std::max<std::size_t>(repeat.least + engine() % 4, 1);
    }
    NaiveRules rules{engine() % 3};
    if (seed % 3 == 0) rules.exact_start = engine() % (repeats.front().least * repeats.front().unit.size() + 1);
    if (seed % 4 == 0) rules.exact_end = engine() % (repeats.back().least * repeats.back().unit.size() + 1);
    const std::vector<std::vector<NaiveRepeat>> both = {{{"ACA"}}, repeats};
    if (rules.exact_start > 3 || rules.exact_end > 3) rules.exact_start = rules.exact_end = 0;
    const RecordSet text({random_text(engine, 130, "AAACCGTN"), "AC", random_text(engine, 40, "AC")});
    std::multiset<StrandHit> expected;
    for (std::size_t record = 0; record < text.records.size(); ++record) {
      for (std::size_t probe = 0; probe < 4; ++probe) {
        for (const auto& [place, count] : naive_gap_hits(both[probe / 2], text.strand(record, probe), rules))
          expected.insert({record, probe, place.first, place.second, count});
      }
    }
    SCOPED_TRACE("seed " + std::to_string(seed) + ", " + spelled(repeats));
    for_each_simd_level([&] {
      const match::Rules ours{
          .max_mismatches = rules.max_mismatches, .exact_start = rules.exact_start, .exact_end = rules.exact_end};
      const match::Finder finder(pattern_set_of({"ACA", spelled(repeats)}, ours), match::Method::automatic);
      ASSERT_EQ(text.hits(finder, engine), expected);
    });
  }
}

TEST(Runs, AreRowsOfUnitsThatNoFurtherUnitExtends) {
  for (int seed = 0; seed < 60 && !HasFailure(); ++seed) {
    std::mt19937_64 engine(seed);
    const std::string unit = random_text(engine, 1 + engine() % 5, "AACGTR");
    const std::size_t least = 1 + engine() % 4;
    std::string copies;
    for (std::size_t copy = engine() % 60; copy <= 60; ++copy) copies += unit;
    const RecordSet text = records_with(engine, {unit, copies}, 1, "ACGT");
    std::multiset<StrandHit> expected;
    for (std::size_t record = 0; record < text.records.size(); ++record) {
      for (std::size_t probe = 0; probe < 2; ++probe) {
        const std::string strand = text.strand(record, probe);
        const auto fits = [&](std::size_t at) {
          return at < strand.size() && at + unit.size() <= strand.size() &&
                 naive_mismatches(unit, strand.substr(at, unit.size()), {});
        };
        for (std::size_t start = 0; start < strand.size(); ++start) {
          std::size_t end = start;
          while (!fits(start - unit.size()) && fits(end)) end += unit.size();
          if (end - start >= least * unit.size()) expected.insert({record, probe, start, end - start, 0});
        }
      }
    }
    SCOPED_TRACE("seed " + std::to_string(seed) + ", " + unit);
    for_each_simd_level([&] {
      const match::Finder finder(pattern_set_of({"(" + unit + "){" + std::to_string(least) + ",}"}, {}),
                                 match::Method::automatic);
      ASSERT_EQ(text.hits(finder, engine), expected);
    });
  }
}

std::vector<std::pair<std::size_t, std::size_t>> places_of(const std::string& pattern, std::string_view text,
                                                           const MatchOptions& options) {
  const PatternMatcher matcher({pattern}, options);
  const std::vector<Match> matches = matcher.find(text, thread_executor(2));
  std::vector<Match> one_by_one;
  matcher.for_each(text, [&](const Match& match) { one_by_one.push_back(match); });
  EXPECT_EQ(one_by_one, matches);
  EXPECT_THAT(matcher.count(text, thread_executor(2)), ElementsAre(matches.size()));
  std::vector<std::pair<std::size_t, std::size_t>> places(matches.size());
  std::ranges::transform(matches, places.begin(),
                         [](const Match& match) { return std::pair(match.start, match.length); });
  return places;
}

TEST(PatternMatcher, GivesEditsAndTheirCigar) {
  EXPECT_THAT(PatternMatcher({"GATTACAGG"}, {.max_edits = 2}).find("CCCCGATACTGGCCCC"),
              ElementsAre(Match{.start = 4, .length = 8, .mismatches = 1, .edits = 2, .cigar = "3=1I2=1X2="}));
}

TEST(PatternMatcher, ALevelOfEditsIsFollowedThroughManyBlocks) {
  const std::string level(600'000, 'A');
  for (const auto& [text, reverse] :
       {std::pair{"G" + level + "GG", false}, {"CC" + reverse_complement(level) + "C", true}}) {
    EXPECT_THAT(places_of("CAAAAA", text, {.max_edits = 1}), ElementsAre(Pair(reverse ? 2 : 599'995, 6)));
  }
  // Here the edits rise to that level, so it is no minimum.
  EXPECT_THAT(places_of("CAAAAA", "C" + level + "GG", {.max_edits = 1}), ElementsAre(Pair(0, 6)));
  EXPECT_THAT(places_of("CAAAAA", "CC" + reverse_complement(level) + "G", {.max_edits = 1}),
              ElementsAre(Pair(599'997, 6)));
}

TEST(PatternMatcher, ABackslashTakesACodeAsItIs) {
  const MatchOptions forward{.both_strands = false};
  EXPECT_THAT(places_of("\\N{4}", "ACGTNNnNACGT", forward), ElementsAre(Pair(4, 4)));
  EXPECT_THAT(places_of("\\N+", "AN" + std::string(700'000, 'N') + "RN", forward),
              ElementsAre(Pair(1, 700'001), Pair(700'003, 1)));
  EXPECT_THAT(places_of("[^\\N]+", "ACNNRT", forward), ElementsAre(Pair(0, 2), Pair(4, 2)));
  EXPECT_THAT(places_of("A\\R", "AGARYT", {}), ElementsAre(Pair(2, 2), Pair(4, 2)));
  EXPECT_THAT(places_of("CIC", "CACTC", forward), ElementsAre(Pair(0, 3), Pair(2, 3)));
  EXPECT_THAT(places_of("(a+)", "aa(a+)", {.alphabet = MatchAlphabet::text}), ElementsAre(Pair(2, 4)));
}

TEST(PatternMatcher, ReadsPrositeWithItsAnchors) {
  const MatchOptions prosite{.alphabet = MatchAlphabet::protein, .prosite = true};
  EXPECT_THAT(places_of("C-x(1,2)-[DE]-{P}.", "CADEKCAEP", prosite), ElementsAre(Pair(0, 4), Pair(0, 5)));
  EXPECT_THAT(places_of("<M-x", "MAMA", prosite), ElementsAre(Pair(0, 2)));
  EXPECT_THAT(places_of("K-x(0,1)-L>", "KLKAL", prosite), ElementsAre(Pair(2, 3)));
  EXPECT_THAT(places_of("R-L-[G>]", "RLGRLARL", prosite), ElementsAre(Pair(0, 3), Pair(6, 2)));
}

TEST(PatternMatcher, WhatCannotBeSearchedIsRefused) {
  const auto fault = [](const std::string& pattern, const MatchOptions& options = {}) {
    return error_of([&] { const PatternMatcher matcher({pattern}, options); });
  };
  EXPECT_THAT(fault("ACG", {.max_edits = 3}), HasSubstr("fewer edits than it has symbols"));
  EXPECT_THAT(fault("AN{9,3}"), HasSubstr("position 3: the repeat runs backwards"));
  EXPECT_THAT(fault("AC+G"), HasSubstr("position 3: an open repeat must be the whole pattern"));
  EXPECT_THAT(fault("N{2,}G"), HasSubstr("position 2: an open repeat"));
  EXPECT_THAT(fault("A+", {.max_mismatches = 1}), HasSubstr("allows no mismatch"));
  EXPECT_THAT(fault("AN{1,2}C", {.max_edits = 1}), HasSubstr("one length"));
  EXPECT_THAT(fault("AN{0,65537}"), HasSubstr("limit of 65536"));
  EXPECT_THAT(fault("(AC"), HasSubstr("position 1: the group is not closed"));
  EXPECT_THAT(fault("(AC{1,2}){1,2}"), HasSubstr("needs a fixed count"));
  EXPECT_THAT(fault("AN{0,2}C", {.max_mismatches = 1, .exact_end = 2}),
              HasSubstr("an exact end reaches into a repeat"));
  EXPECT_THAT(fault("C-x(4,2)", {.alphabet = MatchAlphabet::protein, .prosite = true}), HasSubstr("runs backwards"));
}

}  // namespace
}  // namespace sigmill::test
