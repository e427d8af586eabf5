// The stage that docs/internals/new-stage.md shows is built as it stands, and runs in the real engine.
#include "../../../docs/examples/clamp_stage.cpp"

#include "harness.h"

namespace sigmill::test {
namespace {

TEST(ExampleStage, HoldsValuesBetweenItsBounds) {
  const Item input = array_item(std::vector<float>{-3, 0.5, 7}, {}, 2);
  EXPECT_THAT(run_stage(clamp_stage(), "high=2", input).values(), ::testing::ElementsAre(0, 0.5, 2));
  EXPECT_THAT(error_of([&] { run_stage(clamp_stage(), "low=3", input); }), ::testing::HasSubstr("exchange them"));
}

}  // namespace
}  // namespace sigmill::test
