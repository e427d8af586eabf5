#include "filters/arrays/linear.h"

#include <cmath>
#include <cstring>

#include "filters/arrays/floats.h"
#include "filters/arrays/kernels.h"
#include "filters/core/huge_pages.h"

namespace sigmill::nd {
namespace {

constexpr std::size_t kCachedTileBytes = std::size_t{192} << 10;
constexpr std::size_t kSpareDoubles = kBlockBytes / sizeof(double);

bool all_finite(std::span<const double> weights) {
  return std::ranges::all_of(weights, [](double weight) { return std::isfinite(weight); });
}

/// A second pass reads the first one's result, which is copied unless the second can replace it as it goes.
class Source {
 public:
  Source(const Dense& in, const Dense& out, bool works_in_place) : array_(in) {
    if (in.data != out.data || works_in_place) return;
    copy_ = Buffer<std::byte>(product_of(in.shape) * bytes_of(in.element));
    prefer_huge_pages(copy_.span());
    std::copy_n(in.at(0), copy_.size(), copy_.data());
    array_.data = copy_.data();
  }

  const Dense& array() const { return array_; }

 private:
  Dense array_;
  Buffer<std::byte> copy_;
};

/// `terms_at` is given the offsets of a window's samples.
template <class TermsAt>
void sum_in_tiles(const Geometry& geometry, const Dense& in, const TermsAt& terms_at, double divisor,
                  const Dense& out) {
  const Tiling tiling(geometry, kCachedTileBytes / sizeof(double));
  const Source source(in, out, tiling.works_in_place());
  const Loader<double> load = element_kernels(in.element).load;
  const auto store = element_kernels(out.element).store;
  Buffer<double> padded(tiling.most_values() + kSpareDoubles);
  Buffer<double> sums(padded.size());
  tiling.for_each([&](const Tile& tile) {
    tiling.load(tile, source.array(), load, padded.data());
    std::fill_n(&padded[tile.values], kSpareDoubles, 0.0);
    const Terms terms = terms_at(tiling.offsets(tile));
    tiling.for_each_row(tile, [&](std::size_t from, std::size_t to) {
      sum_terms(&padded[from], terms, divisor, tiling.row_values(tile), sums.data());
      store(sums.data(), tiling.row_values(tile), out.at(to));
    });
  });
}

/// Symmetric weights start with the middle one, and pair their samples. Others start with the last.
Terms terms_along(const Sizes& offsets, const std::vector<double>& weights) {
  const std::size_t half = weights.size() / 2;
  const auto mirrored = [&](double sign) {
    return weights.size() % 2 == 1 && std::equal(weights.begin(), weights.begin() + static_cast<std::ptrdiff_t>(half),
                                                 weights.rbegin(), [&](double a, double b) { return a == sign * b; });
  };
  Terms terms{.sign = mirrored(1) ? 1.0 : mirrored(-1) ? -1.0 : 0.0};
  const auto first = static_cast<std::ptrdiff_t>(terms.sign == 0 ? weights.size() - 1 : half);
  terms.offsets.assign(offsets.begin(), offsets.begin() + first + 1);
  terms.weights.assign(weights.begin(), weights.begin() + first + 1);
  std::ranges::rotate(terms.offsets, terms.offsets.end() - 1);
  std::ranges::rotate(terms.weights, terms.weights.end() - 1);
  return terms;
}

/// Sums of whole numbers are exact, so they can slide. A tile is one long run, whatever its rows.
template <class T, class StoreMeans>
void slide_in_tiles(const Geometry& geometry, const Dense& in, Loader<T> load, const StoreMeans& store,
                    const Dense& out) {
  const Tiling tiling(geometry, kCachedTileBytes / sizeof(T));
  const Source source(in, out, tiling.works_in_place());
  const std::size_t axis = std::ranges::max_element(geometry.axes, {}, &Reach::size) - geometry.axes.begin();
  const std::size_t size = geometry.axes[axis].size;
  Buffer<T> padded(tiling.most_values());
  Buffer<T> sums(padded.size());
  tiling.for_each([&](const Tile& tile) {
    tiling.load(tile, source.array(), load, padded.data());
    running_sums(padded.data(), size, tile.steps[axis], tile.values - (size - 1) * tile.steps[axis], sums.data());
    tiling.for_each_row(
        tile, [&](std::size_t from, std::size_t to) { store(&sums[from], tiling.row_values(tile), out.at(to)); });
  });
}

/// Down an axis that long rows follow, one row of sums is all that slides, and nothing is copied.
void slide_down_rows(const Geometry& geometry, const Dense& in, const Dense& out) {
  const Geometry::Axis& y = geometry.axes[geometry.axes.size() - 2];
  const std::size_t width = geometry.axes.back().in;
  const ElementKernels kernels = element_kernels(in.element);
  const auto constant = static_cast<std::int32_t>(geometry.constant);
  Buffer<std::int32_t> sums(width);
  for (std::size_t first = 0; first < product_of(in.shape); first += y.in * width) {
    const auto row = [&](std::size_t index) -> const void* {
      const auto source =
          extended_index(static_cast<std::int64_t>(index) - y.before, static_cast<std::int64_t>(y.in), y.extension);
      return source ? in.at(first + *source * width) : nullptr;
    };
    std::ranges::fill(sums, constant * static_cast<std::int32_t>(y.size));
    for (std::size_t index = 0; index + 1 < y.out + y.size; ++index) {
      const void* entering = row(index);
      const void* leaving = index < y.size ? nullptr : row(index - y.size);
      kernels.slide_row(entering, leaving, width, sums.data());
      if (const std::int32_t change = constant * ((entering == nullptr) - (leaving == nullptr)); change != 0) {
        for (std::int32_t& sum : sums) sum += change;
      }
      if (index + 1 < y.size) continue;
      kernels.store_quotients(sums.data(), static_cast<std::int32_t>(y.size), width,
                              out.at(first + (index + 1 - y.size) * width));
    }
  }
}

void average(const Geometry& geometry, const Dense& in, const Dense& out) {
  constexpr std::size_t kMostNarrowTerms = 1 << 14;
  const std::size_t size = geometry.area();
  const double constant = geometry.constant;
  const ElementKernels from = element_kernels(in.element);
  const ElementKernels to = element_kernels(out.element);
  const bool is_whole = in.element < Element::u64 && constant == std::trunc(constant) && std::abs(constant) < 0x1p32;
  if (is_whole && from.load_narrow != nullptr && in.element == out.element && size <= kMostNarrowTerms &&
      constant >= 0 && constant < 0x1p16) {
    if (size > 1 && geometry.axes.back().is_plain() && in.data != out.data) return slide_down_rows(geometry, in, out);
    const auto store = [&](const std::int32_t* sums, std::size_t count, void* means) {
      to.store_quotients(sums, static_cast<std::int32_t>(size), count, means);
    };
    return slide_in_tiles(geometry, in, from.load_narrow, store, out);
  }
  if (is_whole && size < 1 << 20) {
    const auto store = [&](double* sums, std::size_t count, void* means) {
      for (double& sum : std::span(sums, count)) sum /= static_cast<double>(size);
      to.store(sums, count, means);
    };
    return slide_in_tiles(geometry, in, from.load, store, out);
  }
  const auto ones = [&](Sizes offsets) { return Terms{std::move(offsets), std::vector<double>(size, 1)}; };
  sum_in_tiles(geometry, in, ones, static_cast<double>(size), out);
}

Geometry geometry_of(std::span<const Pass> passes, double constant, const Dense& in, const Dense& out) {
  Windows windows{std::vector<Reach>(in.shape.size()), constant};
  for (const Pass& pass : passes) {
    if (pass.axis >= in.shape.size() || in.shape != out.shape) throw Error("a pass does not fit the array");
    if (!pass.weights.empty() && pass.weights.size() != pass.reach.size)
      throw Error("a pass needs a weight for each sample");
    windows.axes[pass.axis] = pass.reach;
  }
  return {in, out, windows};
}

/// One pass, or two at once. Taken apart, the second would meet the constant itself and not what the first makes of it.
bool try_planes(std::span<const Pass> passes, double constant, const Dense& in, const Dense& out) {
  const Geometry geometry = geometry_of(passes, constant, in, out);
  if (!suits_planes(geometry, in, out)) return false;
  if (passes.size() == 2 &&
      (passes[0].axis == passes[1].axis || passes[0].weights.empty() != passes[1].weights.empty()))
    return false;
  const std::size_t width = geometry.axes.back().size;
  Kernel kernel = box_kernel(width, geometry.area() / width);
  const std::size_t last = std::ranges::max(passes, {}, &Pass::axis).axis;
  for (const Pass& pass : passes) {
    if (pass.reach.size == 1 || !all_finite(pass.weights)) return false;
    if (pass.weights.empty()) continue;
    const double gain = std::accumulate(pass.weights.begin(), pass.weights.end(), 0.0);
    if (passes.size() == 2 && geometry.constant != 0 && std::abs(gain - 1) > 1e-14) return false;
    kernel.shape.form = KernelShape::Form::separable;
    (pass.axis == last && width > 1 ? kernel.taps : kernel.down) = pass.weights;
  }
  if (passes.size() == 1 && !passes[0].weights.empty()) kernel = matrix_kernel(passes[0].weights, width);
  filter_planes(geometry, Source(in, out, false).array(), std::move(kernel), out);
  return true;
}

}  // namespace

void correlate(const Dense& in, const Windows& windows, std::span<const double> weights, const Dense& out,
               bool direct) {
  const Geometry geometry(in, out, windows);
  if (weights.size() != geometry.area()) throw Error("a window needs a weight for each sample");
  if (!direct && suits_planes(geometry, in, out) && all_finite(weights))
    return filter_planes(geometry, in, matrix_kernel({weights.begin(), weights.end()}, geometry.axes.back().size), out);
  const auto nonzero = [&](const Sizes& offsets) {
    Terms terms;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] == 0) continue;
      terms.offsets.push_back(offsets[i]);
      terms.weights.push_back(weights[i]);
    }
    return terms;
  };
  sum_in_tiles(geometry, in, nonzero, 1, out);
}

void filter_in_passes(const Dense& in, std::span<const Pass> passes, double constant, const Dense& out) {
  for (const Dense* source = &in; !passes.empty(); source = &out) {
    // Of an odd number, the first goes alone, so that a volume's planes are paired.
    const std::size_t count = passes.size() % 2 == 0 && try_planes(passes.first(2), constant, *source, out) ? 2 : 1;
    if (count == 1 && !try_planes(passes.first(1), constant, *source, out)) {
      const Geometry geometry = geometry_of(passes.first(1), constant, *source, out);
      const auto terms = [&](const Sizes& offsets) { return terms_along(offsets, passes[0].weights); };
      passes[0].weights.empty() ? average(geometry, *source, out) : sum_in_tiles(geometry, *source, terms, 1, out);
    }
    passes = passes.subspan(count);
  }
}

}  // namespace sigmill::nd
