// A separable mean: the planes of a window are summed into one, which the filter for images then takes. Where values
// are missing, both their sums and their weights go that way, and are divided at the end.
#include <cmath>

#include "filters/volume/linear.h"
#include "filters/volume/plane_sums.h"

namespace sigmill::volume {
namespace {

class SeparableMean {
 public:
  /// `deep` sums to `divisor`.
  SeparableMean(const SlabFilter& plan, Kernel plane, std::vector<double> deep, double divisor,
                const LinearRules& rules)
      : window_(plan.window),
        plane_(std::move(plane)),
        deep_(std::move(deep)),
        divisor_(divisor),
        nan_(rules.nan),
        design_(plane_design(plane_.shape, plan.output, plan.piece_rows, rules)) {
    design_.rules.nan = NanPolicy::propagate;
    design_.left = plan.before.width;
  }

  const FilterDesign& design() const { return design_; }

  template <class In, class T>
  void apply(const Slab& in, const Piece& out, std::int64_t z, const Executor& executor) const {
    const Interval rows = out.rows.windows(window_.height, window_.height / 2);
    const std::vector<T> weights(deep_.begin(), deep_.end());
    const std::size_t count = out.row_samples();
    Buffer<T> sums(rows.size() * count);
    std::vector<const T*> summed(rows.size());
    std::vector<const In*> planes(deep_.size());
    for (std::int64_t y = 0; y < rows.size(); ++y) {
      for (std::int64_t k = 0; k < window_.depth; ++k)
        planes[k] = in.row<In>(z + k - window_.depth / 2, rows.begin + y);
      const bool finite = sum_planes<In, T>(planes, weights, static_cast<T>(divisor_), &sums[y * count], count);
      if (!finite) return apply_with_gaps<T>(in, out, z, executor);
      summed[y] = &sums[y * count];
    }
    const LinearFilter& filter = filter_.get([&] { return LinearFilter(design_, {plane_}); });
    filter.apply(RowView<T>{summed, out.width, out.channels}, out.plane<T>(z), executor);
  }

 private:
  /// Normalised convolution (Knutsson and Westin 1993). Rows come with their border, whose zeros count as values.
  template <class T>
  void apply_with_gaps(const Slab& in, const Piece& out, std::int64_t z, const Executor& executor) const {
    const Interval rows = out.rows.windows(window_.height, window_.height / 2);
    const Interval pixels = Interval{0, in.shape().sides.width}.windows(window_.width, window_.width / 2);
    const std::size_t count = pixels.size() * out.channels;
    Buffer<double> sums(rows.size() * count, 0);
    Buffer<double> weights(sums.size(), 0);
    Buffer<double> row(count);
    for (std::int64_t y = 0; y < rows.size(); ++y) {
      for (std::int64_t k = 0; k < window_.depth; ++k) {
        in.read(z + k - window_.depth / 2, rows.begin + y, pixels, row.data());
        const double weight = deep_[k] / divisor_;
        for (std::size_t i = 0; i < count; ++i) {
          const bool missing = std::isnan(row[i]) && nan_ != NanPolicy::propagate;
          sums[y * count + i] += missing ? 0 : weight * row[i];
          weights[y * count + i] += missing ? 0 : weight;
        }
      }
    }
    sums = filter_padded(sums, count, out, executor);
    weights = filter_padded(weights, count, out, executor);
    for (std::int64_t y = out.rows.begin, at = 0; y < out.rows.end; ++y) {
      in.read(z, y, {0, in.shape().sides.width}, row.data());
      T* to = out.row<T>(z, y);
      for (std::size_t i = 0; i < out.row_samples(); ++i, ++at) {
        const bool stays = std::isnan(row[i]) && nan_ == NanPolicy::omit;
        to[i] = static_cast<T>(stays || weights[at] <= 0 ? NAN : sums[at] / weights[at]);
      }
    }
  }

  Buffer<double> filter_padded(const Buffer<double>& plane, std::size_t count, const Piece& out,
                               const Executor& executor) const {
    const LinearFilter& filter = padded_filter_.get([&] {
      FilterDesign design = design_;
      design.work.type = SampleType::f64;
      design.rules.error_scale = 0;
      design.left = 0;
      return LinearFilter(design, {plane_});
    });
    std::vector<const double*> rows(plane.size() / count);
    for (std::size_t y = 0; y < rows.size(); ++y) rows[y] = &plane[y * count];
    Buffer<double> result(out.rows.size() * out.row_samples());
    const ImageView<double> view{result.data(), out.width, static_cast<std::size_t>(out.rows.size()), out.channels};
    filter.apply(RowView<double>{rows, count / out.channels, out.channels}, view, executor);
    return result;
  }

