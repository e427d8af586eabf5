// How a reader says that its data stops or is damaged, and how much before that place can be trusted.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "io/data/stream.h"

namespace sigmill {

class Damage : public Error {
 public:
  explicit Damage(const std::string& message, std::optional<IntactPart> intact = std::nullopt)
      : Error(message), intact_(intact) {}

  /// Nothing if no sample can be trusted. Else the same reader takes it as ReadOptions::intact.
  const std::optional<IntactPart>& intact() const { return intact_; }

 private:
  std::optional<IntactPart> intact_;
};

inline std::optional<IntactPart> first_pages(std::int64_t count) {
  return count > 0 ? std::optional(IntactPart{.pages = count}) : std::nullopt;
}

inline std::optional<IntactPart> first_rows(std::int64_t count) {
  return count > 0 ? std::optional(IntactPart{.pages = 1, .rows = count}) : std::nullopt;
}

inline std::optional<IntactPart> first_text_bytes(std::int64_t count) {
  return count > 0 ? std::optional(IntactPart{.text_bytes = count}) : std::nullopt;
}

/// How much a reader is to give.
inline IntactPart part_to_read(const ReadOptions& options) { return options.intact.value_or(IntactPart{}); }

/// An error's message without the advice that ends it, for a notice.
inline std::string_view without_advice(std::string_view message) { return message.substr(0, message.rfind("; ")); }

}  // namespace sigmill
