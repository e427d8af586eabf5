#include "io/fits/cards.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "filters/core/buffer.h"
#include "io/data/text.h"
#include "io/data/words.h"
#include "io/fits/module.h"

namespace sigmill {
namespace {

constexpr std::size_t kKeyBytes = 8;
constexpr std::size_t kValueColumn = 10;

/// Its value and its comment.
std::string_view after_key(const std::vector<std::string>& cards, std::string_view key) {
  const auto card = std::ranges::find(cards, key, key_of);
  return card == cards.end() || (*card)[kKeyBytes] != '='
             ? ""
             : without_outer_blanks(std::string_view(*card).substr(kKeyBytes + 1));
}

}  // namespace

std::string_view key_of(std::string_view card) { return without_outer_blanks(card.substr(0, kKeyBytes)); }

bool describes_storage(std::string_view key) {
  constexpr std::string_view kStems[] = {
      "SIMPLE",   "XTENSION", "BITPIX",   "NAXIS",   "EXTEND",   "PCOUNT",   "GCOUNT",   "BSCALE",  "BZERO",
      "BLANK",    "END",      "BLOCKED",  "INHERIT", "NEXTEND",  "CHECKSUM", "DATASUM",  "DATAMIN", "DATAMAX",
      "TFIELDS",  "TTYPE",    "TFORM",    "THEAP",   "ZIMAGE",   "ZCMPTYPE", "ZBITPIX",  "ZNAXIS",  "ZTILE",
      "ZNAME",    "ZVAL",     "ZMASKCMP", "ZSIMPLE", "ZTENSION", "ZEXTEND",  "ZBLOCKED", "ZPCOUNT", "ZGCOUNT",
      "ZHECKSUM", "ZDATASUM", "ZQUANTIZ", "ZDITHER", "ZBLANK"};
  return std::ranges::count(kStems, key.substr(0, key.find_last_not_of("0123456789") + 1)) > 0;
}

FitsCards FitsCards::parse(std::string_view text) {
  FitsCards header;
  for (; text.size() >= kFitsCardBytes; text.remove_prefix(kFitsCardBytes)) {
    std::string& card = header.cards.emplace_back(text.substr(0, kFitsCardBytes));
    std::ranges::replace_if(card, [](unsigned char byte) { return byte < ' ' || byte > '~'; }, ' ');
  }
  return header;
}

bool FitsCards::has(std::string_view key) const { return std::ranges::count(cards, key, key_of) > 0; }

std::optional<double> FitsCards::number(std::string_view key) const {
  const std::string_view rest = after_key(cards, key);
  std::string digits(without_outer_blanks(rest.substr(0, rest.find('/'))));
  std::ranges::replace_if(digits, [](char letter) { return letter == 'D' || letter == 'd'; }, 'E');
  double value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data() + (digits.starts_with('+') ? 1 : 0), end, value);
  return error == std::errc() && stop == end && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

std::string FitsCards::text(std::string_view key) const {
  const std::string_view rest = after_key(cards, key);
  return std::string(rest.starts_with('\'') ? without_outer_blanks(rest.substr(1, rest.find('\'', 1) - 1)) : "");
}

void FitsCards::set(std::string_view key, std::string_view value) {
  std::string card =
      value.starts_with('\'') ? fmt::format("{:8}= {}", key, value) : fmt::format("{:8}= {:>20}", key, value);
  const auto old = std::ranges::find(cards, key, key_of);
  if (old != cards.end() && number(key)) {
    if (const std::size_t comment = old->find('/', kValueColumn); comment != std::string::npos)
      card += " " + old->substr(comment);
  }
  card.resize(kFitsCardBytes, ' ');
  (old != cards.end() ? *old : cards.emplace_back()) = card;
}

void FitsCards::set_number(std::string_view key, double value) {
  std::string digits = fmt::format("{}", value);
  if (digits.find('.') == std::string::npos) digits.insert(std::min(digits.find('e'), digits.size()), ".0");
  std::ranges::replace(digits, 'e', 'E');
  set(key, digits);
}

void FitsCards::multiply(std::string_view key, double factor) {
  if (const std::optional<double> value = number(key); value && factor != 1) set_number(key, *value * factor);
}

std::string FitsCards::bytes() const {
  std::string text;
  for (const std::string& card : cards) text += card;
  text += "END";
  text.resize(round_up(text.size(), kFitsBlockBytes), ' ');
  return text;
}

}  // namespace sigmill
