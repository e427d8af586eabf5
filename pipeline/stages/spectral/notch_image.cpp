#include "pipeline/stages/spectral/notch_image.h"

#include <sigmill/filters/fft.h>

#include "filters/fft/transform_bytes.h"
#include "pipeline/graph/spool.h"
#include "pipeline/options/lists.h"
#include "pipeline/options/parse.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

struct Notches {
  std::vector<Extent<double>> places;  // In cycles a pixel, with their harmonics and opposites.
  Extent<double> width;
};

/// In cycles a pixel. No frequency is a pair of whole numbers, so that is a place in the picture of the spectrum.
Extent<double> stripe_frequency(const std::string& text, const Layout& input, std::vector<std::string>& notices) {
  const std::vector<std::string_view> parts = split_list(text);
  if (parts.size() != 2) fail("--at {}: an image takes FX,FY in cycles a pixel, as in 0.125,0", text);
  const Extent<double> at{parse_number(parts[0]), parse_number(parts[1])};
  const double highest = std::max(std::abs(at.width), std::abs(at.height));
  if (highest > 0 && highest <= 0.5) return at;

  const Extent<double> sides{double(input.width), double(*input.length)};
  const auto is_pixel = [](double place, double side) {
    return place == std::floor(place) && place >= 0 && place < side;
  };
  if (highest == 0 || !is_pixel(at.width, sides.width) || !is_pixel(at.height, sides.height)) {
    fail(
        "--at {}: give cycles a pixel, which lie from -0.5 to 0.5 and are not both 0, or the x and y of a peak in this "
        "image's spectrum of {} x {} pixels",
        text, input.width, *input.length);
  }
  const Extent<double> cycles{(at.width - std::floor(sides.width / 2)) / sides.width,
                              (at.height - std::floor(sides.height / 2)) / sides.height};
  if (cycles.width == 0 && cycles.height == 0)
    fail("--at {} is the middle of this image's spectrum, and so its mean; give another peak", text);
  notices.push_back(fmt::format("--at {} is taken for x and y in the spectrum, which is {:g},{:g} cycles a pixel", text,
                                cycles.width, cycles.height));
  return cycles;
}

Notches notches_of(const Settings& settings, const Layout& input, std::vector<std::string>& notices) {
  constexpr double kUsualWidth = 0.01;
  constexpr double kFewestBins = 4;
  const auto width_along = [&](double side) {
    return settings.has("width") ? settings.numbers("width").front() : std::max(kUsualWidth, kFewestBins / side);
  };
  Notches notches{.width = {width_along(double(input.width)), width_along(double(*input.length))}};
  std::vector<std::string> texts = settings.texts("at");
  // A job file or a program may give one pair as a list of two numbers.
  if (texts.size() == 2 && (texts[0] + texts[1]).find(',') == std::string::npos) texts = {texts[0] + "," + texts[1]};
  for (const std::string& text : texts) {
    const Extent<double> at = stripe_frequency(text, input, notices);
    for (std::int64_t multiple = -settings.integer("harmonics"); multiple <= settings.integer("harmonics");
         ++multiple) {
      const Extent<double> place{std::remainder(double(multiple) * at.width, 1),
                                 std::remainder(double(multiple) * at.height, 1)};
      if (std::hypot(place.width, place.height) > 1e-9) notches.places.push_back(place);
    }
  }
  return notches;
}

/// A Gaussian around a frequency, at the first `count` bins of a side.
std::vector<double> dip_along(std::size_t count, std::size_t side, double at, double width) {
  std::vector<double> dip(count);
  for (std::size_t bin = 0; bin < count; ++bin) {
    dip[bin] = std::exp2(-std::pow(2 * std::remainder(double(bin) / double(side) - at, 1) / width, 2));
  }
  return dip;
}

template <class T>
void mask_spectrum(std::span<std::complex<T>> spectrum, std::size_t width, std::size_t height, const Notches& notches) {
  const std::size_t bins = width / 2 + 1;
  const std::complex<T> sum = spectrum.front();
  for (const Extent<double>& place : notches.places) {
    const std::vector<double> across = dip_along(bins, width, place.width, notches.width.width);
    const std::vector<double> down = dip_along(height, height, place.height, notches.width.height);
    for (std::size_t y = 0; y < height; ++y) {
      if (down[y] < std::numeric_limits<T>::epsilon() / 4) continue;
      for (std::size_t x = 0; x < bins; ++x) spectrum[y * bins + x] *= static_cast<T>(1 - down[y] * across[x]);
    }
  }
  spectrum.front() = sum;
}

/// Values that are not finite take part as the mean, and stay as they are.
template <class T>
void notch_channel(ImageView<T> image, std::size_t channel, const RealFft<T>& fft, const Notches& notches,
                   const Executor& executor) {
  Buffer<std::complex<T>> spectrum(fft.bins());
  const std::span plane(reinterpret_cast<T*>(spectrum.data()), fft.size());
  const auto value = [&](std::size_t at) -> T& { return image.data[at * image.channels + channel]; };
  double sum = 0;
  double count = 0;
  for (std::size_t at = 0; at < plane.size(); ++at) {
    sum += std::isfinite(value(at)) ? value(at) : 0;
    count += std::isfinite(value(at)) ? 1 : 0;
  }
  const auto mean = static_cast<T>(sum / std::max(count, 1.0));
  for (std::size_t at = 0; at < plane.size(); ++at) plane[at] = std::isfinite(value(at)) ? value(at) - mean : 0;
  fft.forward(plane, spectrum.span(), executor);
  mask_spectrum(spectrum.span(), image.width, image.height, notches);
  fft.inverse(spectrum.span(), plane, executor);
  for (std::size_t at = 0; at < plane.size(); ++at) {
    if (std::isfinite(value(at))) value(at) = plane[at] + mean;
  }
}

template <class T>
void notch_page(const Spool& page, const RealFft<T>& fft, const Notches& notches, Emitter& out) {
  const Layout& layout = page.layout();
  Array image(sample_type_of<T>(), *layout.length, layout.width, layout.channels);
  page.read(0, image.samples<T>());
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    if (channel != layout.alpha) notch_channel(image.view<T>(), channel, fft, notches, out.executor());
  }
  const std::int64_t block = block_rows(image.row_bytes(), 0);
  const auto result = std::make_shared<const Chunk>(std::move(image));
  for (std::int64_t row = 0; row < *layout.length; row += block)
    out.emit(slice_of(result, row, std::min(block, *layout.length - row)));
}

}  // namespace

Plan plan_image_notch(const Settings& settings, const Layout& input) {
  expect_real(input);
  if (input.length.value_or(0) == 0 || input.width == 0) fail("there are no samples to work on");
  Plan plan{.output = input, .method = "a mask on the 2-D FFT"};
  const Notches notches = notches_of(settings, input, plan.notices);
  plan.output.type = settings.working_type(input);
  plan.output.computed = true;
  visit_float(plan.output.type, [&]<class T>() {
    const auto transform = std::make_shared<std::optional<RealFft<T>>>();
    plan.bytes = (input.channels + 1) * (input.width + 2) * *input.length * sizeof(T) +
                 fft::transform_bytes<T>(input.width, *input.length, true);
    plan.prepare = [transform, width = input.width, height = *input.length] { transform->emplace(width, height); };
    plan.steps = {Whole{
        .run = [=](const Spools& items, Emitter& out) { notch_page(*items.front(), **transform, notches, out); }}};
  });
  return plan;
}

}  // namespace sigmill
