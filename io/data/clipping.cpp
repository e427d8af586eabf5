#include "io/data/clipping.h"

#include <cmath>

#include "io/data/text.h"

namespace sigmill {

void report_clipping(const Clipping& clipping, double low, double high, const WriteOptions& options) {
  const auto report = [&](const std::string& text) {
    if (options.clip_is_error) throw Error(text);
    options.notify(text);
  };
  if (clipping.clipped > 0) {
    double gain = clipping.highest > high ? high / clipping.highest : 1;
    if (clipping.lowest < low) gain = std::min(gain, low / clipping.lowest);
    // Rounded down, so that the gain as printed is enough.
    const std::string remedy = gain > 0 ? fmt::format("a gain of {:.2f} dB", std::floor(2000 * std::log10(gain)) / 100)
                                        : "a float output (--depth f32)";
    report(fmt::format("{} clipped; {} would avoid it", counted(clipping.clipped, "value"), remedy));
  }
  if (clipping.missing > 0) {
    report(fmt::format("{} (NaN) written as 0; a float output (--depth f32) would keep them",
                       counted(clipping.missing, "missing value")));
  }
}

}  // namespace sigmill
