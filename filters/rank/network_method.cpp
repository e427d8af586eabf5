// The rank filter by sorting networks. It reads the caller's rows where they lie, and copies only their two ends, where
// windows reach past the border or a vector is not full.
#include <algorithm>
#include <array>

#include "filters/core/buffer.h"
#include "filters/rank/network_kernels.h"
#include "filters/rank/order.h"
#include "filters/rank/select.h"
#include "filters/rank/tile_method.h"

namespace sigmill::rank {
namespace {

/// The results of one run down a network. More share more work, and take longer to plan.
constexpr std::size_t kNetworkResults = 64;
constexpr std::size_t kMaxNetworkSide = 63;

/// The copied ends grow with the channels, so more than this go through tiles.
constexpr std::size_t kMaxInterleaved = 8;

/// Networks are the fastest up to this many samples in a window. Chosen with tests/bench/rank_bench.cpp.
template <class T>
constexpr std::size_t kMaxNetworkArea = sizeof(T) == 1 || sizeof(T) == 8 ? 13 * 13 : 19 * 19;

/// Disks have no histograms, and ellipses walk slowly through sorted tiles, so networks keep those this many times
/// longer.
constexpr std::size_t kDiskNetworkFactor = 2;

template <class T>
class NetworkMethod final : public TileMethod<T> {
 public:
  explicit NetworkMethod(const RankWindow& window) : window_(window) {
    const std::size_t area = window.area();
    const std::size_t rank = percentile_rank(area, window.percentile);
    const bool square = window.width == window.height && area == window.width * window.height;
    kernels_ = network_kernels<T>(square && rank == area / 2 ? window.width : 0);
    network_ = NetworkBuilder::build(window.runs(), rank, kNetworkResults);
  }

  std::string_view name() const override { return "sorting networks"; }
  bool accepts_gaps() const override { return false; }
  bool reads_rows(std::size_t channels) const override { return channels <= kMaxInterleaved; }
  std::size_t scratch_bytes(TileSize /*padded*/) const override {
    return network_.slots * kSlotBytes + 2 * end_samples(kMaxInterleaved) * sizeof(T);
  }

  void filter(const Tile<T>& tile, ImageView<T> out) const override {
    std::vector<const T*> rows(tile.samples.height);
    for (std::size_t y = 0; y < rows.size(); ++y) rows[y] = tile.samples.row(y);
    filter_bands({{rows, tile.samples.width}, 0, Border::zero}, out);
  }

  bool filter_rows(RowView<T> in, Border border, ImageView<T> out) const override {
    return filter_bands({in, window_.left(), border}, out);
  }

 private:
  static constexpr std::size_t kSlot = kSlotBytes / sizeof(T);
  using InRows = std::array<const T*, kNetworkResults + kMaxNetworkSide - 1>;
  using OutRows = std::array<T*, kNetworkResults>;

  struct Input {
    RowView<T> view;
    std::size_t missing;  ///< Columns of the first window that lie left of the rows.
    Border border;
  };

  struct Scratch {
    Buffer<T> slots;
    Buffer<T> samples;
    Buffer<T> results;
  };

  /// The most that one end of a band holds.
  std::size_t end_samples(std::size_t channels) const {
    return 2 * (window_.width * channels + kSlot) * (kNetworkResults + window_.height - 1);
  }

  bool is_unrolled(std::size_t height) const { return kernels_.unrolled && height >= kernels_.unrolled_height; }

  /// Kernels take rows of a multiple of this many results.
  std::size_t granule(std::size_t height) const { return is_unrolled(height) ? kernels_.lanes : kSlot; }

  bool run(const NetworkRows<T>& rows, Scratch& scratch) const {
    return is_unrolled(rows.height) ? kernels_.unrolled(rows)
                                    : kernels_.interpret(network_, rows, scratch.slots.data());
  }

  bool filter_bands(const Input& in, ImageView<T> out) const {
    const std::size_t ends = end_samples(out.channels);
    Scratch scratch = {Buffer<T>(network_.slots * kSlot), Buffer<T>(ends), Buffer<T>(ends)};
    for (std::size_t y = 0; y < out.height; y += kNetworkResults) {
      const std::size_t height = std::min(kNetworkResults, out.height - y);
      Input band = in;
      band.view.rows = in.view.rows.subspan(y, height + window_.height - 1);
      if (!filter_band(band, {out.row(y), out.width, height, out.channels, out.stride}, scratch)) return false;
    }
    return true;
  }

