// The trim stage: keeps a stretch of a signal, with zeros before it if it starts early.

#include "io/data/text.h"
#include "pipeline/stages/geometry/keep_rows.h"
#include "pipeline/stages/geometry/trim_range.h"

namespace sigmill {
namespace {

void expect_start_inside(std::int64_t start, std::int64_t length) {
  if (length == 0) fail("there are no samples to work on");
  if (start >= length) fail("--start is at sample {}, and there are only {}", start, length);
}

struct KeepNothing final : Fold {
  void take(const ChunkPtr& /*chunk*/, Emitter& /*out*/) override {}
  void finish(Emitter& /*out*/) override {}
};

/// The gain rises in a straight line from 0 at the first row, and falls to 0 at the last.
Map fade_ends(std::int64_t rows, const Layout& output) {
  Map map = row_by_row(output, [rows, type = output.type, channels = output.channels](const InputBlock& in) {
    Array out(type, in.output().size(), 1, channels);
    visit_float(type, [&]<class T>() {
      const Buffer<T> frames = in.without_margins().frames<T>();
      const std::span<T> faded = out.samples<T>();
      for (std::int64_t row = in.output().begin, at = 0; row < in.output().end; ++row) {
        const auto gain = static_cast<T>(std::min({rows, row, in.present().end - 1 - row})) / static_cast<T>(rows);
        for (std::size_t channel = 0; channel < channels; ++channel, ++at) faded[at] = frames[at] * gain;
      }
    });
    return out;
  });
  map.needs = margins(0, rows);
  return map;
}

Plan plan_trim(const Settings& settings, const Layout& input) {
  const Range kept = trimmed_rows(settings, input);
  Map map = keep_rows(kept, input, &InputBlock::array);
  // A group may lie wholly outside.
  if (!input.places || !input.places->grouped) {
    if (input.length && settings.get<Position>("start").unit != Unit::samples && input.places &&
        kept.begin >= *input.length) {
      fail("--start {} lies past its last row", settings.text("start"));
    }
    if (input.length) expect_start_inside(kept.begin, *input.length);
    if (kept.end <= kept.begin) fail("no row lies between its start and its end");
    map.check_length = std::bind_front(expect_start_inside, kept.begin);
  }
  Layout output = input;
  if (input.length) output.length = map.length(*input.length);
  output.axis.origin = input.axis.at(output.length == 0 ? 0 : kept.begin);
  output.rows_moved = input.rows_moved || kept.begin != 0 || output.length != input.length;
  Plan plan{.steps = {map}, .heeds_places = !settings.has("fade")};
  const bool by_places = input.places && (input.places->spans || input.places->reversed ||
                                          settings.get<Position>("start").unit > Unit::seconds);
  plan.lacks_reference =
      by_places || settings.has("end") || settings.has("fade") || settings.text("start").find(':') != std::string::npos;
  if (output.length == 0) plan.steps = {MakeFold([] { return std::make_unique<KeepNothing>(); })};
  if (settings.has("fade") && output.length != 0) {
    expect_real(input);
    output.type = settings.working_type(input);
    output.computed = true;
    plan.steps.emplace_back(fade_ends(settings.size("fade", input).width, output));
  }
  plan.output = output;
  return plan;
}

Binder configure_trim(const Settings& settings) {
  if (settings.has("end") && settings.has("length")) fail("--end and --length both say where to stop; give one");
  return std::bind_front(plan_trim, settings);
}

}  // namespace

Stage trim_stage() {
  return {.name = "trim",
          .summary = "Keep a stretch of a signal",
          .details =
              "Samples count from 0, and pass unchanged. A length that reaches past the end keeps what there is. "
              "Reading stops where the stretch ends, and in a plain file it starts near where that starts. Times count "
              "from the earliest row, also where they are uneven. A date without a zone is in that of the series, and "
              "a track takes positions such as 10kb.",
          .example = "trim --start 1.5s --length 30s take.wav -o part.wav",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .reference = "that stretch of its input",
          .options = {{.name = "start",
                       .type = OptionType::position,
                       .help = "In samples, a time such as 1.5s or 1:30, or a date; a negative one pads with zeros",
                       .default_value = "0"},
                      {.name = "end",
                       .type = OptionType::position,
                       .help = "The first place that is left out, given as --start is"},
                      {.name = "length", .type = OptionType::size, .help = "By default, all the rest"},
                      {.name = "fade",
                       .type = OptionType::size,
                       .help = "Fade in and out in straight lines of this length, as in 10ms"}},
          .configure = configure_trim};
}

}  // namespace sigmill
