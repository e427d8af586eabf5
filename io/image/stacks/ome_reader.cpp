// Reads axes from OME-XML. DimensionOrder gives the order of the pages, unless TiffData elements give another.
#include <algorithm>
#include <array>

#include "io/data/text.h"
#include "io/image/metadata/units.h"
#include "io/image/stacks/ome.h"
#include "io/image/stacks/ome_document.h"

namespace sigmill {
namespace {

std::int64_t ome_count(pugi::xml_node element, const char* prefix, AxisName name, std::int64_t absent) {
  return count_in(xml_value(element, std::string(prefix) + ome_letter(name)), absent);
}

/// Null if none has one. A channel without a name has an empty one.
std::shared_ptr<const std::vector<std::string>> ome_channel_names(pugi::xml_node pixels, std::int64_t count) {
  std::vector<std::string> names;
  for (const pugi::xml_node channel : xml_children(pixels, "Channel")) names.emplace_back(xml_value(channel, "Name"));
  if (std::ssize(names) != count || std::ranges::count(names, "") == count) return nullptr;
  return std::make_shared<std::vector<std::string>>(std::move(names));
}

/// All of t, z and c, in the order that DimensionOrder declares.
PageAxes declared_ome_axes(pugi::xml_node pixels, const StackAxes& scales, std::int64_t samples) {
  PageAxes axes;
  for (const AxisName name : {AxisName::t, AxisName::z, AxisName::c}) {
    axes.push_back({.name = name, .size = ome_count(pixels, "Size", name, 1), .scale = scales.along(name)});
  }
  PageAxis& channels = axes.back();
  if (channels.size % samples == 0) channels.size /= samples;  // SizeC counts the samples of RGB.
  channels.labels = ome_channel_names(pixels, channels.size);
  const std::string_view order = xml_value(pixels, "DimensionOrder");
  std::ranges::sort(axes, std::greater(), [&](const PageAxis& axis) {
    return std::pair(order.find(ome_letter(axis.name)), -static_cast<int>(axis.name));
  });
  return axes;
}

/// For each page, its plane as `declared` counts them. Empty unless every page has exactly one.
std::vector<std::int64_t> ome_planes_of_pages(pugi::xml_node pixels, const PageAxes& declared) {
  const std::int64_t pages = count_pages(declared);
  std::vector<std::int64_t> planes(pages, -1);
  std::vector<pugi::xml_node> runs = xml_children(pixels, "TiffData");
  if (runs.empty()) runs.emplace_back();  // It then has every default.
  for (const pugi::xml_node run : runs) {
    std::vector<std::int64_t> first;
    for (const PageAxis& axis : declared) {
      first.push_back(ome_count(run, "First", axis.name, 0));
      if (first.back() < 0 || first.back() >= axis.size) return {};
    }
    const std::int64_t page = count_in(xml_value(run, "IFD"), 0);
    std::int64_t count = count_in(xml_value(run, "NumPlanes"), xml_value(run, "IFD").empty() ? pages : 1);
    count = count_in(xml_value(run, "PlaneCount"), count);
    if (page < 0 || page + count > pages) return {};
    for (std::int64_t at = 0; at < count; ++at) {
      if (std::exchange(planes[page + at], page_at(declared, first) + at) != -1) return {};
    }
  }
  return planes;
}

/// The order of the axes in which the pages lie, if they lie in one.
std::optional<PageAxes> stored_ome_axes(pugi::xml_node pixels, const PageAxes& declared) {
  const std::vector<std::int64_t> planes = ome_planes_of_pages(pixels, declared);
  if (planes.empty()) return std::nullopt;
  const std::array<std::int64_t, 3> strides{declared[1].size * declared[2].size, declared[2].size, 1};
  std::array<std::size_t, 3> order{0, 1, 2};
  const auto fits = [&] {
    auto plane = planes.begin();
    for (std::int64_t i = 0; i < declared[order[0]].size; ++i) {
      for (std::int64_t j = 0; j < declared[order[1]].size; ++j) {
        for (std::int64_t k = 0; k < declared[order[2]].size; ++k) {
          if (*plane++ != i * strides[order[0]] + j * strides[order[1]] + k * strides[order[2]]) return false;
        }
      }
    }
    return true;
  };
  while (!fits()) {
    if (!std::ranges::next_permutation(order).found) return std::nullopt;
  }
  return PageAxes{declared[order[0]], declared[order[1]], declared[order[2]]};
}

}  // namespace

bool is_ome(std::string_view description) {
  return description.find("<OME") != std::string_view::npos || description.find(":OME ") != std::string_view::npos;
}

StackAxes read_ome_axes(const StackTags& tags) {
  const OmeDocument document(tags.description);
  if (document.root.empty()) return {.misfit = "the OME-XML is damaged"};
  if (document.pixels.size() != 1) return {};
  const pugi::xml_node pixels = document.pixels.front();
  StackAxes axes{.x = ome_scale(pixels, AxisName::x),
                 .y = ome_scale(pixels, AxisName::y),
                 .z = ome_scale(pixels, AxisName::z),
                 .t = ome_scale(pixels, AxisName::t)};
  axes.significant_bits = count_in(xml_value(pixels, "SignificantBits"), 0);
  if (document.spans_files) return axes;
  const PageAxes declared = declared_ome_axes(pixels, axes, std::int64_t(tags.samples));
  double planes = 1;
  for (const PageAxis& axis : declared) planes *= double(std::max<std::int64_t>(axis.size, 0));
  if (planes != double(tags.pages)) {
    axes.misfit = fmt::format("the OME-XML has {} planes", planes);
  } else if (const std::optional<PageAxes> stored = stored_ome_axes(pixels, declared)) {
    axes.pages = *stored;
    axes.whole_ome_image = true;
    std::erase_if(axes.pages, [](const PageAxis& axis) { return axis.size == 1 && !axis.labels; });
  } else {
    axes.misfit = "the OME-XML puts its planes in no order of t, z and c";
  }
  return axes;
}

}  // namespace sigmill
