// The terms on which inputs start, learnt from those that ran short of memory.
//
// A plan forecasts its stage, and nothing forecasts a codec, a later page or what depends on the data. So an input that
// runs short starts again with fewer others beside it, then alone, and then on fewer threads.
#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>

namespace sigmill {

struct Terms {
  std::uint64_t least_share_bytes = 0;  ///< Of the budget, whatever the forecast.
  std::size_t threads = 1;
};

class Admission {
 public:
  Admission(std::uint64_t budget_bytes, std::size_t threads);

  Terms first_terms() const;

  /// The share to hold while an input is opened: the forecast of the one before, since it most likely needs the same.
  std::uint64_t opening_bytes() const;
  void note_forecast(std::uint64_t bytes);

  /// For an input that ran short as one of `running`. Nothing if it had the whole budget and one thread.
  std::optional<Terms> stricter(Terms terms, std::uint64_t share_bytes, std::size_t running) const;

  /// Terms that an input needed become those of the next, and ease again with each that succeeds at once. An input that
  /// fails on any terms teaches nothing.
  void note_success(Terms terms, bool ran_short);

 private:
  const std::uint64_t budget_bytes_;
  const std::size_t threads_;
  mutable std::mutex mutex_;
  Terms usual_;
  std::uint64_t opening_bytes_;
};

}  // namespace sigmill