  bool filter_band(const Input& in, ImageView<T> out, Scratch& scratch) const {
    const std::size_t unit = granule(out.height);
    const std::size_t count = out.width * out.channels;
    const std::size_t columns = in.view.width + in.missing + 1;
    const std::size_t inside = (columns - std::min(columns, window_.width)) * out.channels;
    const std::size_t begin = std::min(count, round_up(in.missing * out.channels, unit));
    const std::size_t end = std::max(begin, inside / unit * unit);
    return filter_inside(in, begin, end, out, scratch) && filter_end(in, 0, begin, out, scratch) &&
           filter_end(in, end, count, out, scratch);
  }

  /// The results from `begin` to `end` of each row, whose windows lie inside the rows.
  bool filter_inside(const Input& in, std::size_t begin, std::size_t end, ImageView<T> out, Scratch& scratch) const {
    if (begin == end) return true;
    InRows from;
    OutRows to;
    for (std::size_t y = 0; y < in.view.rows.size(); ++y)
      from[y] = in.view.rows[y] + (begin - in.missing * out.channels);
    for (std::size_t y = 0; y < out.height; ++y) to[y] = out.row(y) + begin;
    return run({from.data(), to.data(), out.height, end - begin, out.channels}, scratch);
  }

  /// The same for any windows, through a padded copy.
  bool filter_end(const Input& in, std::size_t begin, std::size_t end, ImageView<T> out, Scratch& scratch) const {
    if (begin == end) return true;
    const std::size_t count = round_up(end - begin, granule(out.height));
    const std::size_t stride = count + (window_.width - 1) * out.channels;
    const auto first = static_cast<std::int64_t>(begin) - static_cast<std::int64_t>(in.missing * out.channels);
    copy_padded(in, first, {scratch.samples.data(), stride, in.view.rows.size()});
    const bool whole = count == end - begin;
    InRows from;
    OutRows to;
    for (std::size_t y = 0; y < in.view.rows.size(); ++y) from[y] = &scratch.samples[y * stride];
    for (std::size_t y = 0; y < out.height; ++y) to[y] = whole ? out.row(y) + begin : &scratch.results[y * count];
    if (!run({from.data(), to.data(), out.height, count, out.channels}, scratch)) return false;
    for (std::size_t y = 0; !whole && y < out.height; ++y) std::copy_n(to[y], end - begin, out.row(y) + begin);
    return true;
  }

  /// Fills `copy` from sample `first` of each row on. It overlaps the rows, and may start before them.
  void copy_padded(const Input& in, std::int64_t first, ImageView<T> copy) const {
    const auto width = static_cast<std::int64_t>(in.view.width);
    const auto channels = static_cast<std::int64_t>(in.view.channels);
    const auto reach = static_cast<std::int64_t>(window_.width - 1 - in.missing) * channels;
    const std::int64_t end = first + static_cast<std::int64_t>(copy.width);
    const std::int64_t inside_begin = std::max<std::int64_t>(first, 0);
    const std::int64_t inside_end = std::min(end, width * channels);
    // Samples past the last window's reach go only to lanes that are thrown away.
    const std::int64_t needed_end = std::min(end, inside_end + reach);
    for (std::size_t y = 0; y < copy.height; ++y) {
      std::copy(in.view.rows[y] + inside_begin, in.view.rows[y] + inside_end, copy.row(y) + (inside_begin - first));
      std::fill(copy.row(y) + (needed_end - first), copy.row(y) + copy.width, T{});
    }
    const auto pad = [&](std::int64_t sample) {
      const std::int64_t channel = (sample % channels + channels) % channels;
      const auto column = border_index((sample - channel) / channels, width, in.border);
      for (std::size_t y = 0; y < copy.height; ++y) {
        copy.row(y)[sample - first] = column ? in.view.rows[y][*column * channels + channel] : T{};
      }
    };
    for (std::int64_t sample = first; sample < inside_begin; ++sample) pad(sample);
    for (std::int64_t sample = inside_end; sample < needed_end; ++sample) pad(sample);
  }

  RankWindow window_;
  NetworkKernels<T> kernels_;
  Network network_;
};

}  // namespace

template <class T>
std::unique_ptr<TileMethod<T>> make_network_method(const RankWindow& window) {
  const bool longer = window.shape == WindowShape::disk && (sizeof(T) == 1 || window.width != window.height);
  const std::size_t most = kMaxNetworkArea<T> * (longer ? kDiskNetworkFactor : 1);
  if (std::max(window.width, window.height) > kMaxNetworkSide || window.area() > most) return nullptr;
  return std::make_unique<NetworkMethod<T>>(window);
}

#define SIGMILL_INSTANTIATE_NETWORK(T) \
  template std::unique_ptr<TileMethod<T>> make_network_method<T>(const RankWindow&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_NETWORK)

}  // namespace sigmill::rank
