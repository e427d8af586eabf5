#include "filters/match/pattern_set.h"

#include <sigmill/filters/core.h>

#include <algorithm>
#include <numeric>
#include <string>

#include "filters/match/prosite.h"

namespace sigmill::match {
namespace {

/// Fixed repeats of up to this many symbols are written out, and join their neighbours.
constexpr std::size_t kShortRepeat = 8;

constexpr std::size_t kMaxElements = 1000;

struct Piecewise {
  std::vector<LetterSet> unit;
  Counts counts;
  bool exact = false;
};

bool may_vary(std::string_view pattern) { return pattern.find_first_of("{+") != std::string_view::npos; }

/// Makes the first `count` symbols exact, in pieces of their own.
void make_start_exact(std::vector<Piecewise>& pieces, std::size_t count) {
  for (std::size_t at = 0; count > 0 && at < pieces.size(); ++at) {
    const Piecewise piece = pieces[at];
    const auto insert_after = [&](Piecewise rest) {
      pieces.insert(pieces.begin() + static_cast<std::ptrdiff_t>(at) + 1, std::move(rest));
    };
    if (piece.counts.least == 0) {
      throw Error("an exact end reaches into a repeat whose count varies; shorten it, or raise the lower count");
    }
    const std::size_t copies = std::clamp<std::size_t>(count / piece.unit.size(), 1, piece.counts.least);
    if (copies < piece.counts.most)
      insert_after({piece.unit, {piece.counts.least - copies, piece.counts.most - copies}, piece.exact});
    if (count < piece.unit.size()) {
      insert_after({{piece.unit.begin() + static_cast<std::ptrdiff_t>(count), piece.unit.end()}, {}, piece.exact});
      pieces[at].unit.resize(count);
    }
    pieces[at].counts = {copies, copies};
    pieces[at].exact = true;
    count -= copies * pieces[at].unit.size();
  }
}

void turn_round(std::vector<Piecewise>& pieces) {
  std::ranges::reverse(pieces);
  for (Piecewise& piece : pieces) std::ranges::reverse(piece.unit);
}

void append_unit(std::vector<Piecewise>& pieces, std::span<const LetterSet> unit, Counts counts) {
  if (!counts.is_fixed() || counts.least > kShortRepeat) {
    pieces.push_back({{unit.begin(), unit.end()}, counts});
  } else if (counts.least > 0) {
    if (pieces.empty() || pieces.back().counts.least != 1 || pieces.back().counts.most != 1) pieces.emplace_back();
    for (std::size_t copy = 0; copy < counts.least; ++copy)
      pieces.back().unit.insert(pieces.back().unit.end(), unit.begin(), unit.end());
  }
  if (pieces.size() > kMaxElements) {
    throw Error("its length varies, and its repeats pass the limit of " + std::to_string(kMaxElements / 2));
  }
}

}  // namespace

PatternSet::PatternSet(const Rules& rules) : fixed_(rules), units_(rules) {
  if (rules.max_edits && rules.max_mismatches > 0) {
    throw Error("edits include mismatches, so they take one limit; give the most edits or the most mismatches");
  }
  if (rules.max_edits > kMaxEdits) throw Error("the edits pass the limit of " + std::to_string(kMaxEdits));
}

Counts PatternSet::lengths_of(std::string_view pattern) const {
  return parse_units(pattern, rules().alphabet, rules().ignore_case, [](std::span<const LetterSet>, Counts) {});
}

std::size_t PatternSet::stored_length(std::string_view pattern) const {
  if (rules().prosite) return lengths_of(translate_prosite(pattern, rules().alphabet).front().pattern).least;
  return may_vary(pattern) ? lengths_of(pattern).least : pattern.size();
}

void PatternSet::add(std::string_view pattern) {
  check_pattern_count(size_ + 1);
  if (rules().prosite) {
    const std::vector<AnchoredPattern> forms = translate_prosite(pattern, rules().alphabet);
    for (const auto& [ours, at_start, at_end] : forms) {
      const bool plain = forms.size() == 1 && !at_start && !at_end && lengths_of(ours).is_fixed();
      plain ? add_fixed(ours) : add_shape(ours, at_start, at_end);
    }
  } else if (may_vary(pattern) && !lengths_of(pattern).is_fixed()) {
    add_shape(pattern, false, false);
  } else {
    add_fixed(pattern);
  }
  ++size_;
}

void PatternSet::add_fixed(std::string_view pattern) {
  fixed_.add(pattern);
  if (!shapes_.empty()) fixed_numbers_.push_back(static_cast<std::uint32_t>(size_));
  if (const std::size_t edits = rules().max_edits.value_or(0); fixed_.shortest() <= edits) {
    throw Error("it has " + std::to_string(fixed_.shortest()) + " symbols, so with " + std::to_string(edits) +
                " edits it is found everywhere; allow fewer edits than it has symbols");
  }
}

void PatternSet::add_shape(std::string_view pattern, bool at_start, bool at_end) {
  if (rules().max_edits) {
    throw Error(
        "edits need a pattern of one length and with no anchor; give each length as a pattern, or allow mismatches");
  }
  std::vector<Piecewise> pieces;
  Shape shape{.pattern = size_, .at_start = at_start, .at_end = at_end};
  shape.lengths =
      parse_units(pattern, rules().alphabet, rules().ignore_case,
                  [&](std::span<const LetterSet> unit, Counts counts) { append_unit(pieces, unit, counts); });
  if (rules().max_mismatches > 0) {
    if (shape.is_run()) throw Error("an open repeat allows no mismatch; give it a fixed count, or an upper one");
    make_start_exact(pieces, rules().exact_start);
    turn_round(pieces);
    make_start_exact(pieces, rules().exact_end);
    turn_round(pieces);
  }
  shape.elements.reserve(pieces.size());
  for (const Piecewise& piece : pieces) {
    shape.elements.push_back({units_.patterns(), piece.counts, piece.exact});
    units_.add(piece.unit);
  }
  if (shapes_.empty()) {
    fixed_numbers_.resize(fixed_.patterns());
    std::iota(fixed_numbers_.begin(), fixed_numbers_.end(), 0);
  }
  shapes_.push_back(std::move(shape));
}

}  // namespace sigmill::match
