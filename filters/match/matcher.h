// Finds a query's patterns in blocks of text, with the engines that suit them.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "filters/match/engine.h"
#include "filters/match/query.h"

namespace sigmill::match {

/// `direct` is `automatic` without the FFT. The last two insist on one engine, as far as it can serve.
enum class Method { automatic, fft, direct, scan, seeds };

/// How many places each engine settled.
struct EngineUse {
  std::uint64_t seeds = 0;
  std::uint64_t scan = 0;
  std::uint64_t fft = 0;
  std::uint64_t edits = 0;
  std::uint64_t repeats = 0;

  EngineUse& operator+=(const EngineUse& other);

  /// As in "bit-parallel scan at 900 places, FFT at 100 places"; empty if nothing was searched.
  std::string describe() const;
};

/// All the hits that start in a range of places; by start, then by probe.
struct HitBatch {
  std::size_t first = 0;
  std::size_t places = 0;
  std::vector<Hit> hits;
};

/// Threads can share one. It allocates nothing large before its first search.
class Matcher {
 public:
  /// The query needs a pattern.
  Matcher(Query query, Method method);
  Matcher(const Matcher&) = delete;
  Matcher& operator=(const Matcher&) = delete;

  const Query& query() const { return query_; }

  /// Its stride is a good number of places for one search, and its bytes are for such a call, one batch included.
  const Estimate& estimate() const { return estimate_; }

  /// What the estimate's bytes come to at the least, with any engine, if a pattern has this many symbols.
  static std::uint64_t least_bytes(const Query& query, std::size_t length);

  /// Finds the hits that start below `places`, which is below 2^31, and that end within the text. They come in order,
  /// in batches of bounded size, none of them empty. A stride's hits are one batch, unless they pass two a place.
  EngineUse search(std::string_view text, std::size_t places, const std::function<void(HitBatch)>& take) const;

  /// The same hits all at once.
  std::vector<Hit> find(std::string_view text, std::size_t places) const;

 private:
  struct Candidate {
    std::unique_ptr<Engine> engine;
    std::uint64_t EngineUse::* counter = nullptr;
    Estimate estimate = engine->estimate();
  };

  void choose_engines(Method method);
  void drop_needless_engines();
  bool settle(Block& block, EngineUse& use) const;
  void tidy(Block& block) const;

  Query query_;
  Classes classes_;
  bool budgeted_;
  std::vector<Candidate> engines_;  // Each hands the blocks that it gives up to the next.
  Estimate estimate_;
  std::size_t max_hits_ = 0;
};

}  // namespace sigmill::match
