#include "filters/convolution/strategy.h"

#include <algorithm>
#include <bit>
#include <limits>
#include <vector>

#include "filters/convolution/row_ops.h"
#include "filters/core/buffer.h"
#include "filters/fft/lane_convolver.h"

namespace sigmill {
namespace {

// Costs in nanoseconds, fitted to the crossovers that tests/bench/convolution_bench.cpp shows.
constexpr double kRowTapCost = 0.27;    // A tap on a vector, with an unaligned load of its own.
constexpr double kBlockTapCost = 0.16;  // The same where several rows share the load.
constexpr double kCopyCost = 0.1;       // Moving four bytes into a transform and out again.
constexpr double kCallCost = 30;        // Setting out on a row.
constexpr double kSpillFactor = 2.5;    // What copies cost more once a tile has outgrown the cache.
constexpr double kCacheBytes = 1 << 20;

// The samples across a tile. An image's are few, so that all the rows under a window stay in cache.
constexpr std::size_t kImageTileSamples = 1024;
constexpr std::size_t kWideTileSamples = 2048;
constexpr std::size_t kSignalTileSamples = 8192;
constexpr std::size_t kMinTileRows = 32;
constexpr std::size_t kMinMatrixTileRows = 128;  // Nothing fetches a tile's first rows ahead of time.
constexpr std::size_t kMarginsPerTile = 4;       // Neighbouring tiles both work on the margin between them.

constexpr std::size_t kMinTransform = 256;  // Shorter ones do not fill the widest vectors.
constexpr std::size_t kMinTransformRows = 16;
/// Past this many points, a signal's transform is only as long as its kernel demands: memory counts for more.
constexpr std::size_t kLongTransform = std::size_t{1} << 17;

// Separable kernels on images.
constexpr double kSlidingTapCost = 0.18;   // A tap across, on a vector.
constexpr double kFoldedTapCost = 0.15;    // A tap down.
constexpr std::size_t kAlwaysDirect = 15;  // Up to this size, it takes longer to weigh an FFT than can be gained.
constexpr std::size_t kTallWindow = 32;    // Above it tiles are half as wide, to keep their band of rows in cache.
constexpr std::size_t kBandColumns = 128;  // Whole blocks of the widest vectors.
constexpr std::size_t kMarginsPerBand = 12;
constexpr std::size_t kFewestBandRows = 128;
constexpr std::size_t kMostBandRows = 256;  // A stage holds a tile's rows across the whole image.
constexpr std::size_t kTallestFactor = 4;   // Transforms are at most so many times the least power of two that fits.
constexpr std::size_t kBroadestFactor = 8;

struct Candidate {
  Strategy strategy;
  double cost = std::numeric_limits<double>::infinity();  // For each sample of output.
};

double real(std::size_t count) { return static_cast<double>(count); }

template <class T>
double copy_cost(std::size_t points) {
  const double bytes = real(points) * sizeof(T);
  return bytes / 4 * kCopyCost * (bytes > kCacheBytes ? kSpillFactor : 1);
}

template <class T>
Candidate plan_direct(const Workload& work) {
  const KernelShape& kernel = work.kernel;
  const std::size_t samples = work.image ? kImageTileSamples : kSignalTileSamples;
  ImageSize tile{std::max(divide_up(samples, work.channels), kMarginsPerTile * (kernel.width - 1)),
                 work.image ? std::max(kMinTileRows, kMarginsPerTile * (kernel.height - 1)) : 1};
  if (kernel.form == KernelShape::Form::box) {
    // Sums do so little arithmetic that long runs of memory count for more, and they go down in whole windows.
    const ImageSize wide{std::max(tile.width, divide_up(kWideTileSamples, work.channels)),
                         round_up(std::max(tile.height, work.image ? kFewestBandRows : 1), kernel.height)};
    return {{Algorithm::sums, wide, {}, work.channels}, 0};
  }

  double cost = real(kernel.width) * kRowTapCost;
  if (work.image && kernel.form == KernelShape::Form::general) {
    cost = real(kernel.area()) * kBlockTapCost;
    tile = {std::max(tile.width, divide_up(kWideTileSamples, work.channels)),
            std::max(tile.height, kMinMatrixTileRows)};
  } else if (work.image) {
    const double rows = real(std::min(tile.height, work.image->height));
    cost = cost * (rows + real(kernel.height - 1)) / rows + real(kernel.height) * kBlockTapCost;
  }
  return {{Algorithm::direct, tile, {}, work.channels}, cost / real(row_ops<T>().lanes)};
}

/// Channels go one by one, so that none hears another's rounding errors.
template <class T>
Candidate plan_signal_fft(const Workload& work) {
  const std::size_t margin = work.kernel.width - 1;
  const std::size_t shortest = std::max(kMinTransform, margin + margin / 2 + 1);
  const std::size_t size =
      fft::Convolver<T>::block_size(margin, shortest, std::max(kLongTransform, 2 * shortest), copy_cost<T>(2));
  const std::size_t pair = 2 * (size - margin);
  const double cost = (fft::Convolver<T>::cost(size) + copy_cost<T>(2 * size) + 4 * kCallCost) / real(pair);
  return {{Algorithm::tile_fft, {round_up(kSignalTileSamples, pair), 1}, {size, 1}, 1}, cost};
}

template <class T>
Candidate plan_image_fft(const Workload& work, ImageSize image, ImageSize transform) {
  const ImageSize block{transform.width / work.channels - (work.kernel.width - 1),
                        transform.height - (work.kernel.height - 1)};
  const double copies = copy_cost<T>(transform.width * transform.height) + real(transform.height) * kCallCost;
  Strategy strategy{Algorithm::separable_fft, block, transform, work.channels};
  double cost = 2 * copies;
  if (work.kernel.form == KernelShape::Form::general) {
    strategy.algorithm = Algorithm::tile_fft;
    strategy.tile.width *= 2;
    cost += fft::TileConvolver<T>::cost(transform.width, transform.height);
  } else {
    cost += real(transform.height) / 2 * fft::Convolver<T>::cost(transform.width) +
            real(block.width * work.channels) / 2 * fft::LaneConvolver<T>::cost(transform.height);
  }
  const double tiles = real(divide_up(image.width, strategy.tile.width)) * real(divide_up(image.height, block.height));
  return {strategy, cost * tiles / (real(image.width) * real(image.height) * real(work.channels))};
}

template <class T>
Candidate plan_fft(const Workload& work) {
  if (!work.image) return plan_signal_fft<T>(work);
  const ImageSize narrowest{std::max(kMinTransform, std::bit_ceil(work.kernel.width * work.channels)),
                            std::max(kMinTransformRows, std::bit_ceil(work.kernel.height))};
  constexpr std::size_t kWidestFactor = 8;  // Beyond it the margin hardly shrinks, and the rows in flight still grow.
  Candidate best;
  for (std::size_t across = 1; across <= kWidestFactor; across *= 2) {
    for (std::size_t down = 1; down <= kWidestFactor; down *= 2) {
      const Candidate next = plan_image_fft<T>(work, *work.image, {across * narrowest.width, down * narrowest.height});
      if (next.cost < best.cost) best = next;
    }
  }
  return best;
}

/// In single precision, with the loads shared as in sliding_taps.h.
Candidate plan_separable_direct(const Workload& work) {
  const KernelShape& kernel = work.kernel;
  const std::size_t samples = kernel.height > kTallWindow ? kImageTileSamples / 2 : kImageTileSamples;
  const std::size_t height = std::max(std::clamp(kMarginsPerBand * (kernel.height - 1), kFewestBandRows, kMostBandRows),
                                      kMarginsPerTile * (kernel.height - 1));
  const ImageSize tile{round_up(divide_up(samples, work.channels), kBandColumns), height};
  const double rows = real(std::min(height, work.image->height));
  const double across = real(kernel.width) * kSlidingTapCost * (rows + real(kernel.height - 1)) / rows;
  const double cost = across + real(kernel.height) * kFoldedTapCost;
  return {{Algorithm::direct, tile, {}, work.channels}, cost / real(row_ops<float>().lanes)};
}

struct AxisTransform {
  std::size_t size;
  double cost;
};

/// Sizes of 4, 5 and 6 times a power of two, from `least` to `most`.
template <class Convolver>
std::vector<AxisTransform> axis_transforms(std::size_t least, std::size_t most) {
  std::vector<AxisTransform> transforms;
  for (std::size_t unit = std::bit_floor(least) / 4; 4 * unit <= most; unit *= 2) {
    for (const std::size_t size : {4 * unit, 5 * unit, 6 * unit}) {
      if (size >= least && size <= most) transforms.push_back({size, Convolver::cost(size)});
    }
  }
  return transforms;
}

template <class T>
Candidate plan_separable_fft(const Workload& work) {
  const ImageSize image = *work.image;
  const ImageSize margin{work.kernel.width - 1, work.kernel.height - 1};
  const ImageSize least{std::max(kMinTransform, work.kernel.width * work.channels),
                        std::max(kMinTransformRows, work.kernel.height)};
  const auto columns =
      axis_transforms<fft::LaneConvolver<T>>(least.height, kTallestFactor * std::bit_ceil(least.height));
  Candidate best;
  for (const auto across :
       axis_transforms<fft::Convolver<T>>(least.width, kBroadestFactor * std::bit_ceil(least.width))) {
    for (const auto down : columns) {
      const ImageSize tile{across.size / work.channels - margin.width, down.size - margin.height};
      const double bands = real(divide_up(image.height, tile.height));
      const double rows =
          (real(image.height) + (bands - 1) * real(margin.height)) * real(divide_up(image.width, tile.width));
      const double samples = real(image.width * work.channels);
      const std::size_t held = std::min(tile.width, image.width) * work.channels * down.size;
      const double copies = copy_cost<T>(held) / real(held) * real(down.size);
      const double cost = (rows * (across.cost / 2 + copy_cost<T>(across.size) + kCallCost) +
                           bands * samples * (down.cost / 2 + copies)) /
                          (samples * real(image.height));
      if (cost < best.cost) best = {{Algorithm::separable_fft, tile, {across.size, down.size}, work.channels}, cost};
    }
  }
  return best;
}

template <class T>
Strategy choose_separable(const Workload& work) {
  const Candidate direct = std::is_same_v<T, float> ? plan_separable_direct(work) : plan_direct<T>(work);
  const bool tiny = std::max(work.kernel.width, work.kernel.height) <= kAlwaysDirect;
  if (work.method == LinearMethod::direct || (work.method == LinearMethod::automatic && tiny)) return direct.strategy;
  const Candidate by_fft = plan_separable_fft<T>(work);
  return work.method == LinearMethod::fft || by_fft.cost < direct.cost ? by_fft.strategy : direct.strategy;
}

}  // namespace

Strategy choose_strategy(const Workload& work) {
  return visit_float(work.type, [&]<class T>() {
    if (work.image && work.kernel.form == KernelShape::Form::separable) return choose_separable<T>(work);
    const Candidate direct = plan_direct<T>(work);
    if (work.method == LinearMethod::direct) return direct.strategy;
    const Candidate by_fft = plan_fft<T>(work);
    return work.method == LinearMethod::fft || by_fft.cost < direct.cost ? by_fft.strategy : direct.strategy;
  });
}

}  // namespace sigmill
