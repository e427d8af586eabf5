#include "io/table/decimal_text.h"

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

TEST(DecimalText, EqualsFmtForAnyDigitsAndPower) {
  std::mt19937_64 random(1);
  for (int power = -24; power <= 18; ++power) {
    const double unit = std::pow(10.0, power);
    std::vector<double> values = {0, unit, std::nextafter(unit, 0), std::nextafter(unit, HUGE_VAL)};
    values.resize(400);
    for (std::size_t at = 4; at < values.size(); ++at) values[at] = static_cast<double>(random() >> at % 64) * unit;
    for (const double value : values) {
      char text[24];
      ASSERT_EQ(std::string(text, put_shortest(text, value)), fmt::format("{}", value));
      ASSERT_EQ(std::string(text, put_shortest(text, -value)), fmt::format("{}", -value));
    }
  }
}

}  // namespace
}  // namespace sigmill::test
