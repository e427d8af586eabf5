// What ImageJ says of a stack's values: the calibration that turns stored levels into what it measures, and the table
// and the range that it shows them with.
#pragma once

#include "io/data/stream.h"
#include "io/image/metadata/tiff_directory.h"
#include "io/image/stacks/imagej_keys.h"
#include "io/image/stacks/written_stack.h"
#include "io/image/tiff/tiff_samples.h"

namespace sigmill {

/// The lowest and the highest value shown, in a block of the kind "rang".
inline constexpr std::size_t kDisplayRangeBytes = 2 * sizeof(double);

struct ImageJValues {
  bool indexes_colours = false;  ///< It is "8-bit Color", whose palette is the picture and no way to show it.
  bool signed_16 = false;        ///< The calibration only takes 32768 away.
  std::shared_ptr<const std::vector<float>> levels;  ///< Any other calibration, for each level of the first page.

  /// Leaves samples alone that ImageJ would not calibrate.
  void calibrate(TiffSamples& samples, const Notify& notify) const;
};

/// From a file's first page. Nothing unless its description is ImageJ's.
std::optional<ImageJValues> read_imagej_values(const TiffDirectory& tags);

/// The unit of calibrated values, or empty.
std::string imagej_value_unit(std::string_view description);

/// For DisplayTable::colours. ImageJ gives it 256 entries at any depth.
std::string imagej_colour_table(const TiffDirectory& tags);

/// The tags that ImageJ gives each grey page of this depth.
std::vector<TiffTag> tags_of_display_table(const DisplayTable& table, Depth depth);

/// Whether the page's extremes must be measured as it is written.
bool display_range_depends_on(const WrittenPage& page);

/// Takes in whole rows as the file holds them, if the page has room for extremes.
void include_in_extremes(std::span<const std::byte> rows, WrittenPage& page);

/// Drops a calibration that the written levels no longer have. A display range that does not fit them becomes their
/// extremes, or is dropped where those are unknown, so that ImageJ finds its own.
void fit_imagej_values(ImageJKeys& keys, std::vector<TiffTag>& block_tags, const WrittenStack& stack);

}  // namespace sigmill
