// gain, normalize and trim, by their definitions.
#include <algorithm>
#include <cmath>

#include "pipeline/verify/reference/plane.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// "0.5", or "-6dB" of `full_scale`.
double level_of(const std::string& text, double full_scale) {
  const bool decibels = text.back() == 'B' || text.back() == 'b';
  return decibels ? full_scale * std::pow(10, std::stod(text) / 20) : std::stod(text);
}

/// Value (x, y) of the result is the input's (x + start, y) times the factor, and zero before the input.
Answer shifted_product(const Request& request, const char* method, std::int64_t start, std::size_t width,
                       double factor) {
  Answer answer{.name = kDefinition, .method = method, .timed = "an untuned loop"};
  const Frame frame{.across = {.outputs = width}, .down = {.outputs = height_of(request)}};
  answer.samples = make_result(request, frame, request.layout.channels);
  answer.seconds = seconds_taken([&] {
    for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
      const Plane in = plane_of(request, channel);
      Plane out(width, in.height);
      for (std::size_t y = 0; y < in.height; ++y) {
        for (auto x = static_cast<std::size_t>(std::max<std::int64_t>(-start, 0)); x < width; ++x) {
          out.at(x, y) = in.at(x + start, y) * (channel == request.layout.alpha ? 1 : factor);
        }
      }
      store(out, channel, answer.samples);
    }
  });
  return answer;
}

}  // namespace

Answer gain(const Request& request) {
  return shifted_product(request, "the product", 0, width_of(request), level_of(request.text("by"), 1));
}

Answer normalize(const Request& request) {
  const Layout& layout = request.layout;
  double peak = 0;
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    if (channel == layout.alpha) continue;
    for (const double value : plane_of(request, channel).values)
      peak = std::max(peak, std::isfinite(value) ? std::abs(value) : 0);
  }
  const bool has_white = request.is_image() && !is_float(layout.depth);
  const double full_scale = has_white ? std::pow(2, bits_of(layout.depth) - (is_signed(layout.depth) ? 1 : 0)) - 1 : 1;
  const std::string level = request.has("peak") ? request.text("peak") : request.is_image() ? "0dB" : "-1dB";
  return shifted_product(request, "each value times the level, over this item's largest magnitude", 0,
                         width_of(request), peak > 0 ? level_of(level, full_scale) / peak : 1);
}

Answer trim(const Request& request) {
  const std::map<std::string, double> seconds_in = {{"us", 1e-6}, {"µs", 1e-6}, {"ms", 1e-3}, {"s", 1},
                                                    {"min", 60},  {"h", 3600},  {"d", 86400}};
  std::string text = request.text("start");
  std::erase(text, ' ');
  std::size_t digits = 0;
  double samples = std::stod(text, &digits);
  std::string unit = text.substr(digits);
  for (char& letter : unit) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  if (!unit.empty()) samples = samples * seconds_in.at(unit) * request.layout.axis.rate();
  const std::int64_t start = std::llround(samples);
  const std::size_t rest = std::max<std::int64_t>(static_cast<std::int64_t>(width_of(request)) - start, 0);
  return shifted_product(request, "that stretch of the input", start,
                         request.has("length") ? std::min(rest, request.count("length")) : rest, 1);
}

}  // namespace sigmill::reference
