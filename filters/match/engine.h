// What every way of matching implements. All engines find the same hits, and know nothing of records.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "filters/core/buffer.h"
#include "filters/match/query.h"

namespace sigmill::match {

struct Hit {
  std::uint32_t start = 0;  ///< In the block.
  std::uint32_t probe = 0;
  std::uint32_t mismatches = 0;

  auto operator<=>(const Hit&) const = default;
};

/// How far an engine may read past the end of the last place's longest probe.
inline constexpr std::size_t kTextSlack = kAlignment;

/// What is known of an engine's work before any text.
struct Estimate {
  std::string method;              ///< For people.
  double nanoseconds = 0;          ///< For each place, on the worst text.
  std::size_t stride = 1;          ///< It works best on a multiple of this many places.
  std::uint64_t shared_bytes = 0;  ///< The most that it comes to hold.
  std::uint64_t call_bytes = 0;    ///< The scratch of one call.
};

/// Making one is cheap: it builds its tables when first asked to find. Threads can share it.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual Estimate estimate() const = 0;

  /// Adds the hits that start below `places`, in any order. `text` holds classes, and goes on for the longest probe and
  /// kTextSlack from the last place.
  virtual void find(std::span<const std::uint8_t> text, std::size_t places, std::vector<Hit>& hits) const = 0;
};

/// The query and the classes must outlive the engine.
std::unique_ptr<Engine> make_direct_engine(const Query& query, const Classes& classes);
std::unique_ptr<Engine> make_fft_engine(const Query& query, const Classes& classes);

}  // namespace sigmill::match
