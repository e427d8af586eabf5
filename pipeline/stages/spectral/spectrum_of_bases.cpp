// A Map sums the power of the segments that start in a block, and a Fold adds up the blocks and scales the total.
#include "pipeline/stages/spectral/spectrum_of_bases.h"

#include <optional>

#include "filters/composition/base_spectrum.h"
#include "filters/composition/bases.h"
#include "io/data/display.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/spectral/spectral.h"

namespace sigmill {
namespace {

/// Segments lie on a grid from each record's start. A record that holds none is one itself.
std::vector<std::string_view> segments_in(const InputBlock& in, const Buffer<char>& symbols, const Segments& segments) {
  const Range block = in.output();
  std::vector<std::string_view> texts;
  for (const RecordView& record : in.records()) {
    const std::size_t passed = std::max<std::int64_t>(block.begin - record.begin, 0);
    const auto size = std::min<std::int64_t>(segments.size, record.end - record.begin);
    for (std::int64_t start = record.begin + round_up(passed, segments.hop);
         start < block.end && start + size <= record.end; start += segments.hop) {
      texts.emplace_back(&symbols[start - block.begin], size);
    }
  }
  return texts;
}

class AverageBasePower : public Fold {
 public:
  AverageBasePower(SpectrumScale scale, std::size_t size, std::shared_ptr<const Display> display)
      : scale_(scale), size_(size), display_(std::move(display)) {}

  void take(const ChunkPtr& chunk, Emitter& /*out*/) override {
    total_ += std::any_cast<const BasePower&>(std::get<Partial>(*chunk).value);
  }

  void finish(Emitter& out) override {
    if (total_.power.empty()) fail("a spectrum needs at least one base, and there is none");
    std::vector<double> values = total_.spectrum(size_, scale_);
    if (display_->decibels) to_decibels<double>(values, display_->decibels_per_decade);
    Array spectrum(SampleType::f64, values.size() - 1, 1, 1);  // Frequency 0 has no period.
    std::copy(values.begin() + 1, values.end(), spectrum.samples<double>().begin());
    out.emit(std::move(spectrum));
  }

 private:
  SpectrumScale scale_;
  std::size_t size_;
  std::shared_ptr<const Display> display_;
  BasePower total_;
};

}  // namespace

Plan plan_base_spectrum(const Settings& settings, const Layout& input, const Segments& segments,
                        std::shared_ptr<const Display> display) {
  if (segments.size < 2) fail("--size must be at least 2 for a sequence");
  const auto size = static_cast<std::int64_t>(segments.size);
  const auto steps = static_cast<double>(size);
  const SampleType type = settings.working_type(input);
  Plan plan{.output = {.kind = Kind::spectrum,
                       .length = size / 2,
                       .type = SampleType::f64,
                       .depth = Depth::f64,
                       .computed = true,
                       .axis = {.origin = 1 / steps, .steps = steps, .unit = std::string(kPerBase)},
                       .channel_names = {"power"},
                       .display = std::move(display)},
            .method = fmt::format("Welch on four indicators, segments of {} every {}, {} precision", size, segments.hop,
                                  type == SampleType::f32 ? "single" : "double"),
            .bytes = segments.size * (kTaperedBytesPerSample + 2 * kBases * sizeof(double))};
  Map map{.block = block_rows(1, size), .needs = margins(0, size - 1)};
  map.bytes = plan.bytes + map.block + size + map.block / segments.hop * sizeof(std::string_view);
  visit_float(type, [&]<class T>() {
    const auto spectrum = std::make_shared<std::optional<BaseSpectrum<T>>>();
    plan.prepare = [=] { spectrum->emplace(segments); };
    map.run = [=](const InputBlock& in, const Executor& /*executor*/) -> Chunk {
      const Buffer<char> symbols = in.symbols();
      return Partial{(*spectrum)->sum(segments_in(in, symbols, segments)), segments.size / 2 * sizeof(double)};
    };
  });
  plan.steps.emplace_back(check_content({}));
  plan.steps.emplace_back(std::move(map));
  plan.steps.emplace_back(
      MakeFold([size, scale = settings.choice<SpectrumScale>("scale"), shown = plan.output.display] {
        return std::make_unique<AverageBasePower>(scale, size, shown);
      }));
  return plan;
}

}  // namespace sigmill
