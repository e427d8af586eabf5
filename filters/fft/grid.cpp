#include "filters/fft/grid.h"

#include <algorithm>
#include <cstring>

#include "filters/core/stream_copy.h"

namespace sigmill::fft {
namespace {

// A transform jumps about in its row, which the CPU cannot foresee, so rows that are not in the cache are asked for in
// order beforehand. Chosen with fft_bench.
constexpr std::size_t kFetchedFromBytes = std::size_t{6} << 20;
constexpr std::size_t kLongestFetchedRowBytes = std::size_t{64} << 10;
constexpr std::size_t kFetchedAtOnceBytes = 512;

/// From here on, rows are made in the cache and then streamed to their place.
constexpr std::size_t kStreamedFromBytes = std::size_t{12} << 20;

template <class T>
void fetch(const T* first, const T* second, std::size_t values) {
  for (std::size_t at = 0; at < values; at += kAlignment / sizeof(T)) {
    __builtin_prefetch(first + at, 0, 2);
    __builtin_prefetch(second + at, 0, 2);
  }
}

}  // namespace

template <class T>
Grid<T>::Grid(std::vector<GridAxis> axes, bool real) {
  // An axis of one point changes nothing, and would leave no columns for the lanes.
  const GridAxis last = axes.back();
  if (real) axes.pop_back();
  std::erase_if(axes, [](const GridAxis& axis) { return axis.size == 1; });
  if (real || axes.empty()) axes.push_back(last);

  const std::size_t width = axes.back().size;
  const std::size_t bins = real ? width / 2 + 1 : width;
  signal_pitch_ = real ? width : 2 * width;
  spectrum_pitch_ = 2 * bins;
  if (real) {
    real_line_ = std::make_unique<RealLine<T>>(width);
    scratch_values_ = real_line_->scratch_values();
  } else if (axes.back().transformed) {
    line_ = ComplexLine<T>::make(width);
    scratch_values_ = line_->scratch_values();
  }
  for (std::size_t axis = axes.size() - 1; axis-- > 0; rows_ *= axes[axis].size) {
    if (!axes[axis].transformed) continue;
    columns_.push_back({AnyColumns<T>(axes[axis].size, rows_ * bins), RowPasses<T>::make(axes[axis].size, rows_ * bins),
                        rows_ * axes[axis].size, rows_});
    scratch_values_ = std::max(scratch_values_, columns_.back().columns.scratch_values());
  }
  is_far_ = spectrum_values() * sizeof(T) >= kFetchedFromBytes;
  scratch_values_ = whole_lines<T>(scratch_values_);
  is_one_line_ = rows_ == 1 && (line_ || real_line_);
  if (is_one_line_) whole_ = line_ ? line_->whole() : real_line_->whole();
}

template <class T>
void Grid<T>::run_rows(Rows<const T> in, std::size_t rows, Rows<T> out, Twist<T> twist, Workspace<T> work) const {
  const auto transform = [&](Rows<const T> from, std::size_t count, Rows<T> to, Workspace<T> own) {
    if (line_) return line_->run(from, count, to, twist, own);
    if (real_line_ && twist.sign < 0) return real_line_->inverse(from, count, to, twist.scale, own);
    if (real_line_) real_line_->forward(from, count, to, own);
    const T* unscaled = real_line_ ? to.data : from.data;
    if (unscaled != to.data || twist.scale != 1)
      std::transform(unscaled, unscaled + count * to.pitch, to.data, [&](T value) { return value * twist.scale; });
  };
  if (rows < kManyPieces) return transform(in, rows, out, work);
  const std::size_t row_bytes = spectrum_pitch_ * sizeof(T);
  const bool fetches = rows * row_bytes >= kFetchedFromBytes && row_bytes <= kLongestFetchedRowBytes;
  const bool streams = fetches && rows * row_bytes >= kStreamedFromBytes && in.data != out.data;
  const std::size_t at_once = fetches ? divide_up(kFetchedAtOnceBytes, row_bytes) : rows;
  share_out(rows, rows * row_bytes, scratch_values_, work, [&](std::size_t from, std::size_t to, T* scratch) {
    const Executor serial;
    Buffer<T> cached = streams ? Buffer<T>(at_once * out.pitch) : Buffer<T>();
    for (std::size_t row = from; row < to; row += at_once) {
      const std::size_t count = std::min(at_once, to - row);
      const std::size_t next = row + count;
      if (fetches && next + count <= to)
        fetch(in[next], streams ? in[next] : out[next], count * std::min(in.pitch, out.pitch));
      transform(in.from(row), count, streams ? Rows<T>{cached.data(), out.pitch} : out.from(row), {scratch, serial});
      if (streams)
        stream_copy(std::as_bytes(cached.span().first(count * out.pitch)), reinterpret_cast<std::byte*>(out[row]));
    }
    if (streams) finish_streaming();
  });
}

/// Calls `body(first_row, rows, work)` on runs of whole matrices, which are short enough to stay in the cache.
template <class T>
template <class Body>
void Grid<T>::for_each_matrix(std::size_t rows, const Outer& outer, Workspace<T> work, const Body& body) const {
  constexpr std::size_t kRunBytes = std::size_t{16} << 10;
  const std::size_t row_bytes = spectrum_pitch_ * sizeof(T);
  const std::size_t run = outer.rows * divide_up(kRunBytes, outer.rows * row_bytes);
  const std::size_t runs = divide_up(rows, run);
  const auto take = [&](std::size_t from, std::size_t to, Workspace<T> own) {
    for (std::size_t first = from * run; first < to * run; first += run) body(first, std::min(run, rows - first), own);
  };
  if (runs < kManyPieces) return take(0, runs, work);
  share_out(runs, rows * row_bytes, scratch_values_, work,
            [&](std::size_t from, std::size_t to, T* scratch) { take(from, to, {scratch, Executor()}); });
}

/// Does the rows and the `levels` innermost of the outer axes.
template <class T>
void Grid<T>::rows_then_columns(std::size_t levels, Rows<const T> in, std::size_t rows, T* out, Twist<T> twist,
                                Workspace<T> work) const {
  if (levels == 0) return run_rows(in, rows, {out, spectrum_pitch_}, twist, work);
  const Outer& outer = columns_[levels - 1];
  for_each_matrix(rows, outer, work, [&](std::size_t first, std::size_t count, Workspace<T> own) {
    T* to = out + first * spectrum_pitch_;
    if (outer.passes && in.data != out) {
      const auto make_row = [&](std::size_t row, std::size_t next, T* place, Workspace<T> row_work) {
        if (is_far_ && outer.inner_rows == 1 && next != row && in.pitch * sizeof(T) <= kLongestFetchedRowBytes)
          fetch(in[first + next], place + spectrum_pitch_, in.pitch);
        rows_then_columns(levels - 1, in.from(first + row * outer.inner_rows), outer.inner_rows, place, twist,
                          row_work);
      };
      return outer.passes->run(make_row, scratch_values_, twist.sign, to, own);
    }
    const bool has_rows = levels > 1 || line_ || real_line_;
    if (has_rows) rows_then_columns(levels - 1, in.from(first), count, to, {twist.sign}, own);
    for (std::size_t at = 0; at < count * spectrum_pitch_; at += outer.rows * spectrum_pitch_)
      outer.columns.run((has_rows ? to : in[first]) + at, to + at, twist, own);
  });
}

/// The way back to real data.
template <class T>
void Grid<T>::columns_then_rows(std::size_t levels, const T* in, std::size_t rows, T* halfway, Rows<T> out, T scale,
                                Workspace<T> work) const {
  if (levels == 0) return run_rows({in, spectrum_pitch_}, rows, out, {.sign = -1, .scale = scale}, work);
  const Outer& outer = columns_[levels - 1];
  for_each_matrix(rows, outer, work, [&](std::size_t first, std::size_t count, Workspace<T> own) {
    T* to = halfway + first * spectrum_pitch_;
    const T* from = in + first * spectrum_pitch_;
    if (outer.passes && from != to) {
      const std::size_t values = outer.inner_rows * spectrum_pitch_;
      const auto copy_row = [&](std::size_t row, std::size_t /*next*/, T* place, Workspace<T> /*work*/) {
        std::copy_n(from + row * values, values, place);
      };
      outer.passes->run(copy_row, 0, -1, to, own);
    } else {
      for (std::size_t at = 0; at < count * spectrum_pitch_; at += outer.rows * spectrum_pitch_)
        outer.columns.run(from + at, to + at, {.sign = -1}, own);
    }
    columns_then_rows(levels - 1, to, count, to, out.from(first), scale, own);
  });
}

template <class T>
void Grid<T>::run_frames(const T* in, std::size_t frames, T* out, Twist<T> twist, Workspace<T> work) const {
  const std::size_t rows = frames * rows_;
  // In place, a real row is transformed where its bins lie.
  const bool moves = real_line_ && in == out;
  const std::size_t pitch = moves ? spectrum_pitch_ : signal_pitch_;
  const std::size_t row_bytes = signal_pitch_ * sizeof(T);
  if (real_line_ && twist.sign < 0) {
    columns_then_rows(columns_.size(), in, rows, moves ? out : work.scratch + scratch_values_, {out, pitch},
                      twist.scale, work);
    for (std::size_t row = 1; moves && row < rows; ++row)
      std::memmove(out + row * signal_pitch_, out + row * pitch, row_bytes);
  } else {
    for (std::size_t row = rows; moves && row-- > 1;)
      std::memmove(out + row * pitch, out + row * signal_pitch_, row_bytes);
    rows_then_columns(columns_.size(), {in, pitch}, rows, out, twist, work);
  }
}

template class Grid<float>;
template class Grid<double>;

}  // namespace sigmill::fft
