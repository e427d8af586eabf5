#include "filters/rank/signed_rank.h"

#include <algorithm>

namespace sigmill {
namespace {

constexpr std::uint16_t kSignBit = 0x8000;

void flip_signs(const std::int16_t* from, std::size_t count, std::uint16_t* to) {
  std::transform(from, from + count, to,
                 [](std::int16_t value) { return static_cast<std::uint16_t>(value ^ kSignBit); });
}

}  // namespace

void filter_signed_image(const RankFilter<std::uint16_t>& filter, RowView<std::int16_t> in, Border border,
                         ImageView<std::int16_t> out, const Executor& executor) {
  // The kernel's border of zeros would stand for -32768, so the copy gets true zeros at its sides.
  const std::size_t left = border == Border::zero ? filter.window().left() * in.channels : 0;
  const std::size_t right = border == Border::zero ? filter.window().right() * in.channels : 0;
  const std::size_t samples = in.width * in.channels;
  const std::size_t stride = left + samples + right;
  Buffer<std::uint16_t> flipped(in.rows.size() * stride);
  std::vector<const std::uint16_t*> rows;
  for (const std::int16_t* row : in.rows) {
    std::uint16_t* to = &flipped[rows.size() * stride];
    std::fill_n(to, left, kSignBit);
    flip_signs(row, samples, to + left);
    std::fill_n(to + left + samples, right, kSignBit);
    rows.push_back(to);
  }
  Buffer<std::uint16_t> padded(stride == samples ? 0 : out.height * stride);
  const ImageView<std::uint16_t> target{reinterpret_cast<std::uint16_t*>(out.data), out.width, out.height, out.channels,
                                        out.stride};
  const std::size_t width = stride / in.channels;
  const ImageView<std::uint16_t> ranks =
      padded.empty() ? target : ImageView<std::uint16_t>{padded.data(), width, out.height, in.channels};
  filter.filter_image({rows, width, in.channels}, border, ranks, executor);
  for (std::size_t y = 0; y < out.height; ++y) {
    flip_signs(reinterpret_cast<const std::int16_t*>(ranks.row(y) + left), samples, target.row(y));
  }
}

}  // namespace sigmill
