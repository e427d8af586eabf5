// Maps that change the rate or need a part of their input, Wholes that stream along z, and runs that are stopped.
#include <latch>

#include "pipeline/graph/spool.h"
#include "tests/support/weigher.h"

namespace sigmill::test {
namespace {

Binder keeping(Range kept) {
  return [kept](const Layout& input) {
    const Map map{
        .block = 8,
        .needs = margins(-kept.begin, kept.begin),
        .length =
            [kept](std::int64_t rows) { return std::max<std::int64_t>(std::min(rows, kept.end) - kept.begin, 0); },
        .run = [](const InputBlock& in, const Executor&) -> Chunk { return in.array(); }};
    Plan plan{input, {map}};
    if (input.length) plan.output.length = map.length(*input.length);
    return plan;
  };
}

Values part_of(const Values& values, Range kept) {
  const auto at = [&](std::int64_t row) { return values.begin() + std::min(row, std::ssize(values)); };
  return {at(kept.begin), at(kept.end)};
}

TEST(Demand, AMapChangesTheRateByAnyRatio) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    Weigher faster = Weigher::random(engine);
    Weigher slower = Weigher::random(engine);
    faster.up = slower.hop = 160;
    faster.hop = slower.up = 147;
    faster.extra = slower.extra = 0;
    const Item item = random_item(engine);
    const Graph graph{{{{}, chain_of({faster})}, {0, chain_of({slower})}}, {0, 1}};
    for (const std::size_t threads : kThreadCounts) {
      const Outcome outcome = run_in_memory(graph, {{{item}}}, {threads})[0];
      ASSERT_EQ(outcome.error, "");
      EXPECT_EQ(outcome.outputs[0].at(0).values().size(), divide_up(item.values().size() * 160, 147));
      EXPECT_EQ(outcome.outputs[0][0].values(), faster.whole(item.values()));
      EXPECT_EQ(outcome.outputs[1].at(0).values(), slower.whole(faster.whole(item.values())));
    }
  }
}

TEST(Demand, APartOfAResultIsThatPartOfTheWholeResult) {
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 engine(seed);
    const std::vector<Weigher> weighers = {Weigher::random(engine), Weigher::random(engine), Weigher::random(engine)};
    Values values(random_between(engine, 1, 2000));
    for (double& value : values) value = double(random_between(engine, 0, 999));
    Item item = array_item(values, {}, random_between(engine, 1, 20));
    if (seed % 4 == 0) item.layout.length.reset();
    const Values middle = weighers[1].whole(weighers[0].whole(values));
    const Values last = weighers[2].whole(middle);
    const auto random_part = [&](const Values& of) {
      const std::int64_t begin = random_between(engine, 0, std::ssize(of) - 1);
      return Range{begin, begin + random_between(engine, 1, 60)};
    };
    const Range of_last = random_part(last);
    const Range of_middle = random_part(middle);
    Graph graph{{{{}, chain_of({weighers[0], weighers[1]})}, {0, chain_of({weighers[2]})}, {1, keeping(of_last)}}, {2}};
    if (seed % 2 == 0) {
      graph.stages.push_back({0, keeping(of_middle)});
      graph.outputs.emplace_back(3);
    }
    const Outcome outcome = run_in_memory(graph, {{{item}}}, {kThreadCounts[seed % 3]})[0];
    ASSERT_EQ(outcome.error, "");
    ASSERT_EQ(outcome.outputs[0].at(0).values(), part_of(last, of_last));
    if (seed % 2 == 0) {
      ASSERT_EQ(outcome.outputs[1].at(0).values(), part_of(middle, of_middle));
    }
  }
}

