#include <cmath>
#include <sstream>

#include "filters/match/motif/motif_scanner.h"
#include "tests/support/naive_match.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using match::BaseValues;

std::vector<match::CountMatrix> matrices_in(const std::string& text) {
  match::CountMatrixReader reader("bare");
  std::istringstream lines(text);
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) reader.add_line(line, ++number);
  return reader.finish();
}

match::CountMatrix random_counts(std::mt19937_64& engine, std::size_t width) {
  match::CountMatrix matrix{"m", std::vector<BaseValues>(width)};
  for (BaseValues& column : matrix.columns) {
    for (double& count : column) count = static_cast<double>(engine() % 7);
    column[engine() % 4] += static_cast<double>(1 + engine() % 40);
  }
  return matrix;
}

double naive_score(const match::CountMatrix& matrix, std::string_view word, const match::MotifRules& rules) {
  double score = 0;
  for (std::size_t i = 0; i < word.size(); ++i) {
    const std::size_t base = std::string_view("ACGT").find(static_cast<char>(std::toupper(word[i])));
    if (base == std::string_view::npos) return NAN;
    const BaseValues& counts = matrix.columns[i];
    const double total = counts[0] + counts[1] + counts[2] + counts[3] + 4 * rules.pseudocount;
    score += std::log2((counts[base] + rules.pseudocount) / total / rules.background[base]);
  }
  return score;
}

TEST(Motif, HitsAreTheWordsWhoseLogOddsReachTheThreshold) {
  for (int seed = 0; seed < 12; ++seed) {
    std::mt19937_64 engine(seed);
    const std::vector matrices = {random_counts(engine, 1 + engine() % 9), random_counts(engine, 5 + engine() % 20)};
    const match::MotifRules rules{seed % 3 == 0 ? 0 : 0.25, {0.3, 0.2, 0.1, 0.4}, seed * 0.5 - 2.01};
    const std::string text = random_text(engine, 8190 + seed, "ACGTACGTACGTacgtACGTACGTN");
    std::vector<match::MotifHit> expected;
    for (std::uint32_t start = 0; start < text.size(); ++start) {
      for (std::uint32_t probe = 0; probe < 4; ++probe) {
        const std::string word = text.substr(start, matrices[probe / 2].columns.size());
        if (word.size() < matrices[probe / 2].columns.size()) continue;
        const double score = naive_score(matrices[probe / 2], probe % 2 == 1 ? reverse_complement(word) : word, rules);
        if (score >= rules.min_score) expected.push_back({start, probe / 2, probe % 2 == 1, score});
      }
    }
    const match::MotifScanner scanner(matrices, rules);
    for_each_simd_level([&] {
      std::vector<match::MotifHit> found = scanner.find(text, text.size());
      ASSERT_EQ(found.size(), expected.size()) << seed;
      for (std::size_t i = 0; i < found.size(); ++i) {
        ASSERT_NEAR(std::exchange(found[i].score, expected[i].score), expected[i].score, 1e-11);
      }
      EXPECT_TRUE(found == expected);
    });
  }
}

TEST(Motif, APValueIsTheChanceOfAllWordsThatScoreAsMuch) {
  constexpr std::size_t kWidth = 9;
  std::mt19937_64 engine(3);
  const match::CountMatrix matrix = random_counts(engine, kWidth);
  match::MotifRules rules{.background = {0.3, 0.2, 0.2, 0.3}};
  std::vector<std::pair<double, double>> words(1 << (2 * kWidth), {0, 1});
  for (std::size_t code = 0; code < words.size(); ++code) {
    std::string word(kWidth, ' ');
    for (std::size_t i = 0; i < kWidth; ++i) {
      word[i] = "ACGT"[code >> (2 * i) & 3];
      words[code].second *= rules.background[code >> (2 * i) & 3];
    }
    words[code].first = naive_score(matrix, word, rules);
  }
  const auto chance_of = [&](double least) {
    double chance = 0;
    for (const auto& [score, share] : words) chance += score >= least - 1e-9 ? share : 0;
    return chance;
  };
  std::ranges::sort(words, std::greater());
  for (const auto& [limit, tolerance] : {std::pair{1e-4, 1e-9}, {1e-2, 1e-9}, {0.5, 2e-3}}) {
    rules.max_chance = limit;
    const match::ScoreTail tail = match::MotifScanner({matrix}, rules).motifs()[0].tail;
    const auto first_miss =
        std::ranges::find_if(words, [&](const auto& word) { return word.first < tail.min_score(); });
    EXPECT_LE(chance_of(first_miss[-1].first), limit * (1 + tolerance));
    EXPECT_GT(chance_of(first_miss->first), limit * (1 - tolerance));
    const double score = first_miss[-3].first;
    EXPECT_NEAR(tail.chance_of(score) / chance_of(score), 1, tolerance);
  }
}

