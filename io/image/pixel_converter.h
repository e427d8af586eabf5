// Fits a page's pixels to what a format can hold: its depth, its colours and its alpha. Values are rounded once, and
// whatever changes their meaning is told to the user.
#pragma once

#include "filters/core/convert.h"
#include "io/data/stream.h"
#include "io/image/metadata.h"

namespace sigmill {

struct FormatLimits {
  std::string_view name;
  int bits = 8;        ///< The deepest unsigned integers that it holds.
  bool alpha = false;  ///< Straight alpha, after grey or RGB.
  bool cmyk = false;
  bool anything = false;   ///< Every depth, any channels, premultiplied alpha and a no-data value.
  bool lossy = false;      ///< It takes --quality.
  bool mask = false;       ///< It keeps a mask of missing pixels.
  bool any_white = false;  ///< Its header can name any level as white.
};

/// The level that is white among 16-bit values up to `highest`. A filter may overshoot the `stated` one a little, but
/// far beyond it a gain has spread the values over all 16 bits.
inline double white_among(std::optional<double> stated, double highest) {
  return stated && highest <= 2 * *stated ? *stated : UINT16_MAX;
}

/// The finite extremes of a page.
struct ValueRange {
  double lowest = 0;  ///< Never above 0, so that black stays black.
  double highest = 0;
  double highest_alpha = 0;

  void include(const Array& rows, std::optional<std::size_t> alpha);
};

class PixelConverter {
 public:
  PixelConverter(const Header& header, const FormatLimits& limits, const WriteOptions& options);

  const Layout& source() const { return source_; }

  /// What the file will hold.
  const Layout& target() const { return target_; }
  const ImageMetadata& metadata() const { return metadata_; }
  std::size_t row_bytes() const { return target_.row_samples() * bits_of(target_.depth) / 8; }

  /// Floats and wide integers have no white, so a scale for 8 or 16 bits must come from the values. They must also
  /// bear out a white that a file states.
  bool needs_range() const { return needs_range_; }

  /// `keep_units` forbids reading 1, or a stated level, as white. It is set when a page shows that the values pass
  /// that.
  void use_range(const ValueRange& range, bool& keep_units);

  /// The rows already are what the file holds.
  bool is_identity() const;

  /// Floats need only be rounded to 8 or 16 bits.
  bool only_rounds() const;

  /// Fills `to`, which is aligned for the depth, from whole rows of the source. The first is `row`.
  Clipping convert(std::span<const std::byte> from, std::span<std::byte> to, std::size_t row) const;
  void report(Clipping clipping) const;

 private:
  void choose_depth(const FormatLimits& limits);
  void choose_channels(const FormatLimits& limits);
  void choose_no_data(const FormatLimits& limits);
  void tell_of_lost_meaning(const FormatLimits& limits) const;
  void tell_of_lost_calibration(const ImageMetadata& given) const;
  bool keeps_values() const;
  double beside_no_data(double value, Clipping& clipping) const;
  Clipping recolour(std::span<double> pixels) const;

  const WriteOptions& options_;
  Layout source_;
  Layout target_;
  ImageMetadata metadata_;
  bool needs_range_ = false;
  bool inverts_ = false;
  double black_ = 0;  // The source's value that becomes 0.
  double lowest_level_ = 0;
  double highest_level_ = 0;
  double scale_ = 1;
  double alpha_scale_ = 1;
};

}  // namespace sigmill
