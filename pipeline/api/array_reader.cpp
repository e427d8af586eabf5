#include "pipeline/api/array_reader.h"

#include <algorithm>

#include "io/data/text.h"
#include "io/npy/elements.h"
#include "io/npy/shape.h"
#include "pipeline/job/spec/job.h"

namespace sigmill {

ArrayReader::ArrayReader(const ArrayView& array, const ReadOptions& options)
    : array_(array), strides_(strides_of(array)), element_(element_of(array.type)), notify_(options.notify) {
  element_.shape.assign(array.shape.begin(), array.shape.end());
  if (array.shape.empty()) throw UsageError("the array is a single number; give one with at least one axis");
  if (std::ranges::count(array.shape, 0) > 0) {
    throw UsageError(fmt::format("the array is empty: its shape is {}", spell_shape(element_.shape)));
  }
  if (array.data == nullptr) throw UsageError("the array's data is null");
  NpyExtents extents = as_usage("", [&] { return npy_extents(element_.shape, options); });
  header_.layout = npy_layout(element_, extents, options);
  header_.pages = static_cast<std::int64_t>(extents.pages);
  header_.npy_axes = std::move(extents.letters);

  const Layout& layout = header_.layout;
  bool aligned = is_aligned(array.data, element_);
  for (std::size_t axis = 0; axis < strides_.size(); ++axis) {
    const char letter = header_.npy_axes[axis];
    if (axis >= layout.page_axes.size()) plane_strides_[letter == 'c' ? 2 : letter == 'x' ? 1 : 0] = strides_[axis];
    aligned = aligned && strides_[axis] % static_cast<std::ptrdiff_t>(element_.element_bytes) == 0;
  }
  borrows_ = aligned && !array.byte_swapped && needs_no_widening(element_, layout) &&
             is_packed({extents.rows, layout.width, layout.channels}, plane_strides_, element_.element_bytes);
}

std::optional<Header> ArrayReader::next_item() {
  if (pages_begun_ == header_.pages) return std::nullopt;
  next_row_ = 0;
  header_.page = pages_begun_++;
  return header_;
}

std::int64_t ArrayReader::skip(std::int64_t rows) { return next_row_ = std::min(rows, *header_.layout.length - 1); }

std::optional<Chunk> ArrayReader::read() {
  const std::int64_t left = *header_.layout.length - next_row_;
  if (left == 0) return std::nullopt;
  const auto count =
      std::clamp<std::int64_t>(static_cast<std::int64_t>(kChunkBytes / header_.layout.row_bytes()), 1, left);
  next_row_ += count;
  return rows_of(header_.page, next_row_ - count, count);
}

Array ArrayReader::rows_of(std::int64_t page, std::size_t first, std::size_t count) const {
  const Layout& layout = header_.layout;
  const std::byte* from = static_cast<const std::byte*>(array_.data) +
                          offset_of_page(array_.shape, strides_, layout.page_axes.size(), page) +
                          static_cast<std::ptrdiff_t>(first) * plane_strides_[0];
  if (borrows_) return {layout.type, count, layout.width, layout.channels, from};

  Array rows(layout.type, count, layout.width, layout.channels);
  const bool widens = !needs_no_widening(element_, layout);
  Buffer<std::byte> stored(widens ? count * layout.row_samples() * element_.element_bytes : 0);
  const std::span<std::byte> elements = widens ? stored.span() : rows.bytes();
  const PlaneSizes sizes = {count, layout.width, layout.channels};
  copy_plane(from, plane_strides_, elements.data(), packed_strides(sizes, element_.element_bytes), sizes,
             element_.element_bytes);
  if (array_.byte_swapped) swap_element_bytes(element_, elements);
  if (widens && widen_elements(layout.depth, elements, rows)) notify_(kRoundedIntegers);
  return rows;
}

void expect_known_axes(const ArrayView& array, const ReadOptions& options) {
  const std::size_t rank = array.shape.size();
  if (rank <= 2 || !options.axes.empty() || options.as == ReadAs::image || options.as == ReadAs::pages) return;
  const std::string shape = spell_shape({array.shape.begin(), array.shape.end()});
  if (rank > 5) throw UsageError(fmt::format("the shape {} has more axes than the five of tzcyx; reshape it", shape));
  throw UsageError(fmt::format("the shape {} has {} axes, which need names: give {}", shape, rank,
                               rank == 3   ? "--axes yxc for colour, or --axes zyx for a volume"
                               : rank == 4 ? "--axes tyxc, or other letters from tzcyx"
                                           : "--axes tzcyx, or those letters in their order"));
}

}  // namespace sigmill
