// Options, checks and arithmetic that several stages share.
#pragma once

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// In the order of Border. An empty `default_value` leaves the default to the stage.
inline Option border_option(std::string_view default_value, std::string_view help = "What lies past the edges") {
  return {.name = "border",
          .type = OptionType::choice,
          .help = help,
          .default_value = default_value,
          .choices = {"mirror=reflect101", "reflect", "nearest=replicate", "zero=constant"}};
}

/// In the order of NanPolicy.
inline Option nan_option() {
  return {.name = "nan",
          .type = OptionType::choice,
          .help = "omit: windows skip NaN, which stays in place; fill: it is replaced too; propagate: it spreads",
          .default_value = "omit",
          .choices = {"omit", "fill", "propagate"}};
}

inline Option method_option() {
  return {.name = "method",
          .type = OptionType::choice,
          .help = "How to compute it; auto picks the cheapest",
          .default_value = "auto",
          .choices = {"auto", "fft", "direct"}};
}

enum class Align { center, trailing };

inline Option align_option() {
  return {.name = "align",
          .type = OptionType::choice,
          .help = "trailing uses only the samples so far, also at the start of a signal",
          .default_value = "center",
          .choices = {"center=centre", "trailing"}};
}

inline void expect_real(const Layout& input) {
  if (is_complex(input.type)) fail("it takes real values, and these are complex; save their magnitude or real part");
}

/// For a table with a column `time`, which could be taken for the uneven times that a series has of its own.
inline void tell_if_time_counts_rows(const Layout& input, Emitter& out) {
  if (input.kind != Kind::signal || input.channel_names.empty() || input.axis.unit == "s") return;
  out.notice("the column time counts rows, since this series has no sample rate");
}

/// Rows for a Map's block: about a chunk, and at least `margins` times the margin, so that little is read twice.
inline std::int64_t block_rows(std::size_t row_bytes, std::int64_t margin, std::int64_t margins = 4) {
  return std::max({static_cast<std::int64_t>(kChunkBytes / row_bytes), margins * margin, std::int64_t{1}});
}

}  // namespace sigmill
