// Convolution with the user's own kernel: an impulse response, a set of FIR taps or a matrix.
#include <algorithm>
#include <cmath>
#include <memory>

#include "io/data/text.h"
#include "pipeline/options/matrix.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/end_check.h"
#include "pipeline/stages/linear/fir.h"
#include "pipeline/stages/sound/other_rate.h"
#include "pipeline/stages/volume/filters.h"

namespace sigmill {
namespace {

/// The dry share is one more tap, where an output meets the input that lies in its place.
void mix_with_dry(Kernel& kernel, double wet, Kind kind, ConvolutionMode mode) {
  const bool starts_with_input =
      mode == ConvolutionMode::causal || (mode == ConvolutionMode::full && kind != Kind::image);
  const auto own = [=](std::size_t taps) { return starts_with_input ? taps - 1 : taps / 2; };
  for (double& tap : kernel.taps) tap *= wet;
  kernel.taps[own(kernel.shape.height) * kernel.shape.width + own(kernel.shape.width)] += 1 - wet;
}

/// A kernel for each channel of the matrix. For a signal, the columns of a table are channels too.
std::vector<Kernel> kernels_of(const Matrix& matrix, Kind kind, ConvolutionMode mode, const Settings& settings) {
  std::size_t count = matrix.channels;
  if (kind != Kind::image && matrix.width > 1 && matrix.height() > 1) {
    if (matrix.literal || count > 1 || matrix.width > kMaxChannels) {
      fail("the kernel is {}x{}, and a signal needs a single row; leave out the others", matrix.width, matrix.height());
    }
    count = matrix.width;
  }
  std::vector<Kernel> kernels;
  for (std::size_t channel = 0; channel < count; ++channel) {
    std::vector<double> taps(matrix.values.size() / count);
    for (std::size_t i = 0; i < taps.size(); ++i) taps[i] = matrix.values[i * count + channel];
    if (!settings.flag("no-flip")) std::ranges::reverse(taps);
    const std::size_t width = kind == Kind::image ? matrix.width : taps.size();
    const KernelShape shape{width, taps.size() / width};
    Kernel kernel{shape, std::move(taps), {}};
    if (settings.flag("normalize-kernel")) {
      const double gain = kernel.gain();
      if (gain == 0) fail("the kernel sums to zero, so it cannot be scaled to sum to 1; leave out --normalize-kernel");
      for (double& tap : kernel.taps) tap /= gain;
    }
    if (settings.has("mix")) mix_with_dry(kernel, settings.number("mix"), kind, mode);
    kernels.push_back(count == 1 ? matrix_kernel(std::move(kernel.taps), width) : std::move(kernel));
  }
  return kernels;
}

/// For mode valid.
void expect_one_inside_other(const KernelShape& kernel, const Layout& image) {
  const auto across = kernel.width <=> image.width;
  const auto down = static_cast<std::int64_t>(kernel.height) <=> image.length.value_or(kMaxImageSide);
  if (across == 0 || down == 0 || across == down) return;
  fail("neither the {}x{} kernel nor the {}x{} image fits inside the other; use --mode same or full", kernel.width,
       kernel.height, image.width, image.length.value_or(0));
}

/// For mode valid on a stream, which turns out only at its end to be too short.
void expect_valid_part(std::int64_t length, Emitter& /*out*/) {
  if (length == 0) fail("the input is shorter than the kernel; read it from a file, or use --mode same or full");
}

/// One calibration cannot fit channels that get different gains, or that the file did not have.
void apply_kernel_gain(const std::vector<Kernel>& kernels, const Layout& input, Layout& output) {
  constexpr double kRounding = 1e-12;
  const double gain = kernels.front().gain();
  const auto differs = [=](const Kernel& kernel) { return std::abs(kernel.gain() - gain) > kRounding; };
  if (std::abs(gain - 1) > kRounding) output.apply_gain(gain);
  if (output.channels != input.channels || std::ranges::any_of(kernels, differs)) output.offset_gain.reset();
}

Plan plan_convolve(const Settings& settings, const Matrix& given, const Layout& input) {
  const Matrix& matrix = convolves_as_planes(given, input) ? *given.as_planes : given;
  if (matrix.planes > 1) return plan_volume_convolve(settings, matrix, input);
  const bool image = input.kind == Kind::image;
  expect_same_rate("kernel", matrix, input);
  // A sound keeps its tail. Columns and pixels keep their places.
  const ConvolutionMode usual_mode = is_sound(input) ? ConvolutionMode::full : ConvolutionMode::same;
  const ConvolutionMode mode = settings.has("mode") ? settings.choice<ConvolutionMode>("mode") : usual_mode;
  const Border usual_border = image ? Border::mirror : Border::zero;

  const auto kernels = std::make_shared<std::vector<Kernel>>(kernels_of(matrix, input.kind, mode, settings));
  const KernelShape shape = kernels->front().shape;
  Fir fir{.shape = shape,
          .kernels = kernels->size(),
          .make_kernels = [kernels] { return std::move(*kernels); },
          .across = place_windows(mode, shape.width, image ? static_cast<std::int64_t>(input.width) : input.length),
          .down = place_windows(mode, shape.height, image ? input.length : std::nullopt),
          .border = border_for(mode, settings.has("border") ? settings.choice<Border>("border") : usual_border)};
  if (mode == ConvolutionMode::valid && image) expect_one_inside_other(shape, input);
  Plan plan = plan_fir(fir, settings, input);
  tell_if_taken_for_channels(given, input, plan);
  if (image) apply_kernel_gain(*kernels, input, plan.output);
  if (mode == ConvolutionMode::valid && !image) {
    plan.output.axis.origin = input.axis.at(static_cast<std::int64_t>(shape.width / 2) - fir.across.before);
    if (!input.length) plan.steps.emplace_back(check_at_end(expect_valid_part));
  }
  return plan;
}

Binder configure_convolve(const Settings& settings) {
  const std::shared_ptr<const Matrix> matrix = settings.matrix("kernel");
  try {
    // A typed kernel that cannot be normalised is a fault of the command line, and not of each input.
    if (matrix->literal) kernels_of(*matrix, Kind::image, ConvolutionMode::same, settings);
  } catch (const Error& error) {
    fail("--kernel {}: {}", settings.text("kernel"), error.what());
  }
  return [settings, kernels = std::make_shared<MatrixAtRates>(settings, "kernel")](const Layout& input) {
    std::vector<std::string> notices;
    Plan plan = plan_convolve(settings, *kernels->at_rate_of(input, notices), input);
    plan.lacks_reference = plan.lacks_reference || !notices.empty() || settings.has("mix");
    plan.notices.insert(plan.notices.end(), notices.begin(), notices.end());
    return plan;
  };
}

}  // namespace

Stage convolve_stage() {
  return {
      .name = "convolve",
      .summary = "Convolve with a kernel or an impulse response",
      .details =
          "The kernel is used as given: typed in place, or from a sound, a picture, a .npy array or a text file with a "
          "row of numbers on each line. A sound at another rate is resampled, and keeps its gain. A kernel of one "
          "channel serves all "
          "channels, N channels pair with N, and a mono input with N gives N; for a signal, a table's columns are its "
          "channels, not counting a time or index column under a header. Mode full keeps the whole tail, same keeps "
          "the input's size, centred, valid keeps the positions that need no border, and causal is full cut to the "
          "input's length. A kernel of several pages spans z. A NaN spreads over its own windows only.",
      .example = "convolve --kernel hall.wav take.flac -o wet.flac",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
      .reference = "scipy.signal.fftconvolve with border zero; cv::filter2D with --no-flip",
      .tolerance = kFirTolerance,
      .options = {{.name = "kernel",
                   .type = OptionType::matrix,
                   .help = "A file, or numbers as in 1,2,1 with ; between rows",
                   .required = true,
                   .matrix_use = MatrixUse::kernel},
                  {.name = "normalize-kernel", .help = "Scale each channel of the kernel to sum to 1"},
                  {.name = "no-flip", .help = "Correlate: lay the kernel on the data as it is written"},
                  {.name = "mix",
                   .type = OptionType::number,
                   .help = "The share of the result that is convolved; the rest is the input as it was",
                   .default_value = "1",
                   .min = 0,
                   .max = 1},
                  {.name = "mode",
                   .type = OptionType::choice,
                   .help = "The part of the result to keep; by default full for audio and a 1-D .npy, and else same",
                   .choices = {"full", "same", "valid", "causal"}},
                  border_option("", "What lies past the edges; by default zero for signals and mirror for images"),
                  method_option()},
      .configure = configure_convolve};
}

}  // namespace sigmill
