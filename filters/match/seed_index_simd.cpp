// Looks each place of a text up in the seed index. A batch of places goes through one table at a time, so that their
// cache misses overlap. The code is scalar; it is compiled for each level for the sake of bit counts and shifts.
#include <array>
#include <bit>
#include <cstring>

#include "filters/match/planes.h"
#include "filters/match/seed_index.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/seed_index_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {

static_assert(std::endian::native == std::endian::little);

constexpr std::size_t kBatch = 1024;
constexpr std::size_t kWordBytes = sizeof(std::uint64_t);

/// What the budget is charged for a sketch, and for a symbol that is checked on the text.
constexpr double kSketchNanoseconds = 3;
constexpr double kSymbolNanoseconds = 1;

HWY_INLINE std::uint64_t load_word(const std::uint8_t* bytes) {
  std::uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

class IndexSearch {
 public:
  IndexSearch(const SeedIndex& index, const Query& query, const Classes& classes, Block& block)
      : index_(index), query_(query), classes_(classes), block_(block) {}

  bool run(const std::array<std::uint8_t, 256>& code_of_byte) {
    pack(code_of_byte);
    const std::size_t end = std::min(block_.places + index_.farthest_offset, block_.text.size());
    for (std::size_t first = 0; first < end; first += kBatch) {
      block_.budget.earn(static_cast<double>(kBatch) / static_cast<double>(end));
      const std::size_t last = std::min(first + kBatch, end);
      const std::span candidates(candidates_.data(),
                                 index_.code_bits == 2 ? sift<2>(first, last) : sift<4>(first, last));
      for (Candidate& candidate : candidates) open_bucket(candidate);
      for (const Candidate& candidate : candidates) {
        if (!try_bucket(candidate)) return false;
      }
    }
    return true;
  }

 private:
  struct Candidate {
    std::uint32_t position;
    std::uint32_t begin;  // Of its bucket's entries.
    std::uint32_t end;
  };

  /// Eight codes, a byte each, close up in three rounds.
  void pack(const std::array<std::uint8_t, 256>& code_of_byte) {
    const std::size_t bits = index_.code_bits;
    packed_.resize(divide_up(block_.text.size(), kWordBytes) * bits + 2 * kWordBytes);
    std::uint8_t* next = packed_.data();
    std::array<std::uint8_t, kBatch> codes{};
    for (std::size_t first = 0; first < block_.text.size(); first += kBatch) {
      const std::string_view part = block_.text.substr(first, kBatch);
      classify(part, code_of_byte, codes.data());
      for (std::size_t i = 0; i < part.size(); i += kWordBytes, next += bits) {
        std::uint64_t word = load_word(&codes[i]);
        word = (word | word >> (8 - bits)) & 0x00FF00FF00FF00FF;
        word = (word | word >> (16 - 2 * bits)) & 0x0000FFFF0000FFFF;
        word = (word | word >> (32 - 4 * bits)) & 0x00000000FFFFFFFF;
        std::memcpy(next, &word, sizeof word);
      }
    }
  }

  HWY_INLINE std::uint64_t codes_at(std::size_t position) const {
    const std::size_t bit = position * index_.code_bits;
    return load_word(&packed_[bit / 8]) >> (bit % 8);
  }

  /// Lists the positions that pass the filter, without a branch. It may add a few past `last`, which do no harm.
  template <std::size_t kBits>
  std::size_t sift(std::size_t first, std::size_t last) {
    const std::uint64_t* filter = index_.filter.data();
    const std::uint32_t multiplier = index_.multiplier;
    const std::size_t shift = index_.filter_shift;
    Candidate* next = candidates_.data();
    for (std::size_t position = first; position < last; position += kWordBytes) {
      const std::uint64_t word = load_word(&packed_[position / kWordBytes * kBits]);
      for (std::size_t i = 0; i < kWordBytes; ++i) {
        const std::uint32_t slot = static_cast<std::uint32_t>(word >> (i * kBits)) * multiplier >> shift;
        next->position = static_cast<std::uint32_t>(position + i);
        next += filter[slot / 64] >> (slot % 64) & 1;
      }
    }
    return static_cast<std::size_t>(next - candidates_.data());
  }

  HWY_INLINE void open_bucket(Candidate& candidate) const {
    const std::uint32_t bucket = index_.hash(codes_at(candidate.position)) >> index_.bucket_shift;
    candidate.begin = index_.bucket_starts[bucket];
    candidate.end = index_.bucket_starts[bucket + 1];
    __builtin_prefetch(index_.entries.data() + candidate.begin);
  }

  HWY_INLINE bool try_bucket(const Candidate& candidate) {
    const std::size_t half = index_.code_bits / 2;
    for (std::uint32_t entry = candidate.begin; entry < candidate.end; ++entry) {
      const Seed& seed = index_.seeds[index_.entries[entry]];
      const std::size_t start = std::size_t{candidate.position} - seed.offset;
      if (start >= block_.places) continue;
      std::uint64_t unequal = codes_at(start) ^ seed.codes;
      unequal |= unequal >> (half - 1);
      unequal |= unequal >> half;
      if (static_cast<std::uint32_t>(__builtin_popcountll(unequal & seed.plain)) > seed.max_mismatches) continue;
      check(seed.probe, start);
      if (block_.must_stop()) return false;
    }
    block_.budget.spend(kSketchNanoseconds * (candidate.end - candidate.begin));
    return !block_.budget.spent();
  }

  HWY_NOINLINE void check(std::uint32_t index, std::size_t start) {
    const Probe probe = query_.probe(index);
    if (start + probe.symbols.size() > block_.text.size()) return;
    std::size_t count = 0;
    std::size_t offset = 0;
    for (; offset < probe.symbols.size() && count <= probe.max_mismatches; ++offset) {
      const std::uint8_t text_class = classes_.of_byte[static_cast<unsigned char>(block_.text[start + offset])];
      count += classes_.row(probe.symbols[offset])[text_class] * probe.weight_at(offset);
    }
    block_.budget.spend(kSymbolNanoseconds * static_cast<double>(offset));
    if (count > probe.max_mismatches) return;
    block_.hits.push_back({static_cast<std::uint32_t>(start), index, static_cast<std::uint32_t>(count)});
  }

  const SeedIndex& index_;
  const Query& query_;
  const Classes& classes_;
  Block& block_;
  std::vector<std::uint8_t> packed_;
  std::array<Candidate, kBatch> candidates_{};
};

bool search(const SeedIndex& index, const std::array<std::uint8_t, 256>& code_of_byte, const Query& query,
            const Classes& classes, Block& block) {
  return IndexSearch(index, query, classes, block).run(code_of_byte);
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

bool search_index(const SeedIndex& index, const std::array<std::uint8_t, 256>& code_of_byte, const Query& query,
                  const Classes& classes, Block& block) {
  return SIGMILL_DISPATCH(search)(index, code_of_byte, query, classes, block);
}

}  // namespace sigmill::match
#endif
