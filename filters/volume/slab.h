// The form in which filters take a volume: some rows of some planes, a pointer each, from which they make a piece of
// their result. An image is a volume of one plane. Places always count from the corner of the whole volume.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "filters/core/convert.h"
#include "filters/core/rows.h"
#include "filters/core/sample_type.h"

namespace sigmill::volume {

struct Interval {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  std::int64_t size() const { return end - begin; }

  /// What the windows of these places cover.
  Interval windows(std::int64_t side, std::int64_t before) const { return {begin - before, end - before + side - 1}; }
};

/// The places in data of `length` from which the border takes all of `wanted`. It is never empty.
Interval sources_of(Interval wanted, std::int64_t length, Border border);

struct Sides {
  std::int64_t width = 1;
  std::int64_t height = 1;
  std::int64_t depth = 1;

  double volume() const {
    return static_cast<double>(width) * static_cast<double>(height) * static_cast<double>(depth);
  }
  Sides halves() const { return {width / 2, height / 2, depth / 2}; }

  /// For a window of these sides that reaches `before` back: how far it reaches on.
  Sides after(Sides before) const {
    return {width - 1 - before.width, height - 1 - before.height, depth - 1 - before.depth};
  }
  bool operator==(const Sides&) const = default;
};

/// "5x5x3"
std::string spell(Sides sides);

struct Shape {
  Sides sides;
  std::size_t channels = 1;
  SampleType type = SampleType::f32;

  std::size_t row_samples() const { return sides.width * channels; }
  std::size_t row_bytes() const { return row_samples() * size_of(type); }
};

/// As border_index(), for a place outside. One that is mirrored only once spares its divisions.
constexpr std::optional<std::int64_t> near_border_index(std::int64_t index, std::int64_t length, Border border) {
  const std::int64_t inward = (index < 0 ? -index : index - length + 1) - (border == Border::reflect ? 1 : 0);
  const bool folds_once = (border == Border::mirror || border == Border::reflect) && inward < length;
  return !folds_once ? border_index(index, length, border) : index < 0 ? inward : length - 1 - inward;
}

/// Copies `pixels` of a row of `width` from `first` on, which may lie past either end. To is T, float or double.
template <class T, class To>
void copy_padded(const T* row, std::int64_t width, std::size_t channels, Border border, Interval pixels, To* to) {
  const std::int64_t begin = std::clamp<std::int64_t>(0, pixels.begin, pixels.end);
  const std::int64_t end = std::clamp(width, begin, pixels.end);
  for (const Interval outside : {Interval{pixels.begin, begin}, Interval{end, pixels.end}}) {
    for (std::int64_t x = outside.begin; x < outside.end; ++x) {
      const std::optional<std::int64_t> source = near_border_index(x, width, border);
      if (channels == 1) {
        to[x - pixels.begin] = source ? static_cast<To>(row[*source]) : To{};
        continue;
      }
      for (std::size_t c = 0; c < channels; ++c)
        to[(x - pixels.begin) * channels + c] = source ? static_cast<To>(row[*source * channels + c]) : To{};
    }
  }
  if (begin == end) return;
  const std::span from(row + begin * channels, (end - begin) * channels);
  if constexpr (std::is_same_v<T, To>) {
    std::copy_n(from.data(), from.size(), to + (begin - pixels.begin) * channels);
  } else {
    convert_samples<T, To>(from, {to + (begin - pixels.begin) * channels, from.size()});
  }
}

class Slab {
 public:
  /// `pointers` has these rows of the first of these planes, then those of the next.
  Slab(const Shape& shape, Border border, Interval planes, Interval rows, std::vector<const void*> pointers);

  const Shape& shape() const { return shape_; }
  Border border() const { return border_; }
  Interval planes() const { return planes_; }
  Interval rows() const { return rows_; }

  /// Any row that it holds, or that the border takes from those.
  template <class T>
  const T* row(std::int64_t z, std::int64_t y) const {
    return static_cast<const T*>(find_row(z, y));
  }

  /// Plane after plane.
  template <class T>
  std::vector<const T*> rows_of(Interval planes, Interval rows) const {
    std::vector<const T*> found(planes.size() * rows.size());
    auto next = found.begin();
    for (std::int64_t z = planes.begin; z < planes.end; ++z) {
      for (std::int64_t y = rows.begin; y < rows.end; ++y) *next++ = row<T>(z, y);
    }
    return found;
  }

  /// Some pixels of any row, border included, as float or double.
  template <class To>
  void read(std::int64_t z, std::int64_t y, Interval pixels, To* to) const {
    visit_real(shape_.type,
               [&]<class T>() { copy_padded(row<T>(z, y), shape_.sides.width, shape_.channels, border_, pixels, to); });
  }

 private:
  const void* find_row(std::int64_t z, std::int64_t y) const;

  Shape shape_;
  Border border_;
  Interval planes_;
  Interval rows_;
  std::vector<const void*> pointers_;
  Buffer<std::byte> zeros_;
};

/// Where some whole rows of some planes of a result go.
struct Piece {
  Interval planes;
  Interval rows;
  std::size_t width = 0;
  std::size_t channels = 1;
  std::vector<void*> starts;  ///< Of each plane's first row.
  std::size_t stride = 0;     ///< In samples.

  std::size_t row_samples() const { return width * channels; }

  template <class T>
  ImageView<T> plane(std::int64_t z) const {
    return {static_cast<T*>(starts[z - planes.begin]), width, static_cast<std::size_t>(rows.size()), channels, stride};
  }
  template <class T>
  T* row(std::int64_t z, std::int64_t y) const {
    return plane<T>(z).row(y - rows.begin);
  }
};

/// A piece in memory of its own, for what lies between two passes.
class OwnedPiece {
 public:
  OwnedPiece(const Shape& shape, Interval planes, Interval rows);

  const Piece& piece() const { return piece_; }
  Slab as_slab(Border border) const;

 private:
  Shape shape_;
  Buffer<std::byte> samples_;
  Piece piece_;
};

/// A filter, bound to the shape of its input. Threads can share it, and making one allocates nothing large.
struct SlabFilter {
  Sides window;
  Sides before;  ///< The window of result (0, 0, 0) starts so far before the input's corner.
  Border border = Border::zero;
  Shape output;
  /// Results are made in pieces of so many planes and rows, on a grid that starts at zero.
  std::int64_t piece_planes = 1;
  std::int64_t piece_rows = 1;
  double table_bytes = 0;
  double piece_bytes = 0;  ///< What `apply` allocates.
  std::string method;
  std::function<void(const Slab& in, const Piece& out, const Executor& executor)> apply;

  /// What a slab must hold of an input with these sides.
  Interval planes_for(Interval planes, Sides input) const {
    return sources_of(planes.windows(window.depth, before.depth), input.depth, border);
  }
  Interval rows_for(Interval rows, Sides input) const {
    return sources_of(rows.windows(window.height, before.height), input.height, border);
  }
};

/// Rows for a piece of one plane: enough to fill a part of the cache, and `margins` times the window's height.
std::int64_t rows_in_piece(const Shape& shape, std::int64_t window_height, std::int64_t margins);

/// Makes what is costly when it is first needed.
template <class T>
class Lazy {
 public:
  template <class Make>
  const T& get(Make make) const {
    std::call_once(once_, [&] { value_.reset(new T(make())); });
    return *value_;
  }

 private:
  mutable std::once_flag once_;
  mutable std::unique_ptr<const T> value_;
};

/// Under NanPolicy::omit: gives each result whose own input is NaN that NaN.
void restore_nans(const Slab& in, const Piece& out);

}  // namespace sigmill::volume
