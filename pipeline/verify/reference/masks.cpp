// The references of `threshold` and `objects`, for single planes.
#include <opencv2/imgproc.hpp>

#include <algorithm>
#include <cmath>

#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

cv::Mat matrix_over(Plane& plane) { return {int(plane.height), int(plane.width), CV_64F, plane.values.data()}; }

/// OpenCV finds it only in 8 and 16 bits, and takes 0 for that of a constant.
double otsu_by_opencv(const cv::Mat& values, SampleType type) {
  double min = 0;
  double max = 0;
  cv::minMaxLoc(values, &min, &max);
  cv::Mat levels;
  values.convertTo(levels, type == SampleType::u8 ? CV_8U : CV_16U);
  return min == max ? max : cv::threshold(levels, levels, 0, 1, cv::THRESH_BINARY | cv::THRESH_OTSU);
}

}  // namespace

Answer threshold(const Request& request) {
  const Layout& layout = request.layout;
  Answer answer{.name = opencv_version(),
                .method = "cv::compare, with cv::threshold for Otsu's level",
                .timed = "those calls, on doubles"};
  answer.samples =
      make_result(request, {.across = {.outputs = width_of(request)}, .down = {.outputs = height_of(request)}},
                  layout.channels - (layout.alpha ? 1 : 0));
  for (std::size_t channel = 0, stored = 0; channel < layout.channels; ++channel) {
    if (channel == layout.alpha) continue;
    Plane plane = plane_of(request, channel);
    cv::Mat values = matrix_over(plane);
    cv::Mat mask;
    answer.seconds += seconds_taken([&] {
      double level = request.has("level") ? request.number("level") : otsu_by_opencv(values, layout.type);
      if (layout.type == SampleType::f32) level = static_cast<float>(level);
      cv::compare(values, level, mask, request.has("invert") ? cv::CMP_LE : cv::CMP_GT);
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
  for (const int label : cv::Mat_<int>(labels)) {
    if (label == 0 || seen[label]) continue;
    seen[label] = true;
    const auto box = [&](int part) { return double(boxes.at<int>(label, part)); };
    if (box(cv::CC_STAT_AREA) < request.number("min-area")) continue;
    const double row[] = {double(columns[0].size() + 1), box(cv::CC_STAT_AREA),  middles.at<double>(label, 0),
                          middles.at<double>(label, 1),  box(cv::CC_STAT_LEFT),  box(cv::CC_STAT_TOP),
                          box(cv::CC_STAT_WIDTH),        box(cv::CC_STAT_HEIGHT)};
    for (std::size_t column = 0; column < columns.size(); ++column) columns[column].push_back(row[column]);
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
