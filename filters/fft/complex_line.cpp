// The methods for what PackedLine does not take: data past the cache, odd lengths, large prime factors, no vectors.
#include "filters/fft/complex_line.h"

#include <algorithm>
#include <numeric>

#include "filters/fft/convolver.h"
#include "filters/fft/packed_line.h"

namespace sigmill::fft {
namespace {

template <class T>
class InRegisters : public ComplexLine<T> {
 public:
  explicit InRegisters(WholeLine<T> whole) : whole_(std::move(whole)) { this->direct_ = &whole_; }

  std::size_t scratch_values() const override { return 0; }
  void run(Rows<const T> in, std::size_t frames, Rows<T> out, Twist<T> twist, Workspace<T> /*work*/) const override {
    whole_.run(in, frames, out, twist);
  }

 private:
  WholeLine<T> whole_;
};

/// A method that gains nothing from seeing several frames.
template <class T>
class FrameByFrame : public ComplexLine<T> {
 public:
  void run(Rows<const T> in, std::size_t frames, Rows<T> out, Twist<T> twist, Workspace<T> work) const final {
    for (std::size_t frame = 0; frame < frames; ++frame) transform(in[frame], out[frame], twist, work);
  }

 private:
  virtual void transform(const T* in, T* out, Twist<T> twist, Workspace<T> work) const = 0;
};

/// A matrix of one column, on one lane.
template <class T>
class OneColumn : public FrameByFrame<T> {
 public:
  explicit OneColumn(const Factorization<T>& factorization) : columns_(factorization, 1) {}

  std::size_t scratch_values() const override { return columns_.scratch_values(); }

 private:
  void transform(const T* in, T* out, Twist<T> twist, Workspace<T> work) const override {
    columns_.transform(in, twist.sign, twist, out, work);
  }

  Columns<T> columns_;
};

/// Seen as a matrix that is about square, the points are transformed in three moves (Bailey 1990): transform each
/// column, turn frequency k of column j by ω^(kj), and transform each row. Columns are written as rows, so that the
/// second transform runs down columns too. However long the data, it crosses memory twice.
template <class T>
class FourStep : public FrameByFrame<T> {
 public:
  FourStep(const Factorization<T>& first, const Factorization<T>& second)
      : height_(first.points),
        values_(2 * first.points * second.points),
        first_(first, second.points),
        second_(second, first.points) {
    const std::size_t lanes = first.kernels->lanes;
    const UnitRoots<T> roots(values_ / 2);
    std::vector<std::size_t> in_strip(lanes - 1);
    std::iota(in_strip.begin(), in_strip.end(), 1);
    lane_twiddles_ = Buffer<T>(2 * round_up(height_, lanes) * in_strip.size());
    tabulate_twiddles(roots, height_, in_strip, lanes, lane_twiddles_.data());
    strip_values_ = whole_lines<T>(2 * lanes + 2 * divide_up(height_, lanes));
    strip_twiddles_ = Buffer<T>(first_.strips() * strip_values_);
    for (std::size_t strip = 0; strip < first_.strips(); ++strip) {
      const std::size_t column[] = {first_.first_column(strip)};
      T* table = &strip_twiddles_[strip * strip_values_];
      tabulate_twiddles(roots, lanes, column, lanes, table);
      const Split<T> moves{table + 2 * lanes, table + 2 * lanes + 1};
      for (std::size_t group = 0; group * lanes < height_; ++group) {
        // The table is symmetric, as far as its strips and groups are whole.
        const bool known = group < strip && (strip + 1) * lanes <= std::min(height_, second.points);
        const T* twin = &strip_twiddles_[known ? group * strip_values_ + 2 * lanes + 2 * strip : 0];
        moves.set(2 * group,
                  known ? std::complex(twin[0], twin[1]) : roots[start_of_group(group, lanes, height_) * column[0]]);
      }
    }
  }

  std::size_t scratch_values() const override { return buffer_values() + values_; }

 private:
  void transform(const T* in, T* out, Twist<T> twist, Workspace<T> work) const override {
    T* turned = in == out ? work.scratch + buffer_values() : out;
    first_.transform(in, twist.sign, work, [this, turned](std::size_t strip, const T* buffer) {
      first_.kernels().transpose_lanes(buffer, first_.order(), lane_twiddles_.data(),
                                       &strip_twiddles_[strip * strip_values_],
                                       turned + 2 * first_.first_column(strip) * height_);
    });
    second_.transform(turned, 1, twist, out, work);
  }

