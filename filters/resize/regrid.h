// Moves rows of pixels to another grid, by weights down the columns and then along the rows.
#pragma once

#include <optional>

#include "filters/core/rows.h"
#include "filters/resize/taps.h"

namespace sigmill {

/// Outputs are made so many rows at a time.
inline constexpr std::size_t kRegridBand = 16;

/// `in` starts at the row `first_row`, and holds all that `down` names. `out` has a row for each window of `down`, and
/// a column for each of `across`. A NaN reaches the outputs whose windows hold it. In is uint8_t, uint16_t or T, which
/// is float or double.
template <class In, class T>
void regrid(RowView<In> in, std::int64_t first_row, const GridTaps<T>& down, const GridTaps<T>& across,
            ImageView<T> out);

/// The same, with colours weighted by `alpha` if there is one. Where that ends as 0 or less, they are 0.
template <class In, class T>
void regrid(RowView<In> in, std::int64_t first_row, const GridTaps<T>& down, const GridTaps<T>& across,
            ImageView<T> out, std::optional<std::size_t> alpha) {
  if (!alpha) return regrid(in, first_row, down, across, out);
  const std::size_t samples = in.width * in.channels;
  Buffer<T> weighted(in.rows.size() * samples);
  std::vector<const T*> rows(in.rows.size());
  for (std::size_t y = 0; y < rows.size(); ++y) {
    T* row = &weighted[y * samples];
    rows[y] = row;
    for (std::size_t at = 0; at < samples; at += in.channels) {
      const T cover = in.rows[y][at + *alpha];
      for (std::size_t i = at; i < at + in.channels; ++i) row[i] = cover == 0 ? 0 : in.rows[y][i] * cover;
      row[at + *alpha] = cover;
    }
  }
  regrid(RowView<T>{rows, in.width, in.channels}, first_row, down, across, out);
  for (std::size_t y = 0; y < out.height; ++y) {
    for (T* pixel = out.row(y); pixel != out.row(y) + out.width * out.channels; pixel += out.channels) {
      const T cover = pixel[*alpha];
      for (std::size_t i = 0; i < out.channels; ++i) pixel[i] = cover <= 0 ? 0 : pixel[i] / cover;
      pixel[*alpha] = cover;
    }
  }
}

}  // namespace sigmill
