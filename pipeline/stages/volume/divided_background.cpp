// `background --divide` along z. Each plane's own mean would bring back the very slope along z that is to go.
#include "pipeline/stages/common.h"
#include "pipeline/stages/volume/filters.h"
#include "pipeline/stages/volume/slabs.h"

namespace sigmill {
namespace {

std::vector<double> means_of_background(const Spools& planes, std::optional<std::size_t> alpha, Emitter& out) {
  const Layout& layout = planes.front()->layout();
  std::vector<long double> sums(layout.channels);
  std::vector<double> counts(layout.channels);
  std::uint64_t zeros = 0;
  for (const std::shared_ptr<Spool>& plane : planes) {
    for (std::int64_t y = 0; y < *layout.length; y += plane->run_from(y)) {
      const Array rows = converted(plane->rows_at(y, plane->run_from(y)), SampleType::f64);
      const std::span<const double> values = rows.samples<double>();
      for (std::size_t channel = 0; channel < layout.channels; ++channel) {
        for (std::size_t i = channel; i < values.size() && channel != alpha; i += layout.channels) {
          zeros += values[i] == 0 ? 1 : 0;
          sums[channel] += std::isfinite(values[i]) ? values[i] : 0;
          counts[channel] += std::isfinite(values[i]) ? 1 : 0;
        }
      }
    }
  }
  if (zeros > 0)
    out.notice(fmt::format("the background is 0 at {}, where the result is NaN", counted(zeros, "sample")));
  std::ranges::transform(sums, counts, counts.begin(), [](long double sum, double count) {
    return count > 0 ? static_cast<double>(sum / count) : 1;
  });
  return counts;
}

Array divided_rows(const InputBlock& in, const Array& estimate, std::span<const double> means, const Layout& layout) {
  Array rows = converted(estimate, SampleType::f64);
  const std::span<double> values = rows.samples<double>();
  const Buffer<double> own = in.frames<double>();
  for (std::size_t channel = 0; channel < means.size(); ++channel) {
    for (std::size_t i = channel; i < values.size(); i += means.size())
      values[i] = channel == layout.alpha ? own[i] : values[i] == 0 ? NAN : own[i] / values[i] * means[channel];
  }
  return converted(rows, layout.type);
}

}  // namespace

bool divide_by_volume(Plan& plan, SampleType type) {
  return edit_slab_step(plan, [&](SlabStep& step) {
    Layout& layout = plan.output;
    layout.type = type;
    layout.computed = layout.wants_float = true;
    layout.offset_gain.reset();
    plan.reach.reset();
    step.finish_row_bytes = static_cast<double>(4 * layout.row_samples() * sizeof(double));
    step.finish_after = [layout](const Spools& backgrounds, Emitter& out) -> FinishBand {
      return
          [layout, means = means_of_background(backgrounds, layout.alpha, out)](
              const InputBlock& in, const Array& estimate) { return Chunk(divided_rows(in, estimate, means, layout)); };
    };
  });
}

}  // namespace sigmill