  std::size_t buffer_values() const { return std::max(first_.scratch_values(), second_.scratch_values()); }

  std::size_t height_;
  std::size_t values_;
  Columns<T> first_;
  Columns<T> second_;
  // A full table would be as large as the data, so ω^(kj) is the product of the turn of the strip's first column and
  // that of the column's place in the strip.
  Buffer<T> lane_twiddles_;
  Buffer<T> strip_twiddles_;
  std::size_t strip_values_;
};

/// Any length as a convolution (Bluestein 1970). Since jk = (j² + k² − (k − j)²) / 2, the transform is: multiply by
/// the chirp exp(−πi·j² / n), convolve with the chirp's conjugate, and multiply by the chirp again.
template <class T>
class Bluestein : public FrameByFrame<T> {
 public:
  Bluestein(std::size_t points, const Factorization<T>& factorization)
      : kernels_(*factorization.kernels), convolver_(factorization.points), chirp_(points) {
    const std::size_t size = convolver_.size();
    SplitBuffer<T> kernel(size);
    kernel.zero();
    const UnitRoots<T> roots(2 * points);
    // The power is j² modulo 2n. Reduced in integers, the angle loses nothing.
    for (std::size_t j = 0, power = 0; j < points; power += 2 * j++ + 1, power -= power < 2 * points ? 0 : 2 * points) {
      const std::complex<T> chirp = roots[power];
      chirp_.split().set(j, chirp);
      kernel.split().set(j, std::conj(chirp));
      kernel.split().set(j == 0 ? 0 : size - j, std::conj(chirp));
    }
    spectrum_ = convolver_.spectrum({kernel.re(), size}, {kernel.im(), size});
  }

  std::size_t scratch_values() const override { return SplitBuffer<T>::values_for(convolver_.size()); }

 private:
  void transform(const T* in, T* out, Twist<T> twist, Workspace<T> work) const override {
    const Split<T> x = SplitBuffer<T>::place(work.scratch, convolver_.size());
    kernels_.split_product(in, chirp_.size(), twist.sign, chirp_.split(), x);
    for (T* part : {x.re, x.im}) std::fill(part + chirp_.size(), part + convolver_.size(), T{0});
    convolver_.convolve(x.re, x.im, spectrum_, work.executor);
    kernels_.join_product(x, chirp_.size(), chirp_.split(), twist, out);
  }

  const Kernels<T>& kernels_;
  Convolver<T> convolver_;
  SplitBuffer<T> chirp_;
  SplitBuffer<T> spectrum_;
};

}  // namespace

template <class T>
std::unique_ptr<const ComplexLine<T>> ComplexLine<T>::make(std::size_t points) {
  if (auto whole = WholeLine<T>::make(points, false)) return std::make_unique<InRegisters<T>>(std::move(*whole));
  const Recipe<T> recipe = plan_transform<T>(points);
  switch (recipe.method) {
    case Recipe<T>::Method::packed: return std::make_unique<PackedLine<T>>(*recipe.packed, recipe.first.radices);
    case Recipe<T>::Method::one_column: return std::make_unique<OneColumn<T>>(recipe.first);
    case Recipe<T>::Method::four_step: return std::make_unique<FourStep<T>>(recipe.first, recipe.second);
    default: return std::make_unique<Bluestein<T>>(points, recipe.first);
  }
}

template <class T>
std::size_t ComplexLine<T>::memory_bytes(std::size_t points) {
  const Recipe<T> recipe = plan_transform<T>(points);
  if (recipe.method == Recipe<T>::Method::packed) return (3 * points + 2048) * sizeof(std::complex<T>);
  const std::size_t lanes = recipe.first.kernels->lanes;
  const std::size_t padded = recipe.first.points;
  const std::size_t held =
      recipe.method == Recipe<T>::Method::bluestein
          ? points + 2 * padded + 2 * padded / lanes
          : points + points / (lanes * lanes) + 4 * lanes * (recipe.first.points + recipe.second.points);
  return held * sizeof(std::complex<T>);
}

template class ComplexLine<float>;
template class ComplexLine<double>;

}  // namespace sigmill::fft
