// The difference of two Gaussians, with scikit-image's windows.
#include "pipeline/stages/volume/image_band.h"

#include "filters/volume/linear.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/volume/sizes.h"
#include "pipeline/stages/volume/slabs.h"

namespace sigmill {
namespace {

constexpr double kUsualSigmaRatio = 1.6;  // Near a Laplacian of Gaussian (Marr and Hildreth 1980).

template <class T>
void subtract_blur(const volume::Slab& in, const volume::Piece& blur, std::optional<std::size_t> alpha,
                   const volume::Piece& out) {
  Buffer<T> own(alpha ? out.row_samples() : 0);
  for (std::int64_t y = out.rows.begin; y < out.rows.end; ++y) {
    T* row = out.row<T>(0, y);
    std::transform(row, row + out.row_samples(), blur.row<T>(0, y), row, std::minus());
    if (!alpha) continue;
    in.read(0, y, {0, in.shape().sides.width}, own.data());
    for (std::size_t i = *alpha; i < own.size(); i += out.channels) row[i] = own[i];
  }
}

Plan plan_image_band(const Settings& settings, std::array<double, 2> sigmas, const Layout& input) {
  if (input.kind != Kind::image) throw WrongKind("--sigma is for images, and this is a signal; give --cutoff");
  expect_real(input);
  const volume::LinearRules rules{
      .type = settings.working_type(input),
      .border = settings.has("border") ? settings.choice<Border>("border") : Border::nearest,
      .method = settings.choice<LinearMethod>("method"),
      .integer_bits = is_float(input.depth) ? 0 : bits_of(input.depth),
      .alpha = input.premultiplied ? std::nullopt : input.alpha};
  const auto blur = [&](double sigma) {
    const std::int64_t side = 2 * std::llround(4 * sigma) + 1;
    return gaussian_filter(shape_of(input, false), {side, side}, {sigma, sigma, 0}, rules);
  };
  const volume::SlabFilter fine = blur(sigmas[0]);
  const volume::SlabFilter coarse = blur(sigmas[1]);
  volume::SlabFilter band = coarse;
  band.table_bytes += fine.table_bytes;
  band.piece_bytes += static_cast<double>(band.piece_rows * band.output.row_bytes());
  band.method = "a difference of Gaussians";
  band.apply = [=, alpha = input.alpha](const volume::Slab& in, const volume::Piece& out, const Executor& executor) {
    const volume::OwnedPiece blurred(coarse.output, out.planes, out.rows);
    fine.apply(in, out, executor);
    coarse.apply(in, blurred.piece(), executor);
    visit_float(rules.type, [&]<class T>() { subtract_blur<T>(in, blurred.piece(), alpha, out); });
  };
  Layout output = input;
  output.computed = output.wants_float = true;
  output.apply_gain(0);
  return plan_bands(band, input, output);
}

}  // namespace

void add_image_band(Stage& stage) {
  static const std::string details =
      std::string(stage.details) +
      " An image takes --sigma: the result is its blur by the first Gaussian less that by the second, as "
      "skimage.filters.difference_of_gaussians gives it, with the border nearest. There NaN is left out and stays, "
      "alpha "
      "is left as it is, and the result is written as floats where the format allows.";
  stage.details = details;
  static const std::string reference = std::string(stage.reference) + "; for an image, cv::GaussianBlur twice";
  stage.reference = reference;
  stage.tolerance.levels = 0.1;  // A difference may be far smaller than its terms, whose errors it keeps.
  stage.takes.push_back(Kind::image);
  stage.along.insert(stage.along.end(), {AxisName::y, AxisName::x});
  std::ranges::find(stage.options, "cutoff", &Option::name)->required = false;
  stage.options.push_back({.name = "sigma",
                           .type = OptionType::numbers,
                           .help = "For an image: LOW,HIGH in pixels; HIGH is by default 1.6 times LOW",
                           .min = 0,
                           .max = 1e5});
}

Binder configure_image_band(const Settings& settings) {
  if (!settings.has("sigma")) fail("--cutoff is needed: {}; or for an image --sigma", settings.find("cutoff")->help);
  for (const std::string_view option : {"transition", "attenuation", "taps"}) {
    if (settings.has(option)) fail("--{} goes with --cutoff, and not with --sigma; leave it out", option);
  }
  if (settings.text("border") == "odd") fail("--border odd is for signals, and --sigma for images; choose another");
  const std::vector<double>& given = settings.numbers("sigma");
  const std::array sigmas{given.front(), given.size() > 1 ? given.back() : kUsualSigmaRatio * given.front()};
  if (given.size() > 2 || sigmas[0] >= sigmas[1])
    fail("--sigma {}: give a lower and a higher one, as in 1,10", settings.text("sigma"));
  return std::bind_front(plan_image_band, settings, sigmas);
}

Binder only_on_signals(const Settings& settings, Binder binder) {
  if (settings.has("sigma")) fail("--cutoff is for signals and --sigma for images; give one");
  return [binder = std::move(binder)](const Layout& input) {
    if (input.kind == Kind::image)
      throw WrongKind("with --cutoff it takes a signal, and this is an image; give --sigma");
    return binder(input);
  };
}

}  // namespace sigmill
