#include "pipeline/stages/sound/deconvolve_signal.h"

#include "filters/sound/signal_deconvolver.h"
#include "pipeline/stages/sound/blocks.h"
#include "pipeline/stages/sound/spooled.h"

namespace sigmill {
namespace {

/// The default balance, as a share of the kernel's highest power. What is 60 dB down is not brought back.
constexpr double kBalancePerPeakPower = 1e-6;

struct SignalRestorer {
  Settings settings;
  std::shared_ptr<const Matrix> kernel;
  Layout output;

  std::size_t kernels() const { return channels_as_signal(*kernel); }
  std::size_t taps() const { return kernel->values.size() / kernels(); }
  bool is_wiener() const { return !settings.has("using") || settings.text("using") == "wiener"; }

  std::optional<Border> border() const {
    const std::string name = settings.has("border") ? settings.text("border") : "zero";
    return name == "wrap" ? std::nullopt : std::optional(name == "mirror" ? Border::mirror : Border::zero);
  }

  double bytes(std::int64_t length) const {
    return SignalDeconvolver::bytes(taps(), length) +
           static_cast<double>(length) * static_cast<double>(output.row_bytes());
  }

  void restore(std::size_t channel, std::span<double> signal, const Executor& executor) const {
    std::vector<double> own(taps());
    Stretch<const double>::of(kernel->values, 0, kernels()).read(0, channel % kernels(), 1, own);
    if (std::ranges::all_of(own, [](double tap) { return tap == 0; }))
      fail("the kernel is all zeros, and cannot be undone");
    const SignalDeconvolver deconvolver(own, signal.size(), border());
    if (!is_wiener()) return deconvolver.richardson_lucy(signal, settings.integer("iterations"), executor);
    const double usual = kBalancePerPeakPower * deconvolver.peak_power();
    deconvolver.wiener(signal, settings.has("balance") ? settings.number("balance") : usual, executor);
  }

  void operator()(const Spools& items, Emitter& out) const {
    const std::int64_t length = *items.front()->layout().length;
    if (length == 0) fail("there are no samples to work on");
    out.expect_memory(bytes(length));
    Array rows(output.type, length, 1, output.channels);
    Buffer<double> signal(length);
    std::vector<bool> missing(length);
    for (std::size_t channel = 0; channel < output.channels; ++channel) {
      const ReadPlane read = planes_of_spool(items.front(), {.channels = {channel}});
      for (std::int64_t row = 0; row < length; row += CentredSignal::kPieceRows)
        read(0, row, signal.span().subspan(row, std::min(CentredSignal::kPieceRows, length - row)));
      for (std::int64_t row = 0; row < length; ++row) {
        missing[row] = !std::isfinite(signal[row]);
        if (missing[row]) signal[row] = 0;
      }
      restore(channel, signal, out.executor());
      visit_float(output.type, [&]<class T>() {
        const std::span<T> samples = rows.samples<T>();
        for (std::int64_t row = 0; row < length; ++row)
          samples[row * output.channels + channel] = static_cast<T>(missing[row] ? NAN : signal[row]);
      });
    }
    const auto all = std::make_shared<const Chunk>(std::move(rows));
    const std::int64_t block = block_rows(output.row_bytes(), 0);
    for (std::int64_t row = 0; row < length; row += block) out.emit(slice_of(all, row, std::min(block, length - row)));
  }
};

}  // namespace

Plan plan_deconvolve_signal(const Settings& settings, MatrixAtRates& kernels, const Layout& input) {
  Plan plan{.output = computed_layout(settings, input)};
  plan.output.wants_float = true;
  const SignalRestorer restorer{settings, kernels.at_rate_of(input, plan.notices), plan.output};
  const Matrix& kernel = *restorer.kernel;
  if (kernel.planes > 1) fail("the kernel has {} pages, and the input is a signal; give a row of taps", kernel.planes);
  expect_same_rate("kernel", kernel, input);
  if (restorer.kernels() != 1 && restorer.kernels() != input.channels) {
    fail("the kernel has {} and the input has {}; give a kernel with one channel, or with one for each",
         counted(restorer.kernels(), "channel"), input.channels);
  }
  if (!restorer.is_wiener() && std::ranges::min(kernel.values) < 0)
    fail("richardson-lucy takes no kernel with negative values; use wiener");
  if (const char* idle = restorer.is_wiener() ? "iterations" : "balance"; settings.has(idle))
    plan.notices.push_back(fmt::format("--{} is ignored, as it is for the other method", idle));
  plan.steps = {Whole{.run = restorer}};
  plan.method = restorer.is_wiener() ? "Wiener, one FFT" : "Richardson-Lucy, by FFT";
  plan.bytes = static_cast<std::uint64_t>(restorer.bytes(input.length.value_or(0)));
  return plan;
}

}  // namespace sigmill
