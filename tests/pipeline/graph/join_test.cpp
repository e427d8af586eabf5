// Stages with several inputs: diamonds, side files, and pages that serve many.
#include "pipeline/graph/broadcast.h"
#include "tests/support/weigher.h"

namespace sigmill::test {
namespace {

/// first + 3 × second, with zeros past the end of either.
Values joined(Values first, Values second) {
  first.resize(std::max(first.size(), second.size()));
  second.resize(first.size());
  for (std::size_t i = 0; i < first.size(); ++i) first[i] = std::fmod(first[i] + 3 * second[i], 1009);
  return first;
}

Binder join_in_blocks(std::int64_t block) {
  return [block](const Layout& first) {
    const auto run = [](const InputBlock& in, const Executor&) -> Chunk {
      const Buffer<double> a = in.of_input(0).frames<double>();
      const Buffer<double> b = in.of_input(1).frames<double>();
      Array rows(SampleType::f64, a.size(), 1, 1);
      std::ranges::copy(joined({a.begin(), a.end()}, {b.begin(), b.end()}), rows.samples<double>().begin());
      return rows;
    };
    Plan plan{first, {Map{.block = block, .run = run}}};
    plan.output.length.reset();
    return plan;
  };
}

Values counting(std::size_t count) {
  Values values(count);
  for (std::size_t i = 0; i < count; ++i) values[i] = double(i * 7 % 1000);
  return values;
}

/// Output i is input i + lead, so it waits for that many rows.
Binder leading_by(std::int64_t lead) {
  const auto run = [](const InputBlock& in, const Executor&) -> Chunk { return in.array(); };
  return stage_of(Map{.block = 1000, .needs = margins(-lead, lead), .run = run});
}

TEST(Joins, RandomGraphsEqualTheirDefinitionAtAnyThreadCount) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    Input input{{random_item(engine)}};
    Graph graph;
    std::vector<Values> expected = {input.items[0].values()};
    for (std::int64_t stage = 0; stage < 7; ++stage) {
      const std::int64_t first = random_between(engine, 0, stage);
      const std::int64_t second = random_between(engine, 0, stage);
      const auto from = [](std::int64_t result) { return result == 0 ? From() : From(result - 1); };
      const std::int64_t kind = random_between(engine, 0, 4);
      if (kind < 2) {
        const Weigher weigher = Weigher::random(engine);
        graph.stages.push_back({from(first), chain_of({weigher})});
        expected.push_back(weigher.whole(expected[first]));
      } else {
        const OtherInput other = kind == 2 ? OtherInput(SideFile{input.side_files.size()}) : from(second);
        if (kind == 2) input.side_files.push_back({{random_item(engine)}});
        graph.stages.push_back({from(first), join_in_blocks(random_between(engine, 1, 40)), {other}});
        expected.push_back(
            joined(expected[first], kind == 2 ? input.side_files.back().items[0].values() : expected[second]));
      }
      graph.outputs.emplace_back(stage);
    }
    for (const std::size_t threads : kThreadCounts) {
      for (const Outcome& outcome : run_in_memory(graph, {input, input, input}, {threads})) {
        ASSERT_EQ(outcome.error, "");
        for (std::size_t i = 0; i < graph.outputs.size(); ++i)
          ASSERT_EQ(outcome.outputs[i].at(0).values(), expected[i + 1]) << i;
      }
    }
  }
}

