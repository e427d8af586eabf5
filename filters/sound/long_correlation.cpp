#include "filters/sound/long_correlation.h"

#include <sigmill/filters/fft.h>

#include <bit>
#include <cmath>

#include "filters/sound/sound_ops.h"

namespace sigmill {
namespace {

constexpr std::size_t kTileValues = 2 * kProductTile;

/// The products grow with the square of the number of blocks, so the blocks grow with the length.
std::int64_t correlation_block(std::int64_t length) {
  constexpr std::uint64_t kMostBlocks = 96;
  const auto whole = static_cast<std::uint64_t>(length);
  const std::uint64_t wanted = std::clamp<std::uint64_t>(whole / kMostBlocks, 1 << 16, 1 << 22);
  return static_cast<std::int64_t>(std::bit_ceil(std::max<std::uint64_t>(std::min(whole, wanted), 64)));
}

/// Spectra of twice a block's length, as tiles.
class BlockSpectra {
 public:
  explicit BlockSpectra(std::int64_t block)
      : block_(block), transform_(2 * block), samples_(2 * block), bins_(round_up(block + 1, kProductTile)) {}

  std::size_t tiles() const { return bins_.size() / kProductTile; }

  /// Stores those of the blocks in `range`, each with `span` samples and then zeros, a plane after the other.
  void store(const StoredSignal& signal, std::size_t planes, FrameRange range, std::int64_t span, const FloatStore& to,
             const Executor& executor) {
    Buffer<float> tiled(tiles() * kTileValues);
    for (std::int64_t index = range.begin; index < range.end; ++index) {
      const std::int64_t first = std::max<std::int64_t>(index * block_, 0);
      const std::int64_t end = std::min(index * block_ + span, signal.length);
      for (std::size_t plane = 0; plane < planes; ++plane) {
        std::ranges::fill(samples_, 0.0F);
        signal.read(plane, first, samples_.span().subspan(first - index * block_, end - first));
        std::ranges::fill(bins_.span().subspan(transform_.bins()), 0.0F);
        transform_.forward(samples_, bins_.span().first(transform_.bins()), scratch_, executor);
        for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
          tiled[place_of(bin)] = bins_[bin].real();
          tiled[place_of(bin) + kProductTile] = bins_[bin].imag();
        }
        to.append(tiled);
      }
    }
  }

  /// The first half of the inverse, in which nothing has wrapped round.
  std::span<const float> lags_of(std::span<const float> tiled, const Executor& executor) {
    for (std::size_t bin = 0; bin < bins_.size(); ++bin)
      bins_[bin] = {tiled[place_of(bin)], tiled[place_of(bin) + kProductTile]};
    transform_.inverse(bins_.span().first(transform_.bins()), samples_, scratch_, executor);
    return samples_.span().first(block_);
  }

 private:
  static std::size_t place_of(std::size_t bin) { return bin / kProductTile * kTileValues + bin % kProductTile; }

  std::int64_t block_;
  RealFft<float> transform_;
  Buffer<float> samples_;
  Buffer<std::complex<float>> bins_;
  FftScratch scratch_;
};

/// Which blocks there are. Those of `a` span two, and block k of the lags pairs j + k of `a` with j of `b`.
struct BlockPairs {
  FrameRange of_a;
  FrameRange of_b;
  FrameRange of_lags;
  std::size_t planes;
  std::size_t tiles;  // In a spectrum.

  static std::size_t count(FrameRange range) { return static_cast<std::size_t>(range.end - range.begin); }

  /// Some tiles of all spectra, laid out so that the same tile of each follows that of the one before.
  Buffer<float> gather(const FloatStore& store, std::size_t spectra, std::size_t first, std::size_t width) const {
    Buffer<float> gathered(spectra * width * kTileValues);
    Buffer<float> row(width * kTileValues);
    for (std::size_t spectrum = 0; spectrum < spectra; ++spectrum) {
      store.read((spectrum * tiles + first) * kTileValues, row);
      for (std::size_t tile = 0; tile < width; ++tile)
        std::copy_n(&row[tile * kTileValues], kTileValues, &gathered[(tile * spectra + spectrum) * kTileValues]);
    }
    return gathered;
  }

