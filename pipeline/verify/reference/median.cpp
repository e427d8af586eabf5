// The references of `median` and of morphology: OpenCV where that applies and is right, and else each window's values
// in order.
#include <algorithm>
#include <bit>
#include <cmath>

#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// The values in a window, in order: a count for each of the plane's distinct values, in a Fenwick tree.
class SortedWindow {
 public:
  explicit SortedWindow(const Plane& plane) : levels_(plane.values) {
    std::erase_if(levels_, [](double value) { return std::isnan(value); });
    std::ranges::sort(levels_);
    levels_.erase(std::unique(levels_.begin(), levels_.end()), levels_.end());
    counts_.resize(levels_.size() + 1);
    nodes_.reserve(plane.values.size());
    for (const double value : plane.values) {
      nodes_.push_back(std::isnan(value) ? 0 : std::ranges::lower_bound(levels_, value) - levels_.begin() + 1);
    }
  }

  /// The plane's value at `index` enters (+1) or leaves (−1).
  void change(std::size_t index, int step) {
    (nodes_[index] == 0 ? missing_ : present_) += step;
    for (std::size_t node = nodes_[index]; node != 0 && node < counts_.size(); node += node & (~node + 1)) {
      counts_[node] += step;
    }
  }

  bool holds_nan() const { return missing_ > 0; }

  double percentile(double percent) const {
    if (present_ == 0) return NAN;
    std::int64_t rank =
        std::min(static_cast<std::int64_t>(static_cast<double>(present_) * percent / 100), present_ - 1);
    std::size_t below = 0;
    for (std::size_t step = std::bit_floor(levels_.size()); step > 0; step /= 2) {
      if (below + step >= counts_.size() || counts_[below + step] > rank) continue;
      below += step;
      rank -= counts_[below];
    }
    return levels_[below];
  }

 private:
  std::vector<double> levels_;
  std::vector<std::size_t> nodes_;  // For each of the plane's values, its level from 1, or 0 for NaN.
  std::vector<int> counts_;
  std::int64_t present_ = 0;
  std::int64_t missing_ = 0;
};

/// For each row of the window, how many columns its shape leaves out on either side.
std::vector<std::size_t> insets_of(const Frame& frame, bool disk) {
  std::vector<std::size_t> insets(frame.down.size);
  // All lengths are doubled, since an even window's centre lies between pixels.
  const auto width = static_cast<std::int64_t>(frame.across.size);
  const auto height = static_cast<std::int64_t>(frame.down.size);
  const std::int64_t a = width - width % 2;
  const std::int64_t b = height - height % 2;
  for (std::int64_t row = 0; disk && row < height; ++row) {
    const std::int64_t y = std::abs(2 * row - (height - 1));
    for (std::int64_t x = width - 1; x > 1 && y > 1 && x * x * b * b + y * y * a * a > a * a * b * b; x -= 2) {
      ++insets[row];
    }
  }
  return insets;
}

Plane defined_median(const Request& request, const Frame& frame, const Plane& padded, double percent) {
  const std::vector<std::size_t> insets = insets_of(frame, request.text("shape") == "disk");
  const bool omit = request.text("nan") == "omit";
  const bool propagate = request.text("nan") == "propagate";
  const std::size_t width = frame.across.size;
  const std::size_t absent = frame.trailing ? frame.across.before : 0;
  SortedWindow window(padded);
  Plane result(frame.across.outputs, frame.down.outputs);
  for (std::size_t y = 0; y < result.height; ++y) {
    const auto change = [&](std::size_t column, std::size_t row, int step) {
      if (column >= absent) window.change((y + row) * padded.width + column, step);
    };
    const auto change_all_but_last_column = [&](std::size_t x, int step) {
      for (std::size_t row = 0; row < insets.size(); ++row) {
        for (std::size_t i = insets[row]; i + insets[row] + 1 < width; ++i) change(x + i, row, step);
      }
    };
    change_all_but_last_column(0, +1);
    for (std::size_t x = 0; x < result.width; ++x) {
      for (std::size_t row = 0; row < insets.size(); ++row) change(x + width - 1 - insets[row], row, +1);
      const bool own_nan = std::isnan(padded.at(x + frame.across.before, y + frame.down.before));
      result.at(x, y) = (omit && own_nan) || (propagate && window.holds_nan()) ? NAN : window.percentile(percent);
      for (std::size_t row = 0; row < insets.size(); ++row) change(x + insets[row], row, -1);
    }
    change_all_but_last_column(result.width, -1);
  }
  return result;
}

