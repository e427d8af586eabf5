// Options, checks and arithmetic that several stages share.
#pragma once

#include <algorithm>
#include <cmath>

#include "io/data/places.h"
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

/// The layout of real values that arithmetic has made of the input's, one for one. Throws Error for complex ones.
inline Layout computed_layout(const Settings& settings, Layout layout) {
  expect_real(layout);
  layout.type = settings.working_type(layout);
  layout.computed = true;
  return layout;
}

/// For a table with a column `time`, which could be taken for the uneven times that a series has of its own.
inline void tell_if_time_counts_rows(const Layout& input, Emitter& out) {
  if (input.kind != Kind::signal || input.channel_names.empty() || input.axis.unit == "s") return;
  if (input.places && input.places->grouped && input.places->starts) return;  // Each group would say so.
  out.notice("the column time counts rows, since this series has no sample rate");
}

/// Rows for a Map's block: about a chunk, and at least `margins` times the margin, so that little is read twice.
inline std::int64_t block_rows(std::size_t row_bytes, std::int64_t margin, std::int64_t margins = 4) {
  return std::max({static_cast<std::int64_t>(kChunkBytes / row_bytes), margins * margin, std::int64_t{1}});
}

/// A Map in blocks of about a chunk, whose calls hold `copies` of a block of `rows`.
inline Map row_by_row(const Layout& rows, std::function<Array(const InputBlock&)> make, std::size_t copies = 2) {
  const std::int64_t block = block_rows(rows.row_bytes(), 0);
  return {.block = block,
          .bytes = copies * block * rows.row_bytes(),
          .run = [make = std::move(make)](const InputBlock& in, const Executor&) { return Chunk(make(in)); }};
}

/// Whether a signal is a sound, which goes on in silence, and not the columns of a series, which have their rows.
inline bool is_sound(const Layout& layout) {
  return layout.kind == Kind::signal && (layout.audio || layout.channel_names.empty());
}

/// Throws Error if both have a sample rate, and not the same. `name` is what the matrix serves as.
inline void expect_same_rate(std::string_view name, const Matrix& matrix, const Layout& input) {
  if (!matrix.rate || input.axis.unit != "s") return;
  // The rate of a series comes from rounded times, so it may be off by half a row over the matrix.
  const double slack = matrix.audio && input.audio ? 1e-9 : 0.5 / static_cast<double>(matrix.height());
  if (std::abs(*matrix.rate / input.axis.rate() - 1) <= slack) return;
  fail("the {} is sampled at {} Hz and the input at {} Hz; resample one of them to the other's rate", name,
       *matrix.rate, input.axis.rate());
}

/// Throws Error if both have a sample rate, or are spectra, and their rows lie at different distances.
inline void expect_same_step(const Layout& a, const Layout& b, std::string_view a_name, std::string_view b_name) {
  if (a.kind != Kind::spectrum && (a.axis.unit != "s" || b.axis.unit != "s")) return;
  // The rate of a series comes from rounded times, so it may be off by half a row over its length.
  const std::int64_t rows =
      std::max<std::int64_t>(std::min(a.length.value_or(kEndless), b.length.value_or(kEndless)), 100);
  const double slack = is_sound(a) && is_sound(b) ? 1e-9 : 0.5 / static_cast<double>(rows);
  if (std::abs(a.axis.rate() / b.axis.rate() - 1) <= slack) return;
  if (a.kind == Kind::spectrum)
    fail("{} has bins of {:g} and {} of {:g}; make both with one --size and rate", a_name, a.axis.step(), b_name,
         b.axis.step());
  fail("{} is sampled at {} Hz and {} at {} Hz; resample one of them to the other's rate", a_name, a.axis.rate(),
       b_name, b.axis.rate());
}

/// For a stage that changes no value.
inline std::vector<SampleType> every_type() { return {SampleType::i16, SampleType::u32}; }

}  // namespace sigmill
