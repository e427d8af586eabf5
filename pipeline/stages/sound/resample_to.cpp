#include "pipeline/stages/sound/resample_to.h"

#include "pipeline/stages/sound/blocks.h"

namespace sigmill {
namespace {

/// The rows of a series get new times, from its first one on.
std::shared_ptr<const Places> places_at_new_rate(const Layout& input, const Layout& output) {
  if (!input.places) return nullptr;
  Places places{.scale = input.places->scale, .name = input.places->name, .rows = output.length.value_or(0)};
  places.axis = output.axis;
  places.grouped = input.places->grouped;
  places.made = true;
  places.scale.has_clock = places.scale.has_clock || std::fmod(output.axis.step(), 86400) != 0;
  std::int64_t first = 0;
  if (has_sound_places(input)) {
    if (input.length != 0) first = input.places->start_at(first_place(input));
  } else {
    places.scale = {PlaceKind::seconds};
    first = std::llround(input.axis.origin * static_cast<double>(places.scale.ticks_per_second));
  }
  const long double ticks = static_cast<long double>(places.scale.ticks_per_second) / output.axis.rate();
  places.starts = [first, ticks](std::int64_t row, std::span<std::int64_t> out) {
    for (std::int64_t& time : out) time = first + std::llround(static_cast<long double>(row++) * ticks);
  };
  return std::make_shared<const Places>(std::move(places));
}

template <class T>
void add_resampling(Plan& plan, const Layout& input, double rate) {
  const Resampler<T> resampler(input.axis.rate(), rate, input.channels);
  Map map{.block = static_cast<std::int64_t>(resampler.block()),
          .needs =
              [resampler](Range output) {
                const FrameRange range = resampler.needs({output.begin, output.end});
                return Range{range.begin, range.end};
              },
          // A series seldom ends at 0.
          .border = is_sound(input) ? Border::zero : Border::nearest,
          .length = [resampler](std::int64_t rows) { return static_cast<std::int64_t>(resampler.length(rows)); }};
  map.bytes = (map.needs({0, map.block}).size() + map.block) * plan.output.row_bytes() + resampler.scratch_bytes();
  map.run = [resampler, channels = input.channels, silent = is_sound(input)](const InputBlock& in, const Executor&) {
    Array out = in.make_output(sample_type_of<T>(), 1, channels);
    if (silent) {
      resampler.apply_part(PresentRows<T>(in).samples(), in.present().begin, out.samples<T>(), in.output().begin);
    } else {
      resampler.apply_part(in.frames<T>(), in.input().begin, out.samples<T>(), in.output().begin);
    }
    return Chunk(std::move(out));
  };
  map.check_length = [resampler, rate](std::int64_t rows) {
    if (resampler.length(rows) == 0) fail("its {} would be less than one at {} Hz", counted(rows, "frame"), rate);
  };
  if (input.length) plan.output.length = map.length(*input.length);
  if (input.length > 0) map.check_length(*input.length);
  plan.method = fmt::format("{}, {} precision", resampler.describe(), sizeof(T) == 4 ? "single" : "double");
  plan.bytes = resampler.scratch_bytes() / 8;
  plan.steps = {map};
}

Plan plan_resample_to(const Settings& settings, double rate, const Layout& input) {
  expect_real(input);
  if (input.axis.unit != "s") fail("--to {} is in Hz, and {}", settings.text("to"), why_no_rate(input));
  if (input.axis.rate() == rate) return {.output = input, .method = "unchanged", .reach = Reach{}};
  expect_rates_within_reach(input.axis.rate(), rate);
  Plan plan{.output = computed_layout(settings, input)};
  plan.output.axis = {.origin = input.axis.origin, .steps = rate, .unit = "s"};
  plan.output.rows_moved = true;
  visit_float(plan.output.type, [&]<class T>() { add_resampling<T>(plan, input, rate); });
  plan.output.places = places_at_new_rate(input, plan.output);
  return plan;
}

}  // namespace

void expect_rates_within_reach(double from, double to) {
  if (std::max(from / to, to / from) <= kMaxResamplingRatio) return;
  fail("from {} Hz to {} Hz is a ratio past the limit of {}; resample in two steps", from, to, kMaxResamplingRatio);
}

Binder configure_resample_to(const Settings& settings) {
  const double rate = single_number(settings, "to");
  if (rate <= 0) fail("--to {}: a sample rate must be above 0, as in 16k", settings.text("to"));
  if (settings.has("using")) fail("--using is for the bins of --every; leave it out");
  return std::bind_front(plan_resample_to, settings, rate);
}

}  // namespace sigmill
