// Direct correlation with a kernel that is not separable: width × height multiply-adds a sample.
//
// A block of four rows of sums stays in registers beside a piece of one column of taps, so each loaded vector serves up
// to four multiply-adds. Rows are copied into a ring first: an image's own stride may put them all in one cache set.
#include <algorithm>
#include <vector>

#include "filters/convolution/correlator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "filters/convolution/matrix_simd.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "filters/core/dispatch.h"
#include "filters/core/transpose-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sigmill::HWY_NAMESPACE::matrix {
namespace hn = hwy::HWY_NAMESPACE;

// A block's sums take half of the registers, and the taps most of the rest.
constexpr std::size_t kRows = 4;
constexpr std::size_t kVectors = HWY_TARGET == HWY_AVX3 || HWY_TARGET == HWY_NEON ? 4 : 2;
constexpr std::size_t kTapsHeld = 5;
constexpr std::size_t kBlocksAhead = 4;  // How early the output is prefetched.

/// kRows rows of output.
template <class T>
struct Band {
  const T* taps;
  KernelShape shape;
  std::size_t channels;
  const T* const* rows = nullptr;
  T* out[kRows] = {};
  const char* ahead[kRows] = {};  ///< The next band's input, which is fetched from memory behind the arithmetic.
  std::size_t ahead_samples = 0;
  std::size_t sample_bytes = 0;
};

/// Adds kHeight rows of taps, from row `top` on, to the block at sample `i`.
template <std::size_t kHeight, class D, class T>
HWY_INLINE void accumulate(D d, const Band<T>& band, std::size_t top, std::size_t i,
                           hn::Vec<D> (&sums)[kRows][kVectors]) {
  const std::size_t width = band.shape.width;
  const T* const* rows = band.rows + top;
  const T* taps = band.taps + top * width;
  for (const T* end = taps + kHeight * width; taps != end; taps += kHeight, i += band.channels) {
    hn::Vec<D> weights[kHeight];
    SIGMILL_UNROLL
    for (std::size_t k = 0; k < kHeight; ++k) weights[k] = hn::Set(d, taps[k]);
    SIGMILL_UNROLL
    for (std::size_t y = 0; y < kHeight + kRows - 1; ++y) {
      SIGMILL_UNROLL
      for (std::size_t v = 0; v < kVectors; ++v) {
        auto values = hn::LoadU(d, rows[y] + i + v * hn::Lanes(d));
#if HWY_TARGET == HWY_AVX2
        asm("" : "+x"(values.raw));  // Or the compiler loads it again for each multiply-add.
#endif
        SIGMILL_UNROLL
        for (std::size_t r = 0; r < kRows; ++r) {
          if (y >= r && y - r < kHeight) sums[r][v] = hn::MulAdd(weights[y - r], values, sums[r][v]);
        }
      }
    }
  }
}

/// `count` is at least one block, and the last block overlaps the one before it. True only if all sums are finite.
template <class T>
HWY_NOINLINE bool correlate_band(const Band<T>& band, std::size_t count) {
  const hn::ScalableTag<T> d;
  const std::size_t block = kVectors * hn::Lanes(d);
  auto poison = hn::Zero(d);  // Infinity less itself is NaN, and has bits set.
  for (std::size_t next = 0; next < count; next += block) {
    const std::size_t i = std::min(next, count - block);
    for (std::size_t at = i; at < std::min(i + block, band.ahead_samples); at += kAlignment / sizeof(T)) {
      for (const char* row : band.ahead) hwy::Prefetch(row + at * band.sample_bytes);
    }
    for (const T* row : band.out) hwy::Prefetch(row + std::min(i + kBlocksAhead * block, count - 1));
    hn::Vec<decltype(d)> sums[kRows][kVectors];
    SIGMILL_UNROLL
    for (std::size_t s = 0; s < kRows * kVectors; ++s) sums[s / kVectors][s % kVectors] = hn::Zero(d);
    std::size_t top = 0;
    for (; top + kTapsHeld <= band.shape.height; top += kTapsHeld) accumulate<kTapsHeld>(d, band, top, i, sums);
    switch (band.shape.height - top) {
      case 1: accumulate<1>(d, band, top, i, sums); break;
      case 2: accumulate<2>(d, band, top, i, sums); break;
      case 3: accumulate<3>(d, band, top, i, sums); break;
      case 4: accumulate<4>(d, band, top, i, sums); break;
      default: break;
    }
    auto total = hn::Zero(d);
    SIGMILL_UNROLL
    for (std::size_t s = 0; s < kRows * kVectors; ++s) {
      const auto sum = sums[s / kVectors][s % kVectors];
      total = hn::Add(total, sum);
      hn::StoreU(sum, d, band.out[s / kVectors] + i + s % kVectors * hn::Lanes(d));
    }
    poison = hn::Or(poison, hn::Sub(total, total));
  }
  return hn::AllTrue(d, hn::Eq(poison, hn::Zero(d)));
}

