// What the `spectrum` and `spectrogram` stages share.
#pragma once

#include "io/data/text.h"
#include "pipeline/stages/options.h"

namespace sigmill {

/// Bounds on the tables of a tapered transform, and on its scratch, for each of its samples. Bluestein's padding sets
/// them.
inline constexpr std::uint64_t kTaperedBytesPerSample = 160;

/// In the order of Taper.
inline Option taper_option() {
  return {.name = "window",
          .type = OptionType::choice,
          .help = "The taper; flattop reads a sine's height best between two frequencies",
          .fallback = "hann",
          .choices = {"hann=hanning", "hamming", "blackman", "blackman-harris=blackmanharris", "flattop", "bartlett",
                      "boxcar=rectangular"}};
}

inline void expect_real_signal(const Layout& input) {
  if (is_complex(input.type)) fail("it takes real values, and these are complex; save their magnitude or real part");
}

}  // namespace sigmill
