// Makes the network of minima and maxima that ranks a column of windows, each one row below the last (Adams 2021).
//
// A group of neighbouring windows sorts what they all cover once, and drops the values that are already too low or too
// high to be the answer. Each half of the group merges in what it alone covers and drops more, down to single windows.
// Merges are Batcher's odd-even ones. The same code runs at compile time for unrolled kernels and at plan time.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "filters/rank/rank_window.h"

namespace sigmill::rank {

enum class StepKind : std::uint8_t {
  exchange,  ///< low = min(a, b), high = max(a, b)
  min,       ///< low = min(a, b)
  max,       ///< high = max(a, b)
  load,      ///< low = the sample in row a and column b
  store,     ///< The result of row b is a.
};

/// Its operands are slots, and a result may take the slot of an input.
struct NetworkStep {
  StepKind kind = StepKind::load;
  std::uint16_t a = 0;
  std::uint16_t b = 0;
  std::uint16_t low = 0;
  std::uint16_t high = 0;
};

/// Results are stored from the top down, and no row is loaded before a window needs it, so a run may stop early.
struct Network {
  std::vector<NetworkStep> steps;
  std::size_t slots = 0;
};

class NetworkBuilder {
 public:
  /// Picks `rank` in each of `results` windows, which must be a power of two.
  static constexpr Network build(std::span<const WindowRun> window, std::size_t rank, std::size_t results) {
    NetworkBuilder builder(window);
    std::size_t area = 0;
    for (const WindowRun& run : window) area += run.length;
    const std::size_t group = std::min(results, std::bit_floor(window.size()));
    for (std::size_t first = 0; first < results; first += group) {
      builder.rank_group({first, group}, {first, 0}, {{}, rank, area});
    }
    return builder.assign_slots();
  }

 private:
  /// A value: 2n is the low result of node n, and 2n + 1 the high one.
  using Wire = std::size_t;
  using Wires = std::vector<Wire>;

  struct Node {
    StepKind kind;
    std::size_t a;
    std::size_t b;
  };

  /// Consecutive rows, or the windows that start in them.
  struct Rows {
    std::size_t first;
    std::size_t count;
  };

  /// The answer has place `rank` among the `sorted` values and `unseen` others.
  struct Candidates {
    Wires sorted;
    std::size_t rank;
    std::size_t unseen;
  };

  struct SortedRows {
    Rows rows;
    Wires sorted;
  };

  /// Every `stride`-th wire of a list.
  struct Strided {
    const Wire* wires;
    std::size_t size;
    std::size_t stride = 1;

    constexpr Strided evens() const { return {wires, (size + 1) / 2, 2 * stride}; }
    constexpr Strided odds() const { return {size > 1 ? wires + stride : wires, size / 2, 2 * stride}; }
  };

  constexpr explicit NetworkBuilder(std::span<const WindowRun> window) : window_(window) {
    for (const WindowRun& run : window) rectangle_ = rectangle_ && run.length == window[0].length;
  }

  constexpr Wire add(StepKind kind, std::size_t a, std::size_t b) {
    nodes_.push_back({kind, a, b});
    return 2 * (nodes_.size() - 1);
  }

  constexpr Wires merge(Strided a, Strided b) {
    Wires merged(a.size + b.size, 0);  // Without the 0, clang cannot run libstdc++ 12 at compile time.
    if (a.size == 0 || b.size == 0) {
      const Strided only = a.size == 0 ? b : a;
      for (std::size_t i = 0; i < only.size; ++i) merged[i] = only.wires[i * only.stride];
      return merged;
    }
    const auto exchange = [&](std::size_t place, Wire x, Wire y) {
      merged[place] = add(StepKind::exchange, x, y);
      merged[place + 1] = merged[place] + 1;
    };
    if (merged.size() == 2) {
      exchange(0, *a.wires, *b.wires);
      return merged;
    }
    const Wires evens = merge(a.evens(), b.evens());
    const Wires odds = merge(a.odds(), b.odds());
    merged.front() = evens.front();
    merged.back() = evens.size() > odds.size() ? evens.back() : odds.back();
    for (std::size_t i = 0; i < odds.size() && i + 1 < evens.size(); ++i) exchange(2 * i + 1, odds[i], evens[i + 1]);
    return merged;
  }

  constexpr Wires merge(const Wires& a, const Wires& b) {
    return merge(Strided{a.data(), a.size()}, Strided{b.data(), b.size()});
  }

  constexpr Wires sort(std::span<const Wire> wires) {
    if (wires.size() <= 1) return {wires.begin(), wires.end()};
    const Wires first = sort(wires.first(wires.size() / 2));
    return merge(first, sort(wires.subspan(wires.size() / 2)));
  }

  /// Whole rows of a rectangle. They are split on one grid and remembered, so that groups share their parts.
  constexpr Wires sort_rows(Rows rows) {
    for (const SortedRows& known : known_) {
      if (known.rows.first == rows.first && known.rows.count == rows.count) return known.sorted;
    }
    Wires sorted;
    if (rows.count == 1) {
      for (std::size_t x = 0; x < window_[0].length; ++x) sorted.push_back(add(StepKind::load, rows.first, x));
      sorted = sort(sorted);
    } else {
      // What the groups of windows have in common starts one row before a multiple of their size.
      const std::size_t end = rows.first + rows.count;
      const std::size_t pitch = std::bit_floor((rows.first + 1) ^ end);
      const std::size_t split = end / pitch * pitch - 1;
      const Wires upper = sort_rows({rows.first, split - rows.first});
      sorted = merge(upper, sort_rows({split, end - split}));
    }
    known_.push_back({rows, sorted});
    return sorted;
  }

