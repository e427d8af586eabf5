// The public transforms: checks the arguments, and runs the rows and then the columns of each frame.
#include <sigmill/filters/fft.h>

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>

#include "filters/core/stream_copy.h"
#include "filters/fft/any_columns.h"
#include "filters/fft/banded.h"
#include "filters/fft/real_line.h"
#include "filters/fft/transform_bytes.h"

namespace sigmill {

struct FftScratchAccess {
  template <class T>
  static T* reserve(FftScratch& scratch, std::size_t values) {
    const std::size_t bytes = values * sizeof(T) + kAlignment;
    if (scratch.size_ < bytes || scratch.bytes_ == nullptr) {
      scratch.bytes_.reset();
      scratch.bytes_ = std::make_unique_for_overwrite<std::byte[]>(bytes);
      scratch.size_ = bytes;
    }
    std::byte* start = scratch.bytes_.get();
    return reinterpret_cast<T*>(start + -reinterpret_cast<std::uintptr_t>(start) % kAlignment);
  }
};

namespace fft {
namespace {

std::size_t checked_width(std::size_t width, std::size_t height) {
  if (width > 0 && height > 0 && width <= kMostPoints / height) return width;
  throw Error("a transform's size must be from 1 to 2^31, not " + std::to_string(width) +
              (height == 1 ? "" : " x " + std::to_string(height)));
}

[[noreturn]] void refuse_spans(std::size_t in, std::size_t in_frame, std::size_t out, std::size_t out_frame) {
  throw Error("cannot transform " + std::to_string(in) + " values into " + std::to_string(out) + ": each frame of " +
              std::to_string(in_frame) + " gives " + std::to_string(out_frame));
}

/// The number of frames. Throws unless both spans hold that many, and either start together or lie apart.
template <class In, class Out>
std::size_t count_frames(std::span<const In> in, std::size_t in_frame, std::span<Out> out, std::size_t out_frame) {
  const std::size_t frames = in.size() == in_frame ? 1 : in.size() / in_frame;
  if (in.size() != frames * in_frame || out.size() != frames * out_frame)
    refuse_spans(in.size(), in_frame, out.size(), out_frame);
  const auto from = reinterpret_cast<std::uintptr_t>(in.data());
  const auto to = reinterpret_cast<std::uintptr_t>(out.data());
  if (from != to && from < to + out.size_bytes() && to < from + in.size_bytes()) {
    throw Error("a transform's input and output overlap; start both at the same address, or keep them apart");
  }
  return frames;
}

template <class T>
struct Rows {
  T* data;
  std::size_t stride;

  T* operator[](std::size_t row) const { return data + row * stride; }
};

// A transform jumps about in its row, which the CPU cannot foresee, so rows that are not in the cache are asked for in
// order beforehand. Chosen with fft_bench.
constexpr std::size_t kFetchedFromBytes = std::size_t{2} << 20;
constexpr std::size_t kLongestFetchedRowBytes = std::size_t{64} << 10;

/// From here on, each row is made in the cache and then streamed to its place.
constexpr std::size_t kStreamedFromBytes = std::size_t{32} << 20;

template <class T>
void fetch_row(const T* first, const T* second, std::size_t values) {
  for (std::size_t at = 0; at < values; at += kAlignment / sizeof(T)) {
    __builtin_prefetch(first + at, 0, 2);
    __builtin_prefetch(second + at, 0, 2);
  }
}

/// What complex and real plans share. A Line transforms a row.
template <class T, class Line>
struct Shape {
  Shape(Line made, std::size_t row_points, std::size_t row_bins, std::size_t rows)
      : width(row_points), bins(row_bins), height(rows), line(std::move(made)), line_values(line->scratch_values()) {
    if (height > 1) columns.emplace(height, bins);
    scratch_values = std::max(line_values, columns ? columns->scratch_values() : 0);
  }

  Workspace<T> workspace(FftScratch& scratch, const Executor& executor, std::size_t more = 0) const {
    return {FftScratchAccess::reserve<T>(scratch, scratch_values + more), executor};
  }

