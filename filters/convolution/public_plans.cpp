// The plans of <sigmill/filters/convolution.h>: they check their arguments, supply the borders and call LinearFilter.
#include <sigmill/filters/convolution.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "filters/convolution/linear_filter.h"
#include "filters/convolution/placement.h"
#include "filters/core/convert.h"
#include "filters/core/view_checks.h"

namespace sigmill {
namespace {

LinearMethod linear_method(ConvolutionMethod method) {
  if (method == ConvolutionMethod::automatic) return LinearMethod::automatic;
  return method == ConvolutionMethod::fft ? LinearMethod::fft : LinearMethod::direct;
}

void check_kernel_size(std::size_t width, std::size_t height, bool separable = false) {
  if (width == 0 || height == 0) throw Error("the kernel is empty; give it at least one tap");
  if (separable ? std::max(width, height) > kMaxTaps : width > kMaxTaps / height) {
    throw Error("the kernel passes the limit of " + std::to_string(kMaxTaps) + " taps; use a smaller one");
  }
}

/// LinearFilter correlates, so it gets the taps last first.
template <class T>
std::vector<double> flipped_taps(ImageView<const T> kernel) {
  std::vector<double> taps;
  for (std::size_t y = 0; y < kernel.height; ++y) taps.insert(taps.end(), kernel.row(y), kernel.row(y) + kernel.width);
  if (!std::ranges::all_of(taps, [](double tap) { return std::isfinite(tap); })) {
    throw Error("the kernel holds a NaN or an infinity; give finite taps");
  }
  std::ranges::reverse(taps);
  return taps;
}

template <class T>
Buffer<T> padded_copy(std::span<const T> in, std::int64_t start, std::size_t count, Border border) {
  Buffer<T> copy(count);
  for (T& sample : copy) {
    const std::optional<std::int64_t> source = border_index(start++, std::ssize(in), border);
    sample = source ? in[*source] : T{0};
  }
  return copy;
}

/// Integers are made a band of tiles at a time, so that their floats never fill a whole image.
template <class In, class Out>
void filter_and_round(const LinearFilter& filter, RowView<In> in, ImageView<Out> out, std::size_t band,
                      const Executor& executor) {
  const std::size_t margin = in.rows.size() - out.height;
  const std::size_t samples = out.width * out.channels;
  executor.for_each(divide_up(out.height, band), [&](std::size_t index) {
    const std::size_t top = index * band;
    const std::size_t rows = std::min(band, out.height - top);
    Buffer<float> sums(rows * samples);
    filter.apply(RowView<In>{in.rows.subspan(top, rows + margin), in.width, in.channels},
                 ImageView<float>{sums.data(), out.width, rows, out.channels});
    for (std::size_t y = 0; y < rows; ++y) {
      round_samples<float, Out>({&sums[y * samples], samples}, {out.row(top + y), samples});
    }
  });
}

}  // namespace

template <std::floating_point T>
struct Convolution<T>::Plan {
  Plan(const FilterDesign& design, Kernel kernel, const ConvolutionOptions& chosen)
      : options(chosen),
        taps(kernel.shape.width),
        block(design.strategy().tile.width),
        filter(design, {std::move(kernel)}) {}

  ConvolutionOptions options;
  std::size_t taps;
  std::size_t block;
  LinearFilter filter;
};

template <std::floating_point T>
Convolution<T>::Convolution(std::span<const T> kernel, const ConvolutionOptions& options) {
  check_kernel_size(kernel.size(), 1);
  Kernel flipped = matrix_kernel(flipped_taps<T>({kernel.data(), kernel.size(), 1}), kernel.size());
  const FilterDesign design{
      .work = {.kernel = flipped.shape, .type = sample_type_of<T>(), .method = linear_method(options.method)}};
  plan_ = std::make_shared<const Plan>(design, std::move(flipped), options);
}

template <std::floating_point T>
std::size_t Convolution<T>::output_size(std::size_t input_size) const {
  const auto length = static_cast<std::int64_t>(input_size);
  return place_windows(plan_->options.mode, plan_->taps, length).output_length(length);
}

template <std::floating_point T>
void Convolution<T>::apply(std::span<const T> in, std::span<T> out, const Executor& executor) const {
  if (out.size() != output_size(in.size())) {
    throw Error("the output holds " + std::to_string(out.size()) + " samples and needs " +
                std::to_string(output_size(in.size())) + "; size it by output_size()");
  }
  if (in.empty()) return;
  check_apart(ImageView<const T>{in.data(), in.size(), 1}, ImageView<T>{out.data(), out.size(), 1});
  const Plan& plan = *plan_;
  const std::int64_t before = place_windows(plan.options.mode, plan.taps, std::ssize(in)).before;
  const Border border = border_for(plan.options.mode, plan.options.border);
  executor.for_each(divide_up(out.size(), plan.block), [&](std::size_t index) {
    const std::size_t first = index * plan.block;
    const std::span<T> part = out.subspan(first, std::min(plan.block, out.size() - first));
    const std::int64_t start = static_cast<std::int64_t>(first) - before;
    const std::size_t count = part.size() + plan.taps - 1;
    if (start >= 0 && start + count <= in.size()) return plan.filter.template apply<T>(in.subspan(start, count), part);
    plan.filter.template apply<T>(padded_copy(in, start, count, border), part);
  });
}

template class Convolution<float>;
template class Convolution<double>;

struct ImageFilter::Plan {
  Kernel kernel;
  ImageFilterOptions options;
  std::optional<NanPolicy> nan;

