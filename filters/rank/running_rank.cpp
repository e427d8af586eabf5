#include "filters/rank/running_rank.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <string>

#include "filters/rank/order.h"
#include "filters/rank/select.h"
#include "filters/rank/sorted_stretch.h"

namespace sigmill {
namespace {

// Sorted lanes cost width / lanes a sample, and a sorted stretch the same at any width. Chosen, like the lengths below,
// with tests/bench/rank_bench.cpp.
constexpr std::size_t kWidthPerLane = 28;
constexpr std::size_t kWidestInLanes = 320;

// A lane sorts its first window from nothing, so its segment must be several windows long.
constexpr std::size_t kWindowsPerSegment = 8;
constexpr std::size_t kShortestPiece = 1024;

// Pieces run side by side only as far as their work pays for a thread and their memory stays modest.
constexpr std::size_t kSamplesPerRunner = std::size_t{1} << 16;
constexpr std::size_t kRunnersBytes = std::size_t{256} << 20;
constexpr std::size_t kMaxRunners = 32;

void check_signal_window(const RankWindow& window) {
  check_window(window);
  if (window.height != 1) throw Error("a signal's window must be 1 high");
  if (window.width <= kMaxRankLength) return;
  throw Error("a median window of " + std::to_string(window.width) + " samples is past the limit of " +
              std::to_string(kMaxRankLength) + "; use a smaller size");
}

/// Gives each zero among the results its sign: it is −0 if more than `rank` samples of its window have a sign bit.
template <class T>
void sign_zeros(std::span<const T> in, std::size_t rank, std::span<T> out) {
  const std::size_t margin = in.size() - out.size();
  std::size_t negatives = std::ranges::count_if(in.first(margin), [](T sample) { return std::signbit(sample); });
  for (std::size_t x = 0; x < out.size(); ++x) {
    negatives += std::signbit(in[x + margin]);
    if (out[x] == 0) out[x] = static_cast<T>(negatives > rank ? -0.0 : 0.0);
    negatives -= std::signbit(in[x]);
  }
}

}  // namespace

template <class T>
struct RunningRank<T>::Pieces {
  std::size_t frames;  ///< Results in each but the last.
  std::size_t count;
  std::size_t worker_bytes;
  std::size_t workers;
};

/// Filters pieces on one thread, and holds their scratch.
template <class T>
class RunningRank<T>::Worker {
 public:
  Worker(const RunningRank& plan, std::size_t frames, std::size_t channels)
      : plan_(plan), channels_(channels), stretch_(plan.window_) {
    const std::size_t width = plan.window_.width;
    if (plan.in_lanes_) lanes_ = Buffer<T>(rank::slide_scratch(frames, width, plan.kernels_.lanes));
    if (channels > 1) planes_ = Buffer<T>(2 * frames + width - 1);
  }

  void filter(std::span<const T> in, std::size_t absent, std::span<T> out) {
    if (fits_network(out) && absent == 0) {
      // A network takes the channels as they lie. It runs before the check, so that its work hides the wait for memory.
      plan_.network_(in.data(), channels_, out);
      const rank::Oddities odd = plan_.kernels_.find_oddities(in);
      if (!odd.nan && !odd.minus_zero) return;
    }
    if (channels_ == 1) return filter_channel(in, absent, out);
    const std::span<T> samples = planes_.span().first(in.size() / channels_);
    const std::span<T> results = planes_.span().last(out.size() / channels_);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      for (std::size_t i = 0, at = channel; i < samples.size(); ++i, at += channels_) samples[i] = in[at];
      filter_channel(samples, absent, results);
      for (std::size_t i = 0, at = channel; i < results.size(); ++i, at += channels_) out[at] = results[i];
    }
  }

 private:
  bool fits_network(std::span<T> out) const { return plan_.network_ != nullptr && out.size() >= plan_.kernels_.lanes; }