TEST(Joins, ADiamondRunsWhenOneBranchNeedsManyTimesTheCreditOfAnEdge) {
  constexpr std::int64_t kLead = 400'000;
  const Values values = counting(500'000);
  Values led(values.begin() + kLead, values.end());
  led.resize(values.size());
  const Graph graph{
      {{{}, leading_by(kLead)}, {{}, join_in_blocks(999), {From(0)}}, {0, join_in_blocks(5000), {From()}}}, {1, 2}};
  // The smaller budget sends what waits to disk.
  for (const std::uint64_t budget : {14 << 20, 200 << 20}) {
    for (const std::size_t threads : kThreadCounts) {
      const Outcome outcome = run_in_memory(graph, {{{array_item(values, {}, 7001)}}}, {threads, budget})[0];
      ASSERT_EQ(outcome.error, "");
      EXPECT_TRUE(outcome.outputs[0].at(0).values() == joined(values, led));
      EXPECT_TRUE(outcome.outputs[1].at(0).values() == joined(led, values));
    }
  }
}

TEST(Joins, ASideFileIsReadNoFasterThanTheInput) {
  for (const std::size_t threads : kThreadCounts) {
    std::atomic<int> read = 0;
    int side_read = 0;
    int lead = 0;
    const Item item = array_item(Values(400), {}, 1);
    Input input{.items = {item}, .on_read = [&] { ++read; }};
    input.side_files = {{.items = {item}, .on_read = [&] { lead = std::max(lead, ++side_read - read); }}};
    EXPECT_EQ(run_in_memory({{{{}, join_in_blocks(1), {SideFile{}}}}, {0}}, {input}, {threads})[0].error, "");
    EXPECT_LE(lead, 36);
  }
}

TEST(Joins, AFileThatFailsMidwayEndsOnlyItsInput) {
  const Graph graph{{{{}, leading_by(300)}, {0, join_in_blocks(17), {SideFile{}}}, {1, join_in_blocks(5), {From()}}},
                    {2}};
  const Item item = array_item(counting(2000), {}, 10);
  for (const std::size_t read : {0, 1, 90, 200}) {
    std::vector<Input> inputs(3, {.items = {item}, .side_files = {{{item}}}});
    inputs[0].side_files[0].fail_at_read = inputs[1].fail_at_read = read;
    for (const std::size_t threads : kThreadCounts) {
      const std::vector<Outcome> outcomes = run_in_memory(graph, inputs, {threads});
      EXPECT_EQ(outcomes[0].error, "the reader failed");
      EXPECT_EQ(outcomes[0].failure->place.part, Place::Part::stage);
      EXPECT_EQ(outcomes[0].failure->place.index, 1U);
      EXPECT_EQ(outcomes[1].failure->place.part, Place::Part::input);
      EXPECT_TRUE(outcomes[0].outputs[0].empty() && outcomes[1].outputs[0].empty());
      EXPECT_EQ(outcomes[2].outputs[0].at(0).values().size(), 2000U);
    }
  }
}

TEST(Joins, PagesPairUpByTheirAxes) {
  using enum AxisName;
  const auto stack = [](const PageAxes& axes, double unit) {
    Input input;
    for (std::int64_t index = 0; index < count_pages(axes); ++index) {
      input.items.push_back(array_item(Values(50, unit * double(index)), {.page_axes = axes}, 7));
    }
    return input;
  };
  const auto partners = [&](const PageAxes& other, std::size_t threads) {
    Input input = stack({{t, 2}, {z, 3}, {c, 2}}, 0);
    input.side_files = {stack(other, 1)};
    const Outcome outcome = run_in_memory({{{{}, join_in_blocks(9), {SideFile{}}}}, {0}}, {input}, {threads})[0];
    std::string text = outcome.error;
    for (const Item& item : outcome.outputs[0]) text += std::to_string(int(item.values().at(49) / 3)) + " ";
    return text;
  };
  for (const std::size_t threads : kThreadCounts) {
    EXPECT_EQ(partners({}, threads), "0 0 0 0 0 0 0 0 0 0 0 0 ");
    EXPECT_EQ(partners({{c, 2}}, threads), "0 1 0 1 0 1 0 1 0 1 0 1 ");
    EXPECT_EQ(partners({{c, 2}, {t, 2}}, threads), "0 2 0 2 0 2 1 3 1 3 1 3 ");
    EXPECT_EQ(partners({{page, 3}}, threads), "0 0 1 1 2 2 0 0 1 1 2 2 ");
    EXPECT_EQ(partners({{page, 12}}, threads), "0 1 2 3 4 5 6 7 8 9 10 11 ");
    EXPECT_THAT(partners({{page, 2}}, threads), ::testing::HasSubstr("the other has 2 pages"));
    EXPECT_THAT(partners({{z, 2}}, threads), ::testing::HasSubstr("the other has 2 z"));
  }
}

}  // namespace
}  // namespace sigmill::test
