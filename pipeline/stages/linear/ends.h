// The ends of a signal under a filter that rings: the odd border, and the warning for a series that has none.
#pragma once

#include "pipeline/graph/plan.h"

namespace sigmill {

/// Turns the mirrored border of a block's frames into a reflection through the end point, as NumPy's odd one.
template <class T>
void reflect_through_ends(const InputBlock& in, std::size_t channels, std::span<T> frames) {
  const std::int64_t first = in.present().begin - in.input().begin;
  const std::int64_t last = in.present().end - in.input().begin - 1;
  const auto rows = static_cast<std::int64_t>(in.input().size());
  const auto reflect = [&](std::int64_t end, std::int64_t away) {
    const std::int64_t source = first == last ? end : std::clamp<std::int64_t>(end - away, 0, rows - 1);
    for (std::size_t channel = 0; end + away >= 0 && end + away < rows && channel < channels; ++channel) {
      frames[(end + away) * channels + channel] =
          2 * frames[end * channels + channel] - frames[source * channels + channel];
    }
  };
  // Both ends take turns, since a border that is longer than the data reflects the other border.
  for (std::int64_t away = 1; away <= std::max(first, rows - 1 - last); ++away) {
    reflect(first, -away);
    reflect(last, away);
  }
}

/// A step that passes the rows on, and tells if a channel starts or ends far from 0, for its range.
MakeFold watch_for_loose_ends();

}  // namespace sigmill
