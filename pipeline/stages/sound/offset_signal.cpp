#include "pipeline/stages/sound/offset_signal.h"

#include <sigmill/filters/median.h>

#include <numeric>

#include "pipeline/stages/geometry/selection.h"
#include "pipeline/stages/sound/blocks.h"
#include "pipeline/stages/sound/signal_shift.h"

namespace sigmill {
namespace {

/// An input with one channel has no other to pick.
ChannelMix measured_channels(const Settings& settings, const Layout& input, bool is_own) {
  ChannelMix mix{.channels = std::vector<std::size_t>(input.channels)};
  std::iota(mix.channels.begin(), mix.channels.end(), 0);
  if (settings.has("channel") && (is_own || input.channels > 1)) {
    const auto picked =
        indices_picked(settings, "channel", static_cast<std::int64_t>(input.channels), names_of_channels(input));
    mix.channels.assign(picked.begin(), picked.end());
  }
  mix.weights.assign(mix.channels.size(), 1 / static_cast<double>(mix.channels.size()));
  return mix;
}

ReadPlane despeckled(ReadPlane read, std::int64_t size, std::int64_t length) {
  if (size == 1) return read;
  return [read = std::move(read), median = RunningMedian<double>(size), size, length](
             std::size_t plane, std::int64_t first, std::span<double> out) {
    const Range wide{std::max<std::int64_t>(first - size, 0), std::min(first + std::ssize(out) + size, length)};
    Buffer<double> values(wide.size());
    Buffer<double> medians(wide.size());
    read(plane, wide.begin, values);
    median.apply(values, medians);
    std::copy_n(&medians[first - wide.begin], out.size(), out.data());
  };
}

struct ShiftRules {
  Layouts inputs;
  std::array<ChannelMix, 2> mixes;
  std::int64_t despeckle = 1;
  std::int64_t most = kEndless;
  std::optional<Layout> aligned;  // Nothing for a table.
};

class MeasureShift final : public Fold {
 public:
  explicit MeasureShift(ShiftRules rules) : rules_(std::move(rules)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    for (std::size_t i = 0; i < 2; ++i) {
      if (!spools_[i]) spools_[i] = out.make_spool(rules_.inputs.all[i]);
      spools_[i]->append(std::get<Zipped>(*chunk).parts[i].rows);
    }
  }

  void finish(Emitter& out) override {
    if (!spools_[0] || spools_[0]->layout().length == 0 || spools_[1]->layout().length == 0)
      fail("there are no samples to work on");
    const SignalShift shift = measure_signal_shift(signal(0), signal(1), rules_.most, out);
    const Layout& input = rules_.inputs;
    const double time = shift.samples * input.axis.step();
    const bool found = !std::isnan(shift.samples);
    if (!found) out.notice("one of the two is constant, so there is no shift to find");
    if (std::abs(shift.samples) == static_cast<double>(rules_.most))
      out.notice("the best shift lies at the limit of --max-shift");
    if (!rules_.aligned) {
      tell_if_time_counts_rows(input, out);
      return out.emit(Table{{std::vector{shift.samples}, std::vector{time}, std::vector{shift.score}}});
    }
    spools_[1].reset();
    out.detail(fmt::format("the shift is {} samples, with a score of {:.3f}", shift.samples, shift.score));
    const bool has_gaps = !input.audio && is_float(preferred_depth(input));
    give_shifted(spools_[0], found ? shift.samples : 0, *rules_.aligned, has_gaps ? NAN : 0, out);
  }

 private:
  CentredSignal signal(std::size_t input) const {
    const std::int64_t length = *spools_[input]->layout().length;
    return {despeckled(planes_of_spool(spools_[input], rules_.mixes[input]), rules_.despeckle, length), 1, length};
  }

  ShiftRules rules_;
  std::array<std::shared_ptr<Spool>, 2> spools_;
};

Plan plan_signal_shift(const Settings& settings, const Layouts& inputs, const Layout& output) {
  if (inputs.all.size() < 2)
    fail("--to {} is for the planes of a stack; give the signal to lie on", settings.text("to"));
  const Layout& moving = inputs.all[0];
  const Layout& fixed = inputs.all[1];
  if (fixed.kind != Kind::signal) fail("the input is a signal, and --to is {}", describe_kinds({fixed.kind}));
  expect_real(moving);
  expect_real(fixed);
  expect_same_step(moving, fixed, "the input", "--to");
  ShiftRules rules{inputs, {measured_channels(settings, moving, true), measured_channels(settings, fixed, false)}};
  if (settings.has("despeckle")) rules.despeckle = settings.integer("despeckle");
  if (settings.has("max-shift")) rules.most = settings.size("max-shift", moving).width;
  if (output.kind != Kind::table) rules.aligned = output;
  return {.output = output,
          .steps = {MakeFold([rules] { return std::make_unique<MeasureShift>(rules); })},
          .method = "FFT of blocks, single precision",
          .bytes = long_correlation_bytes(std::max(moving.length.value_or(1 << 24), fixed.length.value_or(1 << 24)))};
}

}  // namespace

Plan plan_signal_offset(const Settings& settings, const Layouts& inputs) {
  using enum ColumnType;
  return plan_signal_shift(settings, inputs,
                           {.kind = Kind::table, .columns = {{"sample", real}, {"time", real}, {"score", real}}});
}

Plan plan_signal_align(const Settings& settings, const Layouts& inputs) {
  return plan_signal_shift(settings, inputs, computed_layout(settings, inputs));
}

}  // namespace sigmill
