// The references of `threshold` and `objects`.
#include <opencv2/imgproc.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

cv::Mat matrix_over(Plane& plane) { return {int(plane.height), int(plane.width), CV_64F, plane.values.data()}; }

/// OpenCV finds it only in 8 and 16 bits, so it gets the bins: one for each integer, or 256 between the extremes.
double otsu_by_opencv(std::vector<double> values, const Layout& layout) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return 0;
  const auto [min, max] = std::ranges::minmax(values);
  if (min == max) return max;
  const bool whole = !layout.computed && !layout.audio && !is_float(layout.depth);
  std::vector<std::uint16_t> bins(values.size());
  for (std::size_t i = 0; i < bins.size(); ++i) {
    bins[i] =
        static_cast<std::uint16_t>(whole ? values[i] - min : std::min((values[i] - min) / (max - min) * 256, 255.0));
  }
  cv::Mat unused;
  const double found = cv::threshold(bins, unused, 0, 1, cv::THRESH_BINARY | cv::THRESH_OTSU);
  // Its rounding may choose any of the empty bins that follow the best.
  double bin = 0;
  for (const double each : bins) bin = each <= found ? std::max(bin, each) : bin;
  return whole ? min + bin : std::lerp(min, max, (bin + 0.5) / 256);
}

/// A level for each page, or for each volume.
void fill_otsu_levels(const Request& request, const Plane& plane, Plane& levels) {
  const std::size_t pages = request.numbers.at("frame z").size();
  const std::size_t area = plane.values.size() / pages;
  std::vector<std::vector<std::size_t>> groups(pages);
  for (std::size_t page = 0; page < pages; ++page) groups[page] = {page};
  if (std::ranges::max(request.numbers.at("frame z")) > 0) groups = group_frames(request, "tc");
  for (const std::vector<std::size_t>& group : groups) {
    std::vector<double> values;
    for (const std::size_t page : group)
      std::copy_n(plane.values.data() + page * area, area, std::back_inserter(values));
    const double level = otsu_by_opencv(std::move(values), request.layout);
    for (const std::size_t page : group) std::fill_n(levels.values.data() + page * area, area, level);
  }
}

Frame sauvola_frame(const Request& request) {
  const auto reach = [&](std::size_t axis, std::size_t outputs) {
    return Reach{request.count("size", axis), request.count("size", axis) / 2, outputs};
  };
  return {reach(0, width_of(request)), reach(1, height_of(request)), "mirror"};
}

void fill_sauvola_levels(const Request& request, const Plane& plane, Plane& levels) {
  const Frame frame = sauvola_frame(request);
  // cv::blur's running sums would leave a trace of earlier values in a window of zeros.
  const OpenCvCall ones{OpenCvCall::Function::sep_filter_2d, std::vector<double>(frame.across.size, 1),
                        std::vector<double>(frame.down.size, 1)};
  const auto sums_of_power = [&](int power) {
    Plane padded = with_border(plane, frame);
    for (double& value : padded.values) value = std::isfinite(value) ? std::pow(value, power) : 0;
    double seconds = 0;
    return run_opencv(ones, frame, padded, SampleType::f64, seconds).values;
  };
  const std::array sums{sums_of_power(0), sums_of_power(1), sums_of_power(2)};
  const Layout& layout = request.layout;
  const double range = is_float(layout.depth) || layout.audio ? 1 : (std::pow(2, bits_of(layout.depth)) - 1) / 2;
  const double k = request.number("k");
  for (std::size_t i = 0; i < levels.values.size(); ++i) {
    const double mean = sums[1][i] / sums[0][i];
    levels.values[i] = mean * (1 + k * (std::sqrt(std::max(sums[2][i] / sums[0][i] - mean * mean, 0.0)) / range - 1));
  }
}

}  // namespace

