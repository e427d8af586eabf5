#include "pipeline/stages/sound/other_rate.h"

#include "pipeline/graph/spool.h"
#include "pipeline/stages/sound/blocks.h"
#include "pipeline/stages/sound/resample_to.h"

namespace sigmill {
namespace {

bool is_at_other_rate(const Layout& input, double rate) {
  return is_sound(input) && input.axis.unit == "s" && std::abs(rate / input.axis.rate() - 1) > 1e-9;
}

/// The engine pairs rows by their numbers, so one input runs ahead in time. Its lead waits in a spool.
template <class T>
class PairByTime final : public Fold {
 public:
  PairByTime(Layouts inputs, Resampler<T> resampler) : inputs_(std::move(inputs)), resampler_(std::move(resampler)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& parts = std::get<Zipped>(*chunk).parts;
    for (std::size_t i = 0; i < 2; ++i) {
      if (!spools_[i]) spools_[i] = out.make_spool(inputs_.all[i]);
      if (length_of(*parts[i].rows) > 0) spools_[i]->append(parts[i].rows);
      ended_[i] = length_of(*parts[i].rows) == 0;
    }
    // A lead is given up no faster than rows come, since what is emitted here waits in memory.
    for (std::int64_t left = length_of(*chunk) + 2 * block(); left > 0 && is_ready(); left -= block()) {
      out.emit(next_task()(out.executor()));
      spools_[0]->forget_before(row_);
      spools_[1]->forget_before(resampler_.needs({row_, row_ + 1}).begin);
    }
  }

  void finish(Emitter& out) override {
    while (spools_[0] && row_ < std::max(length(0), second_length()))
      out.defer(next_task(), 4 * block() * inputs_.all[0].row_bytes() + resampler_.scratch_bytes());
  }

 private:
  std::int64_t block() const { return static_cast<std::int64_t>(resampler_.block()); }
  std::int64_t length(std::size_t input) const { return *spools_[input]->layout().length; }
  std::int64_t second_length() const { return static_cast<std::int64_t>(resampler_.length(length(1))); }

  bool is_ready() const {
    const std::int64_t end = row_ + block();
    return (ended_[0] || length(0) >= end) && (ended_[1] || length(1) >= resampler_.needs({row_, end}).end) &&
           end <= std::max(length(0), second_length());
  }

  Emitter::Task next_task() {
    const std::int64_t row = std::exchange(row_, row_ + block());
    const Range ends{std::min(row_, length(0)), std::min(row_, second_length())};
    return [row, ends, spools = spools_, resampler = resampler_](const Executor&) {
      const auto rows_for = [&](const Spool& spool, SampleType type, std::int64_t end) {
        return Array(type, std::max<std::int64_t>(end - row, 0), 1, spool.layout().channels);
      };
      Array first = rows_for(*spools[0], spools[0]->layout().type, ends.begin);
      visit_real(first.type(), [&]<class Own>() { spools[0]->read(row, first.samples<Own>()); });
      Array second = rows_for(*spools[1], sample_type_of<T>(), ends.end);
      if (second.rows() > 0) {
        const FrameRange wanted = resampler.needs({row, ends.end});
        const Range source{std::max<std::int64_t>(wanted.begin, 0), std::min(wanted.end, *spools[1]->layout().length)};
        Buffer<T> samples(source.size() * second.channels());
        spools[1]->read(source.begin, samples.span());
        resampler.apply_part(samples, source.begin, second.samples<T>(), row);
      }
      return Chunk(Zipped{{{std::make_shared<const Chunk>(std::move(first)), ends.begin},
                           {std::make_shared<const Chunk>(std::move(second)), ends.end}}});
    };
  }

  Layouts inputs_;
  Resampler<T> resampler_;
  std::array<std::shared_ptr<Spool>, 2> spools_;
  std::array<bool, 2> ended_{};
  std::int64_t row_ = 0;
};

template <class T>
Plan plan_paired_by_time(const Binder& binder, const Layouts& inputs) {
  const double rate = inputs.all[0].axis.rate();
  const Layout& given = inputs.all[1];
  const Resampler<T> resampler(given.axis.rate(), rate, given.channels);
  Layouts paired = inputs;
  Layout& second = paired.all[1];
  second.axis = {.origin = given.axis.origin, .steps = rate, .unit = "s"};
  second.type = sample_type_of<T>();
  second.computed = true;
  if (given.length) second.length = resampler.length(*given.length);
  Plan plan = binder(paired);
  plan.steps.insert(plan.steps.begin(), MakeFold([=] { return std::make_unique<PairByTime<T>>(inputs, resampler); }));
  plan.bytes += resampler.scratch_bytes() + 8 * resampler.block() * second.row_bytes();
  plan.notices.push_back(fmt::format("the second input is resampled from {} to {} Hz", given.axis.rate(), rate));
  plan.lacks_reference = true;
  plan.reach.reset();
  return plan;
}

}  // namespace

MatrixAtRates::MatrixAtRates(const Settings& settings, std::string_view option)
    : own_(settings.matrix(option)),
      name_(option),
      keeps_gain_(settings.find(option)->matrix_use != MatrixUse::excerpt) {}

std::shared_ptr<const Matrix> MatrixAtRates::at_rate_of(const Layout& input, std::vector<std::string>& notices) {
  if (!own_ || !own_->audio || !own_->rate || !is_at_other_rate(input, *own_->rate)) return own_;
  const double from = *own_->rate;
  const double to = input.axis.rate();
  expect_rates_within_reach(from, to);
  notices.push_back(fmt::format("the {} is resampled from {} to {} Hz", name_, from, to));
  const std::scoped_lock lock(mutex_);
  if (latest_ && latest_->rate == to) return latest_;
  const Resampler<double> resampler(from, to, own_->channels);
  Matrix matrix{.channels = own_->channels, .rate = to, .depth = own_->depth, .audio = true};
  matrix.values.resize(std::max<std::size_t>(resampler.length(own_->height()), 1) * matrix.channels);
  for (std::size_t row = 0; row < matrix.height(); row += resampler.block()) {
    const std::size_t rows = std::min(resampler.block(), matrix.height() - row);
    resampler.apply_part(own_->values, 0,
                         std::span(matrix.values).subspan(row * matrix.channels, rows * matrix.channels),
                         static_cast<std::int64_t>(row));
  }
  if (keeps_gain_) {
    for (double& tap : matrix.values) tap *= from / to;
  }
  return latest_ = std::make_shared<const Matrix>(std::move(matrix));
}

Plan plan_at_first_rate(const Binder& binder, const Layouts& inputs) {
  const Layout& first = inputs.all.front();
  const Layout& second = inputs.all.back();
  if (inputs.all.size() != 2 || !is_sound(second) || second.axis.unit != "s" ||
      !is_at_other_rate(first, second.axis.rate()) || is_complex(first.type) || is_complex(second.type)) {
    return binder(inputs);
  }
  expect_rates_within_reach(second.axis.rate(), first.axis.rate());
  return kernel_type(second.type) == SampleType::f64 ? plan_paired_by_time<double>(binder, inputs)
                                                     : plan_paired_by_time<float>(binder, inputs);
}

}  // namespace sigmill
