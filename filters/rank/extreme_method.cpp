// Percentiles 0 and 100 of a rectangle, straight from the rows. What that kernel cannot take goes to another method.
#include "filters/rank/extremes.h"
#include "filters/rank/order.h"
#include "filters/rank/tile_method.h"

namespace sigmill::rank {
namespace {

template <class T>
class ExtremeMethod final : public TileMethod<T> {
 public:
  ExtremeMethod(const RankWindow& window, std::unique_ptr<TileMethod<T>> for_tiles)
      : window_(window), for_tiles_(std::move(for_tiles)) {}

  std::string_view name() const override { return window_.percentile == 0 ? "running minimum" : "running maximum"; }
  bool accepts_gaps() const override { return for_tiles_->accepts_gaps(); }
  std::optional<TileSize> tile_size() const override { return for_tiles_->tile_size(); }
  std::size_t scratch_bytes(TileSize padded) const override { return for_tiles_->scratch_bytes(padded); }
  void filter(const Tile<T>& tile, ImageView<T> out) const override { for_tiles_->filter(tile, out); }

  bool reads_rows(std::size_t /*channels*/) const override { return true; }
  bool filter_rows(RowView<T> in, Border border, ImageView<T> out) const override {
    return in.width * in.channels * sizeof(T) >= kLeastExtremeRowBytes &&
           filter_extremes(in, window_, window_.percentile != 0, border, out);
  }

 private:
  RankWindow window_;
  std::unique_ptr<TileMethod<T>> for_tiles_;
};

}  // namespace

template <class T>
std::unique_ptr<TileMethod<T>> prefer_extremes(const RankWindow& window, std::unique_ptr<TileMethod<T>> other) {
  if (window.shape != WindowShape::square || (window.percentile != 0 && window.percentile != 100)) return other;
  return std::make_unique<ExtremeMethod<T>>(window, std::move(other));
}

#define SIGMILL_INSTANTIATE_EXTREME_METHOD(T) \
  template std::unique_ptr<TileMethod<T>> prefer_extremes(const RankWindow&, std::unique_ptr<TileMethod<T>>);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_EXTREME_METHOD)

}  // namespace sigmill::rank
