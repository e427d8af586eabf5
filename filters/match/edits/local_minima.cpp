#include "filters/match/edits/local_minima.h"

namespace sigmill::match {
namespace {

std::optional<Alignment> align_at(const StrandWindow& strand, const EditProbe& probe, std::int64_t last,
                                  Aligner& aligner) {
  const std::int64_t first = strand.record_start(last);
  return aligner.align(probe, strand.classes.subspan(first, last + 1 - first));
}

/// Keeps the ends in `wanted`, with the edits that they have within their record and by the rules.
void hold_to_rules(const StrandWindow& strand, const EditProbe& probe, Stretch wanted, std::vector<EditEnd>& ends,
                   Aligner& aligner) {
  const bool has_exact_ends = probe.exact_start + probe.exact_end > 0;
  std::size_t kept = 0;
  for (EditEnd end : ends) {
    const std::int64_t last = end.last;
    if (last < wanted.begin || last >= wanted.end) continue;
    if (has_exact_ends || last + 1 - strand.record_start(last) < std::ssize(probe.symbols) + end.edits) {
      const std::optional<Alignment> alignment = align_at(strand, probe, last, aligner);
      if (!alignment) continue;
      end.edits = static_cast<std::uint32_t>(alignment->edits);
    }
    ends[kept++] = end;
  }
  ends.resize(kept);
}

}  // namespace

void add_local_minima(const StrandWindow& strand, const EditProbe& probe, std::uint32_t number,
                      std::vector<EditEnd>& ends, Aligner& aligner, SiteBatch& batch) {
  // Along the strand, `entry` is the place before the batch's own, and `exit` the last of those.
  const Stretch places = batch.places;
  const std::int64_t entry = strand.inner(strand.reverse ? places.end : places.begin - 1);
  const std::int64_t exit = entry + places.end - places.begin;
  const std::int64_t reach = strand.reverse ? 0 : static_cast<std::int64_t>(probe.symbols.size() + probe.max_edits);
  hold_to_rules(strand, probe, {entry, exit + reach + 2}, ends, aligner);

  const auto adjoins = [&](std::size_t next) {
    return next > 0 && next < ends.size() && ends[next].last == ends[next - 1].last + 1 &&
           strand.record_start(ends[next].last) < ends[next].last;
  };
  const Doubt doubt = strand.reverse ? Doubt::later_level : Doubt::earlier_level;
  Link::Outcome fell = Link::Outcome::holds;  // Whether the edits fell to their present level.
  for (std::size_t i = 0; i < ends.size(); ++i) {
    const std::int64_t last = ends[i].last;
    if (!adjoins(i)) {
      fell = last == entry ? Link::Outcome::goes_on : Link::Outcome::holds;
    } else if (ends[i].edits != ends[i - 1].edits) {
      fell = ends[i].edits < ends[i - 1].edits ? Link::Outcome::holds : Link::Outcome::fails;
    }
    if (last == exit) batch.links.push_back({doubt, number, fell, places.begin, places.end});
    if (fell == Link::Outcome::fails || (adjoins(i + 1) && ends[i + 1].edits <= ends[i].edits)) continue;

    const std::optional<Alignment> alignment = align_at(strand, probe, last, aligner);
    if (!alignment) continue;
    const auto length = static_cast<std::int64_t>(alignment->length);
    const std::int64_t start = strand.outer(strand.reverse ? last : last + 1 - length);
    if (start < places.begin || start >= places.end) continue;
    batch.sites.push_back({static_cast<std::uint32_t>(start), number, ends[i].edits,
                           fell == Link::Outcome::goes_on ? doubt : Doubt::none, length});
  }
}

}  // namespace sigmill::match
