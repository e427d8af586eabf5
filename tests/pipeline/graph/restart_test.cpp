// Inputs that run short of memory start again on stricter terms, and give the same results.
#include <atomic>

#include "io/heap/heap.h"
#include "pipeline/graph/admission.h"
#include "tests/support/weigher.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

/// A request that fails, and whose failure is hidden, as a careless library would hide it.
void run_short() { heap::allocate({.bytes = SIZE_MAX}); }

Graph graph_that_runs_short(const Weigher& weigher, const std::function<bool()>& now) {
  Map map = weigher.map();
  map.run = [now, run = map.run](const InputBlock& in, const Executor& executor) {
    executor.for_each(2, [&](std::size_t index) { index == 1 && now() ? run_short() : void(); });
    return run(in, executor);
  };
  return {.stages = {{.binder = stage_of(map)}}, .outputs = {0}};
}

const Weigher kPlainWeigher{16, 3, 2, 1, 0, Border::mirror};

TEST(Restart, AnInputThatRanShortGivesItsWholeResultOnce) {
  for (const std::size_t threads : kThreadCounts) {
    std::mt19937_64 engine(threads);
    std::vector<Input> inputs(60);
    for (Input& input : inputs) input = {.items = {random_item(engine)}, .restartable = true};
    std::atomic<int> calls = 0;
    const Graph graph = graph_that_runs_short(kPlainWeigher, [&] { return ++calls == 40; });
    const std::vector<Outcome> outcomes = run_in_memory(graph, inputs, {threads, 64 << 20});
    int restarts = 0;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      ASSERT_EQ(outcomes[i].error, "");
      ASSERT_EQ(outcomes[i].outputs[0].size(), 1U);
      EXPECT_EQ(outcomes[i].outputs[0][0].values(), kPlainWeigher.whole(inputs[i].items[0].values()));
      restarts += outcomes[i].restarts;
    }
    EXPECT_GE(restarts, 1);
  }
}

TEST(Restart, InputsThatAlwaysRunShortFailAfterAFewTriesAndAPipeAfterOne) {
  for (const std::size_t threads : kThreadCounts) {
    std::vector<Input> inputs(12, {.items = {array_item(Values(100))}, .restartable = true});
    inputs[5].restartable = false;
    const Graph graph = graph_that_runs_short(kPlainWeigher, [] { return true; });
    const std::vector<Outcome> outcomes = run_in_memory(graph, inputs, {threads, 64 << 20});
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      EXPECT_THAT(outcomes[i].error, HasSubstr("ran out of memory"));
      EXPECT_EQ(outcomes[i].restarts == 0, i == 5);
      EXPECT_LE(outcomes[i].restarts, 8);
    }
  }
}

TEST(Restart, AnInputThatMustWaitForItsShareIsClosedMeanwhile) {
  const Binder binder = [](const Layout& input) {
    return Plan{.output = input, .bytes = std::uint64_t(*input.length) << 16};
  };
  std::vector<Input> inputs(40);
  for (int i = 0; i < 40; ++i) inputs[i] = {.items = {array_item(Values(i % 2 * 800 + 1, i))}, .restartable = true};
  const auto outcomes = run_in_memory({.stages = {{.binder = binder}}, .outputs = {0}}, inputs, {8, 64 << 20});
  int restarts = 0;
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    ASSERT_EQ(outcomes[i].error, "");
    EXPECT_EQ(outcomes[i].outputs[0].at(0).values(), inputs[i].items[0].values());
    EXPECT_LE(outcomes[i].restarts, 1);
    restarts += outcomes[i].restarts;
  }
  EXPECT_GE(restarts, 1);
}

TEST(Restart, TermsTightenToOneInputOnOneThreadAndEaseAgain) {
  Admission admission(1000, 16);
  std::vector<std::pair<std::uint64_t, std::size_t>> steps;
  Terms terms = admission.first_terms();
  while (const auto next = admission.stricter(terms, std::max<std::uint64_t>(terms.least_share_bytes, 10), 16)) {
    terms = *next;
    steps.emplace_back(terms.least_share_bytes, terms.threads);
  }
  EXPECT_EQ(steps, (decltype(steps){{125, 16}, {250, 16}, {500, 16}, {1000, 16}, {1000, 4}, {1000, 1}}));
  admission.note_success(terms, true);
  EXPECT_EQ(admission.first_terms().threads, 1U);
  for (int i = 0; i < 25; ++i) admission.note_success(admission.first_terms(), false);
  EXPECT_EQ(admission.first_terms().threads, 16U);
  EXPECT_LE(admission.first_terms().least_share_bytes, 500U);
}

}  // namespace
}  // namespace sigmill::test