/// Empty if cv::medianBlur serves.
std::string why_not_opencv(const Request& request, const Frame& frame) {
  constexpr std::size_t kLargestSize = 255;
  constexpr std::size_t kLargestDeepSize = 5;
  const std::size_t size = frame.across.size;
  const SampleType type = request.samples.type();
  if (!request.is_image()) return "FFTW has no median";
  if (size != frame.down.size || size % 2 == 0 || request.text("shape") != "square") {
    return "cv::medianBlur takes only odd squares";
  }
  if (request.number("percentile") != 50) return "cv::medianBlur has no other percentile";
  if (type == SampleType::f64) return "cv::medianBlur refuses double precision";
  if (type != SampleType::u8 && size > kLargestDeepSize) return "cv::medianBlur refuses this depth above size 5";
  if (size > kLargestSize) return "cv::medianBlur is wrong above size 255";
  const auto is_nan = [](float value) { return std::isnan(value); };
  if (type == SampleType::f32 && std::ranges::any_of(request.samples.samples<float>(), is_nan)) {
    return "cv::medianBlur has no rule for NaN";
  }
  return "";
}

}  // namespace

Answer median(const Request& request) {
  const Frame frame = frame_of(request, request.count("size", 0), request.count("size", 1));
  const OpenCvCall call{OpenCvCall::Function::median_blur};
  const std::string obstacle = why_not_opencv(request, frame);
  Answer answer{.name = kDefinition, .method = "each window in order, since " + obstacle, .timed = "an untuned loop"};
  answer.samples = make_result(request, frame, request.samples.channels());
  if (answer.samples.bytes().empty()) return answer;

  for (std::size_t channel = 0; channel < request.samples.channels(); ++channel) {
    const Plane padded = with_border(plane_of(request, channel), frame);
    if (obstacle.empty()) {
      store(run_opencv(call, frame, padded, request.samples.type(), answer.seconds), channel, answer.samples);
    } else {
      answer.seconds += seconds_taken([&] {
        store(defined_median(request, frame, padded, request.number("percentile")), channel, answer.samples);
      });
    }
  }
  if (obstacle.empty()) {
    answer.name = opencv_version();
    answer.method = call.name();
    answer.timed = call.name() + " on each channel";
    time_opencv(call, frame, request, answer);
  }
  return answer;
}

Answer morphology(const Request& request) {
  const Frame centred = frame_of(request, request.count("size", 0), request.count("size", 1));
  Answer answer{.name = opencv_version(), .method = "cv::morphologyEx", .timed = "cv::morphologyEx on each channel"};
  answer.samples = make_result(request, centred, request.samples.channels());
  std::vector<bool> passes = {request.stage == "dilate" || request.stage == "close"};
  if (request.stage == "open" || request.stage == "close") passes.push_back(!passes.front());
  for (std::size_t channel = 0; !answer.samples.bytes().empty() && channel < request.samples.channels(); ++channel) {
    Plane plane = plane_of(request, channel);
    for (const bool highest : passes) {
      Frame frame = centred;
      for (Reach* reach : {&frame.across, &frame.down}) reach->before = highest ? (reach->size - 1) / 2 : reach->before;
      const Plane padded = with_border(plane, frame);
      if (std::ranges::none_of(plane.values, [](double value) { return std::isnan(value); })) {
        plane = extreme_by_opencv(highest, insets_of(frame, request.text("shape") == "disk"), frame, padded,
                                  kernel_type(request.samples.type()), answer.seconds);
        continue;
      }
      answer.seconds += seconds_taken([&] { plane = defined_median(request, frame, padded, highest ? 100 : 0); });
      answer.name = kDefinition;
      answer.method = "each window in order, since cv::morphologyEx has no rule for NaN";
      answer.timed = "an untuned loop";
    }
    store(plane, channel, answer.samples);
  }
  return answer;
}

}  // namespace sigmill::reference
