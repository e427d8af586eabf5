#include "filters/match/edits/edit_seeds.h"

#include <cmath>

namespace sigmill::match {
namespace {

/// The text is looked up in parts that give about this many diagonals, and none may give more than the second.
constexpr double kDiagonalsAtOnce = 1 << 13;
constexpr double kMostDiagonalsAtOnce = 1 << 20;

constexpr double kLeastPart = 1 << 10;
constexpr double kLargestPart = 1 << 18;

/// A longer piece is cut to this, which is rare enough.
constexpr std::size_t kLongestPiece = 28;

Rules exact_rules(Rules rules) {
  rules.exact_start = rules.exact_end = 0;
  return rules;
}

/// What a symbol tells of ordinary text, in bits.
double information_of(const LetterSet& letters, Alphabet alphabet) {
  const LetterSet& all = all_letters(alphabet);
  const double share = static_cast<double>(std::max<std::size_t>((letters & all).count(), 1)) / double(all.count());
  constexpr double kBitsOfProse = 3;
  return std::min(-std::log2(share), alphabet == Alphabet::text ? kBitsOfProse : kForever);
}

}  // namespace

EditSeeds::EditSeeds(const Query& query, double check_nanoseconds)
    : pieces_(exact_rules(query.rules())),
      pieces_each_(query.rules().max_edits.value_or(0) + 1),
      check_nanoseconds_(check_nanoseconds) {
  for (std::size_t index = 0; index < query.probes(); index += query.strands()) cut(query.probe(index), query);
  classes_ = pieces_.classes();
  engine_ = make_seed_engine(pieces_, classes_, false);
  estimate_ = engine_->estimate();
  estimate_.nanoseconds += density_ * check_nanoseconds;
  estimate_.shared_bytes += pieces_.total_length() * sizeof(Symbol) + pieces_.probes() * 2 * sizeof(std::size_t);
  estimate_.call_bytes += static_cast<std::uint64_t>(kMostDiagonalsAtOnce) * sizeof(Hit);
}

/// Into pieces that tell about as much as each other.
void EditSeeds::cut(const Probe& probe, const Query& query) {
  const std::size_t size = probe.symbols.size();
  std::vector<double> told(size + 1);
  for (std::size_t i = 0; i < size; ++i) {
    told[i + 1] = told[i] + information_of(query.letters(probe.symbols[i]), query.rules().alphabet);
  }
  std::vector<LetterSet> letters;
  for (std::size_t begin = 0, left = pieces_each_; left > 0; --left) {
    const double goal = told[begin] + (told[size] - told[begin]) / static_cast<double>(left);
    std::size_t end = begin + 1;
    while (end + left <= size && (left == 1 || (told[end] + told[end + 1]) / 2 <= goal)) ++end;
    std::size_t first = begin;
    while (end - first > kLongestPiece && told[first + 1] == told[first]) ++first;
    letters.resize(std::min(end - first, kLongestPiece));
    for (std::size_t i = 0; i < letters.size(); ++i) letters[i] = query.letters(probe.symbols[first + i]);
    pieces_.add(letters);
    offsets_.push_back(static_cast<std::int32_t>(first));
    if (query.strands() == 2) offsets_.push_back(static_cast<std::int32_t>(size - first - letters.size()));
    density_ += static_cast<double>(query.strands()) * std::exp2(told[first] - told[first + letters.size()]);
    begin = end;
  }
}

bool EditSeeds::find(std::string_view text, double most_nanoseconds,
                     const std::function<void(std::span<const Diagonal>)>& take) const {
  const double places = std::clamp(kDiagonalsAtOnce / density_, kLeastPart, kLargestPart);
  double affordable = most_nanoseconds / check_nanoseconds_ * static_cast<double>(text.size());
  const auto strands = static_cast<std::uint32_t>(pieces_.strands());
  const auto probes_each = static_cast<std::uint32_t>(pieces_each_) * strands;
  Block block;
  std::vector<Diagonal> diagonals;
  for (std::size_t first = 0; first < text.size(); first += block.places) {
    block.places = std::min(static_cast<std::size_t>(places), text.size() - first);
    block.text = text.substr(first, block.places + pieces_.longest() - 1);
    block.max_hits = static_cast<std::size_t>(std::clamp(affordable, 0.0, kMostDiagonalsAtOnce));
    block.hits.clear();
    if (!engine_->find(block)) return false;
    affordable -= static_cast<double>(block.hits.size());
    diagonals.resize(block.hits.size());
    std::ranges::transform(block.hits, diagonals.begin(), [&](const Hit& hit) {
      return Diagonal{hit.probe / probes_each * strands + (hit.probe & (strands - 1)),
                      static_cast<std::int32_t>(first + hit.start) - offsets_[hit.probe]};
    });
    take(diagonals);
  }
  return true;
}

}  // namespace sigmill::match
