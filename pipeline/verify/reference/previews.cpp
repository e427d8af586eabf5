// The references of `resize` and `stretch`.
#include <opencv2/imgproc.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

double resize_weight(const std::string& filter, double at) {
  const auto sinc = [](double x) { return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x); };
  if (filter == "area") return at > -0.5 && at <= 0.5 ? 1 : 0;
  if (filter == "linear") return std::max(1 - std::abs(at), 0.0);
  return std::abs(at) < 3 ? sinc(at) * sinc(at / 3) : 0;
}

/// Resizes each row, and stores it as a column, so that two calls resize both axes.
Plane resize_and_transpose(const Plane& in, std::size_t width, const std::string& filter) {
  const double stride = double(in.width) / double(width);
  const double widening = std::max(stride, 1.0);
  const double reach = widening * (filter == "lanczos" ? 3 : filter == "linear" ? 1 : 0.5);
  Plane out(in.height, width);
  for (std::size_t x = 0; x < width; ++x) {
    const double middle = (double(x) + 0.5) * stride;
    std::size_t first = (2 * x + 1) * in.width / (2 * width);
    std::vector<double> weights = {1};
    if (filter != "nearest" && width != in.width) {
      first = std::lround(std::max(middle - reach, 0.0));
      weights.resize(std::lround(std::min(middle + reach, double(in.width))) - first);
      for (std::size_t i = 0; weights.size() > 1 && i < weights.size(); ++i)
        weights[i] = resize_weight(filter, (double(first + i) - middle + 0.5) * (1 / widening));
    }
    const double total = cv::sum(weights)[0];
    for (std::size_t y = 0; y < in.height; ++y) {
      for (std::size_t i = 0; i < weights.size(); ++i) out.at(y, x) += weights[i] / total * in.at(first + i, y);
    }
  }
  return out;
}

cv::Size resized_size(const Request& request) {
  if (request.has("size")) {
    const bool turned = request.layout.orientation >= 5;
    return {int(request.count("size", turned ? 1 : 0)), int(request.count("size", turned ? 0 : 1))};
  }
  const double scale = request.has("scale")
                           ? request.number("scale")
                           : request.number("fit") / double(std::max(width_of(request), height_of(request)));
  const auto side = [scale](std::size_t length) { return int(std::max(std::round(double(length) * scale), 1.0)); };
  return {side(width_of(request)), side(height_of(request))};
}

/// cv::resize does not widen its filters as it shrinks, and its weights are floats.
std::optional<int> same_filter_in_opencv(const Request& request, cv::Size from, cv::Size to) {
  const std::string& filter = request.text("using");
  if (!request.single) return std::nullopt;
  if (filter == "linear" && to.width >= from.width && to.height >= from.height) return cv::INTER_LINEAR;
  if (filter == "area" && from.width % to.width == 0 && from.height % to.height == 0) return cv::INTER_AREA;
  return std::nullopt;
}

std::pair<double, double> ends_to_stretch(const Request& request, std::vector<double> values) {
  if (request.has("range")) return {request.number("range", 0), request.number("range", 1)};
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return {0, 0};
  std::ranges::sort(values);
  const auto percentile = [&](std::size_t which) {
    const double rank = double(values.size() - 1) * request.number("percentiles", which) / 100;
    return std::lerp(values[std::size_t(rank)], values[std::size_t(std::ceil(rank))], rank - std::floor(rank));
  };
  return percentile(0) != percentile(1) ? std::pair(percentile(0), percentile(1))
                                        : std::pair(values.front(), values.back());
}

double stretched_value(double value, std::pair<double, double> ends, const std::string& curve) {
  const auto [low, high] = ends;
  const double share = low == high ? 0 * value : std::clamp((value - low) / (high - low), 0.0, 1.0);
  if (curve == "sqrt") return 255 * std::sqrt(share);
  if (curve == "log") return 255 * std::log(1000 * share + 1) / std::log(1001);
  return 255 * (curve == "asinh" ? std::asinh(10 * share) / std::asinh(10) : share);
}

}  // namespace

Answer resize(const Request& request) {
  const cv::Size from(int(width_of(request)), int(height_of(request)));
  const cv::Size to = resized_size(request);
  const std::optional<int> same = same_filter_in_opencv(request, from, to);
  Answer answer{.name = kDefinition, .method = "Pillow's weights, an axis at a time", .timed = "an untuned loop"};
  answer.samples =
      make_result(request, {.across = {.outputs = std::size_t(to.width)}, .down = {.outputs = std::size_t(to.height)}},
                  request.layout.channels);
  cv::setNumThreads(0);
  for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
    Plane in = plane_of(request, channel);
    Plane out(to.width, to.height);
    const cv::Mat source(from, CV_64F, in.values.data());
    if (same && cv::checkRange(source)) {
      cv::Mat result(to, CV_64F, out.values.data());
      answer.seconds += seconds_taken([&] { cv::resize(source, result, to, 0, 0, *same); });
      answer.name = opencv_version();
      answer.method = "cv::resize";
      answer.timed = "that call on each channel, on doubles";
    } else {
      const std::string& filter = request.text("using");
      answer.seconds += seconds_taken(
          [&] { out = resize_and_transpose(resize_and_transpose(in, to.width, filter), to.height, filter); });
    }
    store(out, channel, answer.samples);
  }
  return answer;
}

Answer stretch(const Request& request) {
  const Layout& layout = request.layout;
  const double opaque =
      is_float(layout.depth) ? 1 : std::pow(2, bits_of(layout.depth) - (is_signed(layout.depth) ? 1 : 0)) - 1;
  const std::size_t area = width_of(request) * height_of(request) / request.numbers.at("frame c").size();
  Answer answer{.name = kDefinition, .method = "each channel's values, sorted", .timed = "an untuned loop"};
  answer.samples = make_result(
      request, {.across = {.outputs = width_of(request)}, .down = {.outputs = height_of(request)}}, layout.channels);
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    Plane plane = plane_of(request, channel);
    const auto values_of = [&](std::size_t page) { return std::span(plane.values).subspan(page * area, area); };
    const std::string curve = channel == layout.alpha ? "linear" : request.text("curve");
    answer.seconds += seconds_taken([&] {
      for (const std::vector<std::size_t>& pages : group_frames(request, "c")) {
        std::vector<double> all;
        for (const std::size_t page : pages) std::ranges::copy(values_of(page), std::back_inserter(all));
        const auto ends = channel == layout.alpha ? std::pair(0.0, opaque) : ends_to_stretch(request, std::move(all));
        for (const std::size_t page : pages) {
          for (double& value : values_of(page)) value = stretched_value(value, ends, curve);
        }
      }
    });
    store(plane, channel, answer.samples);
  }
  return answer;
}

}  // namespace sigmill::reference
