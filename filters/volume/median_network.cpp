// A window in three dimensions is one in two, whose rows are its slices across x and z. The samples of a slice are
// put in such an order that a ball's smaller slices are the first samples of its larger ones.
#include <numeric>

#include "filters/rank/network_kernels.h"
#include "filters/rank/order.h"
#include "filters/rank/select.h"
#include "filters/volume/median_tiles.h"

namespace sigmill::volume {
namespace {

/// The rows of results that share a network.
constexpr std::size_t kNetworkResults = 16;

}  // namespace

WindowNetwork::WindowNetwork(const Ranking& ranking) : sides_(ranking.window.sides) {
  const std::vector<WindowRun> runs = ranking.window.runs();
  std::vector<WindowRun> slices(sides_.height, {0, 0});
  std::vector<std::size_t> heights(sides_.width * sides_.depth);
  for (std::size_t row = 0; row < runs.size(); ++row) {
    slices[row % sides_.height].length += runs[row].length;
    for (std::size_t x = 0; x < runs[row].length; ++x)
      ++heights[row / sides_.height * sides_.width + runs[row].first + x];
  }
  std::vector<std::size_t> cells(heights.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::ranges::stable_sort(cells, std::greater{}, [&](std::size_t cell) { return heights[cell]; });

  const std::size_t rank = percentile_rank(ranking.window.samples(), ranking.percentile);
  network_ = rank::NetworkBuilder::build(slices, rank, kNetworkResults);
  for (rank::NetworkStep& step : network_.steps) {
    if (step.kind != rank::StepKind::load) continue;
    step.a = static_cast<std::uint16_t>(step.a * sides_.depth + cells[step.b] / sides_.width);
    step.b = static_cast<std::uint16_t>(cells[step.b] % sides_.width);
  }
}

template <class T>
bool WindowNetwork::filter(const RankTile<T>& tile) const {
  constexpr std::size_t kSlot = rank::kSlotBytes / sizeof(T);
  const std::size_t channels = tile.in.channels;
  const std::size_t count = round_up(tile.out.width * channels, kSlot);
  const std::size_t pitch = odd_lines<T>(count + (sides_.width - 1) * channels);
  const std::size_t depth = sides_.depth;
  const std::size_t margin = sides_.height - 1;
  const std::size_t plane_rows = tile.out.height + margin;
  const std::size_t ring = std::min(kNetworkResults + margin, plane_rows);
  Buffer<T> samples(ring * depth * pitch, T{});
  Buffer<T> results(kNetworkResults * count);
  Buffer<T> slots(network_.slots * kSlot);
  std::vector<const T*> in(ring * depth);
  std::array<T*, kNetworkResults> out{};
  for (std::size_t y = 0; y < kNetworkResults; ++y) out[y] = &results[y * count];

  const auto interpret = rank::network_kernels<T>(0).interpret;
  for (std::size_t top = 0; top < tile.out.height; top += kNetworkResults) {
    const std::size_t height = std::min(kNetworkResults, tile.out.height - top);
    for (std::size_t y = 0; y < height + margin; ++y) {
      for (std::size_t z = 0; z < depth; ++z) {
        T* row = &samples[((top + y) % ring * depth + z) * pitch];
        if (top == 0 || y >= margin) tile.copy_row(z * plane_rows + top + y, row);
        in[y * depth + z] = row;
      }
    }
    if (!interpret(network_, {in.data(), out.data(), height, count, channels}, slots.data())) return false;
    for (std::size_t y = 0; y < height; ++y) std::copy_n(out[y], tile.out.width * channels, tile.out.row(top + y));
  }
  return true;
}

#define SIGMILL_INSTANTIATE_WINDOW_NETWORK(T) template bool WindowNetwork::filter(const RankTile<T>&) const;
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_WINDOW_NETWORK)

}  // namespace sigmill::volume
