// The public Pipeline, judged by the public kernels and by definitions. tests/python holds it to the command.
#include <gmock/gmock.h>
#include <sigmill/filters/median.h>
#include <sigmill/pipeline.h>

#include <random>
#include <thread>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using ::testing::ElementsAre;
using ::testing::ElementsAreArray;
using ::testing::HasSubstr;

std::vector<float> speckle(std::size_t count) {
  std::minstd_rand random(1);
  std::vector<float> values(count);
  for (float& value : values) value = static_cast<float>(random() % 1000);
  return values;
}

std::vector<float> values_of(const Result& result) {
  return {result.values<float>().begin(), result.values<float>().end()};
}

TEST(PipelineOnArrays, EveryWayThroughGivesTheKernelsResult) {
  const Pipeline alone = Pipeline().then("median", {{"size", {3, 7}}});
  for (const std::size_t side : {1, 30, 400}) {
    const std::vector<float> image = speckle(side * side);
    std::vector<float> expected(image.size());
    MedianFilter<float>(7, 3).apply({image.data(), side, side}, {expected.data(), side, side});
    for (const Pipeline& stages : {alone, alone.then("convert")}) {
      for (const int threads : {1, 3}) {
        const Pipeline pipeline = stages.with({{"threads", threads}});
        const ArrayView in(image.data(), {side, side});
        std::vector<float> out(image.size());
        pipeline.apply_into({in}, MutableArrayView(out.data(), in.shape));
        EXPECT_EQ(out, expected) << side;
        EXPECT_EQ(values_of(pipeline.apply({in})), expected) << side;
      }
    }
  }
}

TEST(PipelineOnArrays, FollowsStridesAndByteOrderBothWays) {
  const std::uint16_t swapped[] = {0x0100, 0x0200, 0x0300, 0x0400, 0x0500, 0x0600};
  ArrayView in(swapped + 2, {3, 2});
  in.strides = {-2, 6};
  in.byte_swapped = true;
  std::vector<std::int32_t> out(12, -1);
  MutableArrayView every_other(out.data(), {3, 2});
  every_other.strides = {16, 8};
  Pipeline().then("gain", {{"by", 10}}).apply_into({in}, every_other);
  EXPECT_THAT(out, ElementsAre(30, -1, 60, -1, 20, -1, 50, -1, 10, -1, 40, -1));
}

TEST(PipelineOnArrays, JoinsInputsAndTakesArraysAsOptions) {
  const std::vector<float> signal = speckle(100'000);
  const ArrayView in(signal.data(), {signal.size()});
  std::vector<float> twice = signal;
  twice.insert(twice.end(), signal.begin(), signal.end());
  EXPECT_EQ(values_of(Pipeline().then("concat").apply({in, in})), twice);

  const double negate[] = {-1};
  const Pipeline cancel =
      Pipeline().then("convolve", {{"kernel", ArrayView(negate, {1})}}).then("combine", {{"with", in}});
  EXPECT_EQ(values_of(cancel.apply({in})), std::vector<float>(signal.size()));
}

TEST(PipelineOnArrays, RefusesViewsThatMakeNoSense) {
  std::vector<float> values(6);
  const Pipeline pipeline = Pipeline().then("mean", {{"size", 3}});
  const ArrayView in(values.data(), {2, 2});
  ArrayView too_few_strides = in;
  too_few_strides.strides = {4};
  EXPECT_THAT(error_of([&] { pipeline.apply({too_few_strides}); }), HasSubstr("a stride for each axis"));
  EXPECT_THAT(error_of([&] { pipeline.apply({ArrayView(static_cast<float*>(nullptr), {3})}); }), HasSubstr("null"));
  EXPECT_THAT(error_of([&] { pipeline.apply({}); }), HasSubstr("no input"));
  EXPECT_THAT(error_of([&] { pipeline.apply_into({in}, MutableArrayView(&values[2], {2, 2})); }),
              HasSubstr("overlaps"));
  EXPECT_THAT(error_of([&] { pipeline.apply({in}).values<double>(); }), HasSubstr("no array of the type"));
  EXPECT_THAT(error_of([&] { std::ignore = pipeline.then("mean", {{"sise", 3}}); }), HasSubstr("did you mean 'size'"));
  EXPECT_THAT(error_of([&] { pipeline.write(in, "unwritten.npy", Info()); }), HasSubstr("describes no array"));
}

TEST(PipelineMonitor, APollOnTheCallersThreadEndsLongWorkEitherWay) {
  struct Interrupt {};
  const std::vector<float> image = speckle(3000 * 3000);
  const Pipeline slow = Pipeline().then("median", {{"size", 31}, {"method", "select"}}).with({{"threads", 2}});
  for (const Pipeline& pipeline : {slow, slow.then("convert")}) {
    const auto caller = std::this_thread::get_id();
    const auto interrupt = [&] {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      throw Interrupt();
    };
    EXPECT_THROW(pipeline.apply({ArrayView(image.data(), {30'000, 300})}, {}, {.poll = interrupt}), Interrupt);
    std::stop_source source;
    const Monitor stopping{.poll = [&] { source.request_stop(); }, .stop = source.get_token()};
    EXPECT_THROW(pipeline.apply({ArrayView(image.data(), {30'000, 300})}, {}, stopping), Stopped);
  }
}

TEST(PipelineOnFiles, WritesReadsAndResumes) {
  const ScratchFolder folder;
  const std::vector<float> signal = speckle(50);
  for (const char* name : {"in/a.wav", "in/b.wav"}) {
    Pipeline().with({{"rate", 8000}}).write(ArrayView(signal.data(), {signal.size()}), folder / name);
  }
  const Pipeline negate = Pipeline().then("gain", {{"by", -1}}).with({{"resume", true}});
  EXPECT_EQ(negate.run({folder / "in"}, folder / "out/").done(), 2);
  EXPECT_EQ(negate.run({folder / "in"}, folder / "out/").resumed(), 2);
  const Result back = negate.apply({folder / "out/b.wav"});
  EXPECT_THAT(values_of(back), ElementsAreArray(signal));
  EXPECT_EQ(back.info.rate(), 8000);
}

}  // namespace
}  // namespace sigmill::test
