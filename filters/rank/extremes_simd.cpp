// A rectangle's extreme is that of its columns' extremes. Down the columns, a tall window is a suffix of one block of
// rows and a prefix of the next (van Herk 1992; Gil and Werman 1993): three operations a sample at any height. Along a
// row, each pass in the first-level cache makes a sample stand for up to five times as many.
//
// Floats are compared as integers, which keeps −0 below +0.
#include <array>
#include <bit>
#include <utility>

#include "filters/rank/extremes.h"
#include "filters/rank/order.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/rank/extremes_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::rank::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class T, bool kHighest>
class Extremes {
 public:
  Extremes(RowView<T> in, const RankWindow& window, Border border, ImageView<T> out)
      : in_(in),
        window_(window),
        border_(border),
        out_(out),
        count_(in.width * in.channels),
        margin_(round_up(window.left() * in.channels, kAlignment)),
        line_(margin_ + count_ + window.right() * in.channels),
        other_(window.width > kFanIn ? line_.size() : 0) {}

  bool run() {
    if (window_.height > kFanIn) {
      Buffer<Lane> prefix(count_);
      for (std::size_t y = 0; y < out_.height && !met_nan_; y += window_.height) run_block(y, prefix.data());
      return !met_nan_;
    }
    for (std::size_t y = 0; kFloat && y + 1 < window_.height; ++y)
      combine_some<Form::samples, Form::keys>(1, [&](std::size_t) { return row(y); }, line(), count_);
    for (std::size_t y = 0; y < out_.height && !met_nan_; ++y) {
      upcoming_ = result(y);
      combine_some<Form::samples, Form::keys>(
          window_.height, [&](std::size_t i) { return row(y + i); }, line(), count_);
      upcoming_ = row(std::min(y + window_.height, in_.rows.size() - 1));
      run_along(y);
    }
    return !met_nan_;
  }

 private:
  static constexpr bool kFloat = std::is_floating_point_v<T>;
  static constexpr std::size_t kFanIn = 5;
  using Lane = std::conditional_t<kFloat, Key<T>, T>;
  using D = hn::CappedTag<Lane, kAlignment / sizeof(Lane)>;
  using V = hn::Vec<D>;

  /// Of the rows that are combined, `mixed` has keys in the first and samples in the second.
  enum class Form { keys, samples, mixed };

  const Lane* row(std::size_t y) const { return reinterpret_cast<const Lane*>(in_.rows[y]); }
  Lane* result(std::size_t y) const { return reinterpret_cast<Lane*>(out_.row(y)); }
  Lane* line() { return &line_[margin_]; }

  /// Samples to keys, and back.
  static HWY_INLINE V mirrored(V bits) {
    if constexpr (kFloat) {
      return hn::Xor(bits, hn::And(hn::BroadcastSignBit(bits), hn::Set(D(), kHighestKey<T>)));
    } else {
      return bits;
    }
  }

  template <bool kMax, class As, std::size_t kRows>
  static HWY_INLINE V fold(As as, const V (&values)[kRows]) {
    auto extreme = hn::BitCast(as, values[0]);
    SIGMILL_UNROLL
    for (std::size_t i = 1; i < kRows; ++i)
      extreme = kMax ? hn::Max(extreme, hn::BitCast(as, values[i])) : hn::Min(extreme, hn::BitCast(as, values[i]));
    return hn::BitCast(D(), extreme);
  }

  /// `to` may be one of `from`, if both are keys. Only the last row is watched for NaN.
  template <Form kFrom, Form kTo, std::size_t kRows>
  HWY_NOINLINE void combine(const std::array<const Lane*, kRows> from, Lane* to, std::size_t count) {
    const D d;
    V largest = hn::Zero(d);  // Of the magnitudes' bits, which shows a NaN.
    const auto* upcoming = reinterpret_cast<const char*>(upcoming_ != nullptr ? std::exchange(upcoming_, nullptr) : to);
    const auto combine_vector = [&](std::size_t x) HWY_ATTR {
      V values[kRows];
      SIGMILL_UNROLL
      for (std::size_t i = 0; i < kRows; ++i) values[i] = hn::LoadU(d, from[i] + x);
      if constexpr (kFrom != Form::keys)
        largest = hn::Max(largest, hn::And(values[kRows - 1], hn::Set(d, kHighestKey<T>)));
      if constexpr (kFrom == Form::mixed) values[1] = mirrored(values[1]);
      V extreme = fold<kHighest>(d, values);
      if constexpr (kFrom == Form::samples) {
        // As unsigned integers, negative floats lie above the others and in reverse order. So the opposite extreme of
        // those is right if it is the one with a sign, and spares making a key of each.
        const V opposite = fold<!kHighest>(hn::RebindToUnsigned<D>(), values);
        extreme = hn::IfNegativeThenElse(extreme, hn::Xor(opposite, hn::Set(d, kHighestKey<T>)), extreme);
      }
      hn::StoreU(kTo == Form::samples ? mirrored(extreme) : extreme, d, to + x);
    };
    constexpr std::size_t kLine = kAlignment / sizeof(Lane);
    constexpr std::size_t kStep = std::min(kLine, 2 * hn::MaxLanes(d));
    std::size_t x = 0;
    for (; x + kStep <= count; x += kStep) {
      __builtin_prefetch(upcoming + x * sizeof(Lane), 0, 2);
      SIGMILL_UNROLL
      for (std::size_t i = 0; i < kStep; i += hn::MaxLanes(d)) combine_vector(x + i);
    }
#pragma GCC unroll 1
    for (; x < count; x += hn::Lanes(d)) combine_vector(std::min(x, count - hn::Lanes(d)));
    if constexpr (kFloat) {
      const auto infinity = std::bit_cast<Lane>(std::numeric_limits<T>::infinity());
      met_nan_ = met_nan_ || !hn::AllFalse(d, hn::Gt(largest, hn::Set(d, infinity)));
    }
  }

