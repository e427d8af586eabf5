// The steps of the amplicon stage. A Map finds where primers bind in a block and as far past it as a product can
// reach. A Fold has the facing pairs spelled out in slices, so that memory follows the sites and not their pairs.
#pragma once

#include "filters/match/finder.h"
#include "pipeline/stages/sequence/amplicon_primers.h"
#include "pipeline/stages/sequence/circles.h"

namespace sigmill {

/// All that the options decide.
struct Pcr {
  Pcr(const Settings& settings, match::Query query);

  PrimerPairs pairs;
  match::Matcher matcher;
  std::int64_t max_length;
  Circles circles;
  RecordsAsked records;
  bool counts;
};

/// `offset` is added to positions.
std::vector<Step> find_products(const std::shared_ptr<const Pcr>& pcr, std::int64_t offset);

}  // namespace sigmill
