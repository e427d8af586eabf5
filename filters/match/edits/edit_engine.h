// Finds patterns with insertions and deletions. A first pass lists the ends that have few enough edits when records
// and exact ends are ignored: by bands, by columns, or around seeds. Those few are then held to the rules, and the
// last of each local minimum is a site. The reverse strand is the same search of the text turned round.
#pragma once

#include <mutex>

#include "filters/match/edits/alignment.h"
#include "filters/match/edits/edit_seeds.h"
#include "filters/match/matcher.h"
#include "filters/match/sites.h"

namespace sigmill::match {

/// Threads can share one. The query must outlive it.
class EditEngine {
 public:
  EditEngine(const Query& query, Method method);

  const Estimate& estimate() const { return estimate_; }
  std::int64_t longest() const { return static_cast<std::int64_t>(query_.longest() + max_edits_); }

  /// Adds the sites and links of the batch's places. It reads longest() + 2 to either side. False if it gave up, as it
  /// does once there are more than `max_sites`.
  bool find(const RecordText& text, std::size_t max_sites, SiteBatch& batch, EngineUse& use) const;

  Alignment align(const Site& site, std::string_view matched) const;

 private:
  class Search;

  void prepare() const;
  EditProbe probe(std::size_t index) const;

  const Query& query_;
  Classes classes_;
  std::size_t max_edits_;
  double scan_nanoseconds_ = 0;
  std::unique_ptr<EditSeeds> seeds_;
  bool insists_on_seeds_;
  Estimate estimate_;

  mutable std::once_flag prepared_;
  mutable std::vector<Symbol> symbols_;  // Of all probes, each along its strand.
  mutable std::vector<std::size_t> symbol_starts_;
  mutable std::vector<std::uint64_t> masks_;  // For list_ends_by_column.
  mutable std::vector<std::size_t> mask_starts_;
};

}  // namespace sigmill::match
