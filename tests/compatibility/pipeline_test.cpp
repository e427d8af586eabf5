// Uses all of <sigmill/pipeline.h> as it was first released. Add to it; change nothing that is here.
#include <gmock/gmock.h>
#include <sigmill/pipeline.h>

#include "tests/support/testing.h"

namespace released_pipeline {
namespace {

using sigmill::DType;
using sigmill::Pipeline;
using ::testing::ElementsAre;

TEST(ReleasedPipeline, Arrays) {
  static_assert(std::is_base_of_v<sigmill::Error, sigmill::UsageError> &&
                std::is_base_of_v<sigmill::Error, sigmill::Stopped>);
  static_assert(sigmill::dtype_of<bool>() == DType::boolean && sigmill::dtype_of<std::int64_t>() == DType::i64);
  const std::uint8_t pixels[] = {1, 9, 2, 3, 3, 3};
  const sigmill::ArrayView image(pixels, {2, 3});
  const sigmill::Options options = {{"size", {1, 3}}, {"percentile", 50.0}, {"border", std::string("nearest")}};
  const Pipeline median = Pipeline().then("median", options).with({{"threads", 1}, {"axes", "yx"}, {"salvage", false}});

  const sigmill::Result result = median.apply({image});
  EXPECT_THAT(result.values<std::uint8_t>(), ElementsAre(1, 2, 2, 3, 3, 3));
  EXPECT_TRUE(result.owner && result.array.data && result.table.empty() && !result.array.byte_swapped);
  EXPECT_THAT(result.array.shape, ElementsAre(2, 3));
  EXPECT_THAT(result.array.strides, ElementsAre(3, 1));
  for (const DType type : {DType::boolean, DType::u8, DType::i8, DType::u16, DType::i16, DType::u32, DType::i32,
                           DType::u64, DType::i64, DType::f16, DType::f32, DType::f64, DType::c64, DType::c128}) {
    EXPECT_EQ(median.apply({image}, type).array.type, type);
  }
  std::vector<double> out(6);
  median.then("combine", {{"with", image}}).apply_into({image}, sigmill::MutableArrayView(out.data(), {2, 3}));
  EXPECT_THAT(out, ElementsAre(2, 11, 4, 6, 6, 6));
  EXPECT_THAT(median.margins({100, 100}, DType::u8), ElementsAre(0, 1));
  EXPECT_THROW(median.then("normalize").margins({100, 100}, DType::u8), sigmill::UsageError);

  const sigmill::Info& info = result.info;
  const sigmill::AxisInfo x = info.axes().at(1);
  EXPECT_TRUE(info.letters() == "yx" && !info.rate() && info.format().empty());
  EXPECT_TRUE(x.name == "x" && x.size == 3 && x.origin == 0 && x.step == 1 && x.unit.empty());
  EXPECT_TRUE(x.positions.empty() && x.labels.empty());
}

TEST(ReleasedPipeline, Tables) {
  const sigmill::OptionValue patterns = std::vector<std::string>{"GAATTC"};
  EXPECT_TRUE(std::holds_alternative<std::vector<std::string>>(patterns.value));
  const sigmill::Input text = sigmill::SequenceText{.bytes = ">one\nCCGAATTC\n"};
  const sigmill::Result hits =
      Pipeline().then("match", {{"pattern", patterns}, {"only-positive-strand", true}}).apply({text});
  EXPECT_THAT(std::get<std::vector<std::string>>(hits.table.at(0).cells), ElementsAre("one"));
  const auto start = std::ranges::find(hits.table, "start", &sigmill::TableColumn::name);
  EXPECT_THAT(std::get<std::vector<std::int64_t>>(start->cells), ElementsAre(3));

  const float values[] = {1, 3};
  const auto stats =
      Pipeline().then("stats", {{"percentiles", std::vector{25.0}}}).apply({sigmill::ArrayView(values, {2})});
  const auto quartile = std::ranges::find(stats.table, "p25", &sigmill::TableColumn::name);
  EXPECT_THAT(std::get<std::vector<double>>(quartile->cells), ElementsAre(1.5));
}

TEST(ReleasedPipeline, Files) {
  const sigmill::test::ScratchFolder folder;
  const std::uint8_t pixels[] = {1, 200, 2, 3};
  const sigmill::ArrayView image(pixels, {2, 2});
  Pipeline().write(image, folder / "a.png");
  Pipeline().write(image, folder / "b.png", Pipeline().apply({folder / "a.png"}).info, sigmill::Monitor{});
  const auto job = Pipeline::from_job_file(
      folder.write("job.toml", "input = '*.png'\n[[stage]]\nuse = 'gain'\nby = 2\noutput = 'out/'\n"));

  std::string calls;
  std::stop_source source;
  const sigmill::Monitor::Message notice = [&](const std::string&) { calls += 'n'; };
  const sigmill::Monitor monitor{.notice = notice,
                                 .detail = [&](const std::string&) { calls += 'd'; },
                                 .error = [&](const std::string&) { calls += 'e'; },
                                 .progress = [&](const sigmill::Report&) { calls += 'p'; },
                                 .planned = [&](const std::string&, const std::vector<std::string>&) { calls += 'l'; },
                                 .poll = [] {},
                                 .stop = source.get_token()};
  EXPECT_EQ(job.with({{"dry-run", true}}).run({}, {}, monitor).done(), 2);
  EXPECT_EQ(job.run().done(), 2);
  const sigmill::Report report = job.run({folder / "a.png", folder / "absent.png"}, folder / "other/", monitor);
  EXPECT_THAT((std::vector{report.total(), report.done(), report.failed(), report.resumed(), report.skipped(),
                           report.pending()}),
              ElementsAre(2, 1, 1, 0, 0, 0));
  for (const char call : std::string("ndepl")) EXPECT_NE(calls.find(call), std::string::npos) << call;
  source.request_stop();
  EXPECT_THROW(job.apply({image}, std::nullopt, monitor), sigmill::Stopped);
}

}  // namespace
}  // namespace released_pipeline
