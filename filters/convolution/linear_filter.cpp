#include "filters/convolution/linear_filter.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "filters/convolution/row_ops.h"

namespace sigmill {
namespace {

/// A number of doubles as bytes. Absurd sizes saturate, so that a budget refuses them.
std::uint64_t bytes_of_doubles(double count) { return static_cast<std::uint64_t>(std::min(count * 8, 0x1p60)); }

double area_of(ImageSize size) { return static_cast<double>(size.width) * static_cast<double>(size.height); }

/// The value that a channel has all over the patch, if there is one.
template <class T>
std::optional<T> uniform_value(const Patch& in, std::size_t channel) {
  const auto first = static_cast<T>(in.at(0, 0, channel));
  Buffer<T> scratch(in.row_samples());
  for (std::size_t y = 0; y < in.height(); ++y) {
    const T* row = in.row(y, scratch.data());
    for (std::size_t i = channel; i < in.row_samples(); i += in.channels) {
      if (row[i] != first) return std::nullopt;
    }
  }
  return first;
}

}  // namespace

Strategy FilterDesign::strategy() const {
  Workload at_once = work;
  if (kernels > 1) at_once.channels = 1;
  return choose_strategy(at_once);
}

bool FilterDesign::rounds_alike() const {
  const bool is_mean = rules.nan && work.kernel.form != KernelShape::Form::general;
  return work.image && is_mean && work.type == SampleType::f32 && kernels == 1 && !alpha && !strategy().by_fft();
}

std::string FilterDesign::describe() const {
  const Strategy chosen = strategy();
  std::string text = chosen.by_fft() ? "FFT, blocks of " + std::to_string(chosen.transform.width) : "direct";
  if (chosen.algorithm == Algorithm::sums) {
    text = "sums";
  } else if (work.image) {
    text = (work.kernel.form == KernelShape::Form::general ? "2-D " : "separable ") + text;
    if (chosen.by_fft()) text += "x" + std::to_string(chosen.transform.height);
  }
  return text + (work.type == SampleType::f32 ? ", single precision" : ", double precision");
}

std::uint64_t FilterDesign::table_bytes() const {
  const Strategy chosen = strategy();
  const bool general = work.kernel.form == KernelShape::Form::general;
  const auto taps = static_cast<double>(general ? work.kernel.area() : work.kernel.width + work.kernel.height);
  const double points = chosen.algorithm == Algorithm::tile_fft
                            ? area_of(chosen.transform)
                            : static_cast<double>(chosen.transform.width + chosen.transform.height);
  // The taps and the copies that algorithms keep; complex spectra and twiddles in both precisions.
  return bytes_of_doubles(static_cast<double>(kernels) * (3 * taps + 6 * points));
}

std::uint64_t FilterDesign::tile_bytes() const {
  const Strategy chosen = strategy();
  const ImageSize whole = work.image.value_or(chosen.tile);
  const ImageSize patch{std::min(chosen.tile.width, whole.width) + work.kernel.width - 1,
                        std::min(chosen.tile.height, whole.height) + work.kernel.height - 1};
  // At worst a patch has gaps: then its finite values, their marks, the sums and the weights are all held at once.
  return bytes_of_doubles(4 * area_of(patch) * static_cast<double>(chosen.channels) + 2 * area_of(chosen.transform));
}

LinearFilter::LinearFilter(const FilterDesign& design, std::vector<Kernel> kernels)
    : design_(design), strategy_(design.strategy()), gain_(kernels.at(0).gain()) {
  for (Kernel& kernel : kernels) sums_.emplace_back(std::move(kernel), strategy_, design.rules);
}

template <class T>
void LinearFilter::apply_tiles(const Patch& in, std::size_t absent, ImageView<T> out, const Executor& executor) const {
  const KernelShape& window = design_.work.kernel;
  const std::size_t across = divide_up(out.width, strategy_.tile.width);
  const std::size_t stride = out.stride != 0 ? out.stride : out.width * out.channels;
  executor.for_each(across * divide_up(out.height, strategy_.tile.height), [&](std::size_t index) {
    const std::size_t x = index % across * strategy_.tile.width;
    const std::size_t y = index / across * strategy_.tile.height;
    const ImageView<T> tile{out.row(y) + x * out.channels, std::min(strategy_.tile.width, out.width - x),
                            std::min(strategy_.tile.height, out.height - y), out.channels, stride};
    const Patch patch = in.crop(x, y, tile.width + window.width - 1, tile.height + window.height - 1);
    const std::size_t absent_here = absent - std::min(absent, x);
    if (strategy_.channels < out.channels && in.channels == 2 && !design_.work.image) {
      return apply_to_stereo(patch, absent_here, tile);
    }
    if (strategy_.channels < out.channels) return apply_by_channel(patch, absent_here, tile);
    if (design_.alpha) return apply_with_alpha(patch, *design_.alpha, tile);
    sums_.front().apply(patch, absent_here, tile);
  });
}

void LinearFilter::apply_rounded(const Patch& in, const Canvas& out, const Executor& executor) const {
  const KernelShape& window = design_.work.kernel;
  const ImageSize size = strategy_.tile;
  const std::size_t across = divide_up(out.width, size.width);
  executor.for_each(across * divide_up(out.height, size.height), [&](std::size_t index) {
    const std::size_t x = index % across * size.width;
    const std::size_t y = index / across * size.height;
    const Canvas tile = out.crop(x, y, std::min(size.width, out.width - x), std::min(size.height, out.height - y));
    sums_.front().apply_rounded(in.crop(x, y, tile.width + window.width - 1, tile.height + window.height - 1), tile);
  });
}

template <class T>
void LinearFilter::apply_by_channel(const Patch& in, std::size_t absent, ImageView<T> out) const {
  const RowOps<T>& ops = row_ops<T>();
  OwnedPatch<T> channel_in(in.width, in.height(), 1);
  OwnedPatch<T> channel_out(out.width, out.height, 1);
  Buffer<T> scratch(design_.work.image ? in.row_samples() : 0);  // A signal's frames are read where they lie.
  for (std::size_t c = 0; c < out.channels; ++c) {
    for (std::size_t y = 0; c < in.channels && y < in.height(); ++y) {
      ops.copy_values(in.row(y, scratch.data()) + c, in.channels, channel_in.view().row(y), 1, in.width);
    }
    sums_[c % sums_.size()].apply(channel_in.patch(), absent, channel_out.view());
    for (std::size_t y = 0; y < out.height; ++y) {
      ops.copy_values(channel_out.view().row(y), 1, out.row(y) + c, out.channels, out.width);
    }
  }
}

/// As apply_by_channel, with half the passes over the frames, which a long kernel's tile holds too many of to cache.
template <class T>
void LinearFilter::apply_to_stereo(const Patch& in, std::size_t absent, ImageView<T> out) const {
  const RowOps<T>& ops = row_ops<T>();
  OwnedPatch<T> left(in.width, 1, 1);
  OwnedPatch<T> right(in.width, 1, 1);
  ops.split_frames(in.row<T>(0, nullptr), left.samples().data(), right.samples().data(), in.width);
  OwnedPatch<T> left_out(out.width, 1, 1);
  const ImageView<T> right_out{left.samples().data(), out.width, 1, 1};  // The left input is spent by then.
  sums_.front().apply(left.patch(), absent, left_out.view());
  sums_.back().apply(right.patch(), absent, right_out);
  ops.join_frames(left_out.samples().data(), right_out.row(0), out.row(0), out.width);
}

/// Colour is multiplied by alpha, filtered, and divided by the new alpha. The kernel's gain changes the colour but not
/// the opacity, and one with no gain, such as an edge detector, leaves each pixel its own alpha.
template <class T>
void LinearFilter::apply_with_alpha(const Patch& in, std::size_t alpha, ImageView<T> out) const {
  const WindowSums& sums = sums_.front();
  const std::size_t channels = in.channels;
  if (const std::optional<T> opacity = uniform_value<T>(in, alpha); opacity && *opacity > 0) {
    sums.apply(in, 0, out);
    for (std::size_t y = 0; y < out.height; ++y) {
      for (std::size_t x = 0; x < out.width; ++x) out.row(y)[x * channels + alpha] = *opacity;
    }
    return;
  }

  // In double precision, because the division magnifies errors where little is opaque.
  OwnedPatch<double> weighted(in);
  for (std::size_t i = 0; i < weighted.samples().size(); i += channels) {
    const std::span<double> pixel = weighted.samples().subspan(i, channels);
    const double opacity = pixel[alpha];
    for (double& value : pixel) value = opacity == 0 ? 0 : value * opacity;
    pixel[alpha] = opacity;
  }
  OwnedPatch<double> result(out.width, out.height, channels);
  sums.apply(weighted.patch(), 0, result.view());
  const KernelShape& window = design_.work.kernel;
  for (std::size_t y = 0; y < out.height; ++y) {
    for (std::size_t x = 0; x < out.width; ++x) {
      const std::span<double> pixel(result.view().row(y) + x * channels, channels);
      const double opacity =
          gain_ != 0 ? pixel[alpha] / gain_ : in.at(x + window.width / 2, y + window.height / 2, alpha);
      for (double& value : pixel) value = opacity <= 0 ? 0 : value / opacity;
      pixel[alpha] = std::max(opacity, 0.0);
    }
  }
  sums.narrow(result.view(), out);
}

template void LinearFilter::apply_tiles(const Patch&, std::size_t, ImageView<float>, const Executor&) const;
template void LinearFilter::apply_tiles(const Patch&, std::size_t, ImageView<double>, const Executor&) const;

}  // namespace sigmill
