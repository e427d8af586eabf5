#include "pipeline/stages/series/bin_folds.h"

#include <cstring>

#include "io/data/record_sorter.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

class BinFold : public Fold {
 public:
  BinFold(const TimeBins& bins, BinTimes times, std::size_t channels)
      : bins_(bins), channels_(channels), read_times_(std::move(times.read)) {
    if (!times.sorted) sorter_.emplace(0);
  }

  void take(const ChunkPtr& chunk, Emitter& out) final {
    const auto& array = std::get<Array>(*chunk);
    for (std::size_t row = 0; row < array.rows(); row += times_.size()) {
      times_.resize(std::min<std::size_t>(block(), array.rows() - row));
      values_.resize(times_.size() * channels_);
      read_times_(std::exchange(rows_, rows_ + std::ssize(times_)), times_);
      copy_samples(array, row, std::span(values_));
      sorter_ ? put_aside() : add(times_, values_, out);
    }
  }

  void finish(Emitter& out) final {
    if (sorter_) add_in_order(out);
    give_rest(out);
  }

 protected:
  /// Fills the rows of the bins from `first` on.
  using Fill = std::function<void(std::int64_t first, std::span<double> rows)>;

  virtual void add(std::span<const std::int64_t> times, std::span<const double> values, Emitter& out) = 0;
  virtual void give_rest(Emitter& out) = 0;

  void give_up_to(std::int64_t end, const Fill& fill, Emitter& out) {
    while (given_ < end) {
      const std::int64_t count = std::min(block(), end - given_);
      const auto make = [fill, first = given_, count, channels = channels_](const Executor&) {
        Array rows(SampleType::f64, count, 1, channels);
        fill(first, rows.samples<double>());
        return Chunk(std::move(rows));
      };
      out.defer(make, count * channels_ * sizeof(double));
      given_ += count;
    }
  }

  TimeBins bins_;
  std::size_t channels_;
  std::int64_t given_ = 0;

 private:
  std::int64_t block() const { return block_rows(channels_ * sizeof(double), 0); }

  void put_aside() {
    for (std::size_t row = 0; row < times_.size(); ++row) {
      sorter_->add({static_cast<std::uint64_t>(times_[row] + kFarthestPlace),
                    "",
                    {reinterpret_cast<const char*>(&values_[row * channels_]), channels_ * sizeof(double)}});
    }
  }

  void add_in_order(Emitter& out) {
    times_.clear();
    values_.resize(block() * channels_);
    const auto flush = [&] {
      if (!times_.empty()) add(times_, std::span(values_).first(times_.size() * channels_), out);
      times_.clear();
    };
    sorter_->drain([&](const RecordSorter::Record& record) {
      std::memcpy(&values_[times_.size() * channels_], record.data.data(), record.data.size());
      times_.push_back(static_cast<std::int64_t>(record.key) - kFarthestPlace);
      if (std::ssize(times_) == block()) flush();
    });
    flush();
  }

  ReadPlaces read_times_;
  std::optional<RecordSorter> sorter_;
  std::vector<std::int64_t> times_;
  std::vector<double> values_;
  std::int64_t rows_ = 0;
};

class ReduceBins final : public BinFold {
 public:
  ReduceBins(BinUsing how, const TimeBins& bins, BinTimes times, std::size_t channels)
      : BinFold(bins, std::move(times), channels),
        reducers_(channels, BinReducer(how)),
        empty_(BinReducer(how).take()) {}

  void give_rest(Emitter& out) override {
    close_bin();
    give_closed(bins_.count(), out);
  }

 private:
  struct Closed {
    std::vector<std::int64_t> bins;
    std::vector<double> values;
  };