  /// The columns of a row that all windows of a group cover. Windows are convex, so the outer two decide.
  constexpr WindowRun common_run(Rows group, std::size_t row) const {
    if (group.count == 0 || row + 1 < group.first + group.count || row >= group.first + window_.size()) return {0, 0};
    const WindowRun top = window_[row - group.first];
    const WindowRun bottom = window_[row + 1 - group.first - group.count];
    return top.length < bottom.length ? top : bottom;
  }

  /// What all of `group` covers and not all of `parent` does.
  constexpr Wires sort_gain(Rows group, Rows parent) {
    Rows whole_rows = {0, 0};
    Wires samples;
    for (std::size_t row = group.first; row < group.first + window_.size(); ++row) {
      const WindowRun run = common_run(group, row);
      const WindowRun seen = common_run(parent, row);
      if (run.length == seen.length) continue;
      if (whole_rows.count++ == 0) whole_rows.first = row;
      for (std::size_t x = run.first; !rectangle_ && x < run.first + run.length; ++x) {
        if (x < seen.first || x >= seen.first + seen.length) samples.push_back(add(StepKind::load, row, x));
      }
    }
    if (rectangle_) return sort_rows(whole_rows);
    return sort(samples);
  }

  /// The part of `sorted` that may still be the answer, which has place `rank` among it and `others` more values.
  static constexpr Strided trim(const Wires& sorted, std::size_t others, std::size_t& rank) {
    const std::size_t end = std::min(sorted.size(), rank + 1);
    const std::size_t begin = rank - std::min(rank, others);
    rank -= begin;
    return {sorted.data() + begin, end - begin};
  }

  constexpr void rank_group(Rows group, Rows parent, const Candidates& before) {
    const Wires gain = sort_gain(group, parent);
    Candidates after = {{}, before.rank, before.unseen - gain.size()};
    const Strided useful = trim(gain, before.sorted.size() + after.unseen, after.rank);
    const Wires merged = merge(Strided{before.sorted.data(), before.sorted.size()}, useful);
    const Strided kept = trim(merged, after.unseen, after.rank);
    after.sorted.assign(kept.wires, kept.wires + kept.size);
    if (group.count == 1) {
      add(StepKind::store, after.sorted[0], group.first);
      return;
    }
    const std::size_t half = group.count / 2;
    rank_group({group.first, half}, group, after);
    rank_group({group.first + half, half}, group, after);
  }

  /// For each wire, the last node that reads it on the way to a result, or 0 if none does.
  constexpr std::vector<std::size_t> last_readers() const {
    std::vector<std::size_t> last(2 * nodes_.size(), 0);
    for (std::size_t n = nodes_.size(); n-- > 0;) {
      const Node& node = nodes_[n];
      const bool compares = node.kind == StepKind::exchange && last[2 * n] + last[2 * n + 1] > 0;
      if ((compares || node.kind == StepKind::store) && last[node.a] == 0) last[node.a] = n;
      if (compares && last[node.b] == 0) last[node.b] = n;
    }
    return last;
  }

  /// Leaves out what no result needs. The slot freed last is used first, since it is in the cache.
  constexpr Network assign_slots() const {
    const std::vector<std::size_t> last = last_readers();
    std::vector<std::uint16_t> slot_of(last.size(), 0);
    std::vector<std::uint16_t> spare;
    Network network;
    const auto read = [&](Wire wire, std::size_t reader) {
      if (last[wire] == reader) spare.push_back(slot_of[wire]);
      return slot_of[wire];
    };
    const auto write = [&](Wire wire) {
      if (spare.empty()) spare.push_back(static_cast<std::uint16_t>(network.slots++));
      slot_of[wire] = spare.back();
      spare.pop_back();
      return slot_of[wire];
    };
    for (std::size_t n = 0; n < nodes_.size(); ++n) {
      const Node& node = nodes_[n];
      const bool low = last[2 * n] > 0;
      const bool high = last[2 * n + 1] > 0;
      if (!low && !high && node.kind != StepKind::store) continue;
      NetworkStep step = {node.kind};
      step.b = node.kind == StepKind::exchange ? read(node.b, n) : static_cast<std::uint16_t>(node.b);
      step.a = node.kind == StepKind::load ? static_cast<std::uint16_t>(node.a) : read(node.a, n);
      if (low) step.low = write(2 * n);
      if (high) step.high = write(2 * n + 1);
      if (node.kind == StepKind::exchange && low != high) step.kind = low ? StepKind::min : StepKind::max;
      network.steps.push_back(step);
    }
    return network;
  }

  std::span<const WindowRun> window_;
  bool rectangle_ = true;
  std::vector<Node> nodes_;
  std::vector<SortedRows> known_;
};

}  // namespace sigmill::rank
