// Turns a probe's ends into sites: of the ends with few enough edits, the last of each local minimum along its strand.
#pragma once

#include "filters/match/edits/alignment.h"
#include "filters/match/edits/ends.h"
#include "filters/match/sites.h"

namespace sigmill::match {

/// One strand of a window of a text. Its own places count along that strand.
struct StrandWindow {
  const RecordText& text;
  Stretch window;
  bool reverse;
  std::span<const std::uint8_t> classes;

  /// From its own places to those of the text, and back.
  std::int64_t outer(std::int64_t place) const { return reverse ? window.end - 1 - place : window.begin + place; }
  std::int64_t inner(std::int64_t place) const { return reverse ? window.end - 1 - place : place - window.begin; }

  /// The first of its places that lies in the same record as this one.
  std::int64_t record_start(std::int64_t place) const {
    const Stretch& record = text.record_at(outer(place));
    return std::max<std::int64_t>(inner(reverse ? record.end - 1 : record.begin), 0);
  }
};

/// `ends` are in order, and were found without regard to records and exact ends. It changes them.
void add_local_minima(const StrandWindow& strand, const EditProbe& probe, std::uint32_t number,
                      std::vector<EditEnd>& ends, Aligner& aligner, SiteBatch& batch);

}  // namespace sigmill::match
