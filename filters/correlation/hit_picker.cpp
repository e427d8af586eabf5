#include "filters/correlation/hit_picker.h"

#include <algorithm>
#include <cstdlib>
#include <tuple>
#include <utility>

#include "filters/core/buffer.h"
#include "filters/correlation/score_ops.h"

namespace sigmill {
namespace {

constexpr auto kIsBetter = [](const TemplateHit& a, const TemplateHit& b) {
  return std::tie(b.score, a.y, a.x) < std::tie(a.score, b.y, b.x);
};

}  // namespace

HitPicker::HitPicker(const HitRules& rules)
    : rules_(rules), cells_across_(divide_up(rules.width, rules.across)), floor_(rules.least) {}

void HitPicker::take(std::span<const Score> scores) {
  gather(scores);
  rows_ += static_cast<std::int64_t>(scores.size() / rules_.width);
  if (waiting_.size() > 2 * undecided_) decide(rows_);  // So that sorting the undecided again stays a fixed share.
}

/// Puts the windows that reach the floor in line, after raising it by what the best of each cell promise.
void HitPicker::gather(std::span<const Score> scores) {
  const bool line = rules_.width == 1;  // It is scanned as one long row.
  const std::size_t width = line ? scores.size() : rules_.width;
  const std::size_t cell_width = line ? rules_.down : rules_.across;
  const std::size_t cells = divide_up(width, cell_width);
  const auto for_each_run = [&](auto visit) {
    for (std::size_t y = 0; y * width < scores.size(); ++y) {
      for (std::size_t x = 0, cell = y / rules_.down * cells; x < width; x += cell_width, ++cell) {
        visit(cell, y * width + x, std::min(cell_width, width - x));
      }
    }
  };
  const ScoreOps ops = score_ops();
  if (ops.highest(scores) < floor_) return;
  std::vector<Score> highs(cells * divide_up(scores.size() / width, rules_.down), kNoScore);
  for_each_run([&](std::size_t cell, std::size_t first, std::size_t count) {
    highs[cell] = std::max(highs[cell], ops.highest(scores.subspan(first, count)));
  });

  // The best of a cell is a hit or the neighbour of a better one, and a hit has neighbours in only so many cells.
  const std::size_t reached = line ? 3 : 9;
  if (rules_.top - 1 < divide_up(highs.size(), reached)) {
    std::vector<Score> ranked = highs;
    const auto promised = ranked.begin() + (rules_.top - 1) * reached;
    std::ranges::nth_element(ranked, promised, std::greater<>());
    floor_ = std::max(floor_, *promised);
  }
  for_each_run([&](std::size_t cell, std::size_t first, std::size_t count) {
    for (std::size_t i = first; highs[cell] >= floor_ && i < first + count; ++i) {
      if (scores[i] < floor_) continue;
      waiting_.push_back({rows_ + std::int64_t(i / rules_.width), std::int32_t(i % rules_.width), scores[i]});
    }
  });
}

/// Goes through the line, best first. A window stays in it if an unseen or a better undecided one may be its neighbour.
void HitPicker::decide(std::int64_t unseen_row) {
  std::erase_if(waiting_, [&](const TemplateHit& window) { return window.score < floor_ - 1; });
  std::ranges::sort(waiting_, kIsBetter);
  std::vector<std::int64_t> open_from(cells_across_ + 2, unseen_row);  // For each column of cells, and one each side.
  undecided_ = 0;
  for (const TemplateHit& window : waiting_) {
    if (best_scores_.size() == rules_.top && window.score < best_scores_.top()) break;
    if (is_beside_a_hit(window)) continue;
    const std::size_t column = window.x / rules_.across;
    std::int64_t* open = &open_from[column + 1];
    if (window.y + std::int64_t(rules_.down) > std::min({open[-1], open[0], open[1]})) {
      *open = std::min(*open, window.y);
      waiting_[undecided_++] = window;
      continue;
    }
    hits_.emplace(window.y / rules_.down * cells_across_ + column, window);
    if (rules_.top == SIZE_MAX) continue;
    best_scores_.push(window.score);
    if (best_scores_.size() > rules_.top) best_scores_.pop();
    // Windows still to come lose ties. Those in line may win them, which is why they may stay 1 below the floor.
    if (best_scores_.size() == rules_.top) floor_ = std::max(floor_, best_scores_.top() + 1);
  }
  waiting_.resize(undecided_);
}

bool HitPicker::is_beside_a_hit(const TemplateHit& window) const {
  const std::size_t column = window.x / rules_.across;
  const std::size_t row = window.y / rules_.down;
  for (const std::size_t y : {row, row - 1, row + 1}) {
    for (const std::size_t x : {column, column - 1, column + 1}) {
      if (y == SIZE_MAX || x >= cells_across_) continue;
      const auto found = hits_.find(y * cells_across_ + x);
      if (found == hits_.end()) continue;
      const TemplateHit& hit = found->second;
      if (std::cmp_less(std::abs(hit.x - window.x), rules_.across) &&
          std::cmp_less(std::abs(hit.y - window.y), rules_.down)) {
        return true;
      }
    }
  }
  return false;
}

std::vector<TemplateHit> HitPicker::finish() {
  decide(INT64_MAX);
  std::vector<TemplateHit> hits;
  hits.reserve(hits_.size());
  for (const auto& [cell, hit] : hits_) hits.push_back(hit);
  std::ranges::sort(hits, kIsBetter);
  hits.resize(std::min(hits.size(), rules_.top));
  return hits;
}

std::size_t HitPicker::bytes() const {
  constexpr std::size_t kBytesOfAHit = 96;  // In the map, in the sorted list and in a table.
  return waiting_.capacity() * sizeof(TemplateHit) + hits_.size() * kBytesOfAHit;
}

}  // namespace sigmill
