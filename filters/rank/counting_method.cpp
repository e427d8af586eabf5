// The rank filter for windows so small that selection would go straight to counting. Neighbouring windows then share
// a vector, one to a lane, and nothing is gathered or summed across lanes.
#include <algorithm>

#include "filters/core/buffer.h"
#include "filters/rank/kernels.h"
#include "filters/rank/tile_method.h"

namespace sigmill::rank {
namespace {

/// Counting beats a selection in each window while area² / lanes stays below this. Chosen with the median benchmarks of
/// tests/bench/rank_bench.cpp.
constexpr std::size_t kCountingBudget = 512;

template <class T>
class CountingMethod final : public TileMethod<T> {
 public:
  explicit CountingMethod(const RankWindow& window)
      : runs_(window.runs()), rank_(percentile_rank(window.area(), window.percentile)) {}

  std::string_view name() const override { return "selection by counting"; }
  bool accepts_gaps() const override { return false; }
  std::size_t scratch_bytes(TileSize padded) const override {
    return (padded.width * (padded.height + 1) + 2 * kKeySlack) * sizeof(Key<T>);
  }

  void filter(const Tile<T>& tile, ImageView<T> out) const override {
    const std::size_t stride = tile.samples.width;
    const std::span<const T> samples(tile.samples.data, stride * tile.samples.height);
    Buffer<Key<T>> keys(samples.size() + kKeySlack);
    std::ranges::transform(samples, keys.begin(), [](T sample) { return to_key(sample); });
    std::fill_n(&keys[samples.size()], kKeySlack, 0);

    std::vector<std::size_t> offsets;
    for (std::size_t row = 0; row < runs_.size(); ++row) {
      for (std::size_t i = 0; i < runs_[row].length; ++i) offsets.push_back(row * stride + runs_[row].first + i);
    }
    Buffer<Key<T>> selected(out.width + kKeySlack);
    selected.shrink(out.width);
    for (std::size_t y = 0; y < out.height; ++y) {
      kernels_.select_across(&keys[y * stride], offsets, rank_, selected);
      std::ranges::transform(selected, out.row(y), [](Key<T> key) { return from_key<T>(key); });
    }
  }

 private:
  std::vector<WindowRun> runs_;
  std::size_t rank_;
  SelectionKernels<T> kernels_ = selection_kernels<T>();
};

}  // namespace

template <class T>
std::unique_ptr<TileMethod<T>> make_counting_method(const RankWindow& window) {
  const std::size_t area = window.area();
  if (area > kMaxAcross || area * area > kCountingBudget * selection_kernels<T>().lanes) return nullptr;
  return std::make_unique<CountingMethod<T>>(window);
}

#define SIGMILL_INSTANTIATE_COUNTING(T) \
  template std::unique_ptr<TileMethod<T>> make_counting_method<T>(const RankWindow&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_COUNTING)

}  // namespace sigmill::rank
