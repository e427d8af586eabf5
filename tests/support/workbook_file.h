// Makes the bytes of small workbooks, as ZIP archives without compression.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace sigmill::test {

using ZipParts = std::map<std::string, std::string>;

/// The directory states `claimed_bytes` for every sheet, unless that is 0.
inline std::string zipped(const ZipParts& parts, std::uint32_t claimed_bytes = 0) {
  const auto bytes = [](std::uint64_t value, int count) {
    std::string text;
    for (int at = 0; at < count; ++at) text += static_cast<char>(value >> (8 * at));
    return text;
  };
  std::string files;
  std::string directory;
  for (const auto& [name, data] : parts) {
    std::uint32_t crc = ~0U;
    for (const unsigned char byte : data) {
      crc ^= byte;
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ (0xEDB88320 * (crc & 1));
    }
    const bool lies = claimed_bytes != 0 && name.starts_with("xl/worksheets");
    const std::string entry = bytes(20, 2) + bytes(0, 8) + bytes(~crc, 4) + bytes(data.size(), 4) +
                              bytes(lies ? claimed_bytes : data.size(), 4) + bytes(name.size(), 4);
    directory.append("PK\1\2").append(bytes(20, 2)).append(entry).append(10, '\0').append(bytes(files.size(), 4));
    directory += name;
    files.append("PK\3\4").append(entry).append(name).append(data);
  }
  return files + directory + "PK\5\6" + bytes(0, 4) + bytes(parts.size(), 2) + bytes(parts.size(), 2) +
         bytes(directory.size(), 4) + bytes(files.size(), 4) + bytes(0, 2);
}

/// Each sheet is a name and the XML of its rows. Styles 1 to 4 are a date, a date with its time, a time of day and a
/// number of "days". The shared strings are "date", "value" and "a,b".
inline ZipParts workbook_parts(const std::vector<std::pair<std::string, std::string>>& sheets,
                               const std::string& properties = "") {
  ZipParts parts;
  std::string list;
  std::string relations = R"(<Relationship Id="s" Type="x/styles" Target="styles.xml"/>)"
                          R"(<Relationship Id="t" Type="x/sharedStrings" Target="/xl/sharedStrings.xml"/>)";
  for (const auto& [name, rows] : sheets) {
    const std::string part = "worksheets/sheet" + std::to_string(parts.size() + 1) + ".xml";
    parts["xl/" + part] = "<worksheet><sheetData>" + rows + "</sheetData></worksheet>";
    list.append("<sheet name=\"").append(name).append("\" r:id=\"").append(part).append("\"/>");
    relations.append("<Relationship Id=\"").append(part).append(R"(" Type="x/worksheet" Target=")").append(part);
    relations += "\"/>";
  }
  parts["xl/workbook.xml"] = "<workbook><workbookPr " + properties + "/><sheets>" + list + "</sheets></workbook>";
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + relations + "</Relationships>";
  parts["xl/sharedStrings.xml"] =
      "<sst><si><t>date</t></si><si><r><t>val</t></r><r><t>ue</t></r><rPh><t>x</t></rPh></si><si><t>a,b</t></si></sst>";
  parts["xl/styles.xml"] =
      R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\.m\.yy h:mm;@"/>)"
      R"(<numFmt numFmtId="165" formatCode="0.0 &quot;days&quot;"/></numFmts>)"
      R"(<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/>)"
      R"(<xf numFmtId="164"/><xf numFmtId="20"/><xf numFmtId="165"/></cellXfs></styleSheet>)";
  return parts;
}

}  // namespace sigmill::test
