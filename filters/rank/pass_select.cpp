#include "filters/rank/pass_select.h"

#include <algorithm>

#include "filters/rank/order.h"
#include "filters/rank/select.h"

namespace sigmill {
namespace {

/// It wraps, so a key under `low` is further from it than any above.
std::uint64_t keys_between(std::int64_t low, std::int64_t key) {
  return static_cast<std::uint64_t>(key) - static_cast<std::uint64_t>(low);
}

}  // namespace

template <class T>
PassSelection<T>::PassSelection(std::vector<std::uint64_t> ranks, std::uint64_t count, T lowest, T highest,
                                std::size_t cells)
    : cells_(cells) {
  if (ranks.empty()) return;
  std::ranges::sort(ranks);
  // An end that is zero stands for both signs of it.
  const std::int64_t low = rank::to_key(lowest == 0 ? static_cast<T>(-0.0) : lowest);
  const std::int64_t high = rank::to_key(highest == 0 ? T{0} : highest);
  begin_pass({{.low = low, .high = high, .count = count, .ranks = std::move(ranks)}});
}

template <class T>
void PassSelection<T>::begin_pass(std::vector<Bracket> brackets) {
  brackets_.clear();
  for (Bracket& bracket : brackets) {
    if (bracket.low < bracket.high) {
      brackets_.push_back(std::move(bracket));
    } else {
      for (const auto rank : bracket.ranks) found_[rank] = rank::from_key<T>(static_cast<rank::Key<T>>(bracket.low));
    }
  }
  for (Bracket& bracket : brackets_) {
    const std::size_t share = std::max(cells_ / brackets_.size(), kFewestBracketCells);
    const std::uint64_t span = keys_between(bracket.low, bracket.high);
    if (bracket.count <= std::min<std::uint64_t>(share, span)) {
      bracket.values.reserve(bracket.count);
      continue;
    }
    while (span >> bracket.shift >= share) ++bracket.shift;
    bracket.bins.resize((span >> bracket.shift) + 1);
  }
}

template <class T>
void PassSelection<T>::add(std::span<const T> values) {
  if (done()) return;
  for (const T value : values) {
    const std::int64_t key = rank::to_key(value);
    Bracket* bracket = brackets_.data();
    for (std::size_t left = brackets_.size(); left > 1; left -= left / 2) {
      bracket += static_cast<std::size_t>(bracket[left / 2].low <= key) * (left / 2);
    }
    const std::uint64_t offset = keys_between(bracket->low, key);
    if (offset > keys_between(bracket->low, bracket->high)) continue;
    if (bracket->bins.empty()) {
      bracket->values.push_back(value);
    } else {
      ++bracket->bins[offset >> bracket->shift];
    }
  }
}

template <class T>
void PassSelection<T>::split(const Bracket& bracket, std::vector<Bracket>& parts) const {
  std::uint64_t below = bracket.below;
  auto rank = bracket.ranks.begin();
  for (std::size_t bin = 0; bin < bracket.bins.size() && rank != bracket.ranks.end(); below += bracket.bins[bin++]) {
    if (*rank >= below + bracket.bins[bin]) continue;
    const auto end = std::lower_bound(rank, bracket.ranks.end(), below + bracket.bins[bin]);
    const auto low = static_cast<std::int64_t>(static_cast<std::uint64_t>(bracket.low) + (bin << bracket.shift));
    const std::uint64_t span = std::min((std::uint64_t{1} << bracket.shift) - 1, keys_between(low, bracket.high));
    parts.push_back({low, low + static_cast<std::int64_t>(span), below, bracket.bins[bin], {rank, end}});
    rank = end;
  }
}

template <class T>
void PassSelection<T>::end_pass() {
  std::vector<Bracket> parts;
  for (const Bracket& bracket : brackets_) {
    if (!bracket.bins.empty()) {
      split(bracket, parts);
      continue;
    }
    std::vector<std::size_t> places(bracket.ranks.begin(), bracket.ranks.end());
    for (std::size_t& place : places) place -= bracket.below;
    const std::vector<T> chosen = select_ranks<T>(bracket.values, places);
    for (std::size_t i = 0; i < chosen.size(); ++i) found_[bracket.ranks[i]] = chosen[i];
  }
  begin_pass(std::move(parts));
}

#define SIGMILL_PASS_SELECTION(T) template class PassSelection<T>;
SIGMILL_RANKED_TYPES(SIGMILL_PASS_SELECTION)

}  // namespace sigmill
