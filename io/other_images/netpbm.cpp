#include "io/other_images/netpbm.h"

#include <algorithm>
#include <charconv>

#include "io/data/text.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

constexpr std::string_view kNetpbmBlanks = " \t\n\v\f\r";

/// The words after the mark: width, height and, but for a bitmap, the highest value or PFM's scale.
std::vector<std::string_view> netpbm_fields(std::string_view head) {
  const std::size_t count = head[1] == '1' || head[1] == '4' ? 2 : 3;
  std::vector<std::string_view> fields;
  for (std::size_t at = 2; fields.size() < count && (at = head.find_first_not_of(kNetpbmBlanks, at)) < head.size();) {
    const bool comment = head[at] == '#';
    const std::size_t end = head.find_first_of(comment ? "\r\n" : "# \t\n\v\f\r", at);
    if (!comment) fields.push_back(head.substr(at, end - at));
    at = end;
  }
  return fields;
}

/// Of a binary file's pixels.
std::uint64_t netpbm_bytes(char kind, std::span<const std::string_view> fields) {
  const std::uint64_t width = number_from<unsigned>(fields[0]).value_or(0);
  const std::uint64_t height = number_from<unsigned>(fields[1]).value_or(0);
  if (kind == '4') return divide_up(width, 8) * height;
  const std::uint64_t samples = width * height * (kind == '6' || kind == 'F' ? 3 : 1);
  if (kind == 'f' || kind == 'F') return samples * sizeof(float);
  return samples * (number_from<unsigned>(fields.back()).value_or(0) > UINT8_MAX ? 2 : 1);
}

}  // namespace

std::string_view netpbm_format_of(std::string_view head) {
  if (head.size() < 3 || head[0] != 'P' || kNetpbmBlanks.find(head[2]) == std::string_view::npos) return "";
  // A table's heading may start with P1 too, so the numbers must follow.
  const std::vector<std::string_view> fields = netpbm_fields(head);
  if (fields.size() < 2 || !number_from<unsigned>(fields[0]) || !number_from<unsigned>(fields[1])) return "";
  if (head[1] == 'f' || head[1] == 'F') return "pfm";
  return head[1] >= '1' && head[1] <= '6' ? "pnm" : "";
}

void mend_netpbm(std::string_view head, OutputFile& copy, const Notify& notify) {
  const char kind = head[1];
  if (kind <= '3') return copy.write("\n");  // OpenCV reads past the last number of a text.
  const std::vector<std::string_view> fields = netpbm_fields(head);
  const std::string_view last = fields.back();
  const std::size_t last_at = last.data() - head.data();
  const auto replace = [&](std::size_t at, const std::string& text) {
    copy.write_at(at, std::as_bytes(std::span(text)));
  };
  std::size_t pixels_at = last_at + last.size() + 1;
  if (pixels_at > head.size()) return;
  if (kind == 'f' || kind == 'F') {
    double scale = 0;
    if (fields.size() == 3) std::from_chars(last.data() + (last[0] == '+' ? 1 : 0), last.data() + last.size(), scale);
    if (scale == 0) fail("in the header: the PFM has no scale, and so no byte order; make it again");
    // The scale's sign gives the byte order. OpenCV would divide by the rest, and takes only single blanks.
    const std::size_t line_end = head.find_first_not_of(" \t\r", pixels_at - 1);
    if (line_end < head.size() && head[line_end] == '\n') pixels_at = line_end + 1;
    const std::string start = fmt::format("P{}\n{} {}\n", kind, fields[0], fields[1]);
    replace(0, fmt::format("{}{:0{}}\n", start, scale < 0 ? -1 : 1, pixels_at - start.size() - 1));
  } else if (head.substr(2, 2) == "\r\n" && head.substr(pixels_at - 1, 2) == "\r\n" &&
             copy.size() > pixels_at + netpbm_bytes(kind, fields)) {
    replace(last_at, fmt::format(" {}", last));  // The line feed is no pixel.
    ++pixels_at;
  }
  std::string next(2, '\0');
  const std::uint64_t end = pixels_at + netpbm_bytes(kind, fields);
  if (end < copy.size()) copy.read_at(end, std::as_writable_bytes(std::span(next)));
  if (head.starts_with(next)) notify("the file holds several images, and only the first is read");
}

unsigned netpbm_white(std::string_view head) {
  const std::vector<std::string_view> fields = netpbm_fields(head);
  const unsigned white = fields.size() == 3 ? number_from<unsigned>(fields[2]).value_or(0) : 0;
  return head[1] <= '3' && white < UINT8_MAX ? 0 : white;
}

void state_netpbm_white(std::vector<unsigned char>& file, unsigned white) {
  const std::string_view text(reinterpret_cast<const char*>(file.data()), file.size());
  const std::string_view field = netpbm_fields(text).back();
  const std::ptrdiff_t start = field.data() - text.data();
  for (std::size_t at = start + field.size() + 1; at + 1 < file.size(); at += 2) {
    if (file[at] * 256U + file[at + 1] > white) return;
  }
  const std::string digits = std::to_string(white);
  const auto end = std::ranges::copy(digits, file.begin() + start).out;
  file.erase(end, file.begin() + start + std::ssize(field));
}

}  // namespace sigmill
