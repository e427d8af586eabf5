#include "pipeline/stages/sound/long_search.h"

#include <cmath>

namespace sigmill {
namespace {

/// A window with less than this share of the input's energy would score only the rounding of the rest.
constexpr double kLeastWindowShare = 1e-10;

/// The spread of a window as it slides: the sum of squares about each plane's own mean.
class SlidingSpread {
 public:
  SlidingSpread(const CentredSignal& input, std::size_t planes, std::int64_t width)
      : input_(input), width_(width), sums_(planes) {
    std::vector<double> unused(CentredSignal::kPieceRows);
    for (next_ = 1 - width; next_ < 0;) take(std::span(unused).first(std::min(std::ssize(unused), -next_)));
  }

  /// The next windows, at most a piece of them. One with a value that is not finite gives NaN.
  void take(std::span<double> spreads) {
    std::ranges::fill(spreads, 0);
    const double share = 1 / static_cast<double>(width_);
    const std::int64_t count = std::ssize(spreads);
    for (std::size_t plane = 0; plane < sums_.size(); ++plane) {
      input_.read(plane, next_ + width_ - 1, entering_.span().first(count));
      if (next_ >= 0) input_.read(plane, next_, leaving_.span().first(count));
      Sums sums = sums_[plane];
      for (std::int64_t i = 0; i < count; ++i) {
        sums.add(entering_[i], 1);
        if (next_ < 0) continue;
        spreads[i] += sums.missing > 0 ? NAN : sums.squares - sums.values * sums.values * share;
        sums.add(leaving_[i], -1);
      }
      sums_[plane] = sums;
    }
    next_ += count;
  }

 private:
  struct Sums {
    double values = 0;
    double squares = 0;
    double missing = 0;

    void add(double value, double sign) {
      if (!std::isfinite(value)) return void(missing += sign);
      values += sign * value;
      squares += sign * value * value;
    }
  };

  const CentredSignal& input_;
  std::int64_t width_;
  std::int64_t next_ = 0;
  std::vector<Sums> sums_;
  Buffer<double> entering_{CentredSignal::kPieceRows};
  Buffer<double> leaving_{CentredSignal::kPieceRows};
};

Score score_of_window(double product, double spread) {
  if (std::isnan(spread)) return kNoScore;
  if (spread < kLeastWindowShare) return 0;
  return static_cast<Score>(std::lrint(std::clamp(product / std::sqrt(spread), -1.0, 1.0) * kFullScore));
}

}  // namespace

void score_long_template(const CentredSignal& input, const CentredSignal& wanted, std::size_t planes, Emitter& out,
                         const std::function<void(std::span<const Score>)>& take) {
  SlidingSpread windows(input, planes, wanted.length());
  Buffer<double> spreads(CentredSignal::kPieceRows);
  const auto normalise = [&](std::int64_t /*first*/, std::span<const float> products) {
    Buffer<Score> scores(products.size());
    for (std::size_t done = 0; done < products.size(); done += spreads.size()) {
      const std::span<double> piece = spreads.span().first(std::min(spreads.size(), products.size() - done));
      windows.take(piece);
      for (std::size_t i = 0; i < piece.size(); ++i) scores[done + i] = score_of_window(products[done + i], piece[i]);
    }
    take(scores);
  };
  correlate_stored(input.stored(), wanted.stored(), planes, {0, input.length() - wanted.length() + 1},
                   spooled_stores(out), normalise, out.executor());
}

}  // namespace sigmill
