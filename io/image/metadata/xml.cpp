#include "io/image/metadata/xml.h"

#include <algorithm>

namespace sigmill {
namespace {

/// pugixml removes an element by recursion.
constexpr int kMaxXmlDepth = 256;

struct XmlDepthCheck final : pugi::xml_tree_walker {
  bool for_each(pugi::xml_node& /*node*/) override { return depth() < kMaxXmlDepth; }
};

struct XmlText final : pugi::xml_writer {
  void write(const void* bytes, std::size_t size) override { text.append(static_cast<const char*>(bytes), size); }
  std::string text;
};

}  // namespace

pugi::xml_node parse_xml(pugi::xml_document& document, std::string_view text) {
  XmlDepthCheck check;
  const bool sound =
      document.load_buffer(text.data(), text.size(), pugi::parse_full | pugi::parse_ws_pcdata, pugi::encoding_utf8) &&
      document.traverse(check);
  return sound ? document.document_element() : pugi::xml_node();
}

std::string spell_xml(const pugi::xml_document& document) {
  XmlText writer;
  document.save(writer, "", pugi::format_raw | pugi::format_no_declaration, pugi::encoding_utf8);
  return std::move(writer.text);
}

std::vector<pugi::xml_node> xml_children(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> children;
  for (const pugi::xml_node child : parent.children()) {
    const std::string_view full = child.name();
    if (full.substr(full.find(':') + 1) == name) children.push_back(child);
  }
  return children;
}

std::string fit_for_xml(std::string text) {
  const auto is_banned = [](unsigned char byte) { return byte < ' ' && byte != '\t' && byte != '\n' && byte != '\r'; };
  std::ranges::replace_if(text, is_banned, ' ');
  return text;
}

void set_xml_value(pugi::xml_node element, const std::string& attribute, const std::string& value) {
  const char* name = attribute.c_str();
  if (value.empty()) return void(element.remove_attribute(name));
  (element.attribute(name).empty() ? element.append_attribute(name) : element.attribute(name))
      .set_value(fit_for_xml(value).c_str());
}

}  // namespace sigmill