  Sides window_;
  Kernel plane_;
  std::vector<double> deep_;
  double divisor_;
  NanPolicy nan_;
  FilterDesign design_;
  Lazy<LinearFilter> filter_;
  Lazy<LinearFilter> padded_filter_;
};

SlabFilter separable_filter(const Shape& input, const Kernel& plane, std::vector<double> deep, double divisor,
                            const LinearRules& rules) {
  if (rules.alpha) {
    return weighted_by_alpha(input, rules, 1, [&](const Shape& weighted, const LinearRules& plain) {
      return separable_filter(weighted, plane, deep, divisor, plain);
    });
  }
  deep = fold_taps(std::move(deep), input.sides.depth, rules.border);
  const Sides window{std::ssize(plane.taps), std::ssize(plane.down), std::ssize(deep)};
  SlabFilter filter{window, window.halves(), rules.border, {input.sides, input.channels, rules.type}};
  filter.piece_rows = rows_in_piece(filter.output, window.height, 8);
  const auto mean = std::make_shared<const SeparableMean>(filter, plane, std::move(deep), divisor, rules);
  const Sides padded{input.sides.width + window.width, filter.piece_rows + window.height};
  filter.table_bytes = 2 * static_cast<double>(mean->design().table_bytes());
  filter.piece_bytes = 4 * sizeof(double) * padded.volume() * static_cast<double>(input.channels) +
                       static_cast<double>(mean->design().tile_bytes());
  filter.method = std::to_string(window.depth) + " planes summed, then " + mean->design().describe();
  filter.apply = [mean, type = rules.type](const Slab& in, const Piece& out, const Executor& executor) {
    for (std::int64_t z = out.planes.begin; z < out.planes.end; ++z) {
      visit_real(in.shape().type,
                 [&]<class In>() { visit_float(type, [&]<class T>() { mean->apply<In, T>(in, out, z, executor); }); });
    }
  };
  return filter;
}

void check_linear_sides(Sides window) {
  if (std::min({window.width, window.height, window.depth}) < 1) throw Error("a window needs a size of at least 1");
  if (std::max({window.width, window.height, window.depth}) <= kMaxLinearSide) return;
  throw Error("the window is longer than the limit of " + std::to_string(kMaxLinearSide) +
              " taps; choose a smaller one");
}

}  // namespace

FilterDesign plane_design(const KernelShape& kernel, const Shape& output, std::int64_t rows, const LinearRules& rules) {
  FilterDesign design{
      .work = {.kernel = kernel, .channels = output.channels, .type = rules.type, .method = rules.method},
      .rules = sum_rules(std::nullopt, rules.integer_bits, false),
      .border = rules.border};
  design.work.image = {static_cast<std::size_t>(output.sides.width), static_cast<std::size_t>(rows)};
  return design;
}

SlabFilter box_filter(const Shape& input, Sides window, const LinearRules& rules) {
  check_linear_sides(window);
  return separable_filter(input, box_kernel(window.width, window.height), std::vector<double>(window.depth, 1),
                          static_cast<double>(window.depth), rules);
}

SlabFilter gaussian_filter(const Shape& input, Sides window, std::array<double, 3> sigmas, const LinearRules& rules) {
  check_linear_sides(window);
  for (double& sigma : sigmas) sigma = std::max(sigma, 1e-3);  // Its neighbours' weights are 0 long before.
  Kernel plane = gaussian_kernel(window.width, window.height, sigmas[0], sigmas[1]);
  plane.taps = fold_taps(std::move(plane.taps), input.sides.width, rules.border);
  plane.down = fold_taps(std::move(plane.down), input.sides.height, rules.border);
  plane.shape = {plane.taps.size(), plane.down.size(), plane.shape.form};
  return separable_filter(input, plane, gaussian_kernel(window.depth, 1, sigmas[2], 1).taps, 1, rules);
}

}  // namespace sigmill::volume
