// The rank filter by selection. Selection neither needs nor disturbs an order, so the window's keys stay in one array
// as it slides, and a step overwrites only the oldest key of each row. Missing values have keys above all numbers:
// leaving them out is just asking for a lower rank.
#include <algorithm>

#include "filters/core/buffer.h"
#include "filters/rank/kernels.h"
#include "filters/rank/tile_method.h"

namespace sigmill::rank {
namespace {

/// The keys of a window that slides along a row of a tile.
template <class T>
class SlidingKeys {
 public:
  SlidingKeys(const Tile<T>& tile, std::span<const WindowRun> runs, std::size_t area)
      : tile_(tile), runs_(runs), keys_(area), oldest_(runs.size()) {}

  void start_row(std::size_t y) {
    y_ = y;
    missing_ = 0;
    Key<T>* key = keys_.data();
    for (std::size_t row = 0; row < runs_.size(); ++row) {
      oldest_[row] = 0;
      for (std::size_t i = 0; i < runs_[row].length; ++i) *key++ = admit(row, runs_[row].first + i);
    }
  }

  /// Moves the window's corner from x − 1 to x.
  void step_to(std::size_t x) {
    Key<T>* ring = keys_.data();
    for (std::size_t row = 0; row < runs_.size(); ++row) {
      const auto [first, length] = runs_[row];
      std::size_t& oldest = oldest_[row];
      missing_ -= ring[oldest] > kLastNumber<T>;
      ring[oldest] = admit(row, x + first + length - 1);
      oldest = oldest + 1 < length ? oldest + 1 : 0;
      ring += length;
    }
  }

  std::span<const Key<T>> keys() const { return keys_; }

  /// Those that are NaN or absent.
  std::size_t missing() const { return missing_; }

 private:
  Key<T> admit(std::size_t row, std::size_t x) {
    const Key<T> key = x < tile_.absent ? kHighestKey<T> : to_key(tile_.samples.row(y_ + row)[x]);
    missing_ += key > kLastNumber<T>;
    return key;
  }

  Tile<T> tile_;
  std::span<const WindowRun> runs_;
  Buffer<Key<T>> keys_;              // A ring for each row of the window, end to end.
  std::vector<std::size_t> oldest_;  // In each ring.
  std::size_t y_ = 0;
  std::size_t missing_ = 0;
};

template <class T>
class SelectionMethod final : public TileMethod<T> {
 public:
  explicit SelectionMethod(const RankWindow& window) : window_(window), runs_(window.runs()), area_(window.area()) {}

  std::string_view name() const override { return "selection"; }
  bool accepts_gaps() const override { return true; }
  std::size_t scratch_bytes(TileSize) const override {
    return (area_ + selection_scratch(area_)) * sizeof(Key<T>) + runs_.size() * sizeof(std::size_t);
  }

  void filter(const Tile<T>& tile, ImageView<T> out) const override {
    SlidingKeys<T> window(tile, runs_, area_);
    Buffer<Key<T>> scratch(selection_scratch(area_));
    SelectionWork work;
    for (std::size_t y = 0; y < out.height; ++y) {
      window.start_row(y);
      for (std::size_t x = 0; x < out.width; ++x) {
        if (x > 0) window.step_to(x);
        const std::size_t present = area_ - window.missing();
        const std::size_t absent = tile.absent - std::min(tile.absent, x);
        if (present == 0 || (window_.nan == NanPolicy::propagate && window.missing() > absent)) {
          out.row(y)[x] = std::numeric_limits<T>::quiet_NaN();
          continue;
        }
        const std::size_t rank = percentile_rank(present, window_.percentile);
        out.row(y)[x] = from_key<T>(kernels_.select(window.keys(), rank, scratch.data(), work));
      }
    }
  }

 private:
  RankWindow window_;
  std::vector<WindowRun> runs_;
  std::size_t area_;
  SelectionKernels<Key<T>> kernels_ = selection_kernels<Key<T>>();
};

}  // namespace

template <class T>
std::unique_ptr<TileMethod<T>> make_selection_method(const RankWindow& window) {
  return std::make_unique<SelectionMethod<T>>(window);
}

#define SIGMILL_INSTANTIATE_SELECTION(T) \
  template std::unique_ptr<TileMethod<T>> make_selection_method<T>(const RankWindow&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_SELECTION)

}  // namespace sigmill::rank
