// A request's sequence as records of bases.
#pragma once

#include "pipeline/verify/protocol/protocol.h"

namespace sigmill::reference {

inline std::vector<std::string_view> records_of(const Request& request) {
  const std::vector<std::int64_t>& starts = request.record_starts;
  std::vector<std::string_view> records(starts.size());
  for (std::size_t i = 0; i < starts.size(); ++i) {
    const std::int64_t end = i + 1 < starts.size() ? starts[i + 1] : std::ssize(request.symbols);
    records[i] = std::string_view(request.symbols).substr(starts[i], end - starts[i]);
  }
  return records;
}

/// A, C, G or T, and N for all else.
inline char base_of(char symbol) {
  const std::size_t place = std::string_view("ACGTUacgtu").find(symbol);
  return place == std::string_view::npos ? 'N' : "ACGTTACGTT"[place];
}

}  // namespace sigmill::reference
