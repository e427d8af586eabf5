#include <fmt/format.h>

#include "harness.h"
#include "tests/support/naive_match.h"

namespace sigmill {
Stage match_stage();
}

namespace sigmill::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::SizeIs;

Item sequence_item(std::string_view text) {
  const ScratchFolder folder;
  return read_item(folder.write("text", text), {.as = ReadAs::sequence});
}

std::vector<std::string> match_rows(const std::string& options, std::string_view text) {
  return run_stage(match_stage(), options, sequence_item(text)).rows();
}

std::string match_error(const std::string& options) {
  return error_of([&] { match_rows(options, "ACGT"); });
}

std::vector<std::string> column_names_of(const Item& table) {
  std::vector<std::string> names;
  names.reserve(table.layout.columns.size());
  for (const Column& column : table.layout.columns) names.push_back(column.name);
  return names;
}

/// Records named by their index, in chunks of `chunk_size` symbols.
Item records_item(const std::vector<std::string>& records, std::size_t chunk_size) {
  std::string all;
  for (const std::string& record : records) all += record;
  Item item{{.kind = Kind::sequence}};
  for (std::size_t first = 0; first < all.size(); first += chunk_size) {
    Sequence chunk{.symbols = Buffer<char>(std::min(chunk_size, all.size() - first))};
    all.copy(chunk.symbols.data(), chunk.symbols.size(), first);
    for (std::size_t i = 0, start = 0; i < records.size(); start += records[i++].size()) {
      if (start >= first + chunk.symbols.size() || (start < first && start + records[i].size() <= first)) continue;
      chunk.starts.push_back(static_cast<std::int64_t>(start));
      chunk.names.push_back(std::to_string(i));
    }
    item.chunks.push_back(std::make_shared<const Chunk>(std::move(chunk)));
  }
  return item;
}

std::vector<std::string> naive_rows(const std::vector<std::string>& records, const std::vector<std::string>& patterns,
                                    const NaiveRules& rules, bool circular) {
  std::vector<std::string> rows;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const std::string text = circular ? records[i] + records[i] : records[i];
    for (std::size_t start = 0; start < records[i].size(); ++start) {
      for (const std::string& pattern : patterns) {
        if (start + pattern.size() > text.size() || pattern.size() > records[i].size()) continue;
        std::string matched = text.substr(start, pattern.size());
        for (const char strand : {'+', '-'}) {
          if (const auto count = naive_mismatches(pattern, matched, rules)) {
            rows.push_back(fmt::format("{} {} {} {} {} {} {} {}", i, pattern, pattern, strand, start + 1,
                                       start + pattern.size(), matched, *count));
          }
          matched = reverse_complement(matched);
        }
      }
    }
  }
  return rows;
}

TEST(MatchStage, RowsGoByRecordStartPatternAndStrand) {
  const StageResult result =
      run_stage(match_stage(), "pattern=GAATTC,GA*T pattern=ttcc", sequence_item(">a one\nGAAT\nTC\n>none\n>b\nCgGAa"));
  EXPECT_THAT(column_names_of(result),
              ElementsAre("seqID", "patternName", "pattern", "strand", "start", "end", "matched", "mismatches"));
  EXPECT_THAT(result.rows(),
              ElementsAre("a GAATTC GAATTC + 1 6 GAATTC 0", "a GAATTC GAATTC - 1 6 GAATTC 0",
                          "a GA*T GA*T + 1 4 GAAT 0", "a GA*T GA*T - 3 6 GAAT 0", "b ttcc ttcc - 2 5 tTCc 0"));
}

TEST(MatchStage, ACircularHitEndsPastTheRecord) {
  const std::string options = "pattern=GAATTC only-positive-strand hide-matched";
  EXPECT_THAT(match_rows(options, "TTCAAAAGAA"), IsEmpty());
  EXPECT_THAT(match_rows(options + " circular", "TTCAAAAGAA"), ElementsAre("text GAATTC GAATTC + 8 13 0"));
}

TEST(MatchStage, CountsGiveARowForEveryPattern) {
  const StageResult result = run_stage(match_stage(), "pattern=AC,GGG count", sequence_item(">a\nACGTA\n>b\nCAC"));
  EXPECT_THAT(column_names_of(result), ElementsAre("patternName", "count"));
  EXPECT_THAT(result.rows(), ElementsAre("AC 3", "GGG 0"));
  EXPECT_THAT(match_rows("pattern=AC count circular", ">empty\n"), ElementsAre("AC 0"));
}

TEST(MatchStage, OtherAlphabetsHaveOneStrand) {
  EXPECT_THAT(match_rows("pattern=AT alphabet=protein", ">p\nMATE"), ElementsAre("p AT AT + 2 3 AT 0"));
  EXPECT_THAT(match_rows("pattern=t?*2 alphabet=text ignore-case", "To be, or\nnoT, 2 be"),
              ElementsAre("text t?*2 t?*2 + 12 15 T, 2 0"));
}

