// Makes the outputs of a set of OME files name each other. Each is written alone, so all derive the same names and
// UUIDs from those that they were given.
#include <filesystem>

#include "io/data/text.h"
#include "io/data/words.h"
#include "io/image/stacks/ome.h"
#include "io/image/stacks/ome_document.h"

namespace sigmill {
namespace {

std::string stem_of_name(std::string_view name) { return std::filesystem::path(name).stem().string(); }

/// A UUID of version 8, from two FNV-1a hashes. A random one would differ between the files, and between runs.
std::string derived_uuid(std::string_view uuid, std::string_view name) {
  const auto hash = [&](char half) {
    std::uint64_t value = 0xcbf29ce484222325;
    for (const unsigned char byte : fmt::format("{}{}{}", half, name, uuid)) value = (value ^ byte) * 0x100000001b3;
    return fmt::format("{:016x}", value);
  };
  const std::string digits = hash('a') + hash('b');
  return fmt::format("urn:uuid:{}-{}-8{}-8{}-{}", digits.substr(0, 8), digits.substr(8, 4), digits.substr(13, 3),
                     digits.substr(17, 3), digits.substr(20));
}

/// What an output's name has on either side of its input's stem.
struct Renaming {
  std::string_view before;
  std::string_view after;

  std::string of(std::string_view name) const {
    return std::filesystem::path(name)
        .replace_filename(fmt::format("{}{}{}", before, stem_of_name(name), after))
        .string();
  }

  /// A file that keeps its name lies in another folder than its input, and can keep its UUID too.
  std::string uuid_of(std::string_view uuid, std::string_view name) const {
    return of(name) == name ? std::string(uuid) : derived_uuid(uuid, stem_of_name(of(name)));
  }
};

}  // namespace

std::optional<std::string> rename_ome_set(const std::string& xml, std::string_view input, std::string_view output) {
  const OmeDocument document(xml);
  const std::vector<pugi::xml_node> masters = xml_children(document.root, "BinaryOnly");
  if (!document.spans_files || (document.pixels.empty() && masters.empty())) return xml;
  const std::string stem = stem_of_name(input);
  const std::size_t at = output.rfind(stem);
  if (stem.empty() || at == std::string_view::npos) return std::nullopt;
  const Renaming renaming{output.substr(0, at), output.substr(at + stem.size())};

  const std::string own(xml_value(document.root, "UUID"));
  std::string own_name = std::filesystem::path(input).filename().string();
  for (const pugi::xml_node pixels : document.pixels) {
    for (const pugi::xml_node run : xml_children(pixels, "TiffData")) {
      for (const pugi::xml_node file : xml_children(run, "UUID")) {
        const std::string name(xml_value(file, "FileName"));
        const std::string uuid(without_outer(file.child_value(), " \t\r\n"));
        // If the input has been renamed, the others may have been too.
        if (name.empty() || (uuid == own && stem_of_name(name) != stem)) return std::nullopt;
        if (uuid == own) own_name = name;
        set_xml_value(file, "FileName", renaming.of(name));
        file.text().set(renaming.uuid_of(uuid, name).c_str());
      }
    }
  }
  for (const pugi::xml_node master : masters) {
    const std::string name(xml_value(master, "MetadataFile"));
    if (name.empty() || name.ends_with(".ome")) return std::nullopt;  // A companion is no image, and has no output.
    set_xml_value(master, "MetadataFile", renaming.of(name));
    set_xml_value(master, "UUID", renaming.uuid_of(xml_value(master, "UUID"), name));
  }
  if (!own.empty()) set_xml_value(document.root, "UUID", renaming.uuid_of(own, own_name));
  return spell_xml(document.xml);
}

}  // namespace sigmill
