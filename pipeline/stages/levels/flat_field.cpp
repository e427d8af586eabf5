#include "pipeline/stages/levels/flat_field.h"

#include <cmath>

#include "io/data/text.h"
#include "pipeline/graph/spool.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/compose.h"
#include "pipeline/stages/end_check.h"

namespace sigmill {
namespace {

/// A plain number stands for a frame of any size.
bool is_number(const Matrix& frame) { return frame.literal && frame.values.size() == 1; }

void expect_frame_fits(std::string_view option, const Matrix& frame, const Layout& input) {
  if (is_number(frame)) return;
  const bool image = input.kind == Kind::image;
  const std::size_t length = input.length.value_or(frame.height());
  if (image && (frame.width != input.width || frame.height() != length)) {
    fail("--{} is {} x {} pixels, and this image is {} x {}", option, frame.width, frame.height(), input.width, length);
  }
  if (frame.height() != length)
    fail("--{} has {}, and this signal has {}", option, counted(frame.height(), "frame"), length);
  const std::size_t channels = image ? frame.channels : frame.width * frame.channels;
  const std::size_t wanted = input.channels - (input.alpha ? 1 : 0);
  if (channels != 1 && channels != wanted) {
    fail("--{} has {}, and this has {}; give one with one channel, or as many", option, counted(channels, "channel"),
         wanted);
  }
}

/// The frame's values at each sample of these rows, or zeros. It has none for alpha.
Buffer<double> frame_rows(const Matrix* frame, const Layout& layout, Range rows) {
  Buffer<double> values(rows.size() * layout.row_samples(), 0);
  if (frame == nullptr) return values;
  if (is_number(*frame)) {
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = i % layout.channels == layout.alpha ? 0 : frame->values.front();
    return values;
  }
  if (std::cmp_greater(rows.end, frame->height()))
    fail("it is longer than the {} of --flat or --dark", counted(frame->height(), "frame"));
  const std::size_t channels = frame->width * frame->channels / layout.width;
  const double* from = &frame->values[rows.begin * layout.width * channels];
  for (std::size_t first = 0; first < values.size(); first += layout.channels, from += channels) {
    for (std::size_t channel = 0, taken = 0; channel < layout.channels; ++channel) {
      if (channel != layout.alpha) values[first + channel] = from[channels == 1 ? 0 : taken++];
    }
  }
  return values;
}

/// Rows divided by their background, and what they add to its mean.
struct Quotients {
  ChunkPtr rows;
  std::vector<long double> sums;  // Many doubles may add up to more than a double holds.
  std::vector<double> counts;
  std::uint64_t zeros = 0;
};

template <class T>
Chunk correct_rows(const InputBlock& in, const Array& estimate, const Matrix* dark, const Layout& layout, bool divide) {
  Array rows(layout.type, estimate.rows(), layout.width, layout.channels);
  const std::span<T> out = rows.samples<T>();
  Buffer<double> background(out.size());
  copy_samples(estimate, 0, background.span());
  const Buffer<double> own = in.without_margins().frames<double>();
  const Buffer<double> offset = frame_rows(dark, layout, in.output());
  Quotients quotients{.sums = std::vector<long double>(layout.channels),
                      .counts = std::vector<double>(layout.channels)};
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    for (std::size_t i = channel; i < out.size(); i += layout.channels) {
      const double value = own[i] - offset[i];
      if (channel == layout.alpha || !divide) {
        out[i] = static_cast<T>(channel == layout.alpha ? value : value - background[i]);
        continue;
      }
      out[i] = static_cast<T>(background[i] == 0 ? NAN : value / background[i]);
      quotients.zeros += background[i] == 0 ? 1 : 0;
      quotients.sums[channel] += std::isfinite(background[i]) ? background[i] : 0;
      quotients.counts[channel] += std::isfinite(background[i]) ? 1 : 0;
    }
  }
  if (!divide) return rows;
  const std::size_t bytes = rows.bytes().size();
  quotients.rows = std::make_shared<const Chunk>(std::move(rows));
  return Partial{std::move(quotients), bytes};
}

/// The background's mean is known only at the end, so the quotients wait for it.
class TimesMean : public Fold {
 public:
  explicit TimesMean(Layout layout) : layout_(std::move(layout)), sums_(layout_.channels), counts_(layout_.channels) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& part = std::any_cast<const Quotients&>(std::get<Partial>(*chunk).value);
    if (!spool_) spool_ = out.make_spool(layout_);
    spool_->append(part.rows);
    std::ranges::transform(sums_, part.sums, sums_.begin(), std::plus());
    std::ranges::transform(counts_, part.counts, counts_.begin(), std::plus());
    zeros_ += part.zeros;
  }

