// What the stages that list places in a sequence share: --bed, --gtf, and --count in place of the list.
#pragma once

#include "io/data/text.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

inline bool wants_features(const Settings& settings) { return settings.flag("bed") || settings.flag("gtf"); }

inline Traits with_feature_formats(Traits traits, const Settings& settings) {
  for (const std::string_view format : {"bed", "gtf"}) {
    if (!settings.flag("count")) traits.table_formats.push_back(format);
    if (settings.flag(format)) traits.asked_formats.push_back(format);
  }
  return traits;
}

inline void expect_count_fits_output(const Settings& settings) {
  if (!settings.flag("count")) return;
  if (wants_features(settings)) fail("BED and GTF list hits, and --count has none; choose one");
  if (settings.records != RecordsAsked::none)
    fail("--count gives a table, which cannot be written as records; name a .tsv");
}

}  // namespace sigmill
