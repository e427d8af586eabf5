#include "filters/match/pattern.h"

#include "filters/match/matcher.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using match::Alphabet;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

/// From 1, on the forward strand. Both engines must agree.
std::vector<std::size_t> starts_of(std::string_view pattern, std::string_view text, match::Rules rules = {}) {
  rules.both_strands = false;
  match::Query query(rules);
  query.add(pattern);
  const auto hits = match::Matcher(query, match::Method::fft).find(text, text.size());
  EXPECT_EQ(hits, match::Matcher(query, match::Method::direct).find(text, text.size()));
  std::vector<std::size_t> starts;
  starts.reserve(hits.size());
  for (const match::Hit& hit : hits) starts.push_back(hit.start + 1);
  return starts;
}

std::string fault_in(std::string_view pattern, Alphabet alphabet = Alphabet::dna) {
  return error_of([&] { match::Query({.alphabet = alphabet}).add(pattern); });
}

TEST(Pattern, OverlappingHitsAreAllFound) { EXPECT_THAT(starts_of("ACGA", "ACGACGACGA"), ElementsAre(1, 4, 7)); }

TEST(Pattern, AWildcardIsAnyOneSymbol) {
  for (const char* pattern : {"TTGN", "TTG*", "ttg?", "UUG[ACGT]"}) {
    EXPECT_THAT(starts_of(pattern, "ATTGNAuugcTTG-TTG"), ElementsAre(2, 7, 11)) << pattern;
  }
}

TEST(Pattern, AnAmbiguousTextSymbolMustLieInsideThePatternsUnlessAnyBaseWillDo) {
  EXPECT_THAT(starts_of("R", "AGRNMC-"), ElementsAre(1, 2, 3));
  EXPECT_THAT(starts_of("R", "AGRNMC-", {.ambiguity = match::Ambiguity::any}), ElementsAre(1, 2, 3, 4, 5));
}

TEST(Pattern, SetsAndRepeatsExpand) {
  EXPECT_THAT(starts_of("[AG]C{2} N{3}A{0}[^Y]", "ACCTTTGGCCAAAAACCAAAT"), ElementsAre(1, 8));
}

TEST(Pattern, ProteinHasItsOwnCodes) {
  const match::Rules protein{.alphabet = Alphabet::protein};
  EXPECT_THAT(starts_of("N[^P][ST]", "mnasNPSNXTQAS", protein), ElementsAre(2));
  EXPECT_THAT(starts_of("BX\\*", "DA*NX*EA*DAA", protein), ElementsAre(1, 4));
}

TEST(Pattern, TextIsBytesAndKeepsItsCaseUnlessTold) {
  EXPECT_THAT(starts_of("N [0-9]\\?", "N 1? n 2? x 3? N 4!", {.alphabet = Alphabet::text}), ElementsAre(1));
  EXPECT_THAT(starts_of("N[^a]", "nA Nb na nB", {.alphabet = Alphabet::text, .ignore_case = true}), ElementsAre(4, 10));
  EXPECT_THAT(
      starts_of("the quick brown fox jumps ?ver", "so the quick brown fox jumped ever, the quick brown fox jumps over",
                {.alphabet = Alphabet::text, .max_mismatches = 1}),
      ElementsAre(37));
}

TEST(Pattern, LongerThanTheTextHasNoHits) { EXPECT_THAT(starts_of("N{5}", "ACGT"), IsEmpty()); }

TEST(Pattern, AFaultIsNamedWithItsPosition) {
  EXPECT_THAT(fault_in("ACZT"), HasSubstr("position 3: 'Z' is no base"));
  EXPECT_THAT(fault_in("AC1", Alphabet::protein), HasSubstr("position 3: '1' is no amino acid"));
  EXPECT_THAT(fault_in("A[CG"), HasSubstr("position 2: the set is not closed"));
  EXPECT_THAT(fault_in("A[]"), HasSubstr("position 2: the set is empty"));
  EXPECT_THAT(fault_in("[^N]"), HasSubstr("nothing can match"));
  EXPECT_THAT(fault_in("{3}"), HasSubstr("position 1: a repeat needs a symbol"));
  EXPECT_THAT(fault_in("AN{2,5}"), HasSubstr("its length varies"));
  EXPECT_THAT(fault_in("AN{}"), HasSubstr("position 3: a repeat is a whole number"));
  EXPECT_THAT(fault_in("a\\", Alphabet::text), HasSubstr("position 2: nothing follows"));
  EXPECT_THAT(fault_in("[z-a]", Alphabet::text), HasSubstr("position 3: the range runs backwards"));
  EXPECT_THAT(fault_in("A{0}"), HasSubstr("empty"));
}

TEST(Pattern, ItsLengthIsLimitedBeforeItIsExpanded) {
  EXPECT_EQ(match::parse_pattern("N{268435456}", Alphabet::dna, false, [](const auto&, std::size_t) {}), 1U << 28U);
  EXPECT_THAT(fault_in("AN{268435456}"), HasSubstr("position 2: the pattern passes the limit of 2^28"));
  EXPECT_THAT(fault_in("N{18446744073709551617}"), HasSubstr("limit of 2^28"));
}

TEST(Pattern, AListSplitsAtPlainCommasOnly) {
  EXPECT_THAT(match::split_patterns("AC,[a,b]\\,,N{2,3}"), ElementsAre("AC", "[a,b]\\,", "N{2,3}"));
}

}  // namespace
}  // namespace sigmill::test
