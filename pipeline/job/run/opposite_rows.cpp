#include "pipeline/job/run/opposite_rows.h"

#include <filesystem>

#include "io/data/text.h"
#include "io/formats/formats.h"
#include "io/image/metadata.h"
#include "pipeline/job/outputs/staged_file.h"

namespace sigmill {
namespace {

/// TIFF and .npy keep the order of whatever they were made from, so nothing is known of theirs.
enum class RowDirection { unknown, upward, downward };

RowDirection row_direction_of(std::filesystem::path name) {
  // The second ending may stand before that of a compression.
  for (int ending = 0; ending < 2 && name.has_extension(); ++ending, name = name.stem()) {
    const Format* format = find_format(name.extension().string().substr(1));
    if (format == nullptr) continue;
    if (format->name == "fits") return RowDirection::upward;
    const bool turns =
        format->name == "png" || format->name == "jpeg" || format->name == "webp" || format->name == "bmp";
    return turns ? RowDirection::downward : RowDirection::unknown;
  }
  return RowDirection::unknown;
}

/// A fault in the file is left for the run itself to report.
bool is_stored_bottom_up(const std::string& fits, ReadOptions options) try {
  if (is_stream(fits)) return false;
  options.notify = [](const std::string&) {};
  const std::optional<Header> header = open_reader(InputFile(fits), options)->next_item();
  return header && header->image && header->image->fits && header->image->fits->bottom_up;
} catch (const Error&) {
  return false;
}

}  // namespace

std::vector<std::string> notices_of_opposite_rows(const std::string& input, const Settings& settings,
                                                  const ReadOptions& options) {
  std::vector<std::string> notices;
  for (const Option& option : settings.options()) {
    if (!settings.names_file(option.name)) continue;
    const RowDirection ours = row_direction_of(input);
    const RowDirection theirs = row_direction_of(settings.text(option.name));
    if (ours == theirs || ours == RowDirection::unknown || theirs == RowDirection::unknown) continue;
    if (!is_stored_bottom_up(ours == RowDirection::upward ? input : settings.text(option.name), options)) continue;
    notices.push_back(
        fmt::format("--{} {} lies upside down on this image, since the FITS file's rows run upward; save what is made "
                    "from FITS as FITS or TIFF",
                    option.name, settings.text(option.name)));
  }
  return notices;
}

}  // namespace sigmill