TEST(Demand, OnlyTheRowsThatAreNeededAreRead) {
  const Weigher filter{10, 20, 20, 1, 0, Border::mirror};
  const Graph graph{{{{}, chain_of({filter})}, {0, keeping({9000, 9100})}}, {1}};
  for (const std::size_t threads : kThreadCounts) {
    int reads = 0;
    const Input input{.items = {array_item(Values(10'000, 1), {}, 10)}, .on_read = [&] { ++reads; }};
    EXPECT_EQ(run_in_memory(graph, {input}, {threads})[0].outputs[0].at(0).values().size(), 100U);
    EXPECT_LE(reads, 25);
  }
}

/// Each page becomes the sum of those up to `reach` away along z, in the same channel and time point.
Binder summing_along_z(std::int64_t reach, std::vector<std::weak_ptr<Spool>>& seen, std::size_t& most_alive) {
  return [&, reach](const Layout& input) {
    const auto neighbours = [axes = input.page_axes, reach](std::int64_t page) {
      std::vector<std::int64_t> place = indices_of_page(axes, page);
      std::vector<std::int64_t> pages;
      const std::int64_t last = std::min(place[1] + reach, axes[1].size - 1);
      for (place[1] = std::max<std::int64_t>(place[1] - reach, 0); place[1] <= last; ++place[1])
        pages.push_back(page_at(axes, place));
      return pages;
    };
    const auto sum = [&](const Spools& planes, Emitter& out) {
      Array rows(SampleType::f64, 1, 1, 1);
      rows.samples<double>()[0] = 0;
      for (const auto& plane : planes) rows.samples<double>()[0] += plane->rows_at(0, 1).samples<double>()[0];
      seen.emplace_back(planes.back());
      std::erase_if(seen, [](const auto& plane) { return plane.expired(); });
      most_alive = std::max(most_alive, seen.size());
      out.emit(std::move(rows));
    };
    return Plan{input, {Whole{.groups = PageGroups{count_pages(input.page_axes), neighbours}, .run = sum}}};
  };
}

TEST(Demand, AVolumeStreamsAlongZAndNoWindowCrossesTimeOrChannels) {
  const PageAxes axes = {{AxisName::t, 2}, {AxisName::z, 50}, {AxisName::c, 2}};
  Input input;
  for (int page = 0; page < 200; ++page) input.items.push_back(array_item(Values{double(page)}, {.page_axes = axes}));
  for (const std::size_t threads : kThreadCounts) {
    std::vector<std::weak_ptr<Spool>> seen;
    std::size_t most_alive = 0;
    const Outcome outcome = run_in_memory({{{{}, summing_along_z(1, seen, most_alive)}}, {0}}, {input}, {threads})[0];
    ASSERT_EQ(outcome.outputs[0].size(), 200U) << outcome.error;
    for (int page = 0; page < 200; ++page) {
      const int z = page / 2 % 50;
      EXPECT_EQ(outcome.outputs[0][page].values()[0], page + (z > 0 ? page - 2 : 0) + (z < 49 ? page + 2 : 0));
    }
    EXPECT_LE(most_alive, 8U);
  }
}

TEST(Demand, AStopFailsTheInputsInFlightAndStartsNoOthers) {
  for (const std::size_t threads : kThreadCounts) {
    std::stop_source stop;
    std::atomic<int> reads = 0;
    const auto count = [&] {
      if (++reads == 50) stop.request_stop();
    };
    const std::vector<Input> inputs(20, {.items = {array_item(Values(1000), {}, 1)}, .on_read = count});
    const auto outcomes =
        run_in_memory({{{{}, chain_of({})}}, {0}}, inputs, {.threads = threads, .stop = stop.get_token()});
    EXPECT_EQ(outcomes[0].error, "it was stopped");
    EXPECT_LE(reads, 50 + int(threads));
  }
}

TEST(Demand, AsManyCallsRunAtOnceAsThereAreThreadsWhateverTheCores) {
  std::latch all_running(8);
  const auto meet = [&](const InputBlock& in, const Executor&) -> Chunk {
    all_running.arrive_and_wait();
    return in.array();
  };
  EXPECT_EQ(run_in_memory({{{{}, stage_of(Map{.run = meet})}}, {0}}, {{{array_item(Values(8))}}}, {8})[0].error, "");
}

TEST(Array, ReadsBorrowedSamplesInPlaceAndNeverWritesToThem) {
  const std::vector<float> callers = {1, 2, 3};
  Array array(SampleType::f32, 3, 1, 1, callers.data());
  EXPECT_EQ(std::as_const(array).samples<float>().data(), callers.data());
  array.samples<float>()[0] = 9;
  EXPECT_EQ(callers[0], 1);
  EXPECT_EQ(array.samples<float>()[2], 3);
}

}  // namespace
}  // namespace sigmill::test
