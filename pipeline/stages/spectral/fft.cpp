// The `fft` stage.
#include <algorithm>

#include "io/data/stored_samples.h"
#include "pipeline/stages/spectral/fourier.h"

namespace sigmill {
namespace {

enum class ComplexPart { real, imaginary, magnitude, phase };

template <class T>
Array part_of(const Array& values, ComplexPart part) {
  Array result(sample_type_of<T>(), values.rows(), values.width(), values.channels());
  std::ranges::transform(values.samples<std::complex<T>>(), result.samples<T>().begin(), [part](std::complex<T> value) {
    if (part == ComplexPart::real || part == ComplexPart::imaginary)
      return part == ComplexPart::real ? value.real() : value.imag();
    return part == ComplexPart::magnitude ? std::abs(value) : std::arg(value);
  });
  return result;
}

/// Not a Map, since the transform gives its header the complex layout.
class TakePart final : public Fold {
 public:
  TakePart(ComplexPart part, Layout output) : part_(part), output_(std::move(output)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    if (!std::exchange(started_, true)) out.relayout(output_);
    const auto task = [chunk, part = part_, type = output_.type](const Executor&) {
      return visit_float(type, [&]<class T>() { return Chunk(part_of<T>(std::get<Array>(*chunk), part)); });
    };
    out.defer(task, 2 * bytes_of(*chunk));
  }
  void finish(Emitter& /*out*/) override {}

 private:
  ComplexPart part_;
  Layout output_;
  bool started_ = false;
};

Plan plan_fft(const Settings& settings, const Layout& input) {
  Plan plan = plan_fourier(settings.flag("inverse") ? FourierResult::inverse : FourierResult::forward, settings, input);
  if (!settings.has("part")) return plan;
  plan.output.type = real_part_of(plan.output.type);
  plan.lacks_reference = settings.text("part") == "phase";
  plan.steps.emplace_back(MakeFold([part = settings.choice<ComplexPart>("part"), output = plan.output] {
    return std::make_unique<TakePart>(part, output);
  }));
  return plan;
}

}  // namespace

Stage fft_stage() {
  return {.name = "fft",
          .summary = "Take the Fourier transform of a whole signal or image",
          .details =
              "Each channel is transformed alone, at its own length, whatever that is. The result is complex, with "
              "frequency 0 first and the negative frequencies in the second half; write it as .npy, or take a --part. "
              "All the data is "
              "held in memory. A 2-D .npy is read as an image, so give --as signal for frames x channels.",
          .example = "fft take.wav -o take.npy",
          .takes = {Kind::signal, Kind::image},
          .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::frequency},
          .reference = "numpy.fft.fft, or fft2 for an image",
          .tolerance = {.relative_single = 1e-6, .relative_double = 1e-14},
          .options = {{.name = "inverse", .help = "Transform back, and divide by the number of points"},
                      {.name = "part",
                       .type = OptionType::choice,
                       .help = "Give only this part, as real numbers; the phase is in radians",
                       .choices = {"real", "imaginary=imag", "magnitude=abs", "phase=angle"}}},
          .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_fft, settings); }};
}

}  // namespace sigmill