TEST(MatchStage, APatternFileIsFastaOrOnePatternALine) {
  const ScratchFolder folder;
  const auto counts = [&](std::string_view patterns) {
    return match_rows("count only-positive-strand pattern-file=" + folder.write("p", patterns).string(), "GAATTCAA");
  };
  EXPECT_THAT(counts("\xEF\xBB\xBF>Eco RI\r\nGA{2}\r\nTTC\r\n\r\n>pair\raa"), ElementsAre("Eco RI 1", "pair 2"));
  EXPECT_THAT(counts("# sites\nGAATTC \n\nAA\n"), ElementsAre("GAATTC 1", "AA 2"));
  EXPECT_THAT(error_of([&] { counts("AC\r\n\r\nAQ\r\n"); }), HasSubstr("line 3: pattern 'AQ': position 2"));
  EXPECT_THAT(error_of([&] { counts(">a\n>b\nAC"); }), HasSubstr("line 1: pattern 'a': the pattern is empty"));
  EXPECT_THAT(error_of([&] { counts("\n"); }), HasSubstr("no pattern"));
}

TEST(MatchStage, FaultyOptionsSayWhatToChange) {
  EXPECT_THAT(match_error("count"), HasSubstr("give --pattern or --pattern-file"));
  EXPECT_THAT(match_error("pattern=AC,GE"), HasSubstr("pattern 'GE': position 2: 'E' is no base"));
  EXPECT_THAT(match_error("pattern-file=/no/such/file"), HasSubstr("/no/such/file: cannot open"));
}

TEST(MatchStage, EqualsTheNaiveMatcherOnEverySimdLevel) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    std::vector<std::string> records(40);
    for (std::string& record : records) {
      record = random_text(engine, random_between(engine, 0, engine() % 8 == 0 ? 1500 : 25), "ACGTACGTacgtNR");
    }
    // Patterns that cannot hit bring in the seed index, at no cost to the naive matcher.
    const std::vector<std::string> patterns = {random_text(engine, 9, "ACGT**NNNN"), random_text(engine, 3, "ACGTY")};
    std::string options = fmt::format("pattern={},{} max-mismatch=1 exact-end=1", patterns[0], patterns[1]);
    for (int i = 0; i < 20; ++i) options += " pattern=A{7}C{7}";
    const bool circular = seed % 2 == 1;
    if (circular) options += " circular";

    const auto expected = naive_rows(records, patterns, {.max_mismatches = 1, .exact_end = 1}, circular);
    const Item item = records_item(records, seed < 2 ? 7 : 1000);
    for_each_simd_level([&] {
      EXPECT_TRUE(run_stage(match_stage(), options + " method=fft", item, 1 + 7 * (seed / 2)).rows() == expected);
      EXPECT_TRUE(run_stage(match_stage(), options + " method=direct", item).rows() == expected);
    });
  }
}

