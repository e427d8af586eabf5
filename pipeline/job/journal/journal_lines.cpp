#include "pipeline/job/journal/journal_lines.h"

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include "io/data/words.h"

namespace sigmill {
namespace {

using LineJson = nlohmann::json;

constexpr std::string_view kInputLineStart = R"({"input":")";
constexpr std::array<std::string_view, 3> kColumnTypeNames = {"integer", "real", "text"};
constexpr std::array<std::string_view, 3> kSeverityNames = {"error", "notice", "detail"};

/// A name may be any bytes, and a JSON string may not. As in a URL, %XX stands for a byte.
std::string percent_encoded(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) {
    if (byte < ' ' || byte > '~' || byte == '%' || byte == '"' || byte == '\\') {
      text += fmt::format("%{:02X}", byte);
    } else {
      text += static_cast<char>(byte);
    }
  }
  return text;
}

std::uint64_t from_hexadecimal(std::string_view digits) {
  if (const std::optional<std::uint64_t> number = number_from<std::uint64_t>(digits, 16)) return *number;
  throw Error("not hexadecimal");
}

std::uint64_t checksum_in(const LineJson& value) { return from_hexadecimal(value.get<std::string>()); }

/// The library would cast any number, whether it fits or not.
template <class T>
T whole_in(const LineJson& value) {
  const bool fits = value.is_number_unsigned() ? std::in_range<T>(value.get<std::uint64_t>())
                                               : value.is_number_integer() && std::is_signed_v<T>;
  if (!fits) throw Error("no whole number in range");
  return value.get<T>();
}

std::string bytes_in(const LineJson& value) {
  const std::string text = value;
  std::string bytes;
  for (std::size_t at = 0; at < text.size(); at += text[at] == '%' ? 3 : 1) {
    bytes += text[at] == '%' ? static_cast<char>(from_hexadecimal(text.substr(at + 1, 2))) : text[at];
  }
  return bytes;
}

template <class Enum>
Enum named_in(const LineJson& value, std::span<const std::string_view> names) {
  const auto found = std::ranges::find(names, value.get<std::string>());
  if (found == names.end()) throw Error("an unknown name");
  return static_cast<Enum>(found - names.begin());
}

template <class Items, class Spell>
std::string spell_list(const Items& items, Spell spell) {
  std::string text = "[";
  for (const auto& item : items) (text += text.size() > 1 ? "," : "") += spell(item);
  return text + "]";
}

std::string spell_stamp(const std::optional<FileStamp>& stamp) {
  if (!stamp) return "null";
  return fmt::format("[{},{},{},{}]", stamp->size, stamp->modified_ns, stamp->changed_ns,
                     stamp->checksum ? fmt::format(R"("{:x}")", *stamp->checksum) : "null");
}

std::optional<FileStamp> stamp_in(const LineJson& value) {
  if (value.is_null()) return std::nullopt;
  FileStamp stamp{whole_in<std::uint64_t>(value.at(0)), whole_in<std::int64_t>(value.at(1)),
                  whole_in<std::int64_t>(value.at(2))};
  if (!value.at(3).is_null()) stamp.checksum = checksum_in(value.at(3));
  return stamp;
}

InputLine input_line_in(const LineJson& json) {
  InputLine line{.input = bytes_in(json.at("input")),
                 .job = checksum_in(json.at("job")),
                 .boot = checksum_in(json.at("boot")),
                 .listed = bytes_in(json.at("listed")),
                 .below = bytes_in(json.at("below")),
                 .index = whole_in<std::size_t>(json.at("index")) - 1};
  InputResult& result = line.result;
  result.state = named_in<InputState>(json.at("outcome"), kInputStateNames);
  result.seconds = json.at("seconds").get<double>();
  result.stamp = stamp_in(json.at("stamp"));
  if (json.contains("mask")) result.mask_stamp = stamp_in(json["mask"]);
  if (json.contains("unread")) result.unread_format = bytes_in(json["unread"]);
  for (const LineJson& message : json.at("messages")) {
    result.lines.emplace_back(named_in<Severity>(message.at(0), kSeverityNames), bytes_in(message.at(1)));
  }
  for (const LineJson& file : json.at("files")) {
    result.files.push_back(
        {bytes_in(file.at("path")), whole_in<std::size_t>(file.at("output")), stamp_in(file.at("stamp"))});
  }
  for (const LineJson& rows : json.at("rows")) {
    line.columns.push_back(checksum_in(rows.at("columns")));
    SharedTable::Fragment& fragment = result.fragments.emplace_back();
    fragment.size = whole_in<std::uint64_t>(rows.at("size"));
    fragment.checksum = checksum_in(rows.at("checksum"));
    if (!rows.at("offset").is_null()) fragment.offset = whole_in<std::uint64_t>(rows.at("offset"));
    for (const LineJson& piece : rows.at("parked")) {
      fragment.parked.push_back({whole_in<std::uint64_t>(piece.at(0)), whole_in<std::uint64_t>(piece.at(1))});
    }
  }
  return line;
}

}  // namespace