  void filter_channel(std::span<const T> in, std::size_t absent, std::span<T> out) {
    const RankWindow& window = plan_.window_;
    const rank::Oddities odd = plan_.kernels_.find_oddities(in);
    if (plan_.selection_) {
      plan_.selection_->filter({{in.data(), in.size(), 1}, absent}, {out.data(), out.size(), 1});
    } else if (!plan_.in_lanes_ || odd.nan || absent > 0) {
      stretch_.filter(in, absent, out);
    } else {
      if (fits_network(out)) {
        plan_.network_(in.data(), 1, out);
      } else {
        plan_.kernels_.slide(in.data(), window.width, plan_.rank_, out, lanes_.data());
      }
      if (odd.minus_zero) sign_zeros(in, plan_.rank_, out);
    }
    if (!odd.nan || window.nan != NanPolicy::omit) return;
    const std::span<const T> own = in.subspan(window.left());
    for (std::size_t x = 0; x < out.size(); ++x) {
      if (std::isnan(own[x])) out[x] = own[x];
    }
  }

  const RunningRank& plan_;
  std::size_t channels_;
  Buffer<T> planes_;  // One channel's samples, and its results.
  Buffer<T> lanes_;
  rank::SortedStretch<T> stretch_;
};

template <class T>
RunningRank<T>::RunningRank(const RankWindow& window, RankMethod method) : window_(window) {
  check_signal_window(window);
  rank_ = percentile_rank(window.width, window.percentile);
  if (method == RankMethod::select) {
    selection_ = rank::make_selection_method<T>(window);
    return;
  }
  in_lanes_ = window.width <= std::min(kWidthPerLane * kernels_.lanes, kWidestInLanes);
  if (rank_ == window.width / 2) network_ = kernels_.median_network(window.width);
}

template <class T>
std::string_view RunningRank<T>::method_name() const {
  if (selection_) return selection_->name();
  if (network_ != nullptr) return "sorting network";
  return in_lanes_ ? "sorted lanes" : "sorted stretches";
}

template <class T>
std::size_t RunningRank<T>::efficient_frames() const {
  return rank::SortedStretch<T>::results_for(window_.width);
}

template <class T>
auto RunningRank<T>::cut(std::size_t frames, std::size_t channels) const -> Pieces {
  const std::size_t width = window_.width;
  std::size_t longest = kShortestPiece;
  if (!selection_)
    longest = std::max(longest, in_lanes_ ? kWindowsPerSegment * width * kernels_.lanes : efficient_frames());
  Pieces pieces{};
  pieces.frames = frames <= longest ? std::max<std::size_t>(frames, 1) : divide_up(frames, divide_up(frames, longest));
  pieces.count = divide_up(frames, pieces.frames);
  pieces.worker_bytes = selection_ ? selection_->scratch_bytes({pieces.frames + width - 1, 1})
                                   : rank::SortedStretch<T>::scratch_bytes(width, pieces.frames);
  if (in_lanes_) pieces.worker_bytes += rank::slide_scratch(pieces.frames, width, kernels_.lanes) * sizeof(T);
  if (channels > 1) pieces.worker_bytes += (2 * pieces.frames + width) * sizeof(T);
  const std::size_t paid = selection_ ? kMaxRunners : frames * channels / kSamplesPerRunner;
  pieces.workers =
      std::max<std::size_t>(1, std::min({pieces.count, paid, kMaxRunners, kRunnersBytes / pieces.worker_bytes}));
  return pieces;
}

template <class T>
std::size_t RunningRank<T>::scratch_bytes(std::size_t frames, std::size_t channels) const {
  const Pieces pieces = cut(frames, channels);
  return pieces.workers * pieces.worker_bytes;
}

template <class T>
void RunningRank<T>::filter(std::span<const T> in, std::size_t channels, std::size_t absent, std::span<T> out,
                            const Executor& executor) const {
  const std::size_t margin = window_.width - 1;
  if (channels == 0 || out.size() % channels != 0 || in.size() != out.size() + margin * channels ||
      absent > window_.left()) {
    throw Error("a rank filter's input must have the frames of its output, and the window's before and after");
  }
  const std::size_t frames = out.size() / channels;
  const Pieces pieces = cut(frames, channels);
  std::atomic<std::size_t> next = 0;
  executor.for_each(pieces.workers, [&](std::size_t) {
    Worker worker(*this, pieces.frames, channels);
    for (std::size_t index = next++; index < pieces.count; index = next++) {
      const std::size_t x = index * pieces.frames;
      const std::size_t count = std::min(pieces.frames, frames - x);
      worker.filter(in.subspan(x * channels, (count + margin) * channels), absent - std::min(absent, x),
                    out.subspan(x * channels, count * channels));
    }
  });
}

#define SIGMILL_INSTANTIATE_RUNNING(T) template class RunningRank<T>;
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_RUNNING)

}  // namespace sigmill
