// Many probes at once: their pieces go into one index, and each place of the text costs one look-up, however many they
// are. Probes too short or too degenerate for the index go to a scan.
#include <bit>
#include <mutex>
#include <numeric>

#include "filters/match/seed_index.h"
#include "filters/match/seed_plan.h"

namespace sigmill::match {
namespace {

/// The filter has 2^this bits for each bucket, so about one place in fifty passes it by chance.
constexpr std::size_t kFilterBitsPerBucket = 5;

/// 2^32 over the golden ratio, and odd.
constexpr std::uint32_t kHashMultiplier = 0x9E3779B1;

/// An entry, and up to two buckets with their parts of the filter.
constexpr double kKeyBytes = 20;

class SeedEngine : public Engine {
 public:
  SeedEngine(const Query& query, const Classes& classes, bool wherever_possible)
      : query_(query), classes_(classes), plan_(query, classes, wherever_possible) {}

  Estimate estimate() const override {
    const double bytes = plan_.expected_keys() * kKeyBytes + plan_.expected_pieces() * (sizeof(Seed) + sizeof(Piece));
    return {.method = "seed index, seeds of " + std::to_string(plan_.length()),
            .nanoseconds = plan_.nanoseconds(),
            .shared_bytes = static_cast<std::uint64_t>(bytes),
            .call_bytes = query_.longest()};
  }

  bool find(Block& block) const override {
    if (has_uncoded(block.text)) return false;
    std::call_once(prepared_, [&] { prepare(); });
    if (!index_.seeds.empty() && !search_index(index_, plan_.codes().of_byte, query_, classes_, block)) return false;
    return !scan_ || scan_->find(block);
  }

 private:
  bool has_uncoded(std::string_view text) const {
    if (query_.rules().ambiguity == Ambiguity::strict) return false;
    return std::ranges::any_of(text, [&](unsigned char byte) { return plan_.codes().uncoded[byte] != 0; });
  }

  void prepare() const {
    index_ = {.code_bits = plan_.codes().bits};
    std::vector<Piece> pieces;  // By seed.
    std::vector<std::uint32_t> scanned;
    std::size_t keys = 0;
    for (std::uint32_t number = 0; number < query_.probes(); ++number) {
      const Probe probe = query_.probe(number);
      const SeedPlan::Cut cut = plan_.cut(probe);
      // The plan saw only a sample, so it gets some leeway.
      if (cut.pieces.empty() || keys > 2 * plan_.max_keys()) {
        scanned.push_back(number);
        continue;
      }
      keys += static_cast<std::size_t>(cut.keys);
      Seed seed = sketch(probe);
      seed.probe = number;
      for (const Piece& piece : cut.pieces) {
        seed.offset = static_cast<std::uint32_t>(piece.offset);
        index_.seeds.push_back(seed);
        index_.farthest_offset = std::max(index_.farthest_offset, piece.offset);
        pieces.push_back(piece);
      }
    }
    if (!pieces.empty()) fill_tables(pieces, keys);
    if (!scanned.empty()) scan_ = make_scan_engine(query_, classes_, std::move(scanned));
  }

  Seed sketch(const Probe& probe) const {
    const SeedCodes& codes = plan_.codes();
    Seed seed{.max_mismatches = static_cast<std::uint32_t>(probe.max_mismatches)};
    for (std::size_t offset = 0; offset < std::min(probe.symbols.size(), kSketchBits / codes.bits); ++offset) {
      const std::uint16_t fitting = codes.of_symbol[probe.symbols[offset]];
      if (!std::has_single_bit(fitting)) continue;
      seed.codes |= static_cast<std::uint64_t>(std::countr_zero(fitting)) << (offset * codes.bits);
      seed.plain |= std::uint64_t{1} << (offset * codes.bits);
    }
    return seed;
  }

  /// A counting sort by bucket. Listing the keys twice takes less memory than keeping them.
  void fill_tables(const std::vector<Piece>& pieces, std::size_t keys) const {
    const std::size_t key_bits = plan_.length() * index_.code_bits;
    const std::size_t bucket_bits = std::clamp<std::size_t>(std::bit_width(keys), 1, key_bits);
    const std::size_t filter_bits = std::min(bucket_bits + kFilterBitsPerBucket, key_bits);
    index_.multiplier = kHashMultiplier << (kKeyBits - key_bits);
    index_.bucket_shift = kKeyBits - bucket_bits;
    index_.filter_shift = kKeyBits - filter_bits;
    index_.filter.resize(divide_up(std::size_t{1} << filter_bits, 64));
    std::vector<std::uint32_t>& starts = index_.bucket_starts;
    starts.resize((std::size_t{1} << bucket_bits) + 1);

    for_each_hash(pieces, [&](std::uint32_t hash, std::uint32_t) {
      const std::uint32_t slot = hash >> index_.filter_shift;
      index_.filter[slot / 64] |= std::uint64_t{1} << (slot % 64);
      ++starts[hash >> index_.bucket_shift];
    });
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    index_.entries.resize(starts.back());
    for_each_hash(pieces, [&](std::uint32_t hash, std::uint32_t seed) {
      index_.entries[--starts[hash >> index_.bucket_shift]] = seed;
    });
  }

  template <class Take>
  void for_each_hash(const std::vector<Piece>& pieces, Take take) const {
    std::vector<std::uint32_t> keys;
    for (std::uint32_t seed = 0; seed < pieces.size(); ++seed) {
      keys.clear();
      plan_.list_keys(query_.probe(index_.seeds[seed].probe), pieces[seed], keys);
      for (const std::uint32_t key : keys) take(index_.hash(key), seed);
    }
  }

  const Query& query_;
  const Classes& classes_;
  SeedPlan plan_;

  mutable std::once_flag prepared_;
  mutable SeedIndex index_;
  mutable std::unique_ptr<Engine> scan_;
};

}  // namespace

std::unique_ptr<Engine> make_seed_engine(const Query& query, const Classes& classes, bool wherever_possible) {
  return std::make_unique<SeedEngine>(query, classes, wherever_possible);
}

}  // namespace sigmill::match
