#include "filters/match/sites.h"

namespace sigmill::match {

void SiteJoiner::add(SiteBatch& batch, std::int64_t origin) {
  std::map<std::uint32_t, bool> fell;
  for (const Link& link : batch.links) {
    if (link.doubt != Doubt::earlier_level) {
      follow(link, origin);
    } else {
      fell[link.probe] =
          link.outcome == Link::Outcome::goes_on ? fell_[link.probe] : link.outcome == Link::Outcome::holds;
    }
  }
  for (std::size_t index = 0; batch.doubts > 0 && index < batch.sites.size(); ++index) {
    const Site site = batch.sites[index];
    if (site.doubt == Doubt::earlier_level) {
      settle(batch, index, fell_[site.probe]);
    } else if (site.doubt != Doubt::none) {
      const std::int64_t leaves = site.doubt == Doubt::run ? site.start + site.length : batch.places.end;
      waiting_.emplace(Crossing(site.probe, origin + leaves), Waiting{&batch, index, origin + site.start});
    }
  }
  fell_ = std::move(fell);
}

void SiteJoiner::follow(const Link& link, std::int64_t origin) {
  const auto found = waiting_.find({link.probe, origin + link.from});
  if (found == waiting_.end()) return;
  const Waiting site = found->second;
  waiting_.erase(found);
  if (link.outcome == Link::Outcome::goes_on) {
    waiting_.emplace(Crossing(link.probe, origin + link.to), site);
    return;
  }
  if (link.doubt == Doubt::run) site.batch->sites[site.index].length = origin + link.to - site.start;
  settle(*site.batch, site.index, link.outcome == Link::Outcome::holds);
}

void SiteJoiner::settle(SiteBatch& batch, std::size_t index, bool holds) {
  batch.sites[index].doubt = holds ? Doubt::none : Doubt::refuted;
  if (--batch.doubts == 0) std::erase_if(batch.sites, [](const Site& site) { return site.doubt == Doubt::refuted; });
}

}  // namespace sigmill::match
