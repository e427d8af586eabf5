#include "filters/match/motif/motif_scanner.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "filters/core/buffer.h"
#include "filters/match/planes.h"

namespace sigmill::match {
namespace {

constexpr std::uint8_t kNoBase = 4;

/// So many places stay in the first-level cache while the motifs take turns.
constexpr std::size_t kMotifTile = 1 << 13;

constexpr auto kBaseOfByte = [] {
  std::array<std::uint8_t, 256> table{};
  table.fill(kNoBase);
  constexpr std::string_view kLetters = "ACGTacgt";
  for (std::size_t i = 0; i < kLetters.size(); ++i) table[kLetters[i]] = i % 4;
  table['U'] = table['u'] = 3;
  return table;
}();

std::vector<BaseValues> log_odds(std::vector<BaseValues> columns, const MotifRules& rules) {
  for (BaseValues& column : columns) {
    const double total = std::accumulate(column.begin(), column.end(), 4 * rules.pseudocount);
    for (std::size_t base = 0; base < column.size(); ++base) {
      column[base] = std::log2((column[base] + rules.pseudocount) / total / rules.background[base]);
    }
  }
  return columns;
}

std::vector<PairShortfalls> shortfall_tables(std::vector<BaseValues> weights, double min_score, bool reverse) {
  double allowed = kScoreSlack - min_score;
  for (BaseValues& column : weights) {
    const double best = std::ranges::max(column);
    allowed += best;
    for (double& weight : column) weight = best - weight;
    if (reverse) std::ranges::reverse(column);
  }
  if (reverse) std::ranges::reverse(weights);
  weights.resize(round_up(weights.size(), 2));
  std::vector<PairShortfalls> tables(weights.size() / 2);
  for (std::size_t i = 0; i < tables.size(); ++i) {
    for (std::size_t pair = 0; pair < tables[i].size(); ++pair) {
      const double shortfall = weights[2 * i][pair / 4] + weights[2 * i + 1][pair % 4];
      tables[i][pair] = static_cast<std::uint8_t>(std::min(shortfall / std::max(allowed, kScoreSlack) * 254, 255.0));
    }
  }
  return tables;
}

/// Along the word's own strand, so that it scores the same on either. NaN if a symbol is no base.
double score_word(std::span<const BaseValues> weights, const std::uint8_t* bases, bool reverse) {
  double score = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const std::uint8_t base = bases[reverse ? weights.size() - 1 - i : i];
    if (base == kNoBase) return NAN;
    score += weights[i][reverse ? 3 - base : base];
  }
  return score;
}

}  // namespace

MotifScanner::MotifScanner(const std::vector<CountMatrix>& matrices, const MotifRules& rules) {
  motifs_.reserve(matrices.size());
  for (const CountMatrix& matrix : matrices) {
    const std::vector<BaseValues> weights = log_odds(matrix.columns, rules);
    motifs_.push_back({matrix.name, weights, ScoreTail(weights, rules.background, rules.min_score, rules.max_chance)});
    widest_ = std::max(widest_, weights.size());
    Motif& motif = motifs_.back();
    if (!std::isfinite(motif.tail.min_score())) continue;
    motif.tables[0] = shortfall_tables(weights, motif.tail.min_score(), false);
    if (rules.both_strands) motif.tables[1] = shortfall_tables(weights, motif.tail.min_score(), true);
  }
}

std::vector<MotifHit> MotifScanner::find(std::string_view text, std::size_t places) const {
  places = std::min(places, text.size());
  const std::size_t room = kMotifTile + widest_ + 2 * kPairSlack;
  Buffer<std::uint8_t> bases(room, kNoBase);
  Buffer<std::uint8_t> pairs(room, 0);
  std::vector<MotifHit> hits;
  std::vector<std::uint32_t> near;
  for (std::size_t first = 0; first < places; first += kMotifTile) {
    const std::string_view part = text.substr(first, kMotifTile + widest_);
    classify(part, kBaseOfByte, bases.data());
    std::fill_n(&bases[part.size()], std::min(widest_, room - part.size()), kNoBase);
    pair_bases(bases.data(), part.size(), pairs.data());
    for (std::uint32_t index = 0; index < motifs_.size(); ++index) {
      const Motif& motif = motifs_[index];
      for (std::size_t strand = 0; strand < 2 && !motif.tables[strand].empty(); ++strand) {
        near.clear();
        list_near_words(motif.tables[strand], pairs.data(), std::min(kMotifTile, places - first), near);
        for (const std::uint32_t place : near) {
          const double score = score_word(motif.weights, &bases[place], strand == 1);
          if (score >= motif.tail.min_score())
            hits.push_back({static_cast<std::uint32_t>(first + place), index, strand == 1, score});
        }
      }
    }
  }
  std::sort(hits.begin(), hits.end());
  return hits;
}

}  // namespace sigmill::match
