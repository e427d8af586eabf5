// The functions and plans of <sigmill/filters/median.h>: they check their arguments and supply the borders.
#include <sigmill/filters/median.h>

#include <string>

#include "filters/core/view_checks.h"
#include "filters/rank/order.h"
#include "filters/rank/running_rank.h"
#include "filters/rank/select.h"

namespace sigmill {

template <Rankable T>
T value_at_rank(std::span<const T> values, std::size_t rank) {
  return select_rank(values, rank);
}

template <Rankable T>
std::vector<T> values_at_ranks(std::span<const T> values, std::span<const std::size_t> ranks) {
  return select_ranks(values, ranks);
}

template <Rankable T>
struct RunningMedian<T>::Plan {
  RunningRank<T> running;
  Border border;
  std::size_t channels;

  /// Makes the frames from `begin` to `end`. Their samples are copied only if their windows reach past the data.
  void filter(std::span<const T> in, std::size_t begin, std::size_t end, T* out, const Executor& executor) const {
    if (begin == end) return;
    const RankWindow& window = running.window();
    const auto frames = static_cast<std::int64_t>(in.size() / channels);
    const auto first = static_cast<std::int64_t>(begin) - static_cast<std::int64_t>(window.left());
    const auto count = static_cast<std::int64_t>(end - begin + window.width - 1);
    const std::span<T> results(out + begin * channels, out + end * channels);
    if (first >= 0 && first + count <= frames) {
      return running.filter(in.subspan(first * channels, count * channels), channels, 0, results, executor);
    }
    Buffer<T> padded(count * channels, T{});
    for (std::int64_t i = 0; i < count; ++i) {
      const auto source = border_index(first + i, frames, border);
      if (source) std::copy_n(&in[*source * channels], channels, &padded[i * channels]);
    }
    running.filter(padded, channels, window.trailing ? -first : 0, results, executor);
  }
};

template <Rankable T>
RunningMedian<T>::RunningMedian(std::size_t size, const RunningMedianOptions& options) {
  if (options.channels == 0) throw Error("a signal needs at least 1 channel");
  const RankWindow window = {
      .width = size, .percentile = options.percentile, .nan = options.nan, .trailing = options.trailing};
  plan_ = std::make_shared<const Plan>(Plan{RunningRank<T>(window), options.border, options.channels});
}

template <Rankable T>
void RunningMedian<T>::apply(std::span<const T> in, std::span<T> out, const Executor& executor) const {
  if (out.size() != in.size()) {
    throw Error("the input has " + std::to_string(in.size()) + " samples and the output " + std::to_string(out.size()) +
                "; make them equal");
  }
  if (in.size() % plan_->channels != 0) {
    throw Error("the input has " + std::to_string(in.size()) + " samples, which are not whole frames of " +
                std::to_string(plan_->channels) + " channels; check the number of channels");
  }
  check_apart(ImageView<const T>{in.data(), in.size(), 1}, ImageView<T>{out.data(), out.size(), 1});
  const RankWindow& window = plan_->running.window();
  const std::size_t frames = in.size() / plan_->channels;
  if (frames < plan_->running.efficient_frames()) return plan_->filter(in, 0, frames, out.data(), executor);
  plan_->filter(in, 0, window.left(), out.data(), executor);
  plan_->filter(in, window.left(), frames - window.right(), out.data(), executor);
  plan_->filter(in, frames - window.right(), frames, out.data(), executor);
}

template <Rankable T>
struct MedianFilter<T>::Plan {
  RankFilter<T> filter;
  Border border;
};

template <Rankable T>
MedianFilter<T>::MedianFilter(std::size_t width, std::size_t height, const MedianFilterOptions& options) {
  const RankWindow window = {.width = width,
                             .height = height,
                             .shape = options.shape == MedianShape::disk ? WindowShape::disk : WindowShape::square,
                             .percentile = options.percentile,
                             .nan = options.nan};
  plan_ = std::make_shared<const Plan>(Plan{RankFilter<T>(window), options.border});
}

template <Rankable T>
void MedianFilter<T>::apply(ImageView<const T> in, ImageView<T> out, const Executor& executor) const {
  check_views(in, out);
  const RankWindow& window = plan_->filter.window();
  const PaddedRows<T> rows = pad_rows<T>(in, window.above(), window.below(), plan_->border);
  plan_->filter.filter_image(rows.view(), plan_->border, out, executor);
}

#define SIGMILL_INSTANTIATE_PUBLIC(T)                                                        \
  template T value_at_rank(std::span<const T>, std::size_t);                                 \
  template std::vector<T> values_at_ranks(std::span<const T>, std::span<const std::size_t>); \
  template class RunningMedian<T>;                                                           \
  template class MedianFilter<T>;
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_PUBLIC)

}  // namespace sigmill
