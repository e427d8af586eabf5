// A disk is a row of columns, each taller than the one outside it. So Horner's rule applies: from the rim inwards, each
// step adds the rows that make the column taller, and spreads what it has by one pixel to both sides. That costs a load
// for each row of the window, and a pass for each pixel of its radius. A box has one column, which is spread by
// doubling.
//
// Floats are compared as integers, which keeps −0 below +0, and lets NaN rank above or below all else.
#include <bit>

#include "filters/morphology/sweep.h"
#include "filters/rank/order.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/morphology/sweep_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

#ifndef SIGMILL_SWEEP_TILES
#define SIGMILL_SWEEP_TILES
namespace sigmill::volume {
namespace {

/// The results along a row that are made at once. Their passes stay in the first-level cache.
std::int64_t sweep_tile_width(Sides window, std::int64_t width, std::size_t pixel_bytes) {
  constexpr std::size_t kTileBytes = 4096;
  return std::min(std::max(static_cast<std::int64_t>(kTileBytes / pixel_bytes), 4 * window.width), width);
}

}  // namespace
}  // namespace sigmill::volume
#endif

HWY_BEFORE_NAMESPACE();
namespace sigmill::volume::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T, bool kHighest>
class Sweeper {
 public:
  Sweeper(const Sweep& sweep, RowView<T> in, std::int64_t tile_width)
      : sweep_(sweep),
        in_(in),
        radius_((sweep.sides.width - 1) / 2),
        slack_(round_up(in.channels + kBlock, kAlignment)),
        pitch_(odd_lines<Lane>(round_up((tile_width + sweep.sides.width) * in.channels, kBlock) + 2 * slack_)),
        lines_((sweep.sides.height * sweep.sides.depth + 3) * pitch_, 0),
        steps_(sweep.runs.empty() ? 1 : radius_ + 1) {
    for (std::int64_t row = 0; row < sweep.sides.height * sweep.sides.depth; ++row) {
      if (sweep.runs.empty() || sweep.runs[row].length > 0)
        steps_[sweep.runs.empty() ? 0 : sweep.runs[row].first].push_back(
            {row / sweep.sides.height, row % sweep.sides.height});
    }
  }

  void run(Interval columns, ImageView<T> out) {
    const std::int64_t height = sweep_.sides.height;
    const Interval pixels = columns.windows(sweep_.sides.width, sweep_.left);
    const std::size_t plane_rows = out.height + height - 1;
    count_ = pixels.size() * in_.channels;
    for (std::size_t y = 0, next = 0; y < out.height; ++y) {
      for (; next < y + height; ++next) {
        for (std::int64_t z = 0; z < sweep_.sides.depth; ++z)
          load(in_.rows[z * plane_rows + next], pixels, ring(z, static_cast<std::int64_t>(next % height)));
      }
      const Lane* results = filter_row(static_cast<std::int64_t>(y % height));
      T* to = out.row(y) + columns.begin * in_.channels;
      const std::size_t count = columns.size() * in_.channels;
      for (std::size_t i = 0; i < count; ++i) to[i] = std::bit_cast<T>(mirrored(results[i]));
    }
  }

 private:
  static constexpr bool kFloat = std::is_floating_point_v<T>;
  using Lane = std::conditional_t<kFloat, rank::Key<T>, T>;
  using D = hn::CappedTag<Lane, kAlignment / sizeof(Lane)>;
  using V = hn::Vec<D>;
  static constexpr std::size_t kLanes = hn::MaxLanes(D());
  static constexpr std::size_t kVectors = 4;
  static constexpr std::size_t kBlock = kVectors * kLanes;

  struct Row {
    std::int64_t z;
    std::int64_t y;
  };

  static HWY_INLINE V better(V a, V b) { return kHighest ? hn::Max(a, b) : hn::Min(a, b); }
  static HWY_INLINE Lane mirrored(Lane bits) {
    if constexpr (kFloat) return rank::mirror_negatives(bits);
    return bits;
  }

  Lane* line(std::size_t index) { return &lines_[index * pitch_ + slack_]; }
  Lane* ring(std::int64_t z, std::int64_t y) { return line(3 + z * sweep_.sides.height + y); }

  void load(const T* row, Interval pixels, Lane* to) const {
    copy_padded(row, static_cast<std::int64_t>(in_.width), in_.channels, sweep_.border, pixels,
                reinterpret_cast<T*>(to));
    if constexpr (kFloat) {
      const D d;
      const V magnitude = hn::Set(d, rank::kHighestKey<T>);
      const V infinity = hn::Set(d, std::bit_cast<Lane>(std::numeric_limits<T>::infinity()));
      const V nan = sweep_.nan_wins == kHighest ? magnitude : hn::Not(magnitude);
      for (std::size_t x = 0, count = count_; x < count; x += kLanes) {
        const V bits = hn::BitCast(d, hn::Load(hn::Rebind<T, D>(), reinterpret_cast<const T*>(to + x)));
        const V key = hn::Xor(bits, hn::And(hn::BroadcastSignBit(bits), magnitude));
        hn::Store(hn::IfThenElse(hn::Gt(hn::And(bits, magnitude), infinity), nan, key), d, to + x);
      }
    }
  }

