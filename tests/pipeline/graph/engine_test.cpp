#include "pipeline/graph/engine.h"

#include <atomic>
#include <numeric>
#include <thread>

#include "pipeline/graph/spool.h"
#include "tests/support/weigher.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

/// A random tree in which every stage is written, and what each stage must give.
struct RandomTree {
  Graph graph;
  std::vector<std::vector<Weigher>> weighers;

  explicit RandomTree(std::mt19937_64& engine) {
    for (std::int64_t stage = 0, count = random_between(engine, 1, 5); stage < count; ++stage) {
      weighers.emplace_back(random_between(engine, 0, 2));
      for (Weigher& weigher : weighers.back()) weigher = Weigher::random(engine);
      const std::int64_t from = random_between(engine, -1, stage - 1);
      graph.stages.push_back({from < 0 ? From() : From(from), chain_of(weighers.back())});
      graph.outputs.emplace_back(stage);
    }
  }

  Values expected(std::size_t stage, const Item& item) const {
    const From from = graph.stages[stage].from;
    Values values = from ? expected(*from, item) : item.values();
    for (const Weigher& weigher : weighers[stage]) values = weigher.whole(values);
    return values;
  }

  void expect_right(const Input& input, const Outcome& outcome) const {
    ASSERT_EQ(outcome.error, "");
    for (std::size_t stage = 0; stage < graph.stages.size(); ++stage) {
      ASSERT_EQ(outcome.outputs[stage].size(), input.items.size());
      for (std::size_t i = 0; i < input.items.size(); ++i) {
        ASSERT_EQ(outcome.outputs[stage][i].values(), expected(stage, input.items[i])) << "stage " << stage;
      }
    }
  }
};

TEST(Engine, ChunkedEqualsWholeOnRandomTreesAndAFailureEndsOnlyItsInput) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    const RandomTree tree(engine);
    std::vector<Input> inputs(6);
    for (Input& input : inputs) {
      input.items.resize(random_between(engine, 1, 3));
      for (Item& item : input.items) item = random_item(engine);
    }
    const std::size_t bad = seed % inputs.size();
    inputs[bad].fail_at_read = random_between(engine, 0, std::ssize(inputs[bad].items[0].chunks));
    for (const std::size_t threads : kThreadCounts) {
      const std::vector<Outcome> outcomes = run_in_memory(tree.graph, inputs, {threads});
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        if (i != bad) tree.expect_right(inputs[i], outcomes[i]);
      }
      EXPECT_EQ(outcomes[bad].error, "the reader failed");
      for (const auto& output : outcomes[bad].outputs) EXPECT_TRUE(output.empty());
    }
  }
}

TEST(Engine, AWorkerThatThrowsNamesItsStageAndSparesTheNextInput) {
  const Weigher weigher{7, 20, 20, 1, 0, Border::mirror};
  Map faulty = weigher.map();
  faulty.run = [run = faulty.run](const InputBlock& in, const Executor& executor) {
    if (in.output().begin == 700) throw Error("block 100 failed");
    return run(in, executor);
  };
  const Graph graph{{{{}, chain_of({weigher})}, {0, stage_of(faulty)}, {{}, chain_of({})}}, {1, 2}};
  const Input good{{array_item(Values(600, 1), {}, 9)}};
  for (const std::size_t threads : kThreadCounts) {
    const auto outcomes = run_in_memory(graph, {{{array_item(Values(5000, 1), {}, 9)}}, good, good}, {threads});
    EXPECT_EQ(outcomes[0].error, "block 100 failed");
    EXPECT_EQ(outcomes[0].failure->place.part, Place::Part::stage);
    EXPECT_EQ(outcomes[0].failure->place.index, 1U);
    EXPECT_EQ(outcomes[2].outputs[0].at(0).values(), weigher.whole(weigher.whole(Values(600, 1))));
  }
}

/// Passes chunks on slowly, and counts them.
struct Dawdler : Fold {
  std::atomic<int>& taken;
  explicit Dawdler(std::atomic<int>& count) : taken(count) {}
  void take(const ChunkPtr& chunk, Emitter& out) override {
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    ++taken;
    out.pass(chunk);
  }
  void finish(Emitter& /*out*/) override {}
};

TEST(Engine, TheSlowerBranchHoldsTheReaderBack) {
  for (const std::size_t threads : kThreadCounts) {
    std::atomic<int> taken = 0;
    int read = 0;
    int lead = 0;
    const Graph graph{{{{}, chain_of({})}, {{}, stage_of(MakeFold([&] { return std::make_unique<Dawdler>(taken); }))}},
                      {0, 1}};
    const Input input{.items = {array_item(Values(400), {}, 1)},
                      .on_read = [&] { lead = std::max(lead, ++read - taken); }};
    EXPECT_EQ(run_in_memory(graph, {input}, {threads})[0].outputs[1].at(0).chunks.size(), 400U);
    EXPECT_LE(lead, 36);
  }
}

