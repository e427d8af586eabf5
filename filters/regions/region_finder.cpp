#include "filters/regions/region_finder.h"

#include <sigmill/filters/core.h>

#include <numeric>
#include <utility>

namespace sigmill {
namespace {

/// Settling takes time in proportion to the regions held, so it waits until they have doubled and grown by so many.
constexpr std::size_t kRegionsBetweenSettling = 1024;

void widen(RegionShape::Along& along, const RegionShape::Along& other) {
  along = {along.sum + other.sum, std::min(along.first, other.first), std::max(along.last, other.last)};
}

void absorb(RegionShape& shape, const RegionShape& other) {
  shape.area += other.area;
  widen(shape.x, other.x);
  widen(shape.y, other.y);
  widen(shape.z, other.z);
}

}  // namespace

void RegionFinder::add_row(std::span<const std::uint8_t> mask) {
  std::swap(row_, above_);
  if (!rules_.volume && parents_.size() > 2 * settled_ + kRegionsBetweenSettling) settle(above_);
  find_runs(mask, row_);
  join_row_to(above_);
  for (std::size_t y = std::max(y_ - 1, 0); y <= std::size_t(y_) + 1 && y + 1 < behind_.starts.size(); ++y) {
    join_row_to(std::span(behind_.runs).subspan(behind_.starts[y], behind_.starts[y + 1] - behind_.starts[y]));
  }
  for (PixelRun& run : row_) {
    run.region = run.region == PixelRun::kNoRegion ? start_region(run) : root_of(run.region);
    const double length = run.end - run.begin;
    absorb(shapes_[run.region], {.area = run.end - run.begin,
                                 .x = {(run.begin + (length - 1) / 2) * length, run.begin, run.end - 1},
                                 .y = {y_ * length, y_, y_},
                                 .z = {z_ * length, z_, z_}});
  }
  ++y_;
  if (!rules_.volume) return;
  plane_.runs.insert(plane_.runs.end(), row_.begin(), row_.end());
  plane_.starts.push_back(plane_.runs.size());
}

void RegionFinder::join_row_to(std::span<const PixelRun> others) {
  auto first = others.begin();
  for (PixelRun& run : row_) {
    while (first != others.end() && first->end < run.begin) ++first;
    for (auto other = first; other != others.end() && other->begin <= run.end; ++other) {
      run.region = run.region == PixelRun::kNoRegion ? other->region : join(run.region, other->region);
    }
  }
}

std::uint32_t RegionFinder::root_of(std::uint32_t region) {
  while (parents_[region] != region) region = parents_[region] = parents_[parents_[region]];
  return region;
}

std::uint32_t RegionFinder::join(std::uint32_t a, std::uint32_t b) {
  const auto [root, later] = std::minmax({root_of(a), root_of(b)});
  if (root == later) return root;
  parents_[later] = root;
  absorb(shapes_[root], shapes_[later]);
  for (std::size_t channel = 0; channel < rules_.channels; ++channel) {
    values_[root * rules_.channels + channel].add(values_[later * rules_.channels + channel]);
  }
  if (rules_.labels) joined_to_[shapes_[later].order + 1] = static_cast<std::uint32_t>(shapes_[root].order + 1);
  return root;
}

std::uint32_t RegionFinder::start_region(const PixelRun& run) {
  if ((rules_.labels ? started_ : parents_.size()) + 1 >= PixelRun::kNoRegion) {
    throw Error("it has more objects than 32-bit labels can number; crop it");
  }
  const auto region = static_cast<std::uint32_t>(parents_.size());
  parents_.push_back(region);
  shapes_.push_back({.order = started_++, .x = {0, run.begin, run.begin}, .y = {0, y_, y_}, .z = {0, z_, z_}});
  values_.resize(values_.size() + rules_.channels);
  if (rules_.labels) {
    joined_to_.push_back(0);
    labels_.push_back(0);
  }
  return region;
}

/// Forgets the regions that were joined to others, and gives those that have ended before the first open one. An open
/// one may yet join another, and so change the numbers of all that come later.
void RegionFinder::settle(std::span<PixelRun> frontier) {
  std::vector<bool> open(parents_.size());
  for (PixelRun& run : frontier) {
    run.region = root_of(run.region);
    open[run.region] = true;
  }
  std::size_t given = 0;
  for (; given < parents_.size() && !open[given]; ++given) {
    if (parents_[given] == given && shapes_.front().area >= rules_.min_area) give_first();
    shapes_.pop_front();
    values_.erase(values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(rules_.channels));
  }
  std::uint32_t kept = 0;
  for (std::size_t region = given; region < parents_.size(); ++region) {
    const std::size_t at = region - given;
    if (parents_[region] != region || (!open[region] && shapes_[at].area < rules_.min_area)) continue;
    shapes_[kept] = shapes_[at];
    for (std::size_t channel = 0; channel < rules_.channels; ++channel) {
      values_[kept * rules_.channels + channel] = values_[at * rules_.channels + channel];
    }
    parents_[region] = kept++;  // Its new place, until the frontier has that.
  }
  for (PixelRun& run : frontier) run.region = parents_[run.region];
  settled_ = kept;
  shapes_.resize(kept);
  values_.resize(kept * rules_.channels);
  parents_.resize(kept);
  std::iota(parents_.begin(), parents_.end(), 0);
}

void RegionFinder::give_first() {
  if (rules_.labels) labels_[shapes_.front().order + 1] = ++given_;
  first_values_.assign(values_.begin(), values_.begin() + static_cast<std::ptrdiff_t>(rules_.channels));
  take_(shapes_.front(), first_values_);
}

void RegionFinder::paint_row(std::span<std::uint32_t> row) const {
  std::ranges::fill(row, 0);
  for (const PixelRun& run : row_) {
    std::fill(row.begin() + run.begin, row.begin() + run.end,
              static_cast<std::uint32_t>(shapes_[run.region].order + 1));
  }
}

void RegionFinder::end_plane() {
  if (parents_.size() > 2 * settled_ + kRegionsBetweenSettling) settle(plane_.runs);
  behind_ = std::exchange(plane_, {});
  row_.clear();
  y_ = 0;
  ++z_;
}

void RegionFinder::finish() { settle({}); }

std::vector<std::uint32_t> RegionFinder::labels() && {
  for (std::size_t index = 1; index < labels_.size(); ++index) {
    if (joined_to_[index] != 0) labels_[index] = labels_[joined_to_[index]];
  }
  return std::move(labels_);
}

std::size_t RegionFinder::bytes() const {
  return shapes_.size() * sizeof(RegionShape) + values_.size() * sizeof(RegionValues) +
         (parents_.size() + 2 * labels_.size()) * sizeof(std::uint32_t) +
         (plane_.runs.size() + behind_.runs.size()) * sizeof(PixelRun);
}

}  // namespace sigmill