  /// `top` is where the ring has the window's first row.
  const Lane* filter_row(std::int64_t top) {
    Lane* column = line(0);
    Lane* spread = column;
    for (std::size_t step = 0; step < steps_.size(); ++step) {
      rows_.clear();
      for (const Row& row : steps_[step])
        rows_.push_back(ring(row.z, top + row.y - (top + row.y < sweep_.sides.height ? 0 : sweep_.sides.height)));
      Lane* to = line(1 + step % 2);
      step == 0 ? grow<false>(rows_.front(), column, nullptr, to) : grow<true>(column, column, spread, to);
      spread = to;
    }
    const bool is_box = sweep_.runs.empty();
    const std::int64_t span = is_box ? sweep_.sides.width : 2 - sweep_.sides.width % 2;
    for (std::int64_t done = 1; done < span; done *= 2) widen(spread, std::min(done, span - done) * in_.channels);
    return spread + (is_box ? 0 : radius_ * in_.channels);
  }

  /// Adds rows_ to a column, and with kSpreads gives the best of that and both neighbours in `before`.
  template <bool kSpreads>
  HWY_NOINLINE void grow(const Lane* shorter, Lane* column, const Lane* before, Lane* to) const {
    const D d;
    const std::span<const Lane* const> rows = rows_;
    const std::size_t step = in_.channels;
    for (std::size_t x = 0, count = count_; x < count; x += kBlock) {
      V best[kVectors];
      SIGMILL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v) best[v] = hn::Load(d, shorter + x + v * kLanes);
      for (const Lane* row : rows) {
        SIGMILL_UNROLL
        for (std::size_t v = 0; v < kVectors; ++v) best[v] = better(best[v], hn::Load(d, row + x + v * kLanes));
      }
      SIGMILL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v) {
        const std::size_t at = x + v * kLanes;
        hn::Store(best[v], d, column + at);
        if constexpr (kSpreads)
          best[v] = better(best[v], better(hn::LoadU(d, before + at - step), hn::LoadU(d, before + at + step)));
        hn::Store(best[v], d, to + at);
      }
    }
  }

  void widen(Lane* values, std::size_t distance) const {
    const D d;
    for (std::size_t x = 0, count = count_ - distance; x < count; x += kLanes)
      hn::Store(better(hn::Load(d, values + x), hn::LoadU(d, values + x + distance)), d, values + x);
  }

  const Sweep& sweep_;
  RowView<T> in_;
  std::int64_t radius_;
  std::size_t slack_;  // To each side of a line. What passes bring in from there reaches no result.
  std::size_t pitch_;
  Buffer<Lane> lines_;                   // The column, two for the passes, and a ring of rows for each plane.
  std::vector<std::vector<Row>> steps_;  // The rows that each adds.
  std::vector<const Lane*> rows_;
  std::size_t count_ = 0;
};

template <class T>
void sweep_tiles(const Sweep& sweep, RowView<T> in, ImageView<T> out) {
  const auto width = static_cast<std::int64_t>(out.width);
  const std::int64_t tile = sweep_tile_width(sweep.sides, width, in.channels * sizeof(T));
  if (sweep.highest) {
    Sweeper<T, true> sweeper(sweep, in, tile);
    for (std::int64_t x = 0; x < width; x += tile) sweeper.run({x, std::min(x + tile, width)}, out);
  } else {
    Sweeper<T, false> sweeper(sweep, in, tile);
    for (std::int64_t x = 0; x < width; x += tile) sweeper.run({x, std::min(x + tile, width)}, out);
  }
}

}  // namespace sigmill::volume::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::volume {

template <class T>
void sweep_rows(const Sweep& sweep, RowView<T> in, ImageView<T> out) {
  SIGMILL_DISPATCH(sweep_tiles<T>)(sweep, in, out);
}

double sweep_bytes(Sides window, const Shape& input) {
  constexpr double kSlackBytes = 2048;
  const std::size_t pixel_bytes = input.channels * size_of(input.type);
  const std::int64_t pixels = sweep_tile_width(window, input.sides.width, pixel_bytes) + window.width + 2;
  return (static_cast<double>(pixels * pixel_bytes) + kSlackBytes) *
         static_cast<double>(window.height * window.depth + 3);
}

#define SIGMILL_INSTANTIATE_SWEEP(T) template void sweep_rows(const Sweep&, RowView<T>, ImageView<T>);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_SWEEP)

}  // namespace sigmill::volume
#endif
