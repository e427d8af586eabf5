#include "pipeline/verify/reference/opencv.h"

#include <opencv2/imgproc.hpp>

namespace sigmill::reference {
namespace {

using Function = OpenCvCall::Function;

int opencv_depth(SampleType type) {
  constexpr int kDepths[] = {CV_8U, CV_16U, CV_32F, CV_64F};
  return kDepths[static_cast<int>(type)];
}

int opencv_border(const std::string& border) {
  if (border == "mirror") return cv::BORDER_REFLECT_101;
  if (border == "reflect") return cv::BORDER_REFLECT;
  return border == "nearest" ? cv::BORDER_REPLICATE : cv::BORDER_CONSTANT;
}

cv::Size window_of(const Frame& frame) {
  return {static_cast<int>(frame.across.size), static_cast<int>(frame.down.size)};
}

/// It shares the plane's values, and only to read them. A cv::Mat made of a vector would count them all in one int.
cv::Mat matrix_of(const Plane& plane) {
  return {static_cast<int>(plane.height), static_cast<int>(plane.width), CV_64F,
          const_cast<double*>(plane.values.data())};
}

/// Returns the seconds that it took.
double call_opencv(const OpenCvCall& call, const Frame& frame, const cv::Mat& in, cv::Mat& out) {
  cv::setNumThreads(0);
  const cv::Size size = window_of(frame);
  const cv::Point centre(-1, -1);
  const int border = opencv_border(frame.border);
  return seconds_taken([&] {
    switch (call.function) {
      case Function::blur: return cv::blur(in, out, size, centre, border);
      case Function::gaussian_blur: return cv::GaussianBlur(in, out, size, call.sigma_across, call.sigma_down, border);
      case Function::sep_filter_2d: return cv::sepFilter2D(in, out, -1, call.taps, call.down, centre, 0, border);
      case Function::filter_2d:
        return cv::filter2D(in, out, -1, cv::Mat(call.taps).reshape(1, size.height), centre, 0, border);
      case Function::median_blur: return cv::medianBlur(in, out, size.width);
    }
  });
}

}  // namespace

std::string OpenCvCall::name() const {
  constexpr const char* kNames[] = {"cv::blur", "cv::GaussianBlur", "cv::sepFilter2D", "cv::filter2D",
                                    "cv::medianBlur"};
  return kNames[static_cast<int>(function)];
}

std::string opencv_version() { return "OpenCV " + cv::getVersionString(); }

Plane luma_by_opencv(const Plane& red, const Plane& green, const Plane& blue, double& seconds) {
  cv::setNumThreads(1);
  cv::Mat_<cv::Vec3f> colour(static_cast<int>(red.height), static_cast<int>(red.width));
  std::size_t i = 0;
  for (cv::Vec3f& pixel : colour) pixel = cv::Vec3d(red.values[i], green.values[i], blue.values[i]), ++i;
  cv::Mat_<float> grey;
  seconds += seconds_taken([&] { cv::cvtColor(colour, grey, cv::COLOR_RGB2GRAY); });
  Plane luma(red.width, red.height);
  std::copy(grey.begin(), grey.end(), luma.values.begin());
  return luma;
}

Plane combine_by_opencv(const std::string& operation, Plane first, Plane second, double masked, double& seconds) {
  cv::setNumThreads(1);
  Plane result(first.width, first.height);
  std::ranges::fill(result.values, masked);
  const cv::Mat a(first.values), b(second.values);
  cv::Mat out(result.values);
  seconds += seconds_taken([&] {
    if (operation == "add") cv::add(a, b, out);
    if (operation == "subtract") cv::subtract(a, b, out);
    if (operation == "multiply") cv::multiply(a, b, out);
    if (operation == "divide") cv::divide(a, b, out);
    if (operation == "min") cv::min(a, b, out);
    if (operation == "max") cv::max(a, b, out);
    if (operation == "mask") a.copyTo(out, (b < 0) | (b > 0));
  });
  // OpenCV's min and max give either value for a NaN.
  for (std::size_t i = 0; operation != "mask" && i < result.values.size(); ++i) {
    if (std::isnan(first.values[i]) || std::isnan(second.values[i])) result.values[i] = NAN;
  }
  return result;
}

std::optional<double> time_match_template(const std::vector<Plane>& image, const std::vector<Plane>& patch,
                                          SampleType type) {
  if (image.size() > 4 || image[0].height == 1) return std::nullopt;
  const auto merged = [&](const std::vector<Plane>& planes) {
    std::vector<cv::Mat> channels(planes.size());
    for (std::size_t k = 0; k < planes.size(); ++k) {
      matrix_of(planes[k]).convertTo(channels[k], type == SampleType::u8 ? CV_8U : CV_32F);
    }
    cv::Mat all;
    cv::merge(channels, all);
    return all;
  };
  cv::setNumThreads(0);
  const cv::Mat in = merged(image);
  const cv::Mat wanted = merged(patch);
  cv::Mat scores;
  return best_seconds([&] {
    return seconds_taken([&] {
      cv::matchTemplate(in, wanted, scores, cv::TM_CCOEFF_NORMED);
      cv::Point best;
      cv::minMaxLoc(scores, nullptr, nullptr, nullptr, &best);
    });
  });
}

Plane run_opencv(const OpenCvCall& call, const Frame& frame, const Plane& padded, SampleType type, double& seconds) {
  cv::Mat in = matrix_of(padded);
  if (type != SampleType::f64) in.convertTo(in, opencv_depth(type));
  cv::Mat out;
  seconds += call_opencv(call, frame, in, out);

  Plane result(frame.across.outputs, frame.down.outputs);
  cv::Mat inner(static_cast<int>(result.height), static_cast<int>(result.width), CV_64F, result.values.data());
  const cv::Size size = window_of(frame);
  out(cv::Rect(size.width / 2, size.height / 2, inner.cols, inner.rows)).convertTo(inner, CV_64F);
  return result;
}

Plane extreme_by_opencv(bool highest, const std::vector<std::size_t>& insets, const Frame& frame, const Plane& padded,
                        SampleType type, double& seconds) {
  cv::setNumThreads(0);
  cv::Mat window(window_of(frame), CV_8U, cv::Scalar(0));
  for (int y = 0; y < window.rows; ++y)
    std::fill(window.ptr(y) + insets[y], window.ptr(y) + window.cols - insets[y], 1);
  cv::Mat in;
  matrix_of(padded).convertTo(in, opencv_depth(type));
  cv::Mat out;
  seconds += seconds_taken([&] {
    cv::morphologyEx(in, out, highest ? cv::MORPH_DILATE : cv::MORPH_ERODE, window, {0, 0}, 1, cv::BORDER_REPLICATE);
  });
  Plane result(frame.across.outputs, frame.down.outputs);
  cv::Mat inner(static_cast<int>(result.height), static_cast<int>(result.width), CV_64F, result.values.data());
  out(cv::Rect(0, 0, inner.cols, inner.rows)).convertTo(inner, CV_64F);
  return result;
}

void time_opencv(const OpenCvCall& call, const Frame& frame, const Request& request, Answer& answer) {
  const Array& image = request.samples;
  const bool same_size = frame.across.outputs == image.width() && frame.down.outputs == image.rows();
  const bool median = call.function == Function::median_blur;
  if (!same_size || image.channels() > 4 || (median && image.channels() == 2)) return;
  const cv::Mat in(static_cast<int>(image.rows()), static_cast<int>(image.width()),
                   CV_MAKETYPE(opencv_depth(image.type()), static_cast<int>(image.channels())),
                   const_cast<std::byte*>(image.bytes().data()));
  cv::Mat out;
  answer.seconds = best_seconds([&] { return call_opencv(call, frame, in, out); });
  answer.timed = call.name() + " on " + std::string(name_of(image.type())) + " samples";
  if (request.layout.alpha && !median) answer.timed += ", without weighting by alpha";
}

}  // namespace sigmill::reference
