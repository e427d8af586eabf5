// Correlation with any kernel. A large one goes through the spectra of planes. A small one, and any piece that holds a
// NaN or too wide a range for an FFT, is the sum of what the filter for images makes of each plane.
#include <bit>
#include <cmath>
#include <deque>
#include <numeric>

#include "filters/volume/plane_spectra.h"

namespace sigmill::volume {
namespace {

constexpr double kMostDirectTaps = 64;

// How far a slab's peak may lie above its quietest run of samples, for a transform in each precision.
constexpr double kRangeOfSingles = 0x1p8;
constexpr double kRangeOfDoubles = 0x1p30;
constexpr std::size_t kQuietRun = 32;

// Above these, a sum may overflow on the way to a result that does not.
constexpr double kPeakOfSingles = 1e25;
constexpr double kPeakOfDoubles = 1e280;

/// The precision that a slab of floats needs for a transform, if any is enough.
template <class T>
std::optional<SampleType> precision_for(const Slab& in) {
  // Magnitudes compare as their bits do, which puts NaN on top.
  using Bits = std::conditional_t<sizeof(T) == 4, std::int32_t, std::int64_t>;
  constexpr Bits kMagnitude = std::numeric_limits<Bits>::max();
  const std::size_t count = in.shape().row_samples();
  Bits loudest = 0;
  Bits quietest = kMagnitude;
  for (const T* row : in.rows_of<T>(in.planes(), in.rows())) {
    for (std::size_t next = 0; next < count; next += kQuietRun) {
      const std::size_t length = std::min(kQuietRun, count);
      Bits peak = 0;
      for (const T value : std::span(row + std::min(next, count - length), length))
        peak = std::max(peak, std::bit_cast<Bits>(value) & kMagnitude);
      loudest = std::max(loudest, peak);
      quietest = peak > 0 ? std::min(quietest, peak) : quietest;
    }
  }
  const double peak = std::bit_cast<T>(loudest);
  const double range = loudest > 0 ? peak / std::bit_cast<T>(quietest) : 1;
  if (range <= kRangeOfSingles && peak <= kPeakOfSingles) return SampleType::f32;
  return range <= kRangeOfDoubles && peak <= kPeakOfDoubles ? std::optional(SampleType::f64) : std::nullopt;
}

class GeneralKernel {
 public:
  GeneralKernel(const SlabFilter& plan, std::shared_ptr<const Weights> weights, bool by_fft, const LinearRules& rules)
      : plan_(plan),
        weights_(std::move(weights)),
        by_fft_(by_fft),
        rules_(rules),
        bands_(plan.output.sides.width, plan.piece_rows, plan.window) {}

  const Bands& bands() const { return bands_; }

  FilterDesign design_for(const KernelShape& shape) const {
    FilterDesign design = plane_design(shape, plan_.output, plan_.piece_rows, rules_);
    design.left = plan_.before.width;
    return design;
  }

  template <class In, class Out>
  void apply(const Slab& in, const Piece& out, const Executor& executor) const {
    std::optional<SampleType> precision = by_fft_ ? std::optional(SampleType::f32) : std::nullopt;
    if constexpr (std::is_floating_point_v<In>) precision = by_fft_ ? precision_for<In>(in) : std::nullopt;
    if (!precision) {
      return executor.for_each(out.planes.size(), [&](std::size_t z) {
        sum_filtered_planes<In, Out>(in, out, out.planes.begin + static_cast<std::int64_t>(z));
      });
    }
    if constexpr (std::is_same_v<Out, float>) {
      if (precision == SampleType::f32) return transform<Out>(singles_, in, out, executor);
    }
    transform<Out>(doubles_, in, out, executor);
  }

 private:
  template <class Out, class T>
  void transform(const Lazy<PlaneSpectra<T>>& lazy, const Slab& in, const Piece& out, const Executor& executor) const {
    const PlaneSpectra<T>& spectra = lazy.get([&] { return PlaneSpectra<T>(bands_, *weights_); });
    const Interval pixels = Interval{0, bands_.width}.windows(plan_.window.width, plan_.before.width);
    const Interval held = in.planes();
    typename PlaneSpectra<T>::Planes planes(spectra, std::max(held.size(), out.planes.size()));
    std::vector<std::size_t> sources(out.planes.size() + plan_.window.depth - 1);
    for (std::int64_t i = 0; i < std::ssize(sources); ++i) {
      const auto z = border_index(out.planes.begin - plan_.before.depth + i, in.shape().sides.depth, in.border());
      sources[i] = z ? static_cast<std::size_t>(*z - held.begin) : planes.zeros();
    }
    for (std::size_t channel = 0; channel < out.channels; ++channel) {
      executor.for_each(held.size(), [&](std::size_t plane) {
        Buffer<T> all(out.channels > 1 ? pixels.size() * out.channels : 0);
        const auto read = [&](std::int64_t y, T* to) {
          in.read(held.begin + static_cast<std::int64_t>(plane), out.rows.begin - plan_.before.height + y, pixels,
                  all.empty() ? to : all.data());
          for (std::size_t i = channel; i < all.size(); i += out.channels) *to++ = all[i];
        };
        spectra.forward(read, out.rows.size(), planes, plane, {});
      });
      spectra.mix(planes, sources, false, executor);
      executor.for_each(out.planes.size(), [&](std::size_t plane) {
        const ImageView<Out> view = out.plane<Out>(out.planes.begin + static_cast<std::int64_t>(plane));
        const auto take = [&](std::int64_t y, const T* row) {
          Out* to = view.row(y) + channel;
          for (std::size_t x = 0; x < view.width; ++x) to[x * view.channels] = static_cast<Out>(row[x]);
        };
        spectra.inverse(planes, plane, false, out.rows.size(), take, {});
      });
    }
  }

