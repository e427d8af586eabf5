// What `gain` and `normalize` share: both multiply by one factor.
#pragma once

#include <algorithm>
#include <span>

#include "pipeline/stages/common.h"

namespace sigmill {

/// The product is made in double, so that it is rounded once and a huge factor cannot overflow on its own.
template <class T>
void scale_but_alpha(std::span<T> samples, double factor, const Layout& layout) {
  const auto scale = [factor](T& sample) { sample = static_cast<T>(sample * factor); };
  if (!layout.alpha) return void(std::ranges::for_each(samples, scale));
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (i % layout.channels != *layout.alpha) scale(samples[i]);
  }
}

}  // namespace sigmill