  /// Calls `body(from, to, work)` on each row. A few long rows are each shared among threads, and many rows are shared
  /// out whole.
  template <class Body>
  void for_each_row(std::size_t rows, Rows<const T> in, Rows<T> out, Workspace<T> work, const Body& body) const {
    constexpr std::size_t kManyRows = 16;
    if (rows < kManyRows) {
      for (std::size_t row = 0; row < rows; ++row) body(in[row], out[row], work);
      return;
    }
    const std::size_t row_bytes = bins * 2 * sizeof(T);
    const bool fetches = rows * row_bytes >= kFetchedFromBytes && row_bytes <= kLongestFetchedRowBytes;
    const bool streams = fetches && rows * row_bytes >= kStreamedFromBytes && in.data != out.data;
    share_out(rows, rows * row_bytes, line_values, work, [&](std::size_t from, std::size_t to, T* scratch) {
      const Executor serial;
      Buffer<T> cached = streams ? Buffer<T>(out.stride) : Buffer<T>();
      for (std::size_t row = from; row < to; ++row) {
        if (fetches && row + 1 < to)
          fetch_row(in[row + 1], streams ? in[row + 1] : out[row + 1], std::min(in.stride, out.stride));
        body(in[row], streams ? cached.data() : out[row], Workspace<T>{scratch, serial});
        if (streams) stream_copy(std::as_bytes(cached.span()), reinterpret_cast<std::byte*>(out[row]));
      }
      if (streams) finish_streaming();
    });
  }

  void run_columns(const T* in, T* out, std::size_t frames, Twist<T> twist, Workspace<T> work) const {
    for (std::size_t at = 0; columns && at < frames * 2 * bins * height; at += 2 * bins * height) {
      columns->run(in + at, out + at, twist, work);
    }
  }

  T inverse_scale() const { return static_cast<T>(1 / static_cast<double>(width * height)); }

  std::size_t width;
  std::size_t bins;
  std::size_t height;
  Line line;
  std::size_t line_values;
  std::optional<AnyColumns<T>> columns;
  std::size_t scratch_values;
};

template <class T>
std::size_t column_bytes(std::size_t height) {
  constexpr std::size_t kWidestStrips = 32;
  const std::size_t strips =
      std::max(kWidestStrips * height * sizeof(std::complex<T>), std::min<std::size_t>(1024 * height, 512 << 10));
  return height == 1 ? 0 : ComplexLine<T>::memory_bytes(height) + strips;
}

template <class T>
T* parts_of(std::span<std::complex<T>> numbers) {
  return reinterpret_cast<T*>(numbers.data());
}

template <class T>
const T* parts_of(std::span<const std::complex<T>> numbers) {
  return reinterpret_cast<const T*>(numbers.data());
}

}  // namespace
}  // namespace fft

template <std::floating_point T>
struct Fft<T>::Plan {
  void run(std::span<const Complex> in, std::span<Complex> out, fft::Twist<T> twist, FftScratch& scratch,
           const Executor& executor) const {
    const std::size_t size = shape.width * shape.height;
    const std::size_t frames = fft::count_frames(in, size, out, size);
    const fft::Workspace<T> work = shape.workspace(scratch, executor);
    const T* from = fft::parts_of(in);
    T* to = fft::parts_of(out);
    if (in.size() == shape.width) return shape.line->run(from, to, twist, work);
    if (banded && from != to) {
      const fft::Workspace<T> wider = shape.workspace(scratch, executor, banded->scratch_values(*shape.line));
      for (std::size_t at = 0; at < 2 * in.size(); at += 2 * size)
        banded->run(*shape.line, from + at, to + at, twist, wider);
      return;
    }
    shape.for_each_row(
        frames * shape.height, {from, 2 * shape.width}, {to, 2 * shape.width}, work,
        [&](const T* row, T* result, fft::Workspace<T> own) { shape.line->run(row, result, twist, own); });
    shape.run_columns(to, to, frames, {twist.sign}, work);
  }

