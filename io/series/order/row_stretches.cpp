// Stretches are cut at line ends, in the hope that those lie outside quotes. If one starts at a row and closes all of
// its quotes, the next starts at a row too. From the first that does not, the text is read in turn.
#include "io/series/order/row_stretches.h"

#include <array>

namespace sigmill {
namespace {

constexpr std::uint64_t kStretchBytes = 48 << 10;
constexpr std::size_t kStretchesPerRound = kStretchSlots / 2;

struct RowStretch {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
  std::optional<RowCursor> cursor;  // None if it could not be cut into rows.
  std::span<const TextRow> rows;
};

/// Where a line starts soon after `offset`, or the file ends; nothing within a long line.
std::optional<std::uint64_t> line_start_after(const SeriesText& series, std::uint64_t offset, std::uint64_t size) {
  std::array<char, 4096> bytes{};
  if (offset + bytes.size() >= size) return size;
  const std::string_view text(bytes.data(), series.file.read_at(offset, std::as_writable_bytes(std::span(bytes))));
  const std::size_t end = text.find(series.dialect.newline.back());
  return end == text.npos ? std::nullopt : std::optional(offset + end + 1);
}

void cut_into_rows(const SeriesText& series, RowStretch& stretch) try {
  stretch.rows = stretch.cursor.emplace(series, stretch.begin, stretch.end, 0).next(SIZE_MAX);
} catch (const Error&) {
  stretch.cursor.reset();  // If the fault is a true one, reading in turn meets it again, and knows its line.
}

}  // namespace

bool for_each_stretch_of_rows(const SeriesText& series, const Executor& executor, const PrepareRows& prepare,
                              const TakeRows& take) {
  const std::uint64_t size = series.file.size().value_or(0);
  std::array<RowStretch, kStretchSlots> slots;
  std::uint64_t planned = series.head.size();
  std::uint64_t taken = planned;
  std::uint64_t line = series.first_line;
  bool sound = true;
  bool wanted = true;
  // While one half of the slots is filled, the other is taken.
  std::span<RowStretch> ready;
  for (std::size_t half = 0; sound && wanted; half = kStretchesPerRound - half) {
    std::size_t count = 0;
    for (; count < kStretchesPerRound && planned < size; ++count) {
      const std::optional<std::uint64_t> end = line_start_after(series, planned + kStretchBytes, size);
      if (!end) break;
      slots[half + count].begin = planned;
      slots[half + count].end = planned = *end;
    }
    if (count == 0 && ready.empty()) break;
    executor.for_each(count + 1, [&](std::size_t task) {
      if (task > 0) {
        RowStretch& stretch = slots[half + task - 1];
        cut_into_rows(series, stretch);
        if (stretch.cursor) prepare(half + task - 1, stretch.rows);
        return;
      }
      for (const RowStretch& stretch : ready) {
        sound = stretch.cursor.has_value();
        wanted = !sound || take(&stretch - slots.data(), stretch.rows, line);
        if (!sound || !wanted) return;
        taken = stretch.end;
        line += stretch.cursor->line();
      }
    });
    ready = std::span(slots).subspan(half, count);
  }
  for (RowCursor cursor(series, taken, size, line); wanted;) {
    const std::span<const TextRow> rows = cursor.next(SIZE_MAX);
    if (rows.empty()) break;
    prepare(0, rows);
    wanted = take(0, rows, 0);
  }
  return wanted;
}

}  // namespace sigmill
