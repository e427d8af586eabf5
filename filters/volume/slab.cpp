#include "filters/volume/slab.h"

#include <cmath>

namespace sigmill::volume {

Interval sources_of(Interval wanted, std::int64_t length, Border border) {
  if (wanted.size() >= 2 * length) return {0, length};
  Interval found{length, 0};
  for (std::int64_t at = wanted.begin; at < wanted.end; ++at) {
    const std::int64_t source = *border_index(at, length, border == Border::zero ? Border::nearest : border);
    found = {std::min(found.begin, source), std::max(found.end, source + 1)};
  }
  return found;
}

std::string spell(Sides sides) {
  const std::string plane = std::to_string(sides.width) + "x" + std::to_string(sides.height);
  return sides.depth == 1 ? plane : plane + "x" + std::to_string(sides.depth);
}

Slab::Slab(const Shape& shape, Border border, Interval planes, Interval rows, std::vector<const void*> pointers)
    : shape_(shape),
      border_(border),
      planes_(planes),
      rows_(rows),
      pointers_(std::move(pointers)),
      zeros_(border == Border::zero ? shape.row_bytes() : 0, std::byte{}) {}

const void* Slab::find_row(std::int64_t z, std::int64_t y) const {
  const std::optional<std::int64_t> plane = border_index(z, shape_.sides.depth, border_);
  const std::optional<std::int64_t> row = border_index(y, shape_.sides.height, border_);
  if (!plane || !row) return zeros_.data();
  if (*plane < planes_.begin || *plane >= planes_.end || *row < rows_.begin || *row >= rows_.end) {
    throw Error("internal fault: a slab lacks a row that it needs");
  }
  return pointers_[(*plane - planes_.begin) * rows_.size() + *row - rows_.begin];
}

OwnedPiece::OwnedPiece(const Shape& shape, Interval planes, Interval rows)
    : shape_(shape),
      samples_(planes.size() * rows.size() * shape.row_bytes()),
      piece_{planes,
             rows,
             static_cast<std::size_t>(shape.sides.width),
             shape.channels,
             std::vector<void*>(planes.size()),
             shape.row_samples()} {
  for (std::int64_t z = 0; z < planes.size(); ++z) piece_.starts[z] = &samples_[z * rows.size() * shape.row_bytes()];
}

Slab OwnedPiece::as_slab(Border border) const {
  std::vector<const void*> pointers(piece_.planes.size() * piece_.rows.size());
  for (std::size_t row = 0; row < pointers.size(); ++row) pointers[row] = &samples_[row * shape_.row_bytes()];
  return {shape_, border, piece_.planes, piece_.rows, std::move(pointers)};
}

std::int64_t rows_in_piece(const Shape& shape, std::int64_t window_height, std::int64_t margins) {
  constexpr std::size_t kPieceBytes = std::size_t{256} << 10;
  const auto cached = static_cast<std::int64_t>(divide_up(kPieceBytes, shape.row_bytes()));
  const std::int64_t most = std::max(cached, margins * (window_height - 1));
  // Equal pieces leave no sliver, which would be mostly margin.
  return static_cast<std::int64_t>(divide_up(shape.sides.height, divide_up(shape.sides.height, most)));
}

void restore_nans(const Slab& in, const Piece& out) {
  if (is_integer(in.shape().type)) return;
  visit_float(in.shape().type, [&]<class T>() {
    const std::size_t count = out.row_samples();
    for (std::int64_t z = out.planes.begin; z < out.planes.end; ++z) {
      for (std::int64_t y = out.rows.begin; y < out.rows.end; ++y) {
        const T* own = in.row<T>(z, y);
        T* to = out.row<T>(z, y);
        for (std::size_t i = 0; i < count; ++i) to[i] = std::isnan(own[i]) ? own[i] : to[i];
      }
    }
  });
}

}  // namespace sigmill::volume
