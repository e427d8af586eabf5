// Puts a result into memory, with the values and the shape that its .npy would have: the caller's array, or a new one.
#pragma once

#include <mutex>

#include "filters/core/convert.h"
#include "io/data/stream.h"
#include "pipeline/api/strided.h"
#include "pipeline/graph/range.h"

namespace sigmill {

/// Where a result is wanted, and in which type.
struct Target {
  Result& result;
  std::optional<DType> type;
  const MutableArrayView* out = nullptr;  ///< If set, `result` is left alone.
};

class ArrayWriter final : public Writer {
 public:
  ArrayWriter(const Target& target, WriteOptions options) : target_(target), options_(std::move(options)) {}

  void begin(const Header& header) override;
  void write(const Chunk& chunk) override;
  void end() override;
  void finish() override;

  // In place of write and end, for pages of the length that the first header told. Any thread may call these two.

  /// The place of those rows, if a kernel can write them there as they are, or rounded. Else an array without rows.
  Array place_of(std::int64_t page, Range rows) const;
  /// It copies nothing that is in its place already.
  void store(std::int64_t page, std::int64_t first_row, const Array& rows);
  void stored_all() { pages_ = headers_.front().pages; }

 private:
  void choose_type(const Layout& layout);
  void lay_over_out(const Header& header);
  void reserve(std::size_t bytes);
  std::byte* address_of(std::int64_t page, std::int64_t row) const;
  Clipping encode(const Array& rows, std::span<std::byte> elements) const;
  [[noreturn]] void fail_on_shape(std::optional<std::int64_t> rows) const;

  const Target& target_;
  WriteOptions options_;
  std::vector<Header> headers_;
  NpyPreamble element_;
  Depth depth_ = Depth::f32;
  bool has_depth_ = true;  // Halves, booleans and complex numbers made of reals have none, and are made of doubles.
  std::optional<std::int64_t> length_;  // Of every page.
  std::int64_t pages_ = 0;              // That have ended.
  std::int64_t rows_ = 0;               // Of the page in hand, so far.

  PlaneStrides plane_strides_{};
  std::vector<std::ptrdiff_t> out_strides_;
  std::size_t page_axes_ = 0;  // Of `out`.
  std::shared_ptr<void> memory_;
  std::byte* own_ = nullptr;
  std::size_t capacity_ = 0;

  std::mutex mutex_;
  Clipping clipping_;
};

}  // namespace sigmill
