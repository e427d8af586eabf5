// A channel of an image or a volume is read whole, restored, and kept until the other channels are.
#include "pipeline/stages/restore/deconvolve_image.h"

#include "filters/core/huge_pages.h"
#include "filters/volume/restore/deconvolution.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/volume/filters.h"
#include "pipeline/stages/volume/page_grid.h"

namespace sigmill {
namespace {

struct ImageDeconvolution {
  Layout output;
  PageGrid grid;
  volume::Sides sides;
  std::shared_ptr<const volume::Psf> psf;
  DeconvolutionOptions options;

  std::size_t area() const { return sides.width * sides.height; }

  /// Planes of interleaved channels.
  template <class T>
  Buffer<T> restore(const Spools& planes, Emitter& out) const {
    const std::size_t channels = output.channels;
    Buffer<T> all(planes.size() * area() * channels);
    prefer_huge_pages(std::as_writable_bytes(all.span()));
    for (std::size_t z = 0; z < planes.size(); ++z)
      planes[z]->read(0, all.span().subspan(z * area() * channels, area() * channels));
    std::uint64_t negatives = channels == 1 ? deconvolve(all.span(), sides, *psf, options, out.executor()) : 0;
    Buffer<T> one(channels > 1 ? all.size() / channels : 0);
    for (std::size_t channel = 0; channels > 1 && channel < channels; ++channel) {
      if (channel == output.alpha) continue;
      for (std::size_t i = 0; i < one.size(); ++i) one[i] = all[i * channels + channel];
      negatives += deconvolve(one.span(), sides, *psf, options, out.executor());
      for (std::size_t i = 0; i < one.size(); ++i) all[i * channels + channel] = one[i];
    }
    if (negatives > 0) out.notice(fmt::format("Richardson-Lucy takes {} for 0", counted(negatives, "negative value")));
    return all;
  }

  /// The results wait in spools, so that the next volume finds the memory free.
  template <class T>
  Spools restore_into_spools(const Spools& planes, Emitter& out) const {
    const Buffer<T> all = restore<T>(planes, out);
    const std::int64_t block = block_rows(output.row_bytes(), 0);
    const T* next = all.data();
    Spools results{out.make_spool(output)};
    while (results.size() < planes.size()) results.push_back(results.front()->sibling(output));
    for (const std::shared_ptr<Spool>& result : results) {
      for (std::int64_t y = 0; y < sides.height; y += block) {
        Array rows(output.type, std::min(block, sides.height - y), output.width, output.channels);
        std::copy_n(next, rows.samples<T>().size(), rows.samples<T>().data());
        next += rows.samples<T>().size();
        result->append(std::make_shared<const Chunk>(std::move(rows)));
      }
    }
    return results;
  }

  void operator()(const Spools& items, Emitter& out) const {
    std::vector<Spools> results(grid.inner);
    for (std::int64_t inner = 0; inner < grid.inner; ++inner) {
      results[inner] = visit_float(
          output.type, [&]<class T>() { return restore_into_spools<T>(grid.planes_of(items, inner), out); });
    }
    for (std::size_t page = 0; page < items.size(); ++page) {
      if (grid.depth > 1) out.start_item(std::array{page});
      pass_rows(results[page % grid.inner][page / grid.inner], out);
    }
  }
};

DeconvolutionOptions deconvolution_options(const Settings& settings, std::vector<std::string>& notices) {
  DeconvolutionOptions options{.iterations = static_cast<std::size_t>(settings.integer("iterations"))};
  if (settings.has("using")) options.method = settings.choice<Deconvolution>("using");
  if (settings.has("border")) options.border = settings.choice<DeconvolutionBorder>("border");
  if (settings.has("balance")) options.balance = settings.number("balance");
  const bool wiener = options.method == Deconvolution::wiener;
  if (wiener && settings.has("iterations")) notices.emplace_back("--iterations has no effect on --using wiener");
  if (!wiener && settings.has("balance")) notices.emplace_back("--balance has no effect without --using wiener");
  return options;
}

}  // namespace

Plan plan_deconvolve_image(const Settings& settings, const Matrix& given, const Layout& input) {
  expect_real(input);
  const Matrix& kernel = reads_as_planes(given, input) ? *given.as_planes : given;
  expect_one_channel(kernel);
  const bool deep = kernel.planes > 1;
  if (deep) z_axis_for(input, fmt::format("a kernel of {} pages", kernel.planes));
  if (!input.length) fail("its height is not known ahead, and the whole image is needed");

  Plan plan{.output = input};
  plan.output.type = settings.working_type(input);
  plan.output.computed = plan.output.wants_float = true;
  if (&kernel == &given) tell_if_taken_for_channels(given, input, plan);
  const DeconvolutionOptions options = deconvolution_options(settings, plan.notices);
  const ImageDeconvolution step{
      plan.output,
      {input, deep},
      shape_of(input, deep).sides,
      std::make_shared<const volume::Psf>(volume::Weights{sides_of(kernel), kernel.values}, options.method),
      options};
  check_deconvolution(step.sides, sides_of(kernel), options);
  if (step.psf->negatives > 0)
    plan.notices.push_back(
        fmt::format("Richardson-Lucy takes {} of the kernel for 0", counted(step.psf->negatives, "negative value")));

  plan.steps = {deep ? Whole{.groups = step.grid.whole_volumes(), .run = step, .check_item = expect_same_shape}
                     : Whole{.run = step}};
  plan.lacks_reference =
      deep || (options.method == Deconvolution::wiener && options.border != DeconvolutionBorder::wrap);
  plan.method = options.method == Deconvolution::wiener ? "Wiener, one FFT" : "Richardson-Lucy, FFT of planes";
  const std::size_t value_bytes = size_of(plan.output.type);
  const std::size_t copies = input.channels == 1 ? 1 : input.channels + 1;
  const double bytes = step.sides.volume() * static_cast<double>(copies * value_bytes) +
                       deconvolution_bytes(step.sides, sides_of(kernel), options, value_bytes);
  plan.bytes = static_cast<std::uint64_t>(std::min(bytes, 0x1p60));
  return plan;
}

}  // namespace sigmill