  std::deque<LinearFilter> make_plane_filters() const {
    const std::int64_t area = plan_.window.width * plan_.window.height;
    std::deque<LinearFilter> filters;
    for (auto first = weights_->values.begin(); first != weights_->values.end(); first += area) {
      const Kernel kernel = matrix_kernel({first, first + area}, plan_.window.width);
      filters.emplace_back(design_for(kernel.shape), std::vector{kernel});
    }
    return filters;
  }

  template <class In, class Out>
  void sum_filtered_planes(const Slab& in, const Piece& out, std::int64_t z) const {
    const std::deque<LinearFilter>& filters = plane_filters_.get([&] { return make_plane_filters(); });
    const ImageView<Out> sums = out.plane<Out>(z);
    const std::size_t count = out.row_samples();
    Buffer<Out> more(sums.height * count);
    for (std::int64_t k = 0; k < plan_.window.depth; ++k) {
      const std::int64_t plane = z - plan_.before.depth + k;
      const std::vector<const In*> rows =
          in.rows_of<In>({plane, plane + 1}, out.rows.windows(plan_.window.height, plan_.before.height));
      filters[k].apply(RowView<In>{rows, static_cast<std::size_t>(in.shape().sides.width), out.channels},
                       k == 0 ? sums : ImageView<Out>{more.data(), sums.width, sums.height, sums.channels});
      for (std::size_t y = 0; k > 0 && y < sums.height; ++y)
        std::transform(sums.row(y), sums.row(y) + count, &more[y * count], sums.row(y), std::plus());
    }
  }

  SlabFilter plan_;
  std::shared_ptr<const Weights> weights_;
  bool by_fft_;
  LinearRules rules_;
  Bands bands_;
  Lazy<PlaneSpectra<float>> singles_;
  Lazy<PlaneSpectra<double>> doubles_;
  Lazy<std::deque<LinearFilter>> plane_filters_;
};

SlabFilter place_kernel(const Shape& input, Sides kernel, ConvolutionMode mode, const LinearRules& rules) {
  const auto fits = [](Sides a, Sides b) { return a.width <= b.width && a.height <= b.height && a.depth <= b.depth; };
  if (mode == ConvolutionMode::valid && !fits(kernel, input.sides) && !fits(input.sides, kernel)) {
    throw Error("neither the " + spell(kernel) + " kernel nor the " + spell(input.sides) +
                " volume fits inside the other; use the mode same or full");
  }
  SlabFilter filter{kernel, {}, border_for(mode, rules.border), {input.sides, input.channels, rules.type}};
  for (const auto side : {&Sides::width, &Sides::height, &Sides::depth}) {
    const Placement placement = place_windows(mode, kernel.*side, input.sides.*side);
    filter.before.*side = placement.before;
    filter.output.sides.*side = placement.output_length(input.sides.*side);
  }
  return filter;
}

}  // namespace

SlabFilter general_filter(const Shape& input, const std::shared_ptr<const Weights>& weights, ConvolutionMode mode,
                          const LinearRules& rules) {
  if (rules.alpha) {
    const double gain = Kernel{{weights->values.size(), 1}, weights->values, {}}.gain();
    return weighted_by_alpha(input, rules, gain, [&](const Shape& weighted, const LinearRules& plain) {
      return general_filter(weighted, weights, mode, plain);
    });
  }
  const Sides window = weights->sides;
  SlabFilter filter = place_kernel(input, window, mode, rules);
  const bool by_fft =
      rules.method == LinearMethod::automatic ? window.volume() > kMostDirectTaps : rules.method == LinearMethod::fft;
  filter.piece_rows = rows_in_piece(filter.output, window.height, by_fft ? 10 : 4);
  if (by_fft) filter.piece_planes = std::min(std::max<std::int64_t>(2 * window.depth, 16), filter.output.sides.depth);
  LinearRules placed = rules;
  placed.border = filter.border;
  const auto kernel = std::make_shared<const GeneralKernel>(filter, weights, by_fft, placed);

  const FilterDesign design =
      kernel->design_for({static_cast<std::size_t>(window.width), static_cast<std::size_t>(window.height)});
  const auto depth = static_cast<double>(window.depth);
  const auto held = static_cast<double>(std::min(filter.piece_planes + window.depth, input.sides.depth + 1));
  const std::size_t value_bytes = is_integer(input.type) ? size_of(rules.type) : sizeof(double);
  filter.table_bytes =
      by_fft ? kernel->bands().bytes(depth, value_bytes) : depth * static_cast<double>(design.table_bytes());
  filter.piece_bytes = by_fft
                           ? kernel->bands().bytes(held * static_cast<double>(kernel->bands().pairs), value_bytes)
                           : static_cast<double>(design.tile_bytes() + filter.piece_rows * filter.output.row_bytes());
  filter.method = by_fft ? "FFT of planes, " + std::to_string(filter.piece_planes) + " at a time"
                         : std::to_string(window.depth) + " planes, each " + design.describe();
  filter.apply = [kernel, type = rules.type](const Slab& in, const Piece& out, const Executor& executor) {
    visit_real(in.shape().type,
               [&]<class In>() { visit_float(type, [&]<class Out>() { kernel->apply<In, Out>(in, out, executor); }); });
  };
  return filter;
}

}  // namespace sigmill::volume
