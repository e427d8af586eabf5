// Convolution with the user's own kernel: an impulse response, a set of FIR taps or a matrix.
#include <algorithm>
#include <memory>

#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/end_check.h"
#include "pipeline/stages/linear/fir.h"
#include "pipeline/stages/matrix.h"

namespace sigmill {
namespace {

enum class ConvolveMode { full, same, valid, causal };

/// A kernel for each channel of the matrix. For a signal, the columns of a table are channels too.
std::vector<Kernel> kernels_of(const Matrix& matrix, Kind kind, const Settings& settings) {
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
    kernels.push_back(count == 1 ? matrix_kernel(std::move(kernel.taps), width) : std::move(kernel));
  }
  return kernels;
}

Placement place_windows(ConvolveMode mode, std::size_t taps) {
  const auto margin = static_cast<std::int64_t>(taps) - 1;
  if (mode == ConvolveMode::full) return {margin, margin};
  if (mode == ConvolveMode::valid) return {0, -margin};
  return {mode == ConvolveMode::causal ? margin : (margin + 1) / 2, 0};
}

/// As in SciPy, mode valid with the larger kernel gives the positions where the input lies wholly inside it.
void fit_valid(Fir& fir, const Layout& input) {
  if (input.length.value_or(0) == 0) return;
  const bool image = input.kind == Kind::image;
  const std::int64_t width = image ? static_cast<std::int64_t>(input.width) : input.length.value_or(0);
  const std::int64_t height = image ? input.length.value_or(0) : 1;
  const std::int64_t spare_across = static_cast<std::int64_t>(fir.shape.width) - width;
  const std::int64_t spare_down = static_cast<std::int64_t>(fir.shape.height) - height;
  if (spare_across <= 0 && spare_down <= 0) return;
  if (spare_across < 0 || spare_down < 0) {
    fail("neither the {}x{} kernel nor the {}x{} image fits inside the other; use --mode same or full", fir.shape.width,
         fir.shape.height, width, height);
  }
  fir.across = {spare_across, spare_across + 1 - width};
  fir.down = {spare_down, spare_down + 1 - height};
  fir.border = Border::zero;
}

/// For mode valid on a stream, which turns out only at its end to be too short.
void expect_valid_part(std::int64_t length, Emitter& /*out*/) {
  if (length == 0) fail("the input is shorter than the kernel; read it from a file, or use --mode same or full");
}

Plan plan_convolve(const Settings& settings, const Matrix& matrix, const Layout& input) {
  const bool image = input.kind == Kind::image;
  expect_same_rate("kernel", matrix, input);
  // A sound keeps its tail. Columns and pixels keep their places.
  const bool keeps_tail = input.kind == Kind::signal && (input.audio || input.channel_names.empty());
  const ConvolveMode usual_mode = keeps_tail ? ConvolveMode::full : ConvolveMode::same;
  const ConvolveMode mode = settings.has("mode") ? settings.choice<ConvolveMode>("mode") : usual_mode;
  const Border usual_border = image ? Border::mirror : Border::zero;

  const auto kernels = std::make_shared<std::vector<Kernel>>(kernels_of(matrix, input.kind, settings));
  const KernelShape shape = kernels->front().shape;
  Fir fir{.shape = shape,
          .kernels = kernels->size(),
          .make_kernels = [kernels] { return std::move(*kernels); },
          .across = place_windows(mode, shape.width),
          .down = place_windows(mode, shape.height),
          .border = settings.has("border") ? settings.choice<Border>("border") : usual_border};
  if (mode == ConvolveMode::valid) fit_valid(fir, input);
  Plan plan = plan_fir(fir, settings, input);
  if (mode == ConvolveMode::valid && !image) {
    plan.output.axis.origin = input.axis.at(static_cast<std::int64_t>(shape.width / 2) - fir.across.before);
    if (!input.length) plan.steps.emplace_back(check_at_end(expect_valid_part));
  }
  return plan;
}

Binder configure_convolve(const Settings& settings) {
  const std::string source = settings.text("kernel");
  try {
    const auto matrix = std::make_shared<const Matrix>(read_matrix(source, kMaxTaps, settings.memory_bytes));
    // A typed kernel that cannot be normalised is a fault of the command line, and not of each input.
    if (matrix->literal) kernels_of(*matrix, Kind::image, settings);
    return [settings, matrix](const Layout& input) { return plan_convolve(settings, *matrix, input); };
  } catch (const Error& error) {
    fail("--kernel {}: {}", source, error.what());
  }
}

}  // namespace

Stage convolve_stage() {
  return {
      .name = "convolve",
      .summary = "Convolve with a kernel or an impulse response",
      .details =
          "The kernel is used as given: typed in place, or from a sound, a picture, a .npy array or a text file with a "
          "row of numbers on each line. A sound must have the input's sample rate. A kernel of one channel serves all "
          "channels, N channels pair with N, and a mono input with N gives N; for a signal, a table's columns are its "
          "channels, not counting a time or index column under a header. Mode full keeps the whole tail, same keeps "
          "the input's size, centred, valid keeps the positions that need no border, and causal is full cut to the "
          "input's length. A NaN spreads over its own windows only.",
      .example = "convolve --kernel hall.wav take.flac -o wet.flac",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .reference = "scipy.signal.fftconvolve with border zero; cv::filter2D with --no-flip",
      .tolerance = kFirTolerance,
      .options = {{.name = "kernel",
                   .type = OptionType::matrix,
                   .help = "A file, or numbers as in 1,2,1 with ; between rows",
                   .required = true},
                  {.name = "normalize-kernel", .help = "Scale each channel of the kernel to sum to 1"},
                  {.name = "no-flip", .help = "Correlate: lay the kernel on the data as it is written"},
                  {.name = "mode",
                   .type = OptionType::choice,
                   .help = "The part of the result to keep; by default full for audio and a 1-D .npy, and else same",
                   .choices = {"full", "same", "valid", "causal"}},
                  border_option("", "What lies past the edges; by default zero for signals and mirror for images"),
                  method_option()},
      .configure = configure_convolve};
}

}  // namespace sigmill
