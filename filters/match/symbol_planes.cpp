#include "filters/match/symbol_planes.h"

#include <algorithm>
#include <cstring>
#include <functional>

#include "filters/match/planes.h"
#include "filters/match/scan.h"

namespace sigmill::match {
namespace {

/// Eight bytes at a time from either end, which compilers do not do by themselves.
void reverse_bytes(std::uint8_t* first, std::uint8_t* end) {
  constexpr std::ptrdiff_t kStep = sizeof(std::uint64_t);
  for (; end - first >= 2 * kStep; first += kStep, end -= kStep) {
    std::uint64_t front = 0;
    std::uint64_t back = 0;
    std::memcpy(&front, first, kStep);
    std::memcpy(&back, end - kStep, kStep);
    front = __builtin_bswap64(front);
    back = __builtin_bswap64(back);
    std::memcpy(first, &back, kStep);
    std::memcpy(end - kStep, &front, kStep);
  }
  std::reverse(first, end);
}

}  // namespace

SymbolPlanes::SymbolPlanes(const Classes& classes, std::string_view text, bool reversed)
    : classes_(classes),
      size_(text.size()),
      words_(round_up(size_ + 1, kWidestGroup) / kWordBits),
      text_(words_ * kWordBits),
      class_planes_(classes.count),
      symbol_planes_(classes.symbols()) {
  classify(text, classes.of_byte, text_.data());
  if (reversed) reverse_bytes(text_.data(), text_.data() + size_);
  std::fill(text_.begin() + size_, text_.end(), classes.of_byte[0]);
}

std::uint64_t* SymbolPlanes::new_plane() {
  return storage_.emplace_back(words_ + 2 * kGuardWords, 0).data() + kGuardWords;
}

const std::uint64_t* SymbolPlanes::of_class(std::size_t text_class) {
  if (class_planes_[text_class] != nullptr) return class_planes_[text_class];
  std::uint64_t* plane = new_plane();
  mark_class(text_.data(), words_, static_cast<std::uint8_t>(text_class), plane);
  return class_planes_[text_class] = plane;
}

const std::uint64_t* SymbolPlanes::make_plane(Symbol symbol) {
  const std::span mismatch(classes_.row(symbol), classes_.count);
  const auto accepted = static_cast<std::size_t>(std::ranges::count(mismatch, 0));
  if (accepted == 1) return of_class(std::ranges::find(mismatch, 0) - mismatch.begin());
  // Where most classes match, it is less work to unite the others.
  const bool inverted = 2 * accepted > mismatch.size();
  std::uint64_t* plane = new_plane();
  for (std::size_t text_class = 0; text_class < mismatch.size(); ++text_class) {
    if ((mismatch[text_class] != 0) != inverted) continue;
    std::transform(plane, plane + words_, of_class(text_class), plane, std::bit_or());
  }
  if (inverted) std::transform(plane, plane + words_, plane, std::bit_not());
  return plane;
}

}  // namespace sigmill::match
