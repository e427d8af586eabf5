// What the `spectrum` and `spectrogram` stages share.
#pragma once

#include <cmath>
#include <span>

#include "pipeline/options/settings.h"

namespace sigmill {

/// Bounds on the tables of a tapered transform, and on its scratch, for each of its samples. Bluestein's padding sets
/// them.
inline constexpr std::uint64_t kTaperedBytesPerSample = 160;

/// In the order of Taper.
inline Option taper_option() {
  return {.name = "window",
          .type = OptionType::choice,
          .help = "The taper; flattop reads a sine's height best between two frequencies",
          .default_value = "hann",
          .choices = {"hann=hanning", "hamming", "blackman", "blackman-harris=blackmanharris", "flattop", "bartlett",
                      "boxcar=rectangular"}};
}

inline constexpr std::string_view kNoPowerNotice = "some frequencies have no power, which is -inf in decibels";

/// A factor of ten is 10 dB of a power, and 20 dB of an amplitude.
template <class T>
void to_decibels(std::span<T> values, T per_decade = 10) {
  for (T& value : values) value = per_decade * std::log10(value);
}

}  // namespace sigmill
