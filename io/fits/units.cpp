#include "io/fits/units.h"

#include <algorithm>

#include "io/data/characters.h"
#include "io/image/reading.h"

namespace sigmill {
namespace {

constexpr int kMostFitsUnits = 10000;

bool has_pixels(const FitsUnit& unit) {
  return unit.image && !unit.sizes.empty() && std::ranges::count(unit.sizes, 0) == 0;
}

void inherit_cards(FitsCards& header, FitsCards first) {
  std::vector<std::string_view> own(header.cards.size());
  std::ranges::transform(header.cards, own.begin(), key_of);
  std::ranges::sort(own);
  first.erase([&](std::string_view key) {
    const bool repeats = key == "HISTORY" || key == "HIERARCH";
    return describes_storage(key) || key == "EXTNAME" || (!repeats && std::ranges::binary_search(own, key));
  });
  header.cards.insert(header.cards.end(), first.cards.begin(), first.cards.end());
}

/// Damage further on is no fault of the image that is read.
bool has_later_image(FitsFile& file, int index) try {
  for (int later = index + 1; later < kMostFitsUnits; ++later) {
    const std::optional<FitsUnit> unit = file.move_to(later);
    if (!unit || has_pixels(*unit)) return unit.has_value();
  }
  return false;
} catch (const std::runtime_error&) {
  return false;
}

}  // namespace

FitsImage find_fits_image(FitsFile& file, std::uint64_t file_bytes, const ReadOptions& options) {
  FitsCards first;
  std::string units;
  std::uint64_t end = 0;
  bool has_table = false;
  for (int index = 0; index < kMostFitsUnits; ++index) {
    const std::optional<FitsUnit> unit = file.move_to(index);
    if (!unit) break;
    FitsCards header = FitsCards::parse(unit->cards);
    const std::string name = header.text("EXTNAME");
    const char* holds = has_pixels(*unit)                                   ? "an image"
                        : unit->image && unit->data_begin == unit->data_end ? "empty"
                                                                            : "a table";
    const bool named = options.hdu == std::to_string(index) || lower_case(options.hdu) == lower_case(name);
    if (options.hdu.empty() ? has_pixels(*unit) : named) {
      if (!has_pixels(*unit))
        fail("HDU {} is {}, and only images are read; leave --hdu out for the first", index, holds);
      inherit_cards(header, first);
      if (options.hdu.empty() && has_later_image(file, index)) {
        options.notify(fmt::format("it holds several images, of which HDU {} is read; --hdu picks another", index));
      }
      file.move_to(index);
      return {*unit, std::move(header)};
    }
    if (index == 0 && !has_pixels(*unit)) first = header;
    if (index < 10)
      units += fmt::format("{}{}{}{} ({})", index > 0 ? ", " : "", index, name.empty() ? "" : " ", name, holds);
    has_table = has_table || unit->data_begin != unit->data_end;
    end = unit->data_end;
  }
  if (end >= file_bytes + kFitsBlockBytes || (end < file_bytes && file_bytes % kFitsBlockBytes != 0))
    throw Damage(std::string(kCutShort));
  if (!options.hdu.empty()) fail("--hdu {}: there is none such; the file has {}", options.hdu, units);
  if (has_table) fail("it is a FITS table, and only images are read; save its columns as CSV");
  fail("it is a FITS header without an image; the file may be cut short");
}

}  // namespace sigmill
