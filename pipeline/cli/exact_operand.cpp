#include "pipeline/cli/exact_operand.h"

#include <algorithm>
#include <cctype>
#include <optional>

#include "io/data/characters.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

class OperandParser {
 public:
  OperandParser(std::string_view text, std::uint64_t max_bytes) : text_(text), max_bytes_(max_bytes) {}

  IntegerMatrix parse() {
    text_ = without_byte_order_mark(text_);
    for (skip(kBlanks); at_ < text_.size();) {
      read_row();
      const std::size_t end = at_;
      const bool semicolon = take(';');
      const bool line_break = skip(kBlanks).find_first_of("\r\n") != std::string_view::npos;
      if (at_ == text_.size()) break;
      if (!semicolon && !line_break) stray(end);
      // As a spreadsheet in much of Europe saves a matrix. Read as rows, it would be one long column.
      if (std::exchange(rows_are_lines_, line_break) == !line_break) {
        fail_at(end, "both ';' and line breaks part rows here; put ',' between the entries of a row");
      }
    }
    if (matrix_.rows == 0) fail("it holds no number");
    return std::move(matrix_);
  }

 private:
  static constexpr std::string_view kBlanks = " \t\r\n";

  std::string_view skip(std::string_view symbols) {
    const std::size_t first = std::exchange(at_, std::min(text_.find_first_not_of(symbols, at_), text_.size()));
    return text_.substr(first, at_ - first);
  }

  bool take(std::string_view word) { return text_.substr(at_).starts_with(word) && (at_ += word.size()) > 0; }
  bool take(char symbol) { return take({&symbol, 1}); }

  void read_row() {
    const std::size_t start = at_;
    const std::size_t before = matrix_.entries.size();
    for (bool more = true; more;) {
      read_number();
      const std::string_view gap = skip(" \t");
      more = take(',') ? (skip(kBlanks), true)
                       : std::ranges::count(gap, '\t') == 1 && text_.find_first_not_of(";\r\n", at_) == at_;
    }
    const std::size_t count = matrix_.entries.size() - before;
    if (matrix_.rows++ == 0) matrix_.columns = count;
    if (count == matrix_.columns) return;
    fail_at(start,
            fmt::format("row {} has {}, and row 1 has {}", matrix_.rows, counted(count, "number"), matrix_.columns));
  }

  void read_number() {
    const std::size_t start = at_;
    const bool quoted = take('"');
    std::string numeral = take('-') ? "-" : take('+') ? "+" : "";
    const bool hexadecimal = take("0x") || take("0X");
    if (hexadecimal) numeral += "0x";
    const std::size_t prefix = numeral.size();
    do {
      const auto is_digit = [hexadecimal](unsigned char symbol) {
        return (hexadecimal ? std::isxdigit(symbol) : std::isdigit(symbol)) != 0;
      };
      const std::string_view rest = text_.substr(at_);
      const std::size_t count = std::ranges::find_if_not(rest, is_digit) - rest.begin();
      numeral += rest.substr(0, count);
      at_ += count;
    } while (take("\\\n") || take("\\\r\n"));
    if (numeral.size() == prefix || (quoted && !take('"'))) stray(at_);
    if (start > 0 && text_[start - 1] == ',' && numeral.size() == 3 && text_[start] == '0' && !hexadecimal) {
      fail_at(start - 1, "a comma parts coefficients, and this one seems to part thousands; leave it out");
    }
    constexpr std::uint64_t kBytesPerNumber = 128;
    constexpr std::uint64_t kBytesPerDigitInHand = 12;  // For the products that convert it.
    held_bytes_ += kBytesPerNumber + numeral.size() / 2;
    if (held_bytes_ + numeral.size() * (hexadecimal ? 1 : kBytesPerDigitInHand) > max_bytes_) {
      fail_at(start, fmt::format("the numbers need more memory than the limit of {}; raise --max-memory",
                                 describe_bytes(static_cast<double>(max_bytes_))));
    }
    matrix_.entries.push_back(Integer::parse(numeral));
  }

  [[noreturn]] void stray(std::size_t at) const {
    if (at == text_.size() || std::string_view(",;\t\r\n").find(text_[at]) != std::string_view::npos)
      fail_at(at, "a number is missing");
    if (at > 0 && (text_[at - 1] == ' ' || text_[at - 1] == '\t') &&
        std::isdigit(static_cast<unsigned char>(text_[at])) != 0) {
      fail_at(at, "spaces do not part numbers; put ',' between them, or close the gap");
    }
    const std::size_t size = std::max<std::size_t>(utf8_length(text_.substr(at)), 1);
    const std::string symbol = text_[at] == '\0' ? "\\x00" : std::string(text_.substr(at, size));
    fail_at(at, fmt::format("'{}' is no part of a whole number such as -12 or 0x1f", symbol));
  }

  [[noreturn]] void fail_at(std::size_t at, std::string_view cause) const {
    const std::string_view before = text_.substr(0, at);
    if (text_.find_first_of("\r\n") == std::string_view::npos) fail("character {}: {}", at + 1, cause);
    fail("line {}, column {}: {}", std::max(std::ranges::count(before, '\n'), std::ranges::count(before, '\r')) + 1,
         at - before.find_last_of("\r\n"), cause);
  }

  std::string_view text_;
  std::uint64_t max_bytes_;
  std::uint64_t held_bytes_ = 0;
  std::size_t at_ = 0;
  std::optional<bool> rows_are_lines_;
  IntegerMatrix matrix_;
};

}  // namespace

IntegerMatrix parse_exact_operand(std::string_view text, std::uint64_t max_bytes) {
  return OperandParser(text, max_bytes).parse();
}

}  // namespace sigmill
