#include "filters/match/seed_plan.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "filters/match/engine.h"

namespace sigmill::match {
namespace {

/// The cost model: looking up a place, checking a candidate, and a key's making spread over a chromosome.
constexpr double kLookUpNanoseconds = 1.5;
constexpr double kCandidateNanoseconds = 12;
constexpr double kKeyNanoseconds = 1e-6;

/// What the scan is said to cost when the index is to take all that it can.
constexpr double kDeterrentNanoseconds = 1e6;

constexpr std::size_t kSampledProbes = 48;
constexpr std::size_t kMaxPieces = 64;
constexpr std::size_t kMaxPieceMismatches = 2;
constexpr std::size_t kOffsetsTried = 32;
constexpr double kMaxKeysOfAProbe = 8192;

/// The index may have this many keys or, for very many probes, a few for each.
constexpr std::size_t kRoomyKeys = std::size_t{1} << 22;
constexpr std::size_t kKeysForEachProbe = 8;

constexpr std::string_view kBasesByCode = "ACGT";

/// That of the first base in the set: a symbol that accepts the set accepts that base too.
std::uint8_t base_code(const LetterSet& bases) {
  const auto* first =
      std::ranges::find_if(kBasesByCode, [&](char base) { return bases[static_cast<std::size_t>(base)]; });
  return static_cast<std::uint8_t>((first - kBasesByCode.begin()) % std::ssize(kBasesByCode));
}

}  // namespace

SeedCodes::SeedCodes(const Query& query, const Classes& classes) : of_symbol(classes.symbols()) {
  constexpr double kVarietyOfProse = 10;
  const Rules& rules = query.rules();
  const bool dna = rules.alphabet == Alphabet::dna;
  bits = dna ? 2 : 4;
  variety = dna ? 4 : std::clamp(static_cast<double>(classes.count) - 1, 2.0, kVarietyOfProse);
  for (std::size_t byte = 0; byte < of_byte.size(); ++byte) {
    const LetterSet& letters = letters_of(static_cast<char>(byte), rules.alphabet);
    if (rules.ambiguity == Ambiguity::any && letters.count() > 1) {
      uncoded[byte] = 1;
      continue;
    }
    of_byte[byte] = dna ? base_code(letters) : static_cast<std::uint8_t>(classes.of_byte[byte] % (1U << bits));
    const auto code = static_cast<std::uint16_t>(1U << of_byte[byte]);
    used |= code;
    for (std::size_t symbol = 0; symbol < of_symbol.size(); ++symbol) {
      if (classes.row(static_cast<Symbol>(symbol))[classes.of_byte[byte]] == 0) of_symbol[symbol] |= code;
    }
  }
}

SeedPlan::SeedPlan(const Query& query, const Classes& classes, bool wherever_possible)
    : codes_(query, classes),
      wherever_possible_(wherever_possible),
      max_keys_(std::max(kRoomyKeys, kKeysForEachProbe * query.probes())),
      shape_{.length = kKeyBits / codes_.bits},
      totals_{.nanoseconds = kForever} {
  const std::size_t most = std::min(query.rules().max_mismatches, kMaxPieceMismatches);
  for (std::size_t mismatches = 0; mismatches <= most; ++mismatches) {
    for (std::size_t length = kKeyBits / codes_.bits; length > mismatches; --length) {
      const Totals totals = sample(query, {length, mismatches});
      if (totals.keys > static_cast<double>(max_keys_) || totals.nanoseconds >= totals_.nanoseconds) continue;
      shape_ = {length, mismatches};
      totals_ = totals;
    }
  }
}

SeedPlan::Totals SeedPlan::sample(const Query& query, const Shape& shape) const {
  const std::size_t samples = std::min(query.probes(), kSampledProbes);
  const double weight = static_cast<double>(query.probes()) / static_cast<double>(samples);
  Totals totals{.nanoseconds = kLookUpNanoseconds};
  for (std::size_t i = 0; i < samples; ++i) {
    const Cut sampled = cut(query.probe(i * query.probes() / samples), shape);
    totals.nanoseconds += weight * sampled.nanoseconds;
    totals.keys += weight * sampled.keys;
    totals.pieces += weight * static_cast<double>(sampled.pieces.size());
  }
  return totals;
}

SeedPlan::Cut SeedPlan::cut(const Probe& probe, const Shape& shape) const {
  Cut cut{.pieces = pieces_of(probe, shape)};
  for (const Piece& piece : cut.pieces) cut.keys += count_keys(probe, piece, shape.length);
  const double chance = std::pow(codes_.variety, -static_cast<double>(shape.length));
  cut.nanoseconds = cut.keys * (chance * kCandidateNanoseconds + kKeyNanoseconds);
  const double scanned = wherever_possible_ ? kDeterrentNanoseconds : scan_nanoseconds(probe);
  if (cut.pieces.empty() || cut.keys > kMaxKeysOfAProbe || cut.nanoseconds > scanned) return {.nanoseconds = scanned};
  return cut;
}

std::vector<Piece> SeedPlan::pieces_of(const Probe& probe, const Shape& shape) const {
  const std::size_t size = probe.symbols.size();
  // One piece is enough if it fits into an exact end.
  if (probe.max_mismatches > 0) {
    if (probe.loose_begin >= shape.length) return {{plainest_offset(probe, 0, probe.loose_begin, shape.length)}};
    if (size - probe.loose_end >= shape.length) return {{plainest_offset(probe, probe.loose_end, size, shape.length)}};
  }
  const std::size_t count = divide_up(probe.max_mismatches + 1, shape.mismatches + 1);
  if (count > kMaxPieces || count * shape.length > size) return {};
  std::vector<Piece> pieces;
  pieces.reserve(count);
  for (std::size_t i = 0; i < count; ++i) {
    pieces.push_back({plainest_offset(probe, i * size / count, (i + 1) * size / count, shape.length),
                      std::min(shape.mismatches, probe.max_mismatches - i * (shape.mismatches + 1))});
  }
  return pieces;
}

/// Where a piece between `begin` and `end` has the fewest keys.
std::size_t SeedPlan::plainest_offset(const Probe& probe, std::size_t begin, std::size_t end,
                                      std::size_t length) const {
  std::size_t best = begin;
  double fewest = kForever;
  for (std::size_t offset = begin; offset + length <= end && offset < begin + kOffsetsTried && fewest > 1; ++offset) {
    const double keys = count_keys(probe, {offset}, length);
    if (keys < fewest) best = offset;
    fewest = std::min(fewest, keys);
  }
  return best;
}

double SeedPlan::count_keys(const Probe& probe, const Piece& piece, std::size_t length) const {
  std::array<double, kMaxPieceMismatches + 1> within;  // The keys so far with at most that many mismatches.
  within.fill(1);
  for (std::size_t offset = piece.offset; offset < piece.offset + length; ++offset) {
    const int fitting = std::popcount(codes_.of_symbol[probe.symbols[offset]]);
    const int failing = probe.is_loose(offset) ? std::popcount(codes_.used) - fitting : 0;
    for (std::size_t e = piece.mismatches; e > 0; --e) within[e] = within[e] * fitting + within[e - 1] * failing;
    within[0] *= fitting;
  }
  return within[piece.mismatches];
}

void SeedPlan::list_keys(const Probe& probe, const Piece& piece, std::vector<std::uint32_t>& keys) const {
  extend_key(probe, piece, 0, 0, keys);
}

void SeedPlan::extend_key(const Probe& probe, Piece rest, std::size_t depth, std::uint32_t key,
                          std::vector<std::uint32_t>& keys) const {
  if (depth == shape_.length) return keys.push_back(key);
  const unsigned fitting = codes_.of_symbol[probe.symbols[rest.offset]];
  const bool may_fail = rest.mismatches > 0 && probe.is_loose(rest.offset);
  for (unsigned codes = may_fail ? codes_.used : fitting; codes != 0; codes &= codes - 1) {
    const auto code = static_cast<std::uint32_t>(std::countr_zero(codes));
    const Piece next{rest.offset + 1, rest.mismatches - (~fitting >> code & 1)};
    extend_key(probe, next, depth + 1, key | code << (depth * codes_.bits), keys);
  }
}

}  // namespace sigmill::match