  /// The best algorithm depends on the image's size, so it is chosen here.
  template <class In, class Out>
  void apply(ImageView<const In> in, ImageView<Out> out, const Executor& executor) const {
    check_views(in, out);
    const KernelShape& shape = kernel.shape;
    const SampleType type = std::is_same_v<Out, double> ? SampleType::f64 : SampleType::f32;
    FilterDesign design{
        .work = {shape, ImageSize{in.width, in.height}, in.channels, type, linear_method(options.method)},
        .rules = sum_rules(nan, std::is_integral_v<In> ? std::numeric_limits<In>::digits : 0, true),
        .border = options.border,
        .left = shape.width / 2};
    const LinearFilter filter(design, {kernel});
    const auto height = static_cast<std::int64_t>(shape.height);
    const PaddedRows<In> rows = pad_rows(in, height / 2, (height - 1) / 2, options.border);
    if constexpr (std::is_integral_v<Out>) {
      if (shape.form != KernelShape::Form::general) return filter.apply(rows.view(), out, executor);
      filter_and_round(filter, rows.view(), out, design.strategy().tile.height, executor);
    } else {
      filter.apply(rows.view(), out, executor);
    }
  }
};

ImageFilter::ImageFilter(Plan plan) : plan_(std::make_shared<const Plan>(std::move(plan))) {}

ImageFilter ImageFilter::mean(std::size_t width, std::size_t height, const ImageFilterOptions& options) {
  check_kernel_size(width, height, true);
  return ImageFilter(Plan{box_kernel(width, height), options, NanPolicy::omit});
}

ImageFilter ImageFilter::gaussian(std::size_t width, std::size_t height, double sigma_across, double sigma_down,
                                  const ImageFilterOptions& options) {
  for (const double sigma : {sigma_across, sigma_down}) {
    if (!std::isfinite(sigma) || sigma <= 0) throw Error("sigma must be finite and above 0");
  }
  check_kernel_size(width, height, true);
  return ImageFilter(Plan{gaussian_kernel(width, height, sigma_across, sigma_down), options, NanPolicy::omit});
}

ImageFilter ImageFilter::gaussian(double sigma, const ImageFilterOptions& options) {
  const std::size_t size = sigma > 0 ? gaussian_size(sigma) : 1;
  return gaussian(size, size, sigma, sigma, options);
}

ImageFilter ImageFilter::convolution(ImageView<const double> kernel, const ImageFilterOptions& options) {
  check_view(kernel, "the kernel");
  check_kernel_size(kernel.width, kernel.height);
  if (kernel.channels != 1) throw Error("the kernel has several channels; give it one, which serves all of an image's");
  return ImageFilter(Plan{matrix_kernel(flipped_taps(kernel), kernel.width), options, std::nullopt});
}

void ImageFilter::apply(ImageView<const std::uint8_t> in, ImageView<std::uint8_t> out, const Executor& executor) const {
  plan_->apply(in, out, executor);
}
void ImageFilter::apply(ImageView<const std::uint8_t> in, ImageView<float> out, const Executor& executor) const {
  plan_->apply(in, out, executor);
}
void ImageFilter::apply(ImageView<const std::uint16_t> in, ImageView<std::uint16_t> out,
                        const Executor& executor) const {
  plan_->apply(in, out, executor);
}
void ImageFilter::apply(ImageView<const std::uint16_t> in, ImageView<float> out, const Executor& executor) const {
  plan_->apply(in, out, executor);
}
void ImageFilter::apply(ImageView<const float> in, ImageView<float> out, const Executor& executor) const {
  plan_->apply(in, out, executor);
}
void ImageFilter::apply(ImageView<const double> in, ImageView<double> out, const Executor& executor) const {
  plan_->apply(in, out, executor);
}

}  // namespace sigmill
