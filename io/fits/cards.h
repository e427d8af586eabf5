// A FITS header as its cards of 80 characters, which keep their order and their comments.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill {

/// A card's keyword, without the blanks after it.
std::string_view key_of(std::string_view card);

/// Whether it tells how the data is stored, or sums the data up, and so is not carried to another file.
bool describes_storage(std::string_view key);

struct FitsCards {
  std::vector<std::string> cards;

  /// Bytes that a header may not hold become blanks.
  static FitsCards parse(std::string_view text);

  bool has(std::string_view key) const;
  std::optional<double> number(std::string_view key) const;

  /// Without its quotes and the blanks at its end. Empty if it is missing.
  std::string text(std::string_view key) const;

  /// Replaces a value, or adds a card. `value` is as FITS spells it.
  void set(std::string_view key, std::string_view value);
  void set_number(std::string_view key, double value);
  void multiply(std::string_view key, double factor);

  /// Removes the cards whose keywords `holds` is true of, with those that continue them.
  template <class Holds>
  void erase(Holds holds) {
    std::vector<std::string> kept;
    bool erasing = false;
    for (std::string& card : cards) {
      if (key_of(card) != "CONTINUE") erasing = holds(key_of(card));
      if (!erasing) kept.push_back(std::move(card));
    }
    cards = std::move(kept);
  }

  /// With END, in whole blocks.
  std::string bytes() const;
};

}  // namespace sigmill
