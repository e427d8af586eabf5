#include "io/workbook/book.h"

#include <algorithm>
#include <map>

#include "io/data/text.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

constexpr std::size_t kLongestCellBytes = 1 << 20;
constexpr std::size_t kMostBookEntries = 1 << 20;

struct Relation {
  std::string type;  // The last word of its address.
  std::string part;
};

void expect_few_entries(std::size_t count) {
  if (count > kMostBookEntries) fail("it has more than the limit of {} sheets or formats", kMostBookEntries);
}

/// By their ids. `source` is empty for those of the package itself.
std::map<std::string, Relation> relations_of(const Package& package, const std::filesystem::path& source) {
  std::map<std::string, Relation> relations;
  const std::filesystem::path folder = source.parent_path();
  const auto open = [&](const XmlElement& element) {
    if (element.name != "Relationship") return;
    const std::string_view type = element["Type"];
    relations[std::string(element["Id"])] = {std::string(type.substr(type.rfind('/') + 1)),
                                             (folder / element["Target"]).lexically_normal().relative_path()};
    expect_few_entries(relations.size());
  };
  package.parse(folder / "_rels" / (source.filename().string() + ".rels"), {.open = open});
  return relations;
}

Strings read_shared_strings(const Package& package, const std::string& part) {
  Strings strings;
  CellText text;
  package.parse(
      part,
      {[&](const XmlElement& element) { text.open(element.name); }, [&](std::string_view piece) { text.add(piece); },
       [&](std::string_view name) { name == "si" ? strings.push_back(text.take()) : text.close(name); }});
  return strings;
}

std::vector<CellFormat> read_cell_formats(const Package& package, const std::string& part) {
  std::vector<CellFormat> formats;
  std::map<int, CellFormat> custom;
  bool of_cells = false;
  const auto open = [&](const XmlElement& element) {
    const int id = number_from<int>(element["numFmtId"]).value_or(0);
    if (element.name == "numFmt") custom.emplace(id, format_of_code(element["formatCode"]));
    if (element.name == "xf" && of_cells) formats.push_back(custom.contains(id) ? custom[id] : built_in_format(id));
    of_cells = of_cells || element.name == "cellXfs";
    expect_few_entries(custom.size() + formats.size());
  };
  package.parse(part, {.open = open, .close = [&](std::string_view name) { of_cells &= name != "cellXfs"; }});
  return formats;
}

}  // namespace

void CellText::open(std::string_view element) {
  phonetic_ = phonetic_ || element == "rPh";
  wanted_ = !phonetic_ && (element == "t" || element == "v");
}

void CellText::close(std::string_view element) {
  phonetic_ = phonetic_ && element != "rPh";
  wanted_ = false;
}

void CellText::add(std::string_view text) {
  if (wanted_) text_ += text;
  if (text_.size() > kLongestCellBytes) fail("a cell passes the limit of {}", describe_bytes(kLongestCellBytes));
}

std::string CellText::take() {
  // XML cannot hold a carriage return, so Excel spells it out.
  constexpr std::string_view kReturn = "_x000D_";
  std::string text;
  std::string_view rest = text_;
  for (std::size_t at = rest.find(kReturn); at != rest.npos; at = rest.find(kReturn)) {
    text += rest.substr(0, at);
    rest.remove_prefix(at + kReturn.size());
  }
  text += rest;
  text_.clear();
  return text;
}

std::string workbook_part(const Package& package) {
  if (package.has("xl/workbook.xml")) return "xl/workbook.xml";
  if (!package.has("_rels/.rels")) return "";
  for (const auto& [id, relation] : relations_of(package, "")) {
    const bool fits = relation.part.find("workbook") != std::string::npos && relation.part.ends_with(".xml");
    if (relation.type == "officeDocument" && fits) return relation.part;
  }
  return "";
}

Book read_book(const Package& package) {
  const std::string part = workbook_part(package);
  if (part.empty()) fail("the workbook is damaged or cut short; copy it again");
  const std::map<std::string, Relation> relations = relations_of(package, part);
  Book book;
  const auto open = [&](const XmlElement& element) {
    if (element.name == "workbookPr") book.from_1904 |= element["date1904"] == "1" || element["date1904"] == "true";
    const auto relation = relations.find(std::string(element["id"]));
    if (element.name != "sheet" || relation == relations.end() || relation->second.type != "worksheet") return;
    book.sheets.push_back({std::string(element["name"]), relation->second.part, element["state"].ends_with("idden")});
    expect_few_entries(book.sheets.size());
  };
  package.parse(part, {.open = open});
  // Each look for a part goes through the archive's whole directory.
  const auto part_of_type = [&](std::string_view type) {
    const auto found = std::ranges::find_if(relations, [&](const auto& entry) { return entry.second.type == type; });
    return found != relations.end() && package.has(found->second.part) ? &found->second.part : nullptr;
  };
  if (const std::string* styles = part_of_type("styles")) book.formats = read_cell_formats(package, *styles);
  if (const std::string* texts = part_of_type("sharedStrings")) book.strings = read_shared_strings(package, *texts);
  return book;
}

}  // namespace sigmill
