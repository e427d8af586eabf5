// The text of a hit, read along its strand.
#pragma once

#include <algorithm>
#include <string>

#include "filters/match/alphabet.h"
#include "filters/match/sites.h"

namespace sigmill {

/// Whether the record has U and no T, at the hit and near it.
inline bool is_rna_near(const match::RecordText& text, match::Stretch hit) {
  constexpr std::int64_t kNear = 256;
  const match::Stretch& record = text.record_at(hit.begin);
  const match::Stretch near = text.around(hit, kNear, kNear);
  bool has_u = false;
  for (const char base : text.part({std::max(near.begin, record.begin), std::min(near.end, record.end)})) {
    if (base == 'T' || base == 't') return false;
    has_u = has_u || base == 'U' || base == 'u';
  }
  return has_u;
}

/// That of the reverse strand is kept in `scratch`.
inline std::string_view strand_text(const match::RecordText& text, match::Stretch hit, bool reverse,
                                    std::string& scratch) {
  const std::string_view forward = text.part(hit);
  if (!reverse) return forward;
  scratch.resize(forward.size());
  std::transform(forward.rbegin(), forward.rend(), scratch.begin(), [](char code) { return match::complement(code); });
  if (is_rna_near(text, hit)) {
    std::ranges::replace(scratch, 'T', 'U');
    std::ranges::replace(scratch, 't', 'u');
  }
  return scratch;
}

}  // namespace sigmill