  void finish(Emitter& out) override {
    if (zeros_ > 0)
      out.notice(fmt::format("the background is 0 at {}, where the result is NaN", counted(zeros_, "sample")));
    std::vector<double> means(sums_.size());
    std::ranges::transform(sums_, counts_, means.begin(), [](long double sum, double count) {
      return count > 0 ? static_cast<double>(sum / count) : 1;
    });
    const std::int64_t block = block_rows(layout_.row_bytes(), 0);
    for (std::int64_t row = 0; row < *spool_->layout().length; row += block) {
      const auto scale = [spool = spool_, row, block, means](const Executor&) {
        const Layout& layout = spool->layout();
        Array rows(layout.type, std::min(block, *layout.length - row), layout.width, layout.channels);
        visit_float(layout.type, [&]<class T>() {
          spool->read(row, rows.samples<T>());
          for (auto sample = rows.samples<T>().begin(), end = rows.samples<T>().end(); sample != end;) {
            for (const double mean : means) *sample = static_cast<T>(*sample * mean), ++sample;
          }
        });
        return Chunk(std::move(rows));
      };
      out.defer(scale, 2 * block * layout_.row_bytes());
    }
  }

 private:
  Layout layout_;
  std::shared_ptr<Spool> spool_;
  std::vector<long double> sums_;
  std::vector<double> counts_;
  std::uint64_t zeros_ = 0;
};

/// For a stream, whose length shows only at its end.
void expect_not_shorter(std::int64_t wanted, std::int64_t length, Emitter& /*out*/) {
  if (length < wanted) fail("it is {} shorter than --flat or --dark", counted(wanted - length, "frame"));
}

}  // namespace

Plan plan_calibrated_background(const Calibration& frames, const Layout& input) {
  if (frames.flat) expect_frame_fits("flat", *frames.flat, input);
  if (frames.dark) expect_frame_fits("dark", *frames.dark, input);
  const std::size_t row_bytes = input.row_samples() * sizeof(double);
  const auto length = static_cast<std::int64_t>(
      std::max(frames.flat ? frames.flat->height() : 0, frames.dark ? frames.dark->height() : 0));
  const auto run = [=](const InputBlock& in, const Executor&) {
    Array rows(SampleType::f64, in.output().size(), input.width, input.channels);
    std::ranges::transform(frame_rows(frames.flat.get(), input, in.output()),
                           frame_rows(frames.flat ? frames.dark.get() : nullptr, input, in.output()),
                           rows.samples<double>().begin(), std::minus());
    return Chunk(std::move(rows));
  };
  const std::int64_t block = block_rows(row_bytes, 0);
  Plan plan{.output = input, .steps = {Map{.block = block, .bytes = 3 * block * row_bytes, .run = run}}};
  if (!input.length) plan.steps.emplace_back(check_at_end(std::bind_front(expect_not_shorter, length)));
  return plan;
}

void take_background(Plan& plan, const std::shared_ptr<const Matrix>& dark, bool divide, SampleType type) {
  Layout& layout = plan.output;
  layout.type = type;
  layout.computed = layout.wants_float = true;
  divide ? layout.offset_gain.reset() : layout.apply_gain(0);
  combine_with_input(
      plan, 4 * layout.row_samples() * sizeof(double), [=](const InputBlock& in, const Array& background) {
        return visit_float(type,
                           [&]<class T>() { return correct_rows<T>(in, background, dark.get(), layout, divide); });
      });
  if (!divide) return;
  plan.reach.reset();  // The mean is that of the whole background.
  plan.steps.insert(plan.steps.begin() + 1, MakeFold([=] { return std::make_unique<TimesMean>(layout); }));
}

}  // namespace sigmill
