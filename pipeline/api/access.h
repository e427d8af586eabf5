// Between the public classes and what they hide.
#pragma once

#include <sigmill/pipeline.h>

#include "pipeline/job/run/summary.h"

namespace sigmill {

struct PipelineAccess {
  /// For the command, whose parser makes a whole job.
  static Pipeline pipeline_of(Job job);

  static Report report_of(const Summary& summary);
  static const Summary& summary_of(const Report& report);

  /// `pages` has the header of each page that has tags of its own, and at least the first.
  static Info info_of(std::vector<Header> pages, std::int64_t page_count, std::int64_t rows);
  static const std::vector<Header>& pages_of(const Info& info);
};

}  // namespace sigmill
