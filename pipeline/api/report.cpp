#include "pipeline/api/access.h"

namespace sigmill {

struct Report::State {
  Summary summary;
};

Report PipelineAccess::report_of(const Summary& summary) {
  Report report;
  report.state_ = std::make_shared<const Report::State>(Report::State{summary});
  return report;
}

const Summary& PipelineAccess::summary_of(const Report& report) {
  static const Summary nothing;
  return report.state_ ? report.state_->summary : nothing;
}

std::size_t Report::total() const { return PipelineAccess::summary_of(*this).total; }
std::size_t Report::pending() const { return PipelineAccess::summary_of(*this).pending; }
std::size_t Report::done() const { return PipelineAccess::summary_of(*this).done; }
std::size_t Report::resumed() const { return PipelineAccess::summary_of(*this).recalled; }
std::size_t Report::failed() const { return PipelineAccess::summary_of(*this).failed; }
std::size_t Report::skipped() const { return PipelineAccess::summary_of(*this).skipped; }

}  // namespace sigmill
