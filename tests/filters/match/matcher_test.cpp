#include "filters/match/matcher.h"

#include "tests/support/naive_match.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using match::Hit;
using match::Method;

match::Query query_of(const std::vector<std::string>& patterns, const NaiveRules& rules) {
  match::Query query({.ambiguity = rules.any_base ? match::Ambiguity::any : match::Ambiguity::strict,
                      .max_mismatches = rules.max_mismatches,
                      .exact_start = rules.exact_start,
                      .exact_end = rules.exact_end});
  for (const std::string& pattern : patterns) query.add(pattern);
  return query;
}

/// A reverse hit is a forward hit on the text's reverse complement.
std::vector<Hit> naive_hits(const std::vector<std::string>& patterns, std::string_view text, const NaiveRules& rules) {
  const std::string other = reverse_complement(text);
  std::vector<Hit> hits;
  for (std::uint32_t start = 0; start < text.size(); ++start) {
    for (std::uint32_t probe = 0; probe < 2 * patterns.size(); ++probe) {
      const std::string& pattern = patterns[probe / 2];
      if (start + pattern.size() > text.size()) continue;
      const std::string_view strand =
          probe % 2 == 0 ? text.substr(start) : std::string_view(other).substr(text.size() - start - pattern.size());
      if (const auto count = naive_mismatches(pattern, strand, rules)) {
        hits.push_back({start, probe, static_cast<std::uint32_t>(*count)});
      }
    }
  }
  return hits;
}

void expect_naive_hits(const std::vector<std::string>& patterns, std::string_view text, const NaiveRules& rules) {
  const std::vector<Hit> expected = naive_hits(patterns, text, rules);
  for_each_simd_level([&] {
    for (const Method method : {Method::fft, Method::direct}) {
      const match::Matcher matcher(query_of(patterns, rules), method);
      EXPECT_TRUE(matcher.find(text, text.size()) == expected) << matcher.estimate().method;
    }
  });
}

TEST(Matcher, EqualsTheNaiveMatcherOnRandomQueries) {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    const auto up_to = [&](std::int64_t high) { return static_cast<std::size_t>(random_between(engine, 0, high)); };
    std::string text = random_text(engine, up_to(3000), seed % 3 == 0 ? "ACGTACGTacgtnURYSWKMBDHVN-" : "ACGT");
    std::vector<std::string> patterns(1 + up_to(seed % 2 == 0 ? 1 : 8));
    for (std::string& pattern : patterns) {
      pattern = random_text(engine, 1 + up_to(seed % 5 == 0 ? 200 : 12), seed % 4 ? "ACGT*" : "ACGTRYSWKMBDHVN");
      text.insert(up_to(std::ssize(text)), engine() % 2 == 0 ? pattern : reverse_complement(pattern));
    }
    std::ranges::replace(text, '*', 'C');
    expect_naive_hits(patterns, text, {up_to(4), up_to(1) * up_to(4), up_to(1) * up_to(4), seed % 7 < 2});
  }
}

TEST(Matcher, CountsEveryPlaceExactlyWhenAllMismatchesAreAllowed) {
  std::mt19937_64 engine(1);
  const std::string text = random_text(engine, 5000, "ACGTN");
  for (const std::size_t length : {1, 2, 3, 31, 32, 254, 255, 256}) {
    expect_naive_hits({random_text(engine, length, "ACGT")}, text.substr(0, length < 100 ? 5000 : 600), {length});
  }
}

TEST(Matcher, FindsHitsUpToEveryEdgeOfTextAndPlaces) {
  for_each_simd_level([] {
    for (const Method method : {Method::fft, Method::direct}) {
      const match::Matcher matcher(query_of({"AAA"}, {}), method);
      for (const std::size_t around : {3, 32, 64, 512, 1022, 1024, 2046}) {
        for (std::size_t size = around - 1; size < around + 3; ++size) {
          EXPECT_EQ(matcher.find(std::string(size, 'A'), size).size(), size - 2);
          EXPECT_EQ(matcher.find(std::string(size + 9, 'T'), size).size(), size);
        }
      }
    }
  });
}

TEST(Matcher, CountsAreExactForAMillionSymbolsOnPeriodicText) {
  constexpr std::uint32_t kLength = 1'000'000;
  match::Query query({.max_mismatches = kLength});
  query.add("A{999997}CGN");
  const match::Matcher matcher(std::move(query), Method::automatic);
  EXPECT_THAT(matcher.estimate().method, ::testing::HasSubstr("FFT"));
  EXPECT_LT(matcher.estimate().shared_bytes + 2 * matcher.estimate().call_bytes, 1'500'000'000U);

  // All is A but for one T, which lies under the run of the forward strand and of the reverse one alike.
  std::string text(kLength + 1000, 'A');
  text[kLength / 2] = 'T';
  std::vector<Hit> expected;
  for (std::uint32_t start = 0; start <= 1000; ++start) {
    expected.push_back({start, 0, 3});
    expected.push_back({start, 1, kLength - 2});
  }
  EXPECT_TRUE(matcher.find(text, text.size()) == expected);
}

TEST(Matcher, ThreadsCanShareOne) {
  std::mt19937_64 engine(2);
  const std::string text = random_text(engine, 4000, "ACGTN");
  const std::vector<Hit> expected = naive_hits({"ACGNT"}, text, {1});
  const match::Matcher matcher(query_of({"ACGNT"}, {1}), Method::fft);
  thread_executor(4).for_each(8, [&](std::size_t) { EXPECT_TRUE(matcher.find(text, text.size()) == expected); });
}

}  // namespace
}  // namespace sigmill::test
