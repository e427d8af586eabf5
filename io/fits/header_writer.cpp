#include "io/fits/header_writer.h"

#include <cmath>

#include "io/data/text.h"
#include "io/fits/world.h"

namespace sigmill {
namespace {

/// The fastest first. Interleaved channels become planes.
PageAxes written_axes(const Header& source, const Layout& written) {
  PageAxes axes = source.pages == count_pages(written.page_axes) ? written.page_axes : plain_pages(source.pages);
  if (written.channels > 1) axes.push_back({.name = AxisName::c, .size = std::int64_t(written.channels)});
  return {axes.rbegin(), axes.rend()};
}

void describe_storage(FitsCards& header, const Layout& written, const PageAxes& axes, std::optional<double> no_data) {
  const int bits = bits_of(written.depth);
  header.set("SIMPLE", "T");
  header.set("BITPIX", std::to_string(is_float(written.depth) ? -bits : bits));
  header.set("NAXIS", std::to_string(axes.size() + 2));
  header.set("NAXIS1", std::to_string(written.width));
  header.set("NAXIS2", std::to_string(*written.length));
  for (std::size_t axis = 0; axis < axes.size(); ++axis)
    header.set(fmt::format("NAXIS{}", axis + 3), std::to_string(axes[axis].size));
  if (is_float(written.depth)) return;
  const double zero = written.depth == Depth::i8              ? -128
                      : bits > 8 && !is_signed(written.depth) ? std::ldexp(1.0, bits - 1)
                                                              : 0;
  if (zero != 0) {
    header.set("BSCALE", "1");
    header.set("BZERO", fmt::format("{:.0f}", zero));
  }
  if (no_data) header.set("BLANK", fmt::format("{:.0f}", *no_data - zero));
}

/// The reader gives every axis plain indices.
FitsCards carried_cards(const FitsHeader& stored, const Layout& written, const PageAxes& axes, const Notify& notify) {
  const GridChange grid = grid_change({}, written);
  std::vector<AxisFate> fates = {{1, grid.x}, {2, grid.y}};
  if (written.reciprocal) fates.assign(2, {});
  for (const PageAxis& own : PageAxes(stored.axes.rbegin(), stored.axes.rend())) {
    const std::optional<std::size_t> kept = find_axis(axes, own.name);
    const bool has_step = kept && !axes[*kept].uneven;
    fates.push_back(has_step ? AxisFate{int(*kept) + 3, {axes[*kept].scale.origin, axes[*kept].scale.step()}}
                             : AxisFate{});
  }
  FitsCards header{stored.cards};
  for (const std::string& what : follow_world(header, fates))
    notify(fmt::format("the header loses {}, as the pixels have moved", what));
  if (!written.offset_gain || written.reciprocal) header.erase([](std::string_view key) { return key == "BUNIT"; });
  return header;
}

}  // namespace

FitsCards fits_header_for(const Header& source, const Layout& written, std::optional<double> no_data,
                          const Notify& notify) {
  const PageAxes axes = written_axes(source, written);
  FitsCards header;
  describe_storage(header, written, axes, no_data);
  if (source.image && source.image->fits) {
    const FitsCards carried = carried_cards(*source.image->fits, written, axes, notify);
    header.cards.insert(header.cards.end(), carried.cards.begin(), carried.cards.end());
  } else if (source.npy_axes.empty()) {
    header.set("ROWORDER", "'TOP-DOWN'");
  }
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const std::string key = fmt::format("CTYPE{}", axis + 3);
    if (header.has(key) || (axes[axis].name != AxisName::t && axes[axis].name != AxisName::c)) continue;
    header.set(key, axes[axis].name == AxisName::t  ? "'TIME    '"
                    : written.colour == Colour::rgb ? "'RGB     '"
                                                    : "'CHANNEL '");
  }
  return header;
}

}  // namespace sigmill
