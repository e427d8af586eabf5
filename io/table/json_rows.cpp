// nlohmann's SAX parser (3.11.2) cannot do this job. It refuses cells that users' tables hold: NaN and Infinity as
// Python writes them, 1e999, +1, .5, and strings with Latin-1, a raw tab or half a surrogate pair. Hiding those from it
// takes a tokenizer as long as this one. Nor is it faster: 200,000 objects of four cells (18 MB) cost it 243 ms from
// memory, and this code 225 ms from a file (CPU time, best of 5, g++ 12 -O3, AMD EPYC).
#include "io/table/json_rows.h"

#include <algorithm>
#include <array>
#include <charconv>

#include "io/data/characters.h"
#include "io/data/header.h"
#include "io/data/text.h"
#include "io/data/words.h"

namespace sigmill {
namespace {

constexpr std::string_view kJsonSpace = " \t\r\n";

/// Whether a byte may stand in a number, or in a word such as null or NaN.
constexpr bool is_in_bare_value(char byte) {
  return is_digit(byte) || is_ascii_letter(byte) || byte == '+' || byte == '-' || byte == '.';
}

std::string_view without_space(std::string_view text) { return without_leading(text, kJsonSpace); }

/// Whether the first array is one row of several, as in JSON Lines, and not the whole table.
bool starts_with_row(std::string_view text) {
  const std::size_t end = text.find('\n');
  if (end == std::string_view::npos) return false;
  const std::string_view line = text.substr(0, text.find_last_not_of(kJsonSpace, end) + 1);
  return line.ends_with(']') && without_space(text.substr(end)).starts_with('[');
}

}  // namespace

bool is_json_text(std::string_view start) {
  start = without_space(start);
  if (!start.starts_with('[')) return start.starts_with('{');
  start = without_space(start.substr(1));
  return start.empty() || !is_ascii_letter(start.front()) ||
         std::ranges::any_of(std::array{"null", "NaN", "Infinity", "true", "false"},
                             [&](const char* word) { return start.starts_with(word); });
}

JsonRows::JsonRows(TextInput input) : input_(std::move(input)) {
  in_array_ = skip_space() == '[' && !starts_with_row(input_.rest()) && accept('[');
}

int JsonRows::peek() {
  while (input_.rest().empty()) {
    if (!input_.extend()) return kEnd;
  }
  return static_cast<unsigned char>(input_.rest().front());
}

char JsonRows::take() {
  const int symbol = peek();
  if (symbol == kEnd) refuse("more");
  input_.consume(1);
  if (symbol == '\n') ++line_;
  return static_cast<char>(symbol);
}

int JsonRows::skip_space() {
  while (kJsonSpace.find(static_cast<char>(peek())) != std::string_view::npos) take();
  return peek();
}

bool JsonRows::accept(char symbol) { return skip_space() == symbol && take() == symbol; }

void JsonRows::expect(char symbol) {
  if (!accept(symbol)) refuse(fmt::format("'{}'", symbol));
}

void JsonRows::refuse(std::string_view expected) {
  if (peek() == kEnd) fail("line {}: the JSON is cut short; copy it again", line_);
  fail("line {}: '{}' stands where JSON needs {}; correct it", line_, static_cast<char>(peek()), expected);
}

bool JsonRows::next() {
  if (in_array_ && accept(']')) {
    in_array_ = false;
    if (skip_space() != kEnd) refuse("the end of the file");
  }
  if (!in_array_ && skip_space() == kEnd) return false;
  if (in_array_ && rows_ > 0) expect(',');
  cells_.clear();
  if (accept('{')) {
    read_object();
  } else if (accept('[')) {
    read_array();
  } else {
    cells_.push_back(read_value());
  }
  ++rows_;
  return true;
}

void JsonRows::read_object() {
  cells_.resize(names_.size(), "null");
  std::vector<bool> given(names_.size());
  for (std::size_t member = 0; !accept('}'); ++member) {
    if (member > 0) expect(',');
    std::string key = read_string();
    expect(':');
    if (rows_ == 0) {
      names_.push_back(std::move(key));
      cells_.push_back(read_value());
      continue;
    }
    const bool in_place = member < names_.size() && names_[member] == key;
    const std::size_t column = in_place ? member : std::ranges::find(names_, key) - names_.begin();
    if (column == names_.size())
      fail("line {}: the first row has no key '{}'; give all rows the same keys", line_, key);
    if (given[column]) fail("line {}: the key '{}' stands twice; remove one", line_, key);
    given[column] = true;
    cells_[column] = read_value();
  }
}

void JsonRows::read_array() {
  while (!accept(']')) {
    if (!cells_.empty()) expect(',');
    cells_.push_back(read_value());
  }
}

std::string JsonRows::read_value() {
  const int first = skip_space();
  if (first == '"') return read_string();
  if (first == '[' || first == '{') {
    fail("line {}: a cell holds a nested value; write a list of flat rows, as pandas does with orient=\"records\"",
         line_);
  }
  std::string word;
  while (is_in_bare_value(static_cast<char>(peek()))) word += take();
  if (word.empty()) refuse("a value");
  return word;
}

std::string JsonRows::read_string() {
  constexpr std::string_view kLetters = "bfnrt\"\\/";
  constexpr std::string_view kMeanings = "\b\f\n\r\t\"\\/";
  expect('"');
  std::string text;
  char32_t high = 0;
  for (char symbol = take(); symbol != '"'; symbol = take()) {
    if (text.size() > kMaxLineBytes)
      fail("line {}: a string passes the limit of {}", line_, describe_bytes(kMaxLineBytes));
    if (symbol != '\\') {
      text += symbol;
    } else if (peek() == 'u') {
      take();
      append_utf16_unit(text, read_hex_unit(), high);
    } else {
      if (kLetters.find(static_cast<char>(peek())) == std::string_view::npos) refuse("an escape such as \\\\");
      text += kMeanings[kLetters.find(take())];
    }
  }
  return text;
}

char32_t JsonRows::read_hex_unit() {
  std::array<char, 4> digits{};
  for (char& digit : digits) {
    digit = static_cast<char>(peek());
    if (!number_from<unsigned>({&digit, 1}, 16)) refuse("a hexadecimal digit");
    take();
  }
  std::uint32_t unit = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), unit, 16);
  return unit;
}

}  // namespace sigmill
