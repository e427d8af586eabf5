#include "io/image/stacks/ome_document.h"

#include <set>

#include "io/image/metadata/units.h"

namespace sigmill {

std::string ome_step_attribute(AxisName name) {
  return name == AxisName::t ? "TimeIncrement" : std::string("PhysicalSize") + ome_letter(name);
}

Axis ome_scale(pugi::xml_node pixels, AxisName name) {
  const std::string attribute = ome_step_attribute(name);
  const double step = leading_number(xml_value(pixels, attribute)).value_or(0);
  const std::string_view unit = xml_value(pixels, attribute + "Unit");
  return name == AxisName::t ? time_axis(step, unit.empty() ? "s" : unit)
                             : length_axis(step, unit.empty() ? "um" : unit);
}

OmeDocument::OmeDocument(std::string_view text) : root(parse_xml(xml, text)) {
  for (const pugi::xml_node image : xml_children(root, "Image")) {
    for (const pugi::xml_node element : xml_children(image, "Pixels")) pixels.push_back(element);
  }
  const std::string_view own = xml_value(root, "UUID");
  std::set<std::string_view> files;
  for (const pugi::xml_node element : pixels) {
    for (const pugi::xml_node run : xml_children(element, "TiffData")) {
      for (const pugi::xml_node file : xml_children(run, "UUID")) {
        files.insert(xml_value(file, "FileName"));
        if (std::string_view(file.child_value()).find(own) == std::string_view::npos) spans_files = true;
      }
    }
  }
  spans_files = spans_files || files.size() > 1 || pixels.empty();
}

}  // namespace sigmill
