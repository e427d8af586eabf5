#include "pipeline/graph/admission.h"

#include <algorithm>

namespace sigmill {

Admission::Admission(std::uint64_t budget_bytes, std::size_t threads)
    : budget_bytes_(budget_bytes),
      threads_(threads),
      usual_{.threads = threads},
      opening_bytes_(std::min<std::uint64_t>(budget_bytes, 4 << 20)) {}

Terms Admission::first_terms() const {
  const std::scoped_lock lock(mutex_);
  return usual_;
}

std::uint64_t Admission::opening_bytes() const {
  const std::scoped_lock lock(mutex_);
  return opening_bytes_;
}

void Admission::note_forecast(std::uint64_t bytes) {
  const std::scoped_lock lock(mutex_);
  opening_bytes_ = bytes;
}

std::optional<Terms> Admission::stricter(Terms terms, std::uint64_t share_bytes, std::size_t running) const {
  if (share_bytes >= budget_bytes_) {
    if (terms.threads == 1) return std::nullopt;
    return Terms{budget_bytes_, std::max<std::size_t>(terms.threads / 4, 1)};
  }
  const std::uint64_t doubled = share_bytes + std::min(share_bytes, budget_bytes_ - share_bytes);
  terms.least_share_bytes = std::max(doubled, budget_bytes_ / std::max<std::size_t>(running / 2, 1));
  if (terms.least_share_bytes > budget_bytes_ / 2) terms.least_share_bytes = budget_bytes_;
  return terms;
}

void Admission::note_success(Terms terms, bool ran_short) {
  const std::scoped_lock lock(mutex_);
  if (ran_short) {
    usual_ = {std::max(usual_.least_share_bytes, terms.least_share_bytes), std::min(usual_.threads, terms.threads)};
    return;
  }
  // Twice as many inputs run at once after 22 successes.
  usual_.least_share_bytes -= usual_.least_share_bytes / 32;
  if (usual_.least_share_bytes <= budget_bytes_ / 2) usual_.threads = threads_;
}

}  // namespace sigmill
