#include "filters/registration/shift_target.h"

#include <numeric>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using namespace registration;

TEST(RowSums, EqualPlainLoopsAtEveryLength) {
  for_each_simd_level([] {
    for (std::size_t size = 1; size < 50; ++size) {
      std::vector<float> row = random_values<float>(size + 1, size);
      row[size / 2] = size % 2 == 0 ? NAN : INFINITY;
      const std::vector<float> window = random_values<float>(row.size(), 1);
      std::vector<float> tapered(row.size());
      const double squares = taper_row(row.data(), 0.25F, window, 2, tapered.data());
      RowSurvey expected;
      double expected_squares = 0;
      for (std::size_t i = 0; i < row.size(); ++i) {
        EXPECT_EQ(tapered[i], std::isfinite(row[i]) ? (row[i] - 0.25F) * 2 * window[i] : 0);
        expected_squares += tapered[i] * tapered[i];
        if (std::isfinite(row[i]))
          expected = {expected.count + 1, expected.sum + row[i], std::min(expected.min, row[i]),
                      std::max(expected.max, row[i])};
      }
      const RowSurvey survey = survey_row(row);
      EXPECT_EQ(std::tie(survey.count, survey.min, survey.max), std::tie(expected.count, expected.min, expected.max));
      EXPECT_NEAR(survey.sum, expected.sum, 1e-5);
      EXPECT_NEAR(squares, expected_squares, 1e-4);
    }
    const std::vector<float> a = random_values<float>(3 * kLagRowMultiple, 2);
    const std::vector<float> b = random_values<float>(a.size() + kLags - 1, 3);
    std::array<double, kLags> sums{};
    add_lag_sums(a, b.data(), sums);
    for (int lag = 0; lag < kLags; ++lag)
      EXPECT_NEAR(sums[lag], std::inner_product(a.begin(), a.end(), &b[lag], 0.0), 1e-5);
  });
}

/// Spots, with the origin of their field at (x, y).
std::vector<float> spots(std::size_t width, std::size_t height, double x, double y, double scale = 1) {
  const std::vector<double> places = random_values<double>(60, 4);
  std::vector<float> plane(width * height);
  for (std::size_t at = 0; at < plane.size(); ++at) {
    const std::size_t row = at / width;
    for (std::size_t spot = 0; spot < places.size(); spot += 2) {
      const double distance =
          std::hypot(double(at % width) - x - 40 - 45 * places[spot], double(row) - y - 35 - 40 * places[spot + 1]);
      plane[at] += static_cast<float>(scale * std::exp(-distance * distance / 6));
    }
  }
  return plane;
}

/// The rows last as long as the expression that asks for them.
PaddedRows<float> rows_of(const std::vector<float>& plane, std::size_t width) {
  return pad_rows<float>({plane.data(), width, plane.size() / width}, 0, 0, Border::zero);
}

TEST(ShiftTarget, FindsAFractionOfAPixelAtAnyScale) {
  for (const double scale : {1e-25, 1e25}) {
    const std::vector<float> fixed = spots(81, 70, 0, 0, scale);
    const std::vector<float> moving = spots(81, 70, -3.3, 6.6, scale);
    for_each_simd_level([&] {
      const PlaneShift shift =
          ShiftTarget(rows_of(fixed, 81).view(), {99, 99}).find(rows_of(moving, 81).view()).value();
      EXPECT_NEAR(shift.x, 3.3, 0.03);
      EXPECT_NEAR(shift.y, -6.6, 0.03);
      EXPECT_GT(shift.score, 0.99);
    });
  }
}

TEST(ShiftTarget, FindsAPlaneOfAnotherSizeAndKeepsToItsLimit) {
  const std::vector<float> fixed = spots(81, 70, 0, 0);
  const std::vector<float> part = spots(50, 45, -14, -9);
  const PlaneShift shift = ShiftTarget(rows_of(fixed, 81).view(), {99, 99}).find(rows_of(part, 50).view()).value();
  EXPECT_EQ(std::pair(shift.x, shift.y), std::pair(14.0, 9.0));
  EXPECT_EQ(ShiftTarget(rows_of(fixed, 81).view(), {13, 99}).find(rows_of(part, 50).view()).value().x, 13);
  const std::vector<float> flat(50 * 45, 7);
  EXPECT_FALSE(ShiftTarget(rows_of(fixed, 81).view(), {99, 99}).find(rows_of(flat, 50).view()));
}

}  // namespace
}  // namespace sigmill::test
