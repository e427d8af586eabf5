#include "io/workbook/number_formats.h"

#include <fmt/format.h>

#include <chrono>
#include <cmath>

#include "io/data/characters.h"

namespace sigmill {

CellFormat built_in_format(int id) {
  if (id == 22) return CellFormat::date_and_time;
  if (id == 46) return CellFormat::duration;
  // From 27 on, they are those of East Asian and Thai versions.
  const auto within = [id](int low, int high) { return id >= low && id <= high; };
  if (within(18, 21) || within(32, 33) || within(45, 47)) return CellFormat::time;
  const bool date = within(14, 17) || within(27, 36) || within(50, 58) || within(71, 74);
  return date ? CellFormat::date : CellFormat::number;
}

CellFormat format_of_code(std::string_view code) {
  const std::string text = lower_case(code);
  std::string letters;
  for (std::size_t at = 0; at < text.size() && text[at] != ';'; ++at) {
    if (text[at] == '"' || text[at] == '[') {
      const std::size_t end = std::min(text.find(text[at] == '"' ? '"' : ']', at + 1), text.size());
      if (text[at] == '[' && end > at + 1 && text.find_first_not_of("hms", at + 1) == end) return CellFormat::duration;
      at = end;
    } else if (text[at] == '\\' || text[at] == '_' || text[at] == '*') {
      ++at;
    } else {
      letters += text[at];
    }
  }
  const auto has = [&](std::string_view any) { return letters.find_first_of(any) != std::string::npos; };
  if (letters.starts_with("general") || has("#?")) return CellFormat::number;
  if (has("hs")) return has("yd") ? CellFormat::date_and_time : CellFormat::time;
  return has("ymd") ? CellFormat::date : CellFormat::number;
}

std::string spell_number(double value, CellFormat format, bool from_1904) {
  constexpr double kDaysToYear10000 = 2958466;
  constexpr std::int64_t kDayMilliseconds = 86'400'000;
  if (format == CellFormat::number || !(value >= 0 && value < kDaysToYear10000)) return fmt::format("{}", value);
  std::int64_t milliseconds = std::llround(value * kDayMilliseconds);
  std::string text;
  if (format != CellFormat::duration && (format != CellFormat::time || value >= 1)) {
    using namespace std::chrono;
    std::int64_t day = milliseconds / kDayMilliseconds;
    milliseconds %= kDayMilliseconds;
    if (!from_1904 && day < 60) ++day;  // Excel counts a 29 February 1900.
    const year_month_day date(sys_days(from_1904 ? 1904y / 1 / 1 : 1899y / 12 / 30) + days(day));
    text = fmt::format("{:04}-{:02}-{:02}", int{date.year()}, unsigned{date.month()}, unsigned{date.day()});
    if (format == CellFormat::date && milliseconds == 0) return text;
    text += ' ';
  }
  const std::int64_t seconds = milliseconds / 1000;
  text += fmt::format("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
  return milliseconds % 1000 == 0 ? text : text + fmt::format(".{:03}", milliseconds % 1000);
}

}  // namespace sigmill