  fft::Shape<T, std::unique_ptr<const fft::ComplexLine<T>>> shape;
  std::unique_ptr<const fft::Banded<T>> banded;
};

template <std::floating_point T>
Fft<T>::Fft(std::size_t width, std::size_t height)
    : plan_(new Plan{{fft::ComplexLine<T>::make(fft::checked_width(width, height)), width, width, height},
                     fft::Banded<T>::make(width, height)}) {}

template <std::floating_point T>
std::size_t Fft<T>::size() const {
  return plan_->shape.width * plan_->shape.height;
}

template <std::floating_point T>
void Fft<T>::forward(std::span<const Complex> in, std::span<Complex> out, FftScratch& scratch,
                     const Executor& executor) const {
  plan_->run(in, out, {}, scratch, executor);
}

template <std::floating_point T>
void Fft<T>::inverse(std::span<const Complex> in, std::span<Complex> out, FftScratch& scratch,
                     const Executor& executor) const {
  plan_->run(in, out, {.sign = -1, .scale = plan_->shape.inverse_scale()}, scratch, executor);
}

template <std::floating_point T>
struct RealFft<T>::Plan {
  fft::Shape<T, std::unique_ptr<const fft::RealLine<T>>> shape;
};

template <std::floating_point T>
RealFft<T>::RealFft(std::size_t width, std::size_t height)
    : plan_(new Plan{
          {std::make_unique<fft::RealLine<T>>(fft::checked_width(width, height)), width, width / 2 + 1, height}}) {}

template <std::floating_point T>
std::size_t RealFft<T>::size() const {
  return plan_->shape.width * plan_->shape.height;
}

template <std::floating_point T>
std::size_t RealFft<T>::bins() const {
  return plan_->shape.bins * plan_->shape.height;
}

template <std::floating_point T>
void RealFft<T>::forward(std::span<const T> in, std::span<Complex> out, FftScratch& scratch,
                         const Executor& executor) const {
  const auto& shape = plan_->shape;
  const std::size_t frames = fft::count_frames(in, size(), out, bins());
  const std::size_t rows = frames * shape.height;
  const fft::Workspace<T> work = shape.workspace(scratch, executor);
  T* to = fft::parts_of(out);
  if (rows == 1) return shape.line->forward(in.data(), to, work);
  // In place, each row first moves to where its bins will be.
  const bool in_place = in.data() == to;
  const std::size_t stride = in_place ? 2 * shape.bins : shape.width;
  for (std::size_t row = rows; in_place && row-- > 1;)
    std::memmove(to + row * stride, to + row * shape.width, shape.width * sizeof(T));
  shape.for_each_row(rows, {in.data(), stride}, {to, 2 * shape.bins}, work,
                     [&](const T* row, T* result, fft::Workspace<T> own) { shape.line->forward(row, result, own); });
  shape.run_columns(to, to, frames, {}, work);
}

template <std::floating_point T>
void RealFft<T>::inverse(std::span<const Complex> in, std::span<T> out, FftScratch& scratch,
                         const Executor& executor) const {
  const auto& shape = plan_->shape;
  const std::size_t frames = fft::count_frames(in, bins(), out, size());
  const std::size_t rows = frames * shape.height;
  const T* from = fft::parts_of(in);
  const bool in_place = from == out.data();
  const fft::Workspace<T> work = shape.workspace(scratch, executor, shape.columns && !in_place ? 2 * in.size() : 0);
  if (shape.columns) {
    T* halfway = in_place ? out.data() : work.scratch + shape.scratch_values;
    shape.run_columns(from, halfway, frames, {.sign = -1}, work);
    from = halfway;
  }
  const std::size_t stride = in_place ? 2 * shape.bins : shape.width;
  shape.for_each_row(rows, {from, 2 * shape.bins}, {out.data(), stride}, work,
                     [&](const T* row, T* result, fft::Workspace<T> own) {
                       shape.line->inverse(row, result, shape.inverse_scale(), own);
                     });
  for (std::size_t row = 1; in_place && row < rows; ++row) {
    std::memmove(out.data() + row * shape.width, out.data() + row * stride, shape.width * sizeof(T));
  }
}

template <class T>
std::size_t fft::transform_bytes(std::size_t width, std::size_t height, bool real) {
  width = checked_width(width, height);
  if (!real) return ComplexLine<T>::memory_bytes(width) + column_bytes<T>(height);
  const std::size_t halfway = height == 1 ? 0 : (width / 2 + 1) * height * sizeof(std::complex<T>);
  return RealLine<T>::memory_bytes(width) + column_bytes<T>(height) + halfway;
}

std::size_t next_fast_size(std::size_t at_least) {
  const std::size_t least = fft::checked_width(std::max<std::size_t>(at_least, 1), 1);
  return fft::cheapest_size(least, std::bit_ceil(least),
                            [](std::size_t size) { return fft::plan_transform<float>(size).cost; });
}

template std::size_t fft::transform_bytes<float>(std::size_t, std::size_t, bool);
template std::size_t fft::transform_bytes<double>(std::size_t, std::size_t, bool);
template class Fft<float>;
template class Fft<double>;
template class RealFft<float>;
template class RealFft<double>;

}  // namespace sigmill
