#include "pipeline/api/strided.h"

#include <algorithm>
#include <cstring>

namespace sigmill {
namespace {

/// In the order of DType.
constexpr std::pair<char, std::size_t> kElements[] = {{'b', 1}, {'u', 1}, {'i', 1}, {'u', 2}, {'i', 2},
                                                      {'u', 4}, {'i', 4}, {'u', 8}, {'i', 8}, {'f', 2},
                                                      {'f', 4}, {'f', 8}, {'c', 8}, {'c', 16}};

template <std::size_t kBytes>
void copy_run(const std::byte* from, std::ptrdiff_t from_step, std::byte* to, std::ptrdiff_t to_step,
              std::size_t count) {
  for (std::ptrdiff_t i = 0; std::cmp_less(i, count); ++i) std::memcpy(to + i * to_step, from + i * from_step, kBytes);
}

template <class Void>
std::pair<std::intptr_t, std::intptr_t> span_of(const BasicArrayView<Void>& array) {
  auto low = reinterpret_cast<std::intptr_t>(array.data);
  if (std::ranges::count(array.shape, 0) > 0) return {low, low};
  auto high = low + static_cast<std::intptr_t>(element_of(array.type).element_bytes);
  const std::vector<std::ptrdiff_t> strides = strides_of(array);
  for (std::size_t axis = 0; axis < strides.size(); ++axis) {
    (strides[axis] < 0 ? low : high) += strides[axis] * static_cast<std::ptrdiff_t>(array.shape[axis] - 1);
  }
  return {low, high};
}

}  // namespace

PlaneStrides packed_strides(PlaneSizes sizes, std::size_t element_bytes) {
  return {static_cast<std::ptrdiff_t>(sizes[1] * sizes[2] * element_bytes),
          static_cast<std::ptrdiff_t>(sizes[2] * element_bytes), static_cast<std::ptrdiff_t>(element_bytes)};
}

bool is_packed(PlaneSizes sizes, PlaneStrides strides, std::size_t element_bytes) {
  const PlaneStrides packed = packed_strides(sizes, element_bytes);
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    if (sizes[axis] > 1 && strides[axis] != packed[axis]) return false;
  }
  return true;
}

void copy_plane(const std::byte* from, PlaneStrides from_strides, std::byte* to, PlaneStrides to_strides,
                PlaneSizes sizes, std::size_t element_bytes) {
  const PlaneSizes row = {1, sizes[1], sizes[2]};
  const std::size_t row_bytes = sizes[1] * sizes[2] * element_bytes;
  if (is_packed(sizes, from_strides, element_bytes) && is_packed(sizes, to_strides, element_bytes)) {
    std::memcpy(to, from, sizes[0] * row_bytes);
    return;
  }
  if (row_bytes > element_bytes && is_packed(row, from_strides, element_bytes) &&
      is_packed(row, to_strides, element_bytes)) {
    for (std::ptrdiff_t y = 0; std::cmp_less(y, sizes[0]); ++y) {
      std::memcpy(to + y * to_strides[0], from + y * from_strides[0], row_bytes);
    }
    return;
  }
  // The inner loop runs along rows or columns, whichever lie closer together.
  const auto distance = [&](std::size_t axis) { return std::abs(from_strides[axis]) + std::abs(to_strides[axis]); };
  const std::size_t inner = sizes[1] == 1 || (sizes[0] > 1 && distance(0) < distance(1)) ? 0 : 1;
  const std::size_t outer = 1 - inner;
  const auto copy = element_bytes == 1   ? copy_run<1>
                    : element_bytes == 2 ? copy_run<2>
                    : element_bytes == 4 ? copy_run<4>
                    : element_bytes == 8 ? copy_run<8>
                                         : copy_run<16>;
  for (std::ptrdiff_t line = 0; std::cmp_less(line, sizes[outer]); ++line) {
    for (std::ptrdiff_t channel = 0; std::cmp_less(channel, sizes[2]); ++channel) {
      copy(from + line * from_strides[outer] + channel * from_strides[2], from_strides[inner],
           to + line * to_strides[outer] + channel * to_strides[2], to_strides[inner], sizes[inner]);
    }
  }
}

std::ptrdiff_t offset_of_page(std::span<const std::size_t> shape, std::span<const std::ptrdiff_t> strides,
                              std::size_t axes, std::size_t page) {
  std::ptrdiff_t offset = 0;
  for (std::size_t axis = axes; axis-- > 0; page /= shape[axis]) {
    offset += static_cast<std::ptrdiff_t>(page % shape[axis]) * strides[axis];
  }
  return offset;
}

NpyPreamble element_of(DType type) {
  const auto [kind, bytes] = kElements[static_cast<std::size_t>(type)];
  return {.kind = kind, .element_bytes = bytes};
}

DType dtype_of(const NpyPreamble& element) {
  return static_cast<DType>(std::ranges::find(kElements, std::pair(element.kind, element.element_bytes)) - kElements);
}

bool is_aligned(const void* data, const NpyPreamble& element) {
  return reinterpret_cast<std::uintptr_t>(data) % (element.element_bytes / (element.kind == 'c' ? 2 : 1)) == 0;
}

template <class Void>
std::vector<std::ptrdiff_t> strides_of(const BasicArrayView<Void>& array) {
  if (array.strides.size() == array.shape.size()) return array.strides;
  if (!array.strides.empty()) throw UsageError("an array needs a stride for each axis, or none");
  std::vector<std::ptrdiff_t> strides(array.shape.size());
  std::size_t stride = element_of(array.type).element_bytes;
  for (std::size_t axis = strides.size(); axis-- > 0; stride *= array.shape[axis]) {
    strides[axis] = static_cast<std::ptrdiff_t>(stride);
  }
  return strides;
}
template std::vector<std::ptrdiff_t> strides_of(const ArrayView&);
template std::vector<std::ptrdiff_t> strides_of(const MutableArrayView&);

bool may_overlap(const ArrayView& in, const MutableArrayView& out) {
  const auto [in_low, in_high] = span_of(in);
  const auto [out_low, out_high] = span_of(out);
  return std::max(in_low, out_low) < std::min(in_high, out_high);
}

}  // namespace sigmill
