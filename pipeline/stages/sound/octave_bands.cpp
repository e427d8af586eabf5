#include "pipeline/stages/sound/octave_bands.h"

#include <bit>

#include "pipeline/stages/common.h"
#include "pipeline/stages/spectral/spectral.h"
#include "pipeline/stages/spectral/welch_options.h"

namespace sigmill {
namespace {

class SumOctaveBands final : public Fold {
 public:
  SumOctaveBands(const Settings& settings, const Layout& input, std::size_t size, Layout output)
      : output_(std::move(output)),
        per_decade_(10.0 * static_cast<double>(settings.integer("bands")) / 3),
        shift_(settings.integer("bands") % 2 == 0 ? 0.5 : 0),
        scale_(settings.has("scale") ? settings.choice<SpectrumScale>("scale") : SpectrumScale::power),
        decibels_(settings.flag("decibels")),
        limits_(spectrum_band(settings)),
        rate_(input.axis.rate()),
        size_(size) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& density = std::get<Array>(*chunk);
    // A stream may have been shorter than a segment.
    const std::size_t size = density.rows() == size_ / 2 + 1 ? size_ : std::max<std::size_t>(2 * density.rows() - 2, 1);
    const double step = rate_ / static_cast<double>(size);
    const double half = std::pow(10, 0.5 / per_decade_);
    constexpr double kFewestBins = 2;
    constexpr double kNominal = 1.02;  // A band's name is rounded, and at 44.1 kHz the highest reach a little too far.
    std::vector<std::vector<double>> columns(1 + density.channels());
    const double lowest = kFewestBins * step / (half - 1 / half);
    for (auto band = std::llround(std::ceil(std::log10(lowest / 1000) * per_decade_ - shift_));; ++band) {
      const double centre = 1000 * std::pow(10, (static_cast<double>(band) + shift_) / per_decade_);
      if (centre * half > kNominal * rate_ / 2 || centre >= rate_ / 2) break;
      if (!limits_.empty() && (centre * kNominal < limits_[0] || centre > kNominal * limits_[1])) continue;
      columns[0].push_back(centre);
      for (std::size_t channel = 0; channel < density.channels(); ++channel) {
        const double power = step * sum_between(density, channel, centre / half / step, centre * half / step);
        columns[1 + channel].push_back(scaled(power, centre * (half - 1 / half)));
      }
    }
    if (columns[0].empty())
      fail("no band fits its frequencies, which lie {:g} Hz apart; raise --size, or widen --freq", step);
    if (silent_) out.notice(std::string(kNoPowerNotice));
    out.relayout(output_);
    out.emit(Table{{columns.begin(), columns.end()}});
  }

  void finish(Emitter& /*out*/) override {}

 private:
  /// Bin k reaches from k − 1/2 to k + 1/2, and counts by its share inside.
  static double sum_between(const Array& density, std::size_t channel, double low, double high) {
    double sum = 0;
    for (auto bin = static_cast<std::size_t>(std::round(low)); bin < density.rows(); ++bin) {
      const double share =
          std::min(static_cast<double>(bin) + 0.5, high) - std::max(static_cast<double>(bin) - 0.5, low);
      if (share < 0) break;
      sum += share * density.samples<double>()[bin * density.channels() + channel];
    }
    return sum;
  }

  double scaled(double power, double width) {
    if (scale_ == SpectrumScale::density) power /= width;
    if (scale_ == SpectrumScale::amplitude) power *= 2;
    silent_ = silent_ || (decibels_ && power == 0);
    return decibels_ ? 10 * std::log10(power) : scale_ == SpectrumScale::amplitude ? std::sqrt(power) : power;
  }

  Layout output_;
  double per_decade_;
  double shift_;  // An even fraction has 1 kHz at an edge.
  SpectrumScale scale_;
  bool decibels_;
  std::vector<double> limits_;
  double rate_;
  std::size_t size_;
  bool silent_ = false;
};

}  // namespace

std::int64_t size_for_octave_bands(const Layout& input) {
  return static_cast<std::int64_t>(
      std::bit_ceil(static_cast<std::uint64_t>(std::clamp(input.axis.rate(), 4096.0, 0x1p18))));
}

void add_octave_bands(Plan& plan, const Settings& settings, const Layout& input) {
  const auto size = static_cast<std::size_t>(plan.output.axis.steps);
  plan.output = {.kind = Kind::table, .columns = {{"frequency", ColumnType::real}}};
  for (std::size_t channel = 0; channel < input.channels; ++channel) {
    const std::string numbered = input.channels == 1 ? "value" : fmt::format("channel{}", channel + 1);
    plan.output.columns.push_back(
        {has_channel_names(input) ? input.channel_names[channel] : numbered, ColumnType::real});
  }
  plan.steps.emplace_back(
      MakeFold([=, output = plan.output] { return std::make_unique<SumOctaveBands>(settings, input, size, output); }));
  plan.lacks_reference = true;
}

}  // namespace sigmill
