// Sauvola and Pietikäinen's local level (2000): mean × (1 + k × (deviation / range − 1)) of the window around a value.
#pragma once

#include <sigmill/filters/core.h>

namespace sigmill {

struct SauvolaWindow {
  std::size_t width = 1;  ///< An even side reaches further back than on.
  std::size_t height = 1;
  double k = 0.2;
  double range = 128;  ///< The largest deviation that the values can have.
};

/// `in` has window.height − 1 rows more than `levels`, and is mirrored left and right. Values that are not finite are
/// left out. The time for each value does not depend on the window's size.
void sauvola_levels(ImageView<const double> in, const SauvolaWindow& window, ImageView<double> levels);

}  // namespace sigmill
