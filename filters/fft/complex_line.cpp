// Seen as a matrix of h rows and w columns, n = h·w points are transformed in three moves (Cooley and Tukey 1965):
// transform each column, turn frequency k of column j by ω^(kj), and transform each row. The result, read down the
// columns, is in order. Merged and FourStep are two ways to do that on vectors; Bluestein serves other lengths.
#include "filters/fft/complex_line.h"

#include <algorithm>
#include <numeric>

#include "filters/fft/convolver.h"

namespace sigmill::fft {
namespace {

template <class T>
Buffer<T> twiddles_for(const UnitRoots<T>& roots, std::size_t height, std::span<const std::size_t> columns,
                       std::size_t lanes) {
  Buffer<T> table(round_up(height, lanes) * columns.size() * 2);
  tabulate_twiddles(roots, height, columns, lanes, table.data());
  return table;
}

/// The twiddles of a strip's columns but the first.
template <class T>
Buffer<T> twiddles_in_strip(const UnitRoots<T>& roots, std::size_t height, std::size_t lanes) {
  std::vector<std::size_t> columns(lanes - 1);
  std::iota(columns.begin(), columns.end(), 1);
  return twiddles_for(roots, height, columns, lanes);
}

/// The matrix is one vector wide, so that a row's transform is one butterfly, done in the pass that writes the result.
template <class T>
class Merged : public ComplexLine<T> {
 public:
  Merged(std::size_t points, const Factorization<T>& factorization)
      : columns_(factorization, factorization.kernels->lanes),
        lane_twiddles_(twiddles_in_strip(UnitRoots<T>(points), factorization.points, factorization.kernels->lanes)) {}

  std::size_t scratch_values() const override { return columns_.scratch_values(); }

  void run(const T* in, T* out, Twist<T> twist, Workspace<T> work) const override {
    const Kernels<T>& kernels = columns_.kernels();
    if (columns_.order().size() == kernels.lanes) return kernels.whole_square(in, lane_twiddles_.data(), twist, out);
    columns_.transform_strip(in, twist.sign, work.scratch);
    const auto merge = twist.sign == 1 && twist.scale == 1 ? kernels.merge_lanes : kernels.merge_and_twist;
    merge(work.scratch, columns_.order(), lane_twiddles_.data(), twist, out);
  }

 private:
  Columns<T> columns_;
  Buffer<T> lane_twiddles_;
};

/// The matrix is about square (Bailey 1990). Columns are written as rows, so that the second transform runs down
/// columns too. However long the data, it crosses memory twice.
template <class T>
class FourStep : public ComplexLine<T> {
 public:
  FourStep(const Factorization<T>& first, const Factorization<T>& second)
      : height_(first.points),
        values_(2 * first.points * second.points),
        first_(first, second.points),
        second_(second, first.points) {
    const std::size_t lanes = first.kernels->lanes;
    const UnitRoots<T> roots(values_ / 2);
    lane_twiddles_ = twiddles_in_strip(roots, height_, lanes);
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

  void run(const T* in, T* out, Twist<T> twist, Workspace<T> work) const override {
    T* turned = in == out ? work.scratch + buffer_values() : out;
    first_.transform(in, twist.sign, work, [this, turned](std::size_t strip, const T* buffer) {
      first_.kernels().transpose_lanes(buffer, first_.order(), lane_twiddles_.data(),
                                       &strip_twiddles_[strip * strip_values_],
                                       turned + 2 * first_.first_column(strip) * height_);
    });
    second_.transform(turned, 1, twist, out, work);
  }

 private:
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
class Bluestein : public ComplexLine<T> {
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

  void run(const T* in, T* out, Twist<T> twist, Workspace<T> work) const override {
    const Split<T> x = SplitBuffer<T>::place(work.scratch, convolver_.size());
    kernels_.split_product(in, chirp_.size(), twist.sign, chirp_.split(), x);
    for (T* part : {x.re, x.im}) std::fill(part + chirp_.size(), part + convolver_.size(), T{0});
    convolver_.convolve(x.re, x.im, spectrum_, work.executor);
    kernels_.join_product(x, chirp_.size(), chirp_.split(), twist, out);
  }

 private:
  const Kernels<T>& kernels_;
  Convolver<T> convolver_;
  SplitBuffer<T> chirp_;
  SplitBuffer<T> spectrum_;
};

}  // namespace

template <class T>
std::unique_ptr<const ComplexLine<T>> ComplexLine<T>::make(std::size_t points) {
  const Recipe<T> recipe = plan_transform<T>(points);
  switch (recipe.method) {
    case Recipe<T>::Method::merged: return std::make_unique<Merged<T>>(points, recipe.first);
    case Recipe<T>::Method::four_step: return std::make_unique<FourStep<T>>(recipe.first, recipe.second);
    default: return std::make_unique<Bluestein<T>>(points, recipe.first);
  }
}

template <class T>
std::size_t ComplexLine<T>::memory_bytes(std::size_t points) {
  const Recipe<T> recipe = plan_transform<T>(points);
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
