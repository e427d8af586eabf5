// The XML inside TIFF tags, through pugixml. Its own conversions of numbers follow the locale, so they are not used.
#pragma once

#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// The root element, or a null one if the text is damaged or nested too deeply. Comments and blanks are kept.
pugi::xml_node parse_xml(pugi::xml_document& document, std::string_view text);

std::string spell_xml(const pugi::xml_document& document);

/// The elements called `name` in `parent`, with any prefix of a namespace.
std::vector<pugi::xml_node> xml_children(pugi::xml_node parent, std::string_view name);

/// Empty if it is absent.
inline std::string_view xml_value(pugi::xml_node element, const std::string& attribute) {
  return element.attribute(attribute.c_str()).value();
}

/// With blanks for the control characters that XML bans. pugixml would write them, and other parsers refuse the text.
std::string fit_for_xml(std::string text);

/// An empty value removes the attribute.
void set_xml_value(pugi::xml_node element, const std::string& attribute, const std::string& value);

}  // namespace sigmill
