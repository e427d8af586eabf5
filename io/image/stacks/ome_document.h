// What reading and writing OME-XML share: its elements, its steps, and which files its planes are in.
#pragma once

#include "io/data/axes.h"
#include "io/image/metadata/xml.h"

namespace sigmill {

/// OME's name for t, z, c, y or x.
inline char ome_letter(AxisName name) { return "TZCYX"[static_cast<int>(name)]; }

/// The attribute of Pixels that holds the step along an axis. That of its unit ends in "Unit".
std::string ome_step_attribute(AxisName name);

Axis ome_scale(pugi::xml_node pixels, AxisName name);

struct OmeDocument {
  explicit OmeDocument(std::string_view text);

  pugi::xml_document xml;
  pugi::xml_node root;                 ///< Null if the text is damaged.
  std::vector<pugi::xml_node> pixels;  ///< That of each image.
  bool spans_files = false;            ///< Some planes are in other files.
};

}  // namespace sigmill
