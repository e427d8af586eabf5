// Makes OME-XML true of an output. What still holds keeps its spelling, and a text that all holds keeps its bytes.
#include <algorithm>
#include <cmath>
#include <map>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/image/metadata/units.h"
#include "io/image/stacks/ome.h"
#include "io/image/stacks/ome_document.h"

namespace sigmill {
namespace {

constexpr std::string_view kNewOmeXml =
    R"(<?xml version="1.0" encoding="UTF-8"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" )"
    R"(xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation=)"
    R"("http://www.openmicroscopy.org/Schemas/OME/2016-06 http://www.openmicroscopy.org/Schemas/OME/2016-06/ome.xsd" )"
    R"(Creator="sigmill"><Image ID="Image:0"><Pixels ID="Pixels:0" BigEndian="false"/></Image></OME>)";

constexpr AxisName kOmePageAxes[] = {AxisName::z, AxisName::c, AxisName::t};

/// OME has no plain pages, so they lie along whichever of z and t is free. Nothing if neither is.
std::optional<PageAxes> ome_page_axes(PageAxes axes) {
  std::erase_if(axes, [](const PageAxis& axis) { return axis.size == 1; });
  for (PageAxis& axis : axes) {
    if (axis.name != AxisName::page) continue;
    const AxisName name = find_axis(axes, AxisName::z) ? AxisName::t : AxisName::z;
    if (find_axis(axes, name)) return std::nullopt;
    axis.name = name;
  }
  return axes;
}

void remove_xml_children(pugi::xml_node parent, std::string_view name) {
  for (const pugi::xml_node child : xml_children(parent, name)) parent.remove_child(child);
}

/// In the namespace of its parent.
pugi::xml_node append_ome_element(pugi::xml_node parent, std::string_view name) {
  const std::string_view full = parent.name();
  return parent.append_child(fmt::format("{}{}", full.substr(0, full.find(':') + 1), name).c_str());
}

void set_ome_step(pugi::xml_node pixels, AxisName name, const Axis& axis) {
  const Axis stated = ome_scale(pixels, name);
  if (stated.unit == axis.unit && stated.step() == axis.step() && axis != Axis()) return;
  const std::string attribute = ome_step_attribute(name);
  const std::string unit = axis.unit == "um" ? "\u00B5m" : axis.unit;
  // The schema has a closed list of units, and no step that runs backwards.
  constexpr std::string_view kLengths[] = {"pm", "\u00C5", "nm", "\u00B5m", "mm", "cm", "m", "km", "in", "ft"};
  const bool known = name == AxisName::t
                         ? unit == "s" && axis.step() > 0
                         : std::ranges::count(kLengths, unit) != 0 || (!unit.empty() && axis.unit == stated.unit);
  set_xml_value(pixels, attribute, known ? fmt::format("{:.15g}", std::abs(axis.step())) : "");
  if (!known || axis.unit != stated.unit) set_xml_value(pixels, attribute + "Unit", known ? unit : "");
}

/// A plane's position moves with its first pixel, and is dropped where its unit is not the step's.
void move_ome_planes(pugi::xml_node pixels, AxisName name, const AxisChange& change, bool reciprocal) {
  if (change == AxisChange() && !reciprocal) return;
  const Axis stored = ome_scale(pixels, name);
  const std::string attribute = std::string("Position") + ome_letter(name);
  for (const pugi::xml_node plane : xml_children(pixels, "Plane")) {
    const std::optional<double> position = leading_number(xml_value(plane, attribute));
    const bool moves = position && !reciprocal && !stored.unit.empty() &&
                       length_axis(1, xml_value(plane, attribute + "Unit")).unit == stored.unit;
    set_xml_value(plane, attribute, moves ? fmt::format("{:.15g}", *position + change.shift * stored.step()) : "");
    if (!moves) set_xml_value(plane, attribute + "Unit", "");
  }
}

/// What concerns a single page: its samples, its size and its pixels' size.
void set_ome_plane(pugi::xml_node pixels, const WrittenPage& page, bool is_new) {
  const Layout& layout = page.layout;
  const Depth depth = layout.depth;
  std::string type = fmt::format("{}int{}", is_signed(depth) ? "" : "u", bits_of(depth));
  if (is_float(depth)) type = depth == Depth::f32 ? "float" : "double";
  if (xml_value(pixels, "Type") != type || !page.same_values) set_xml_value(pixels, "SignificantBits", "");
  set_xml_value(pixels, "Type", type);
  set_xml_value(pixels, "SizeX", std::to_string(layout.width));
  set_xml_value(pixels, "SizeY", std::to_string(*layout.length));
  if (!xml_value(pixels, "BigEndian").empty()) set_xml_value(pixels, "BigEndian", "false");
  if (layout.channels > 1 && (is_new || !xml_value(pixels, "Interleaved").empty())) {
    set_xml_value(pixels, "Interleaved", "true");
  }
  const GridChange change = grid_change(page.grid, layout);
  for (const AxisName name : {AxisName::x, AxisName::y}) {
    const AxisChange& along = name == AxisName::x ? change.x : change.y;
    move_ome_planes(pixels, name, along, layout.reciprocal);
    Axis axis = name == AxisName::x ? layout.across : layout.axis;
    if (axis.unit.empty()) {  // Images of a file that holds several are read without their steps.
      if (along.stride == 1 && !layout.reciprocal) continue;
      axis = ome_scale(pixels, name);
      axis.span *= along.stride;
    }
    set_ome_step(pixels, name, layout.reciprocal ? Axis() : axis);
  }
}

void append_ome_channels(pugi::xml_node pixels, const WrittenStack& stack, std::span<const pugi::xml_node> stored) {
  const std::optional<std::size_t> axis = find_axis(stack.axes, AxisName::c);
  const auto labels = axis ? stack.axes[*axis].labels : nullptr;
  const bool described = std::ssize(stored) == size_along(stack.source.axes.pages, AxisName::c) &&
                         std::ssize(stack.stored_places_along_c) == stack.size(AxisName::c);
  for (std::int64_t place = 0; place < stack.size(AxisName::c); ++place) {
    const pugi::xml_node channel = described ? pixels.append_copy(stored[stack.stored_places_along_c[place]])
                                             : append_ome_element(pixels, "Channel");
    set_xml_value(channel, "ID", fmt::format("Channel:0:{}", place));
    set_xml_value(channel, "SamplesPerPixel", std::to_string(stack.layout.channels));
    if (labels && place < std::ssize(*labels)) set_xml_value(channel, "Name", (*labels)[place]);
  }
}

/// A Plane element tells when and where one page was taken.
void append_ome_planes(pugi::xml_node pixels, const WrittenStack& stack, const PageAxes& axes,
                       std::span<const pugi::xml_node> stored) {
  const auto attribute = [](AxisName name) { return std::string("The") + ome_letter(name); };
  std::map<std::vector<std::int64_t>, pugi::xml_node> planes;
  for (const pugi::xml_node plane : stored) {
    std::vector<std::int64_t> indices;
    for (const PageAxis& axis : stack.source.axes.pages)
      indices.push_back(count_in(xml_value(plane, attribute(axis.name)), 0));
    planes[indices] = plane;
  }
  for (std::int64_t page = 0; page < std::ssize(stack.stored_pages) && !planes.empty(); ++page) {
    const auto found = planes.find(indices_of_page(stack.source.axes.pages, stack.stored_pages[page]));
    if (found == planes.end()) continue;
    const pugi::xml_node plane = pixels.append_copy(found->second);
    remove_xml_children(plane, "HashSHA1");
    for (const AxisName name : kOmePageAxes)
      set_xml_value(plane, attribute(name), std::to_string(index_along(axes, name, page)));
  }
}

/// The schema wants channels, then TiffData, then planes; so all are made anew, and the old ones then removed.
void set_ome_pages(pugi::xml_node pixels, const WrittenStack& stack) {
  const PageAxes axes = *ome_page_axes(stack.axes);
  std::string order = "XY";
  for (const PageAxis& axis : axes) order.insert(2, 1, ome_letter(axis.name));  // The fastest comes first.
  for (const AxisName name : kOmePageAxes) {
    if (!find_axis(axes, name)) order += ome_letter(name);
    const std::size_t samples = name == AxisName::c ? stack.layout.channels : 1;
    set_xml_value(pixels, std::string("Size") + ome_letter(name), std::to_string(size_along(axes, name) * samples));
  }
  set_xml_value(pixels, "DimensionOrder", order);

  const std::vector<pugi::xml_node> channels = xml_children(pixels, "Channel");
  const std::vector<pugi::xml_node> planes = xml_children(pixels, "Plane");
  remove_xml_children(pixels, "TiffData");
  append_ome_channels(pixels, stack, channels);
  const pugi::xml_node run = append_ome_element(pixels, "TiffData");
  set_xml_value(run, "IFD", "0");
  set_xml_value(run, "PlaneCount", std::to_string(stack.pages.size()));
  append_ome_planes(pixels, stack, axes, planes);
  for (const pugi::xml_node channel : channels) pixels.remove_child(channel);
  for (const pugi::xml_node plane : planes) pixels.remove_child(plane);
}

void set_ome_image(pugi::xml_node pixels, const WrittenStack& stack, bool is_new) {
  set_ome_plane(pixels, stack.pages.front(), is_new);
  if (is_new || !stack.same_axes || stack.layout.channels != stack.source.samples) set_ome_pages(pixels, stack);
  for (const AxisName name : {AxisName::z, AxisName::t}) {
    const std::optional<Axis> scale = stack.scale(name);
    if (scale && scale != ome_scale(pixels, name)) set_ome_step(pixels, name, *scale);
  }
}

/// The pages of several images, or of part of one, all passed; so each image becomes what pages of its size became.
void set_ome_images(const OmeDocument& document, const WrittenStack& stack) {
  std::map<std::pair<std::int64_t, std::int64_t>, const WrittenPage*> by_size;
  for (const WrittenPage& page : stack.pages) by_size.try_emplace({page.grid.width, page.grid.height}, &page);
  for (const pugi::xml_node pixels : document.pixels) {
    const auto found = by_size.find({count_in(xml_value(pixels, "SizeX"), 0), count_in(xml_value(pixels, "SizeY"), 0)});
    set_ome_plane(pixels, found == by_size.end() ? stack.pages.front() : *found->second, false);
  }
}

/// Returns the XML that the output has. Planes that named the input would send readers there.
std::string finish_ome_edits(const OmeDocument& document, const WrittenStack& stack, const std::string& before) {
  const bool moved = !stack.same_pages || !stack.same_grid;  // Regions lie on certain pixels of certain planes.
  if (moved) remove_xml_children(document.root, "ROI");
  for (const pugi::xml_node pixels : document.pixels) {
    if (moved) remove_xml_children(pixels.parent(), "ROIRef");
    if (document.spans_files) continue;
    for (const pugi::xml_node run : xml_children(pixels, "TiffData")) remove_xml_children(run, "UUID");
  }
  if (spell_xml(document.xml) == before) return stack.source.description;
  // A UUID names one file, and a random one would make each run's bytes differ.
  if (!document.spans_files) set_xml_value(document.root, "UUID", "");
  return spell_xml(document.xml);
}

}  // namespace

