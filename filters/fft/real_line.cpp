#include "filters/fft/real_line.h"

#include <algorithm>

namespace sigmill::fft {
namespace {

/// Chosen with fft_bench.
constexpr std::size_t kRealBatchBytes = std::size_t{4} << 10;

}  // namespace

template <class T>
RealLine<T>::RealLine(std::size_t points)
    : points_(points),
      line_(ComplexLine<T>::make(is_odd() ? points : points / 2)),
      whole_(WholeLine<T>::make(points, true)) {
  if (is_odd()) {
    own_values_ = whole_lines<T>(2 * points);
    return;
  }
  batch_ = kRealBatchBytes / (points * sizeof(T));
  own_values_ = whole_lines<T>(batch_ * points);
  const std::size_t pairs = points / 2;
  for (const PackedKernels<T>* kernels : allowed_packed_kernels<T>()) {
    if (pairs <= kernels->points) continue;
    kernels_ = kernels;
    // A batch is untangled from one array into another, so a bin may be made twice.
    if (vector_bins_ = round_up(pairs / 2, kernels->points); batch_ > 0 && vector_bins_ < pairs) break;
    // In place, the last vector may overlap its mirror image, but not the one before.
    vector_bins_ = ((pairs - 1 - kernels->points) / (2 * kernels->points) + 1) * kernels->points;
    if (vector_bins_ <= pairs / 2) break;
  }
  factors_ = untangling_factors<T>(points, 1, std::max(vector_bins_, pairs / 2));
}

template <class T>
std::size_t RealLine<T>::memory_bytes(std::size_t points) {
  if (points % 2 == 1) return ComplexLine<T>::memory_bytes(points) + 2 * points * sizeof(T);
  return ComplexLine<T>::memory_bytes(points / 2) + points / 2 * sizeof(T) + kRealBatchBytes;
}

/// With Z the pairs' transform, a = Z[k] and b = conj Z[−k], the even samples' transform is (a + b) / 2 and the odd
/// ones' is (a − b) / 2i. So bin k is b + factor·(a − b), and bin −k is the conjugate of a − factor·(a − b). With
/// conjugate factors the same leads back. Bins k and −k are read and written together, so `out` may be `in`.
template <class T>
void RealLine<T>::untangle(Rows<const T> in, std::size_t frames, bool inverse, Rows<T> out) const {
  const std::size_t pairs = points_ / 2;
  if (kernels_ != nullptr) kernels_->untangle[inverse](in, frames, pairs, vector_bins_, factors_.data(), out);
  for (std::size_t k = vector_bins_ + 1; 2 * k <= pairs; ++k) {
    const T factor_re = factors_[2 * k - 2];
    const T factor_im = inverse ? -factors_[2 * k - 1] : factors_[2 * k - 1];
    for (std::size_t frame = 0; frame < frames; ++frame) {
      const std::complex<T> a(in[frame][2 * k], in[frame][2 * k + 1]);
      const std::complex<T> b(in[frame][2 * (pairs - k)], -in[frame][2 * (pairs - k) + 1]);
      const T turned_re = factor_re * (a - b).real() - factor_im * (a - b).imag();
      const T turned_im = factor_re * (a - b).imag() + factor_im * (a - b).real();
      out[frame][2 * k] = b.real() + turned_re;
      out[frame][2 * k + 1] = b.imag() + turned_im;
      out[frame][2 * (pairs - k)] = a.real() - turned_re;
      out[frame][2 * (pairs - k) + 1] = turned_im - a.imag();
    }
  }
}

template <class T>
void RealLine<T>::forward(Rows<const T> samples, std::size_t frames, Rows<T> bins, Workspace<T> work) const {
  if (whole_) return whole_->run(samples, frames, bins, {});
  if (is_odd()) {
    for (std::size_t frame = 0; frame < frames; ++frame) forward_odd(samples[frame], bins[frame], work);
    return;
  }
  const std::size_t batch = std::max<std::size_t>(batch_, 1);
  for (std::size_t done = 0; done < frames; done += batch) {
    const std::size_t count = std::min(batch, frames - done);
    const Rows<T> out = bins.from(done);
    const Rows<T> paired = batch_ > 0 ? Rows<T>{work.scratch, points_} : out;
    line_->run(samples.from(done), count, paired, {}, {work.scratch + own_values_, work.executor});
    untangle(paired, count, false, out);
    for (std::size_t frame = 0; frame < count; ++frame) {
      // The first pair holds the sums of the even and of the odd samples, which give the first and the last bin.
      const T even = paired[frame][0];
      const T odd = paired[frame][1];
      out[frame][0] = even + odd;
      out[frame][1] = 0;
      out[frame][points_] = even - odd;
      out[frame][points_ + 1] = 0;
    }
  }
}

template <class T>
void RealLine<T>::inverse(Rows<const T> bins, std::size_t frames, Rows<T> samples, T scale, Workspace<T> work) const {
  if (is_odd()) {
    for (std::size_t frame = 0; frame < frames; ++frame) inverse_odd(bins[frame], samples[frame], scale, work);
    return;
  }
  const std::size_t batch = std::max<std::size_t>(batch_, 1);
  for (std::size_t done = 0; done < frames; done += batch) {
    const std::size_t count = std::min(batch, frames - done);
    const Rows<const T> in = bins.from(done);
    const Rows<T> paired = batch_ > 0 ? Rows<T>{work.scratch, points_} : samples.from(done);
    untangle(in, count, true, paired);
    for (std::size_t frame = 0; frame < count; ++frame) {
      const T first = in[frame][0];
      const T last = in[frame][points_];
      paired[frame][0] = (first + last) / 2;
      paired[frame][1] = (first - last) / 2;
    }
    line_->run(paired, count, samples.from(done), {.sign = -1, .scale = 2 * scale},
               {work.scratch + own_values_, work.executor});
  }
}

template <class T>
void RealLine<T>::forward_odd(const T* samples, T* bins, Workspace<T> work) const {
  T* wide = work.scratch;
  for (std::size_t i = 0; i < points_; ++i) {
    wide[2 * i] = samples[i];
    wide[2 * i + 1] = 0;
  }
  line_->run_one(wide, wide, {}, {wide + own_values_, work.executor});
  std::copy_n(wide, points_ + 1, bins);
  bins[1] = 0;
}

template <class T>
void RealLine<T>::inverse_odd(const T* bins, T* samples, T scale, Workspace<T> work) const {
  T* wide = work.scratch;
  std::copy_n(bins, points_ + 1, wide);
  wide[1] = 0;
  for (std::size_t k = 1; 2 * k < points_; ++k) {
    wide[2 * (points_ - k)] = bins[2 * k];
    wide[2 * (points_ - k) + 1] = -bins[2 * k + 1];
  }
  line_->run_one(wide, wide, {.sign = -1, .scale = scale}, {wide + own_values_, work.executor});
  for (std::size_t i = 0; i < points_; ++i) samples[i] = wide[2 * i];
}

template class RealLine<float>;
template class RealLine<double>;

}  // namespace sigmill::fft