  template <Form kFrom, Form kTo, std::size_t kRows = 1, class RowAt>
  void combine_some(std::size_t rows, RowAt row_at, Lane* to, std::size_t count) {
    if constexpr (kRows < kFanIn) {
      if (rows > kRows) return combine_some<kFrom, kTo, kRows + 1>(rows, row_at, to, count);
    }
    std::array<const Lane*, kRows> from;
    for (std::size_t i = 0; i < kRows; ++i) from[i] = row_at(i);
    // Integers are their own keys, so one copy of the loop serves them.
    combine<kFloat ? kFrom : Form::keys, kFloat ? kTo : Form::keys, kRows>(from, to, count);
  }

  /// The windows of up to a window's height of results, which all hold the block's last row. The suffixes wait in
  /// `out`.
  void run_block(std::size_t top, Lane* prefix) {
    constexpr Form kMixed = kFloat ? Form::mixed : Form::keys;
    const std::size_t results = std::min(window_.height, out_.height - top);
    const std::size_t bottom = top + window_.height - 1;
    Lane* suffix = result(top + results - 1);
    combine_some<Form::samples, Form::keys>(1, [&](std::size_t) { return row(bottom); }, suffix, count_);
    for (std::size_t y = bottom; y-- > top;) {
      Lane* to = y < top + results ? result(y) : suffix;
      combine<kMixed, Form::keys, 2>({std::exchange(suffix, to), row(y)}, to, count_);
    }
    combine<Form::keys, Form::keys, 1>({result(top + results - 1)}, prefix, count_);
    for (std::size_t i = 0; i < results; ++i) {
      upcoming_ = result(std::min(top + i + window_.height, out_.height - 1));
      if (i > 0) combine<kMixed, Form::keys, 2>({prefix, row(bottom + i)}, prefix, count_);
      combine<Form::keys, Form::keys, 2>({prefix, result(top + i)}, line(), count_);
      upcoming_ = row(std::min(bottom + i + 1, in_.rows.size() - 1));
      run_along(top + i);
    }
  }

  void pad_line() {
    const auto width = static_cast<std::int64_t>(in_.width);
    const auto channels = static_cast<std::int64_t>(in_.channels);
    Lane* samples = line();
    const auto pad = [&](std::int64_t begin, std::int64_t end) {
      if (channels == 1 && (border_ == Border::nearest || border_ == Border::zero)) {
        const std::optional<std::int64_t> source = border_index(begin, width, border_);
        return std::fill(samples + begin, samples + end, source ? samples[*source] : 0);
      }
      for (std::int64_t x = begin; x < end; ++x) {
        const std::int64_t overhang = x < 0 ? -x : x - width + 1;
        // Spares border_index its division.
        const std::int64_t inward = overhang - (border_ == Border::reflect ? 1 : 0);
        const bool folds_once = (border_ == Border::mirror || border_ == Border::reflect) && inward < width;
        const auto source =
            folds_once ? std::optional(x < 0 ? inward : width - 1 - inward) : border_index(x, width, border_);
        for (std::int64_t c = 0; c < channels; ++c)
          samples[x * channels + c] = source ? samples[*source * channels + c] : 0;
      }
    };
    pad(-static_cast<std::int64_t>(window_.left()), 0);
    pad(width, width + static_cast<std::int64_t>(window_.right()));
  }

  /// From the columns' extremes in line() to a row of results.
  void run_along(std::size_t y) {
    pad_line();
    const std::size_t channels = in_.channels;
    Lane* from = line() - window_.left() * channels;
    std::size_t span = 1;  // The pixels that each of `from` stands for.
    for (bool in_line = true; span * kFanIn < window_.width; in_line = !in_line) {
      Lane* to = in_line ? other_.data() : line_.data();
      const std::size_t parts = std::min(divide_up(window_.width, span * 3), std::size_t{4});
      const std::size_t count = count_ + (window_.width - span * parts) * channels;
      combine_some<Form::keys, Form::keys>(parts, [&](std::size_t i) { return from + i * span * channels; }, to, count);
      from = to;
      span *= parts;
    }
    const auto part = [&](std::size_t i) { return from + std::min(i * span, window_.width - span) * channels; };
    combine_some<Form::keys, Form::samples>(divide_up(window_.width, span), part, result(y), count_);
  }

  RowView<T> in_;
  RankWindow window_;
  Border border_;
  ImageView<T> out_;
  std::size_t count_;   // Samples in a row.
  std::size_t margin_;  // Before line(), which starts on a cache line.
  Buffer<Lane> line_;
  Buffer<Lane> other_;
  bool met_nan_ = false;
  const Lane* upcoming_ = nullptr;  // A row for the next pass to prefetch, so that no pass leaves memory idle.
};

template <class T>
bool extremes_of(RowView<T> in, const RankWindow& window, bool highest, Border border, ImageView<T> out) {
  return highest ? Extremes<T, true>(in, window, border, out).run() : Extremes<T, false>(in, window, border, out).run();
}

}  // namespace sigmill::rank::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill::rank {

template <class T>
bool filter_extremes(RowView<T> in, const RankWindow& window, bool highest, Border border, ImageView<T> out) {
  return SIGMILL_DISPATCH(extremes_of<T>)(in, window, highest, border, out);
}

#define SIGMILL_INSTANTIATE_EXTREMES(T) \
  template bool filter_extremes(RowView<T>, const RankWindow&, bool, Border, ImageView<T>);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_EXTREMES)

}  // namespace sigmill::rank
#endif