  void add(std::span<const std::int64_t> times, std::span<const double> values, Emitter& out) override {
    for (std::size_t row = 0, end = 0; row < times.size(); row = end) {
      if (const std::int64_t bin = bins_.bin_of(times[row]); bin != open_) {
        close_bin();
        open_ = bin;
      }
      const std::int64_t next = open_ + 1 < bins_.count() ? bins_.start_of(open_ + 1) : INT64_MAX;
      while (end < times.size() && times[end] < next) ++end;
      for (std::size_t channel = 0; channel < channels_; ++channel) {
        reducers_[channel].add(values.first(end * channels_).subspan(row * channels_ + channel), channels_);
      }
    }
    out.expect_memory(static_cast<double>(reducers_.front().bytes() * channels_));
    give_closed(open_, out);
  }

  void close_bin() {
    closed_.bins.push_back(open_);
    for (BinReducer& reducer : reducers_) closed_.values.push_back(reducer.take());
  }

  void give_closed(std::int64_t end, Emitter& out) {
    const auto fill = [closed = std::make_shared<const Closed>(std::exchange(closed_, {})), channels = channels_,
                       empty = empty_](std::int64_t first, std::span<double> rows) {
      std::ranges::fill(rows, empty);
      for (std::size_t at = std::ranges::lower_bound(closed->bins, first) - closed->bins.begin();
           at < closed->bins.size() && (closed->bins[at] - first) * channels < rows.size(); ++at) {
        std::copy_n(&closed->values[at * channels], channels, &rows[(closed->bins[at] - first) * channels]);
      }
    };
    give_up_to(end, fill, out);
  }

  std::vector<BinReducer> reducers_;
  double empty_;
  std::int64_t open_ = 0;
  Closed closed_;
};

/// A bin waits until every channel has a value past its start.
class InterpolateBins final : public BinFold {
 public:
  InterpolateBins(const TimeBins& bins, BinTimes times, std::size_t channels)
      : BinFold(bins, std::move(times), channels), knots_(channels) {}

  void give_rest(Emitter& out) override { give_settled(bins_.count(), out); }

 private:
  using Knots = std::vector<std::vector<Knot>>;

  void add(std::span<const std::int64_t> times, std::span<const double> values, Emitter& out) override {
    std::int64_t settled = times.back();
    std::size_t held = 0;
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      std::vector<Knot>& knots = knots_[channel];
      for (std::size_t row = 0; row < times.size(); ++row) {
        const Knot knot{times[row], values[row * channels_ + channel]};
        if (std::isnan(knot.value)) continue;
        // A knot is of no use if no bin starts between its two neighbours.
        const std::int64_t before = knots.size() > 1 ? knots.end()[-2].time : INT64_MIN;
        if (knots.size() > 1 && bins_.start_of(bins_.bin_of(knot.time)) < before) knots.pop_back();
        knots.push_back(knot);
      }
      if (!knots.empty()) settled = std::min(settled, knots.back().time);
      held += knots.size();
    }
    out.expect_memory(static_cast<double>(2 * held * sizeof(Knot)));
    give_settled(bins_.bin_of(settled - 1) + 1, out);
  }

  void give_settled(std::int64_t end, Emitter& out) {
    if (end <= given_) return;
    const auto fill = [knots = std::make_shared<const Knots>(knots_), bins = bins_](std::int64_t bin,
                                                                                    std::span<double> rows) {
      for (double* value = rows.data(); value != rows.data() + rows.size(); ++bin) {
        for (const std::vector<Knot>& channel : *knots) *value++ = interpolate(channel, bins.start_of(bin));
      }
    };
    give_up_to(end, fill, out);
    for (std::vector<Knot>& knots : knots_) {
      const auto after = std::ranges::upper_bound(knots, bins_.start_of(end - 1), {}, &Knot::time);
      if (after != knots.begin()) knots.erase(knots.begin(), after - 1);
    }
  }

  Knots knots_;
};

}  // namespace

MakeFold bin_fold(BinUsing how, const TimeBins& bins, BinTimes times, std::size_t channels) {
  return [=, times = std::move(times)]() -> std::unique_ptr<Fold> {
    if (how == BinUsing::linear) return std::make_unique<InterpolateBins>(bins, times, channels);
    return std::make_unique<ReduceBins>(how, bins, times, channels);
  };
}

}  // namespace sigmill
