#include "pipeline/stages/sequence/period_windows.h"

#include <fmt/format.h>

#include <cmath>

#include "filters/composition/autocorrelation.h"
#include "filters/composition/bases.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/record_pieces.h"

namespace sigmill {
namespace {

using CorrelatorPtr = std::shared_ptr<std::optional<Autocorrelator>>;

/// A task takes windows until it has about this many bases.
constexpr std::size_t kBasesInATask = 1 << 17;

struct PeriodWindows {
  Strings records;
  std::vector<std::int64_t> starts;
  Strings bases;

  Table table(const Autocorrelator& correlator) const {
    std::vector<std::int64_t> ends(starts.size()), lags(starts.size());
    std::vector<double> best(starts.size(), NAN);
    for (std::size_t row = 0; row < starts.size(); ++row) {
      const BaseStretch window{bases[row], bases[row].size()};
      const std::vector<double> scores = autocorrelation_scores({correlator.sum({&window, 1})});
      ends[row] = starts[row] + std::ssize(window.text);
      for (const std::int64_t lag : best_lags(scores, 1)) {
        lags[row] = lag;
        best[row] = scores[lag];
      }
    }
    return {{records, starts, ends, lags, best}};
  }
};

class WindowCutter : public Fold {
 public:
  WindowCutter(CorrelatorPtr correlator, std::size_t size, std::int64_t offset, std::uint64_t task_bytes)
      : correlator_(std::move(correlator)), size_(size), offset_(offset), task_bytes_(task_bytes) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto open = [&](std::string_view name) {
      close_window(out);
      name_ = name;
      start_ = offset_;
    };
    pieces_.walk(std::get<Sequence>(*chunk), open, [&](std::string_view bases) {
      while (!bases.empty()) {
        const std::string_view part = bases.substr(0, size_ - window_.size());
        bases.remove_prefix(part.size());
        window_ += part;
        if (window_.size() == size_) close_window(out);
      }
    });
  }

  void finish(Emitter& out) override {
    close_window(out);
    flush(out);
  }

 private:
  void close_window(Emitter& out) {
    if (window_.empty()) return;
    windows_.records.push_back(name_);
    windows_.starts.push_back(std::exchange(start_, start_ + std::ssize(window_)));
    windows_.bases.push_back(window_);
    window_.clear();
    if (windows_.bases.bytes() + windows_.records.bytes() >= kBasesInATask) flush(out);
  }

  void flush(Emitter& out) {
    if (windows_.starts.empty()) return;
    out.defer([correlator = correlator_,
               windows = std::exchange(windows_, {})](const Executor&) { return windows.table(**correlator); },
              task_bytes_);
  }

  CorrelatorPtr correlator_;
  std::size_t size_;
  std::int64_t offset_;
  std::uint64_t task_bytes_;
  RecordPieces pieces_;
  std::string name_;  // The open window: its record, its start and its bases.
  std::int64_t start_ = 0;
  std::string window_;
  PeriodWindows windows_;
};

}  // namespace

Plan plan_period_windows(std::int64_t size, std::int64_t longest, const Layout& input) {
  longest = std::min(longest, size);
  const std::size_t lags = longest + 2;  // One more shows whether the longest is a peak.
  const std::uint64_t task_bytes =
      Autocorrelator::memory_bytes(lags, kBases) + 2 * (kBases + 2) * lags * sizeof(double) + kBasesInATask + size;
  const auto correlator = std::make_shared<std::optional<Autocorrelator>>();
  const auto cut = [=, offset = region_offset(input)] {
    return std::make_unique<WindowCutter>(correlator, size, offset, task_bytes);
  };
  return {
      .output = {.kind = Kind::table,
                 .columns = {{"seqID"},
                             {"start", ColumnType::integer},
                             {"end", ColumnType::integer},
                             {"lag", ColumnType::integer},
                             {"score", ColumnType::real}}},
      .steps = {check_content({}), MakeFold(cut)},
      .method = fmt::format("autocorrelation by FFT up to lag {} in windows of {}, double precision", longest, size),
      .bytes = Autocorrelator::memory_bytes(lags, 0) + task_bytes + 2 * size,
      .prepare = [=] { correlator->emplace(lags); },
      .lacks_reference = true};
}

}  // namespace sigmill
