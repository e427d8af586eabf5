#include "pipeline/stages/levels/levels.h"

#include <cmath>

#include "pipeline/options/lists.h"
#include "pipeline/options/values.h"
#include "pipeline/stages/common.h"

namespace sigmill {

Level parse_level(std::string_view option, const std::string& text) try {
  const bool decibels = text.ends_with("dB") || text.ends_with("db") || text.ends_with("DB");
  if (!decibels) return {parse_number(text)};
  const std::string_view number = without_outer_blanks(std::string_view(text).substr(0, text.size() - 2));
  const double factor = std::pow(10, parse_number(number) / 20);
  if (!std::isfinite(factor)) throw Error("too large");
  return {factor, true};
} catch (const Error&) {
  fail("--{} '{}' is not a level such as 0.5 or -6dB", option, text);
}

Layout scaled_layout(const Settings& settings, Layout layout) {
  expect_real(layout);
  layout.type = settings.working_type(layout);
  layout.computed = true;
  return layout;
}

}  // namespace sigmill
