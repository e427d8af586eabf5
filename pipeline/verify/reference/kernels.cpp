// The references of the linear stages: each makes its kernel and places its windows.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "pipeline/verify/reference/linear.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

using Function = OpenCvCall::Function;

std::vector<double> summing_to_one(std::vector<double> taps) {
  const auto sum = static_cast<double>(std::accumulate(taps.begin(), taps.end(), 0.0L));
  for (double& tap : taps) tap /= sum;
  return taps;
}

std::vector<double> flat_taps(std::size_t size) { return summing_to_one(std::vector<double>(size, 1)); }

std::vector<double> bell_taps(std::size_t size, double sigma) {
  const auto squared_offset = [size](std::size_t i) {
    return std::pow(static_cast<double>(i) - static_cast<double>(size - 1) / 2, 2);
  };
  std::vector<double> taps(size);
  for (std::size_t i = 0; i < size; ++i) {
    taps[i] = std::exp((squared_offset(size / 2) - squared_offset(i)) / (2 * sigma) / sigma);
  }
  return summing_to_one(std::move(taps));
}

Reach convolution_reach(const std::string& mode, std::size_t taps, std::size_t length) {
  if (length == 0) return {taps, 0, 0};
  if (mode == "full") return {taps, taps - 1, length + taps - 1};
  if (mode == "same") return {taps, taps / 2, length};
  if (mode == "causal") return {taps, taps - 1, length};
  // Valid: the shorter of the two lies wholly inside the longer.
  return taps <= length ? Reach{taps, 0, length - taps + 1} : Reach{taps, taps - length, taps - length + 1};
}

}  // namespace

Answer mean(const Request& request) {
  const Frame frame = frame_of(request, request.count("size", 0), request.count("size", 1));
  const OpenCvCall kernel{Function::blur, flat_taps(frame.across.size), flat_taps(frame.down.size)};
  return run_linear(request, {frame, {kernel}, request.text("nan")});
}

Answer gaussian(const Request& request) {
  const auto side = [&](std::size_t axis) -> std::size_t {
    if (request.has("size")) return request.count("size", axis);
    if (axis == 1 && !request.is_image()) return 1;
    const double sigmas = bits_of(request.layout.depth) == 8 ? 6 : 8;
    return std::lrint(sigmas * request.number("sigma", axis) + 1) | 1;
  };
  const Frame frame = frame_of(request, side(0), side(1));
  const double across = request.number("sigma", 0);
  const double down = request.number("sigma", 1);
  const bool odd = frame.across.size % 2 == 1 && frame.down.size % 2 == 1;  // GaussianBlur takes no other.
  const OpenCvCall kernel{odd ? Function::gaussian_blur : Function::sep_filter_2d, bell_taps(frame.across.size, across),
                          bell_taps(frame.down.size, down), across, down};
  return run_linear(request, {frame, {kernel}, request.text("nan")});
}

Answer convolve(const Request& request) {
  const bool image = request.is_image();
  const std::span<const double> values = std::span(request.numbers.at("kernel")).subspan(2);
  const std::size_t columns = request.count("kernel", 0);
  std::size_t channels = request.count("kernel", 1);
  if (!image && columns > 1 && values.size() > columns * channels) channels = columns;  // A table of kernels.

  Linear filter{.kernels = std::vector<OpenCvCall>(channels)};
  for (std::size_t i = 0; i < values.size(); ++i) filter.kernels[i % channels].taps.push_back(values[i]);
  for (OpenCvCall& kernel : filter.kernels) {
    if (!request.has("no-flip")) std::ranges::reverse(kernel.taps);
    if (request.has("normalize-kernel")) kernel.taps = summing_to_one(std::move(kernel.taps));
  }

  const Layout& layout = request.layout;
  const bool keeps_tail = layout.kind == Kind::signal && (layout.audio || layout.channel_names.empty());
  const std::string usual_mode = keeps_tail ? "full" : "same";
  const std::string usual_border = image ? "mirror" : "zero";
  const std::string mode = request.has("mode") ? request.text("mode") : usual_mode;
  const std::size_t taps = values.size() / channels;
  const std::size_t width = image ? columns : taps;
  filter.frame = {convolution_reach(mode, width, width_of(request)),
                  convolution_reach(mode, taps / width, height_of(request)),
                  request.has("border") ? request.text("border") : usual_border};
  if (mode == "valid") filter.frame.border = "zero";
  return run_linear(request, filter);
}

}  // namespace sigmill::reference
