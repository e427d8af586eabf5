#include "pipeline/stages/spectral/welch_options.h"

#include "pipeline/stages/common.h"
#include "pipeline/stages/spectral/spectral.h"

namespace sigmill {

std::vector<Option> welch_options(const std::vector<Option>& more) {
  std::vector<Option> options = {{.name = "size",
                                  .type = OptionType::size,
                                  .help = "The length of a segment; shorter data is one segment",
                                  .default_value = "4096",
                                  .unit = "samples"},
                                 {.name = "overlap",
                                  .type = OptionType::number,
                                  .help = "The fraction of a segment that it shares with the next",
                                  .default_value = "0.5",
                                  .min = 0,
                                  .max = 0.999},
                                 taper_option(),
                                 {.name = "detrend",
                                  .type = OptionType::choice,
                                  .help = "constant takes each segment's mean away first",
                                  .default_value = "constant",
                                  .choices = {"constant", "none"}}};
  options.insert(options.end(), more.begin(), more.end());
  return options;
}

Segments welch_segments(const Settings& settings, std::size_t size) {
  constexpr double kSlack = 1e-6;  // 100 × 0.29 falls just short of 29.
  const auto shared = static_cast<std::size_t>(static_cast<double>(size) * settings.number("overlap") + kSlack);
  return {size, size - shared, settings.choice<Taper>("window"), settings.choice<Detrend>("detrend")};
}

Layout spectrum_layout(const Layout& input, std::size_t size, std::shared_ptr<const Display> display) {
  return {.kind = Kind::spectrum,
          .length = static_cast<std::int64_t>(size / 2 + 1),
          .channels = input.channels,
          .type = SampleType::f64,
          .depth = Depth::f64,
          .computed = true,
          .axis = {.span = input.axis.rate(),
                   .steps = static_cast<double>(size),
                   .unit = input.axis.unit == "s" ? "Hz" : ""},
          .channel_names = input.channel_names,
          .display = std::move(display)};
}

Range keep_band(std::span<const double> band, Layout& layout) {
  constexpr double kSlack = 1e-9;
  const auto bins = static_cast<double>(layout.length.value_or(0));
  const auto bin = [&](double place) { return static_cast<std::int64_t>(std::clamp(place, 0.0, bins)); };
  if (band.empty()) return {0, bin(bins)};
  const Range kept{bin(std::ceil(band[0] * layout.axis.rate() - kSlack)),
                   bin(std::floor(band[1] * layout.axis.rate() + kSlack) + 1)};
  layout.axis.origin = layout.axis.at(kept.begin);
  layout.length = std::max<std::int64_t>(kept.end - kept.begin, 0);
  return kept;
}

std::vector<double> spectrum_band(const Settings& settings) {
  if (!settings.has("freq")) return {};
  const std::vector<double>& band = settings.numbers("freq");
  if (band.size() != 2 || band[0] >= band[1])
    fail("--freq {}: give a lower and a higher frequency, as in 40,400", settings.text("freq"));
  return band;
}

}  // namespace sigmill