TEST(MatchStage, EveryPositionMayBeAHit) {
  const Item item = records_item({std::string(140'000, 'A'), "CC"}, kChunkBytes);
  const StageResult result = run_stage(match_stage(), "pattern=NN", item);
  std::size_t rows = 0;
  for (const ChunkPtr& chunk : result.chunks) {
    EXPECT_LT(bytes_of(*chunk), 2 * kChunkBytes);
    rows += std::get<Table>(*chunk).rows();
  }
  EXPECT_EQ(rows, 2 * 140'000);
}

TEST(MatchStage, ManyPatternsMayHitAtEveryPosition) {
  const Item item = records_item({std::string(100'000, 'A'), "CC", std::string(50'000, 'T')}, kChunkBytes);
  EXPECT_THAT(run_stage(match_stage(), "pattern=N,NN,W{3},AA,CC count", item).rows(),
              ElementsAre("N 300004", "NN 299998", "W{3} 299992", "AA 149998", "CC 1"));
}

constexpr std::array kMatchMethods = {"auto", "scan", "seeds", "fft"};

class MatchEngine : public ::testing::TestWithParam<const char*> {
 protected:
  static StageResult search(const std::string& options, const Item& text) {
    return run_stage(match_stage(), options + " method=" + GetParam(), text);
  }

  static std::vector<std::int64_t> starts_on(std::string_view strand, const Item& hits) {
    std::vector<std::int64_t> starts;
    for (const ChunkPtr& chunk : hits.chunks) {
      const auto& table = std::get<Table>(*chunk);
      for (std::size_t row = 0; row < table.rows(); ++row) {
        if (std::get<Strings>(table.columns[3])[row] == strand) starts.push_back(std::get<0>(table.columns[4])[row]);
      }
    }
    return starts;
  }

  static std::vector<std::int64_t> forward_starts(const std::string& options, const Item& text) {
    return starts_on("+", search(options + " only-positive-strand", text));
  }
};
INSTANTIATE_TEST_SUITE_P(Every, MatchEngine, ::testing::ValuesIn(kMatchMethods),
                         [](const auto& test) { return std::string(test.param); });

TEST_P(MatchEngine, FindsOverlapsAmbiguousTextAndHitsAcrossTheOrigin) {
  EXPECT_THAT(forward_starts("pattern=ACGA", sequence_item("ACGACGACGA")), ElementsAre(1, 4, 7));
  EXPECT_THAT(forward_starts("pattern=TTGN", sequence_item("ATTGNATTGC")), ElementsAre(2, 7));
  EXPECT_THAT(forward_starts("pattern=TTGA", sequence_item("ATTGNATTGC")), IsEmpty());
  EXPECT_THAT(forward_starts("pattern=TTGA ambiguous-text=any", sequence_item("ATTGNATTGC")), ElementsAre(2));
  EXPECT_THAT(forward_starts("pattern=GAATTC circular", sequence_item("TTCAAAAGAA")), ElementsAre(8));
}

TEST_P(MatchEngine, FindsTheKnownSitesOfSmallGenomes) {
  SKIP_WITHOUT_DATA();
  EXPECT_THAT(forward_starts("pattern=GGC*GAG*C*GC", read_item(data_folder() / "dna/bare-text.txt")), ElementsAre(87));
  const Item lambda = read_item(data_folder() / "dna/lambda.fa.gz");
  EXPECT_THAT(forward_starts("pattern=GAATTC", lambda), ElementsAre(21226, 26104, 31747, 39168, 44972));
  EXPECT_THAT(forward_starts("pattern=GCCNNNNNGGC", lambda), SizeIs(29));
}

TEST_P(MatchEngine, FindsTheKnownSitesOfEColi) {
  SKIP_WITHOUT_DATA();
  const Item genome = read_item(data_folder() / "dna/ecoli-k12.fa.gz");
  const auto strand_counts = [&](const std::string& options) {
    const StageResult hits = search(options, genome);
    return std::array{starts_on("+", hits).size(), starts_on("-", hits).size()};
  };
  EXPECT_THAT(strand_counts("pattern=GGC*GAG*C*GC"), ElementsAre(14, 16));
  EXPECT_THAT(strand_counts("pattern=GCTGGTGG"), ElementsAre(499, 509));
  const StageResult primer = search("pattern=AGAGTTTGATCMTGGCTCAG", genome);
  EXPECT_THAT(starts_on("+", primer), ElementsAre(223778, 3939838, 4033561, 4164689, 4206177));
  EXPECT_THAT(starts_on("-", primer), ElementsAre(2729153, 3426758));
  for (const auto& [mismatches, hits] : {std::pair{0, 7}, {3, 16}, {5, 661}}) {
    EXPECT_THAT(search(fmt::format("pattern=GTGYCAGCMGCCGCGGTAA max-mismatch={}", mismatches), genome).rows(),
                SizeIs(hits));
  }
}

/// Records named by their index, each with lines of its own width and ending.
std::string ragged_fasta(std::mt19937_64& engine, const std::vector<std::string>& records) {
  std::string text;
  for (std::size_t i = 0; i < records.size(); ++i) {
    const std::size_t width = random_between(engine, 1, 130);
    const std::string ending = engine() % 2 == 0 ? "\n" : "\r\n";
    text += fmt::format(">{} about it{}", i, ending);
    for (std::size_t first = 0; first < records[i].size(); first += width) {
      text += records[i].substr(first, width) + ending;
    }
  }
  return text;
}

// The text is a short unit repeated with flaws, and the patterns are cut from it, so hits lie across every edge.
TEST(MatchStage, EveryEngineEqualsTheNaiveMatcherOverLineChunkAndRecordEdges) {
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    const std::string unit = random_text(engine, random_between(engine, 20, 28), "ACGT");
    const auto stretch = [&](std::size_t length, std::string_view flaws) {
      std::string text;
      for (std::size_t i = engine() % unit.size(); text.size() < length; ++i) {
        text += engine() % 40 == 0 ? flaws[engine() % flaws.size()] : unit[i % unit.size()];
      }
      return engine() % 2 == 0 ? text : reverse_complement(text);
    };
    std::vector<std::string> records(30);
    for (std::string& record : records) record = stretch(random_between(engine, 0, 200), "ACGTacgtNR");
    if (seed == 0) records[15] = stretch(kChunkBytes + 20'000, "ACGTacgtNR");
    const std::vector<std::string> patterns = {stretch(random_between(engine, 24, 70), "N*YS"), stretch(30, "N")};
    const NaiveRules rules{seed % 3, engine() % 4, engine() % 4, seed % 4 == 3};
    const bool circular = seed % 2 == 1;

    const auto expected = naive_rows(records, patterns, rules, circular);
    ASSERT_FALSE(expected.empty());
    const std::string options =
        fmt::format("pattern={},{} max-mismatch={} exact-start={} exact-end={} ambiguous-text={} circular={}",
                    patterns[0], patterns[1], rules.max_mismatches, rules.exact_start, rules.exact_end,
                    rules.any_base ? "any" : "strict", circular);
    std::vector<Item> texts = {sequence_item(ragged_fasta(engine, records))};
    if (seed > 0) texts.push_back(records_item(records, random_between(engine, 1, 90)));
    for (const Item& text : texts) {
      for (const char* method : kMatchMethods) {
        EXPECT_TRUE(run_stage(match_stage(), options + " method=" + method, text).rows() == expected) << method;
      }
    }
  }
}

}  // namespace
}  // namespace sigmill::test
