// A text as its classes, and as a bit plane for each symbol that is asked for, with a 1 wherever the symbol matches.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "filters/core/buffer.h"
#include "filters/match/query.h"

namespace sigmill::match {

class SymbolPlanes {
 public:
  /// Words that can be read before a plane and after it. They hold zeros.
  static constexpr std::size_t kGuardWords = 1;

  /// If `reversed`, the last byte comes first. The classes must outlive it.
  SymbolPlanes(const Classes& classes, std::string_view text, bool reversed = false);

  std::span<const std::uint8_t> text() const { return text_.span().first(size_); }

  /// Of each plane: whole vectors, with a bit to spare. Those past the text have no meaning.
  std::size_t words() const { return words_; }

  const std::uint64_t* of(Symbol symbol) {
    if (symbol_planes_[symbol] == nullptr) symbol_planes_[symbol] = make_plane(symbol);
    return symbol_planes_[symbol];
  }

 private:
  const std::uint64_t* make_plane(Symbol symbol);
  const std::uint64_t* of_class(std::size_t text_class);
  std::uint64_t* new_plane();

  const Classes& classes_;
  std::size_t size_;
  std::size_t words_;
  Buffer<std::uint8_t> text_;
  std::vector<const std::uint64_t*> class_planes_;
  std::vector<const std::uint64_t*> symbol_planes_;
  std::vector<Buffer<std::uint64_t>> storage_;
};

inline bool bit_at(const std::uint64_t* plane, std::int64_t place) {
  return (plane[place >> 6] >> (place & 63) & 1) != 0;
}

/// The first place from `from` on whose bit is `kBit`, or `end` if there is none below that.
template <bool kBit>
std::int64_t next_bit(const std::uint64_t* plane, std::int64_t from, std::int64_t end) {
  for (; from < end; from = (from | 63) + 1) {
    const std::uint64_t word = (kBit ? plane[from >> 6] : ~plane[from >> 6]) >> (from & 63);
    if (word != 0) return std::min<std::int64_t>(from + __builtin_ctzll(word), end);
  }
  return end;
}

}  // namespace sigmill::match