  /// `sums` gets `width` tiles from `first` on, for each block of lags in turn.
  void multiply(const FloatStore& a, const FloatStore& b, std::size_t first, std::size_t width,
                std::span<float> sums) const {
    const std::size_t a_spectra = count(of_a) * planes;
    const std::size_t b_spectra = count(of_b) * planes;
    const Buffer<float> a_tiles = gather(a, a_spectra, first, width);
    const Buffer<float> b_tiles = gather(b, b_spectra, first, width);
    std::ranges::fill(sums, 0.0F);
    for (std::size_t tile = 0; tile < width; ++tile) {
      for (std::int64_t lag = of_lags.begin; lag < of_lags.end; ++lag) {
        const std::int64_t begin = std::max(of_b.begin, of_a.begin - lag);
        const std::int64_t end = std::min(of_b.end, of_a.end - lag);
        if (begin >= end) continue;
        sum_tile_products(&a_tiles[(tile * a_spectra + (begin + lag - of_a.begin) * planes) * kTileValues],
                          &b_tiles[(tile * b_spectra + (begin - of_b.begin) * planes) * kTileValues],
                          (end - begin) * planes, &sums[((lag - of_lags.begin) * width + tile) * kTileValues]);
      }
    }
  }
};

}  // namespace

std::uint64_t long_correlation_bytes(std::int64_t length) { return 64 * correlation_block(length); }

void correlate_stored(const StoredSignal& a, const StoredSignal& b, std::size_t planes, FrameRange lags,
                      const std::function<FloatStore()>& make_store, const TakeLags& take, const Executor& executor) {
  const std::int64_t block = correlation_block(std::max(a.length, b.length));
  const auto blocks = [=](std::int64_t length) { return static_cast<std::int64_t>(divide_up(length, block)); };
  BlockSpectra spectra(block);
  const FrameRange of_lags{divide_down(lags.begin, block), divide_down(lags.end - 1, block) + 1};
  const BlockPairs pairs{{-1, blocks(a.length)}, {0, blocks(b.length)}, of_lags, planes, spectra.tiles()};
  const std::size_t lag_blocks = BlockPairs::count(of_lags);
  // A stripe is a share of a spectrum, so that all spectra's stripes take about as much memory as one of them.
  const std::size_t all_spectra = (BlockPairs::count(pairs.of_a) + BlockPairs::count(pairs.of_b)) * planes + lag_blocks;
  const std::size_t width = divide_up(pairs.tiles, all_spectra);
  const std::size_t stripes = divide_up(pairs.tiles, width);
  const auto width_of = [&](std::size_t stripe) { return std::min(width, pairs.tiles - stripe * width); };
  const std::size_t stripe_values = lag_blocks * width * kTileValues;

  const FloatStore products = make_store();
  {
    const FloatStore a_store = make_store();
    const FloatStore b_store = make_store();
    spectra.store(a, planes, pairs.of_a, 2 * block, a_store, executor);
    spectra.store(b, planes, pairs.of_b, block, b_store, executor);
    constexpr std::size_t kStripesAtOnce = 2;
    Buffer<float> sums(kStripesAtOnce * stripe_values, 0.0F);
    for (std::size_t first = 0; first < stripes; first += kStripesAtOnce) {
      const std::size_t count = std::min(kStripesAtOnce, stripes - first);
      executor.for_each(count, [&](std::size_t i) {
        pairs.multiply(a_store, b_store, (first + i) * width, width_of(first + i),
                       sums.span().subspan(i * stripe_values, stripe_values));
      });
      products.append(sums.span().first(count * stripe_values));
    }
  }

  Buffer<float> tiled(pairs.tiles * kTileValues);
  for (std::size_t index = 0; index < lag_blocks; ++index) {
    for (std::size_t stripe = 0; stripe < stripes; ++stripe) {
      const std::size_t values = width_of(stripe) * kTileValues;
      products.read(stripe * stripe_values + index * values,
                    tiled.span().subspan(stripe * width * kTileValues, values));
    }
    const std::int64_t start = (of_lags.begin + static_cast<std::int64_t>(index)) * block;
    const std::int64_t first = std::max(start, lags.begin);
    take(first, spectra.lags_of(tiled, executor).subspan(first - start, std::min(start + block, lags.end) - first));
  }
}

}  // namespace sigmill