std::string spell_line(const StartLine& line) {
  return fmt::format(R"({{"journal":"sigmill","version":{},"writer":"{}","job":"{:x}","list":"{:x}","simd":"{}"}})"
                     "\n",
                     line.version, line.writer, line.job, line.list, percent_encoded(line.simd));
}

std::string spell_line(const EndLine& line) { return fmt::format("{{\"end\":\"{}\"}}\n", line.writer); }

std::string spell_line(const ColumnsLine& line) {
  const auto spell = [](const Column& column) {
    return fmt::format(R"(["{}","{}"])", percent_encoded(column.name), kColumnTypeNames[static_cast<int>(column.type)]);
  };
  return fmt::format("{{\"columns\":{}}}\n", spell_list(line.columns, spell));
}

std::string spell_line(const InputLine& line) {
  const InputResult& result = line.result;
  const auto spell_message = [](const auto& message) {
    return fmt::format(R"(["{}","{}"])", kSeverityNames[static_cast<int>(message.first)],
                       percent_encoded(message.second));
  };
  const auto spell_file = [](const InputResult::Written& file) {
    return fmt::format(R"({{"path":"{}","output":{},"stamp":{}}})", percent_encoded(file.path.native()), file.output,
                       spell_stamp(file.stamp));
  };
  const auto spell_rows = [&](const SharedTable::Fragment& rows) {
    return fmt::format(R"({{"columns":"{:x}","size":{},"checksum":"{:x}","offset":{},"parked":{}}})",
                       line.columns.at(&rows - result.fragments.data()), rows.size, rows.checksum,
                       rows.offset ? std::to_string(*rows.offset) : "null",
                       spell_list(rows.parked, [](RowStore::Piece piece) {
                         return fmt::format("[{},{}]", piece.offset, piece.size);
                       }));
  };
  const std::string unread =
      result.unread_format.empty() ? "" : fmt::format(R"(,"unread":"{}")", percent_encoded(result.unread_format));
  const std::string mask = result.mask_stamp ? R"(,"mask":)" + spell_stamp(result.mask_stamp) : "";
  return fmt::format(R"({}{}","outcome":"{}","job":"{:x}","boot":"{:x}","listed":"{}","below":"{}","index":{},)"
                     R"("seconds":{:.6f},"stamp":{},"files":{},"rows":{},"messages":{}{}}})"
                     "\n",
                     kInputLineStart, percent_encoded(line.input), name_of(result.state), line.job, line.boot,
                     percent_encoded(line.listed), percent_encoded(line.below), line.index + 1, result.seconds,
                     spell_stamp(result.stamp), spell_list(result.files, spell_file),
                     spell_list(result.fragments, spell_rows), spell_list(result.lines, spell_message), unread + mask);
}

JournalLine parse_journal_line(std::string_view text) try {
  const LineJson json = LineJson::parse(text);
  if (json.contains("input")) return input_line_in(json);
  if (json.contains("end")) return EndLine{json.at("end")};
  if (json.contains("journal")) {
    const auto version = whole_in<std::int64_t>(json.at("version"));
    if (version != kJournalVersion)
      return StartLine{.version = static_cast<int>(std::clamp<std::int64_t>(version, 0, 999))};
    return StartLine{kJournalVersion, json.at("writer"), checksum_in(json.at("job")), checksum_in(json.at("list")),
                     json.contains("simd") ? bytes_in(json["simd"]) : ""};
  }
  ColumnsLine line;
  for (const LineJson& column : json.at("columns")) {
    line.columns.push_back({bytes_in(column.at(0)), named_in<ColumnType>(column.at(1), kColumnTypeNames)});
  }
  return line;
} catch (const LineJson::exception&) {
  return {};
} catch (const Error&) {
  return {};
}

std::uint64_t columns_id(const std::vector<Column>& columns) { return checksum_of(spell_line(ColumnsLine{columns})); }

std::uint64_t key_of_input(std::string_view input) { return checksum_of(percent_encoded(input)); }

std::optional<std::uint64_t> key_of_line(std::string_view text) {
  if (!text.starts_with(kInputLineStart)) return std::nullopt;
  text.remove_prefix(kInputLineStart.size());
  return checksum_of(text.substr(0, text.find('"')));
}

}  // namespace sigmill
