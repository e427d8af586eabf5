#include "filters/correlation/hit_picker.h"

#include <algorithm>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

std::vector<TemplateHit> pick_plainly(const std::vector<Score>& scores, const HitRules& rules) {
  std::vector<TemplateHit> windows, hits;
  for (std::size_t i = 0; i < scores.size(); ++i) {
    if (scores[i] >= rules.least) windows.push_back({std::int64_t(i / rules.width), int(i % rules.width), scores[i]});
  }
  std::ranges::stable_sort(windows, std::greater<>(), &TemplateHit::score);
  for (const TemplateHit& window : windows) {
    const auto is_near = [&](const TemplateHit& hit) {
      return std::abs(hit.x - window.x) < int(rules.across) && std::abs(hit.y - window.y) < int(rules.down);
    };
    if (hits.size() < rules.top && std::ranges::none_of(hits, is_near)) hits.push_back(window);
  }
  return hits;
}

TEST(HitPicker, EqualsThePlainChoiceWithTiesSlopesAndGapsHoweverRowsAreCut) {
  for_each_simd_level([] {
    std::mt19937_64 engine(1);
    const auto pick = [&](std::int64_t low, std::int64_t high) { return random_between(engine, low, high); };
    for (int round = 0; round < 600; ++round) {
      const bool line = round % 2 == 0;
      const HitRules rules{.width = std::size_t(line ? 1 : pick(2, 40)),
                           .across = std::size_t(line ? 1 : pick(1, 20)),
                           .down = std::size_t(pick(1, line ? 40 : 6)),
                           .least = round % 5 == 0 ? 1 : -kFullScore,
                           .top = round % 3 == 0 ? SIZE_MAX : std::size_t(pick(1, 6))};
      const std::int64_t levels = round % 7 < 4 ? pick(0, 3) : 1000;
      const std::int64_t slope = pick(-1, 1);
      std::vector<Score> scores(rules.width * pick(1, line ? 400 : 30));
      for (std::size_t i = 0; i < scores.size(); ++i) {
        scores[i] = pick(0, 9) == 0 ? kNoScore : Score(pick(0, levels) + slope * std::int64_t(i / 3));
      }
      HitPicker picker(rules);
      for (std::span<const Score> rest = scores; !rest.empty();) {
        const std::size_t count = std::min(rest.size(), rules.width * pick(1, line ? 150 : 12));
        picker.take(rest.first(count));
        rest = rest.subspan(count);
      }
      ASSERT_EQ(picker.finish(), pick_plainly(scores, rules)) << "round " << round;
    }
  });
}

TEST(HitPicker, HoldsLittleOfALongStream) {
  for (const std::size_t top : {std::size_t{3}, SIZE_MAX}) {
    HitPicker picker({.down = 500, .top = top});
    for (int block = 0; block < 100; ++block) {
      std::vector<Score> scores = random_values<Score>(2000, block);
      for (Score& score : scores) score = block < 50 ? 0 : score / 4;
      picker.take(scores);
    }
    EXPECT_LT(picker.bytes(), 400'000U);
  }
}

}  // namespace
}  // namespace sigmill::test