template <class T>
class MatrixCorrelator final : public Correlator<T> {
 public:
  /// The taps are kept in the order in which a block meets them.
  explicit MatrixCorrelator(const Kernel& kernel) : shape_(kernel.shape) {
    taps_.reserve(shape_.area());
    for (std::size_t top = 0; top < shape_.height; top += kTapsHeld) {
      for (std::size_t x = 0; x < shape_.width; ++x) {
        for (std::size_t y = top; y < std::min(top + kTapsHeld, shape_.height); ++y) {
          taps_.push_back(static_cast<T>(kernel.at(x, y)));
        }
      }
    }
  }

  void apply(const Patch& in, ImageView<T> out) const override { run(in, out, false); }
  bool apply_if_finite(const Patch& in, ImageView<T> out) const override { return run(in, out, true); }

 private:
  static void look_ahead(const Patch& in, std::size_t y, Band<T>& band) {
    const std::size_t first = std::min<std::size_t>(std::max<std::int64_t>(in.left, 0), in.row_width) * in.channels;
    band.sample_bytes = visit_real(in.type, []<class In>() { return sizeof(In); });
    band.ahead_samples = in.row_width * in.channels - first;
    for (const char*& row : band.ahead) {
      row = static_cast<const char*>(in.rows[std::min(y++, in.height() - 1)]) + first * band.sample_bytes;
    }
  }

  /// Where the tile is narrower or lower than a block, the block reads zeros or the last row, and writes to `spare`.
  bool run(const Patch& in, ImageView<T> out, bool only_finite) const {
    const std::size_t wanted = out.width * out.channels;
    const std::size_t count = std::max(wanted, kVectors * hn::Lanes(hn::ScalableTag<T>()));
    const std::size_t slots = shape_.height + kRows - 1;
    ScratchRows<T> ring(slots, in.row_samples() + count - wanted);
    ScratchRows<T> spare(kRows, count);
    if (count > wanted) std::fill(ring[0], ring[slots], T{0});
    std::vector<const T*> rows;
    rows.reserve(in.height() + kRows);
    Band<T> band{taps_.data(), shape_, in.channels};
    for (std::size_t y = 0; y < out.height; y += kRows) {
      for (std::size_t next = rows.size(); next < y + slots; ++next) {
        if (next < in.height()) in.copy_row(next, ring[next % slots]);
        rows.push_back(ring[std::min(next, in.height() - 1) % slots]);
      }
      const std::size_t made = std::min(kRows, out.height - y);
      band.rows = &rows[y];
      for (std::size_t r = 0; r < kRows; ++r) band.out[r] = r < made && count == wanted ? out.row(y + r) : spare[r];
      look_ahead(in, y + slots, band);
      if (!correlate_band(band, count) && only_finite) return false;
      for (std::size_t r = 0; count > wanted && r < made; ++r) std::copy_n(spare[r], wanted, out.row(y + r));
    }
    return true;
  }

  KernelShape shape_;
  std::vector<T> taps_;
};

template <class T>
std::unique_ptr<Correlator<T>> make(const Kernel& kernel) {
  return std::make_unique<MatrixCorrelator<T>>(kernel);
}

}  // namespace sigmill::HWY_NAMESPACE::matrix
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sigmill {

template <class T>
std::unique_ptr<Correlator<T>> make_matrix_correlator(const Kernel& kernel) {
  return SIGMILL_DISPATCH(matrix::make<T>)(kernel);
}
template std::unique_ptr<Correlator<float>> make_matrix_correlator(const Kernel&);
template std::unique_ptr<Correlator<double>> make_matrix_correlator(const Kernel&);

}  // namespace sigmill
#endif
