// Reads an array in memory as the same array would be read from a .npy. Packed rows in a type that stages take are
// borrowed; any others are gathered and converted a chunk at a time.
#pragma once

#include "io/data/stream.h"
#include "pipeline/api/strided.h"

namespace sigmill {

class ArrayReader final : public Reader {
 public:
  /// `array` must outlive it. Throws UsageError if it is empty, or its shape does not fit the options.
  ArrayReader(const ArrayView& array, const ReadOptions& options);

  std::optional<Header> next_item() override;
  std::optional<Chunk> read() override;
  std::int64_t skip(std::int64_t rows) override;

  /// Whether rows_of() copies nothing.
  bool borrows() const { return borrows_; }
  Array rows_of(std::int64_t page, std::size_t first, std::size_t count) const;

 private:
  const ArrayView& array_;
  std::vector<std::ptrdiff_t> strides_;
  NpyPreamble element_;
  Header header_;
  PlaneStrides plane_strides_{};
  bool borrows_ = false;
  Notify notify_;
  std::int64_t pages_begun_ = 0;
  std::int64_t next_row_ = 0;
};

/// An input's axes are not guessed beyond a signal and an image, as those of a .npy are. Throws UsageError.
void expect_known_axes(const ArrayView& array, const ReadOptions& options);

}  // namespace sigmill
