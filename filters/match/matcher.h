// Finds a query's patterns in blocks of text, with the engine that suits them.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "filters/match/engine.h"
#include "filters/match/query.h"

namespace sigmill::match {

enum class Method { automatic, fft, direct };

/// Threads can share one. It allocates nothing large before its first search.
class Matcher {
 public:
  /// The query needs a pattern. Method::automatic takes the engine that is cheapest on the worst text.
  Matcher(Query query, Method method);
  Matcher(const Matcher&) = delete;
  Matcher& operator=(const Matcher&) = delete;

  const Query& query() const { return query_; }

  /// Its stride is a good number of places for one call of find(), and its bytes are for such a call, hits included.
  const Estimate& estimate() const { return estimate_; }

  /// The hits that start below `places`, which is below 2^32, and that end within the text; by start, then by probe.
  std::vector<Hit> find(std::string_view text, std::size_t places) const;

 private:
  Query query_;
  Classes classes_;
  std::unique_ptr<Engine> engine_;
  Estimate estimate_;
};

}  // namespace sigmill::match