TEST(CountMatrices, EachFormatGivesTheSameCounts) {
  const std::vector<BaseValues> counts = {{10, 0, 5, 5}, {0, 20, 0, 0}};
  const char* meme =
      "MEME version 4\n\nALPHABET= ACGT\nBackground letter frequencies\nA 0.3 C 0.2 G 0.2 T 0.3\n\nMOTIF m x\n"
      "letter-probability matrix: alength= 4 w= 2 nsites= 20 E= 0\n 0.5 0 0.25 0.25\n 0 1 0 0\nURL none\n";
  for (const char* text : {">m x\nA [ 10 0 ]\nC [0 20]\nG [ 5 0]\nT [5 0]\n", "10 0\n0 20\n5 0\n5 0\n",
                           "T: 5,0\nG: 5,0\nC: 0,20\nA: 10,0\n", ">m\n10\t0\t5\t5\n0\t20\t0\t0\n",
                           "T;G;C;A\n0,25;0,25;0;0,5\n0;0;1;0\n", "Pos\tA\tC\tG\tT\n1\t10\t0\t5\t5\n2\t0\t20\t0\t0\n",
                           ",A,C,G,T\n0,10,0,5,5\n1,0,20,0,0\n", ",1,2\nA,10,0\nC,0,20\nG,5,0\nT,5,0\n", meme}) {
    const std::vector<match::CountMatrix> read = matrices_in(text);
    ASSERT_EQ(read.size(), 1U) << text;
    EXPECT_EQ(read[0].columns, counts) << text;
    EXPECT_THAT(read[0].name, ::testing::AnyOf("m", "bare"));
  }
  EXPECT_EQ(matrices_in(">a\n1\n2\n3\n4\n>b\n1 1\n2 2\n3 3\n4 4\n").at(1).name, "b");
}

TEST(CountMatrices, InFourRowsOfFourThePositionsAreWhatHasEqualSums) {
  const std::vector<BaseValues> counts = {{7, 1, 1, 1}, {7, 0, 3, 0}, {0, 0, 10, 0}, {6, 4, 0, 0}};
  EXPECT_EQ(matrices_in("7 1 1 1\n7 0 3 0\n0 0 10 0\n6 4 0 0\n").at(0).columns, counts);
  EXPECT_EQ(matrices_in("7 7 0 6\n1 0 0 4\n1 3 10 0\n1 0 0 0\n").at(0).columns, counts);
}

TEST(CountMatrices, AFaultIsNamedWithItsLine) {
  const auto fault = [](const std::string& text) { return error_of([&] { matrices_in(text); }); };
  using ::testing::HasSubstr;
  EXPECT_THAT(fault("1 2\n1 2\n1\n1 2\n"), HasSubstr("line 3: the matrix is ragged"));
  EXPECT_THAT(fault(">m\nA 1 2\nC 1 2\nG 1 2\n"), HasSubstr("line 1: the matrix has 3 rows"));
  EXPECT_THAT(fault("1 2\n1 -2\n"), HasSubstr("line 2: -2 is out of range"));
  EXPECT_THAT(fault(">m\nACGT\n"), HasSubstr("line 2: 'ACGT' is no count"));
  EXPECT_THAT(fault("MOTIF m\nletter-probability matrix: w= 2\n1 0 0 0\n"), HasSubstr("another number as w"));
  EXPECT_THAT(fault("A,C,G,T\n#DIV/0!,0,5,5\n1,2,3,4\n"), HasSubstr("line 2: '#DIV/0!' is no count"));
  EXPECT_THAT(fault("# nothing\n"), HasSubstr("holds no matrix"));
}

}  // namespace
}  // namespace sigmill::test