/// Gives all its items end to end and backwards, which needs all of them first.
Whole reversal(bool all_items) {
  return {.all_items = all_items, .run = [](const Spools& items, Emitter& out) {
            Layout layout = items.front()->layout();
            layout.length.reset();
            out.relayout(layout);
            for (const auto& item : std::vector(items.rbegin(), items.rend())) {
              for (std::int64_t end = *item->layout().length; end > 0; end -= 50'000) {
                const auto reverse = [spool = item, end](const Executor&) -> Chunk {
                  Array array(SampleType::f64, std::min<std::int64_t>(end, 50'000), 1, 1);
                  spool->read(end - std::int64_t(array.rows()), array.samples<double>());
                  std::ranges::reverse(array.samples<double>());
                  return array;
                };
                out.defer(reverse, 400'000);
              }
            }
          }};
}

TEST(Engine, AWholeStepSeesOneItemOrAllEvenPastTheBudget) {
  Values first(600'000);
  std::iota(first.begin(), first.end(), 0);
  const Values second = {-1, -2, -3};
  const Input input{{array_item(first, {}, 7001), array_item(second)}};
  Values backwards(first.rbegin(), first.rend());
  const Graph graph{{{{}, stage_of(reversal(false))}, {{}, stage_of(reversal(true))}}, {0, 1}};
  for (const std::uint64_t budget : {6 << 20, 100 << 20}) {
    for (const std::size_t threads : kThreadCounts) {
      const Outcome outcome = run_in_memory(graph, {input}, {threads, budget})[0];
      ASSERT_EQ(outcome.error, "");
      EXPECT_TRUE(outcome.outputs[0].at(0).values() == backwards);
      EXPECT_EQ(outcome.outputs[0].at(1).values(), (Values{-3, -2, -1}));
      ASSERT_EQ(outcome.outputs[1].size(), 1U);
      const Values joined = outcome.outputs[1][0].values();
      EXPECT_EQ(joined.at(0), -3);
      EXPECT_TRUE(std::equal(joined.begin() + 3, joined.end(), backwards.begin(), backwards.end()));
    }
  }
}

TEST(Engine, FewerCallsRunAtOnceBeforeAnInputIsRefused) {
  std::atomic<int> running = 0;
  std::atomic<bool> overlapped = false;
  Map heavy = Weigher{10, 0, 0, 1, 0, Border::zero}.map();
  heavy.bytes = 60 << 20;
  heavy.run = [&, run = heavy.run](const InputBlock& in, const Executor& executor) {
    if (++running > 1) overlapped = true;
    std::this_thread::sleep_for(std::chrono::microseconds(200));
    --running;
    return run(in, executor);
  };
  const Graph graph{{{{}, stage_of(heavy)}}, {0}};
  const std::vector<Input> inputs(10, {{array_item(Values(50, 1))}});
  for (const Outcome& outcome : run_in_memory(graph, inputs, {8, 100 << 20})) EXPECT_EQ(outcome.error, "");
  EXPECT_FALSE(overlapped);
  EXPECT_THAT(run_in_memory(graph, inputs, {8, 50 << 20})[9].error, HasSubstr("the limit is 50.0 MiB"));
}

TEST(Engine, InputsWithOneLayoutShareOnePreparedPlan) {
  std::atomic<int> bound = 0;
  std::atomic<int> prepared = 0;
  const Binder binder = [&](const Layout& input) {
    ++bound;
    return Plan{.output = input, .prepare = [&] { ++prepared; }};
  };
  std::vector<Input> inputs(20, {{array_item(Values(5))}});
  inputs[7] = {{array_item(Values(6))}};
  run_in_memory({{{{}, binder}}, {0}}, inputs, {8});
  EXPECT_EQ(bound, 2);
  EXPECT_EQ(prepared, 2);
}

TEST(Engine, AStageThatLosesRowsIsCaught) {
  Map short_by_one = Weigher{10, 0, 0, 1, -1, Border::zero}.map();
  const auto outcomes = run_in_memory({{{{}, stage_of(short_by_one)}}, {0}}, {{{array_item(Values(50))}}}, {2});
  EXPECT_THAT(outcomes[0].error, HasSubstr("49 rows came, and 50 were due"));
}

TEST(InputBlock, ListsTheRecordsThatItTouchesAcrossChunks) {
  const auto piece = [](std::string_view symbols, const std::vector<std::pair<std::int64_t, std::string>>& records) {
    Sequence sequence{Buffer<char>(symbols.size())};
    std::ranges::copy(symbols, sequence.symbols.begin());
    for (const auto& [start, name] : records) {
      sequence.starts.push_back(start);
      sequence.names.push_back(name);
    }
    return std::make_shared<const Chunk>(std::move(sequence));
  };
  const InputBlock in(
      {}, {3, 12}, 10, Border::zero,
      {{0, piece("AACCG", {{0, "a"}, {2, "c"}, {4, "empty"}, {4, "g"}})}, {5, piece("GGTTT", {{4, "g"}, {7, "t"}})}});
  std::string seen;
  for (const RecordView& record : in.records()) {
    seen += std::string(record.name) + std::to_string(record.begin) + "-" + std::to_string(record.end) + " ";
  }
  EXPECT_EQ(seen, "c2-4 g4-7 t7-10 ");
  EXPECT_EQ(std::string(in.symbols().data(), 9), std::string("CGGGTTT\0\0", 9));
}

}  // namespace
}  // namespace sigmill::test