Answer threshold(const Request& request) {
  const Layout& layout = request.layout;
  const bool local = request.text("using") == "sauvola";
  Answer answer{.name = opencv_version(),
                .method = local ? "cv::compare, with cv::sepFilter2D for Sauvola's sums"
                                : "cv::compare, with cv::threshold for Otsu's level",
                .timed = "those calls, on doubles"};
  const Frame pointwise{.across = {.outputs = width_of(request)}, .down = {.outputs = height_of(request)}};
  answer.samples =
      make_result(request, local ? sauvola_frame(request) : pointwise, layout.channels - (layout.alpha ? 1 : 0));
  cv::setNumThreads(0);
  for (std::size_t channel = 0, stored = 0; !answer.samples.bytes().empty() && channel < layout.channels; ++channel) {
    if (channel == layout.alpha) continue;
    Plane plane = plane_of(request, channel);
    Plane levels(plane.width, plane.height);
    cv::Mat values = matrix_over(plane);
    cv::Mat mask;
    answer.seconds += seconds_taken([&] {
      if (request.has("level")) {
        std::ranges::fill(levels.values, request.number("level"));
      } else {
        (local ? fill_sauvola_levels : fill_otsu_levels)(request, plane, levels);
      }
      if (layout.type == SampleType::f32 && !local) {
        for (double& level : levels.values) level = static_cast<float>(level);
      }
      cv::compare(values, matrix_over(levels), mask, request.has("invert") ? cv::CMP_LE : cv::CMP_GT);
    });
    mask.convertTo(values, CV_64F);
    store(plane, stored++, answer.samples);
  }
  return answer;
}

Answer objects(const Request& request) {
  expect_memory(request, 16 * static_cast<double>(width_of(request) * height_of(request)));
  cv::Mat mask = cv::Mat::zeros(int(height_of(request)), int(width_of(request)), CV_8U);
  for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
    if (channel == request.layout.alpha) continue;
    const Plane plane = plane_of(request, channel);
    for (std::size_t at = 0; at < plane.values.size(); ++at) {
      if (std::abs(plane.values[at]) > 0) mask.data[at] = 1;
    }
  }
  Answer answer{.name = opencv_version(), .method = "cv::connectedComponentsWithStats", .timed = "that call"};
  cv::Mat labels, boxes, middles;
  answer.seconds = seconds_taken([&] { cv::connectedComponentsWithStats(mask, labels, boxes, middles); });

  // It numbers them by blocks of 2 × 2 pixels, and not in scan order.
  std::vector<std::vector<double>> columns(8);
  std::vector<bool> seen(boxes.rows);
  std::vector<double> renumbered(boxes.rows);
  for (const int label : cv::Mat_<int>(labels)) {
    if (label == 0 || seen[label]) continue;
    seen[label] = true;
    const auto box = [&](int part) { return double(boxes.at<int>(label, part)); };
    if (box(cv::CC_STAT_AREA) < request.number("min-area")) continue;
    renumbered[label] = double(columns[0].size() + 1);
    const double row[] = {
        renumbered[label],     box(cv::CC_STAT_AREA), middles.at<double>(label, 0), middles.at<double>(label, 1),
        box(cv::CC_STAT_LEFT), box(cv::CC_STAT_TOP),  box(cv::CC_STAT_WIDTH),       box(cv::CC_STAT_HEIGHT)};
    for (std::size_t column = 0; column < columns.size(); ++column) columns[column].push_back(row[column]);
  }
  if (request.has("labels")) {
    answer.samples = Array(SampleType::f64, height_of(request), width_of(request), 1);
    std::transform(labels.begin<int>(), labels.end<int>(), answer.samples.samples<double>().begin(),
                   [&](int label) { return renumbered[label]; });
    return answer;
  }
  if (request.has("count")) {
    answer.columns = {{"count", ColumnType::real}};
    answer.table.columns = {std::vector{double(columns[0].size())}};
    return answer;
  }
  for (const char* name : {"label", "area", "x", "y", "left", "top", "width", "height"})
    answer.columns.push_back({name, ColumnType::real});
  answer.table.columns.assign(columns.begin(), columns.end());
  return answer;
}

}  // namespace sigmill::reference