bool ome_holds(const WrittenStack& stack) {
  const Depth depth = stack.layout.depth;
  return stack.alike && depth != Depth::i64 && depth != Depth::u64 && ome_page_axes(stack.axes);
}

std::string describe_for_ome(const WrittenStack& stack, std::string_view comment) {
  const StackTags& source = stack.source;
  const bool whole = source.axes.whole_ome_image && ome_holds(stack);
  if (whole || (is_ome(source.description) && stack.same_axes)) {
    const OmeDocument document(source.description);
    if (document.root.empty()) return stack.same_grid ? source.description : "";
    const std::string before = spell_xml(document.xml);
    whole ? set_ome_image(document.pixels.front(), stack, false) : set_ome_images(document, stack);
    return finish_ome_edits(document, stack, before);
  }
  return describe_anew_for_ome(stack, comment);
}

std::string describe_anew_for_ome(const WrittenStack& stack, std::string_view comment) {
  if (!ome_holds(stack)) return "";
  const OmeDocument document(kNewOmeXml);
  const pugi::xml_node pixels = document.pixels.front();
  if (!comment.empty()) pixels.parent().prepend_child("Description").text().set(fit_for_xml(as_utf8(comment)).c_str());
  set_ome_image(pixels, stack, true);
  return spell_xml(document.xml);
}

}  // namespace sigmill
