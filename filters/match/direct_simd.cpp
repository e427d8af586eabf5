// Matching by its definition: count each probe's mismatches at each place, and stop once they are too many. O(nm) at
// worst. With up to 16 classes a byte shuffle looks up the mismatches of a whole vector of places.
#include <algorithm>

#include "filters/match/engine.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/match/direct_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::match::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The classes that one byte shuffle tells apart, and the count at which a byte saturates.
constexpr std::size_t kShuffleClasses = 16;
constexpr std::uint8_t kSaturated = 255;

/// Symbols between two checks of whether every place has failed. Few places pass eight, so the branch is predictable.
[[maybe_unused]] constexpr std::size_t kCheckEvery = 8;

class DirectEngine : public Engine {
 public:
  DirectEngine(const Query& query, const Classes& classes) : query_(query), classes_(classes) {
    const std::size_t allowed = std::min(query.rules().max_mismatches, query.longest());
    if (HWY_TARGET == HWY_SCALAR || classes.count > kShuffleClasses || allowed >= kSaturated) return;
    for (std::size_t row = 0; row < classes.mismatch.size(); row += classes.count) {
      shuffles_.emplace_back();
      std::copy_n(&classes.mismatch[row], classes.count, shuffles_.back().begin());
    }
  }

  Estimate estimate() const override {
    constexpr double kStepNanoseconds = 0.5;
    const auto lanes = static_cast<double>(shuffles_.empty() ? 1 : hn::Lanes(Bytes()));
    return {.method = "direct", .nanoseconds = kStepNanoseconds * static_cast<double>(query_.total_length()) / lanes};
  }

  void find(std::span<const std::uint8_t> text, std::size_t places, std::vector<Hit>& hits) const override {
    for (std::uint32_t index = 0; index < query_.probes(); ++index) {
#if HWY_TARGET != HWY_SCALAR
      if (!shuffles_.empty()) {
        find_by_vectors(text.data(), places, index, hits);
        continue;
      }
#endif
      find_one_by_one(text.data(), places, index, hits);
    }
  }

 private:
  using Bytes = hn::CappedTag<std::uint8_t, kTextSlack>;

  void find_one_by_one(const std::uint8_t* text, std::size_t places, std::uint32_t index,
                       std::vector<Hit>& hits) const {
    const Probe probe = query_.probe(index);
    for (std::uint32_t place = 0; place < places; ++place) {
      std::size_t count = 0;
      for (std::size_t j = 0; j < probe.symbols.size() && count <= probe.max_mismatches; ++j) {
        count += classes_.row(probe.symbols[j])[text[place + j]] * probe.weight_at(j);
      }
      if (count <= probe.max_mismatches) hits.push_back({place, index, static_cast<std::uint32_t>(count)});
    }
  }

#if HWY_TARGET != HWY_SCALAR
  /// Adds the mismatches of the probe's symbols from `begin` up to `end`. False if every count then passes `limit`.
  HWY_INLINE bool count_stretch(const std::uint8_t* text, const Probe& probe, std::size_t begin, std::size_t end,
                                hn::Vec<Bytes> limit, hn::Vec<Bytes>& counts) const {
    const Bytes d;
    for (std::size_t j = begin; j < end;) {
      for (const std::size_t check = std::min(j + kCheckEvery, end); j < check; ++j) {
        const auto table = hn::LoadDup128(d, shuffles_[probe.symbols[j]].data());
        counts = hn::SaturatedAdd(counts, hn::TableLookupBytes(table, hn::LoadU(d, text + j)));
      }
      if (hn::AllFalse(d, hn::Eq(hn::Min(counts, limit), counts))) return false;
    }
    return true;
  }

  void find_by_vectors(const std::uint8_t* text, std::size_t places, std::uint32_t index,
                       std::vector<Hit>& hits) const {
    const Bytes d;
    const Probe probe = query_.probe(index);
    const auto limit = hn::Set(d, static_cast<std::uint8_t>(probe.max_mismatches));
    for (std::size_t first = 0; first < places; first += hn::Lanes(d)) {
      auto counts = hn::Zero(d);
      if (!count_stretch(text + first, probe, 0, probe.loose_begin, hn::Zero(d), counts)) continue;
      if (!count_stretch(text + first, probe, probe.loose_end, probe.symbols.size(), hn::Zero(d), counts)) continue;
      counts = hn::IfThenZeroElse(hn::Eq(counts, hn::Zero(d)), hn::Set(d, kSaturated));
      if (!count_stretch(text + first, probe, probe.loose_begin, probe.loose_end, limit, counts)) continue;

      std::array<std::uint8_t, kTextSlack> lanes;
      hn::StoreU(counts, d, lanes.data());
      for (std::size_t lane = 0; lane < std::min(hn::Lanes(d), places - first); ++lane) {
        if (lanes[lane] > probe.max_mismatches) continue;
        hits.push_back({static_cast<std::uint32_t>(first + lane), index, lanes[lane]});
      }
    }
  }
#endif

  struct alignas(kShuffleClasses) Shuffle : std::array<std::uint8_t, kShuffleClasses> {};

  const Query& query_;
  const Classes& classes_;
  std::vector<Shuffle> shuffles_;  // Each symbol's row of mismatches; empty if vectors cannot serve.
};

std::unique_ptr<Engine> make_direct(const Query& query, const Classes& classes) {
  return std::make_unique<DirectEngine>(query, classes);
}

}  // namespace sigmill::match::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::match {

std::unique_ptr<Engine> make_direct_engine(const Query& query, const Classes& classes) {
  return SIGMILL_DISPATCH(make_direct)(query, classes);
}

}  // namespace sigmill::match
#endif
