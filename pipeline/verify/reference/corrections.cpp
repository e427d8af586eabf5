// The references of despike, background, sharpen, stack and bandpass on images: plain arithmetic, on other references
// where they apply.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "pipeline/verify/reference/plane.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// The same data, for another stage with these options beside the request's.
Request with_options(const Request& request, const std::map<std::string, std::string>& defaults) {
  const Array& samples = request.samples;
  Request other{request.stage, request.layout, request.single, request.max_bytes, request.texts, request.numbers};
  other.samples = Array(samples.type(), samples.rows(), samples.width(), samples.channels());
  std::ranges::copy(samples.bytes(), other.samples.bytes().begin());
  for (const auto& [name, value] : defaults) other.texts.try_emplace(name, std::vector{value});
  return other;
}

/// Replaces each channel of the answer by `change(channel, its plane, the input's)`, and alpha by the input's.
template <class Change>
void change_channels(const Request& request, Answer& answer, Change change) {
  const Request result{.layout = request.layout, .samples = std::move(answer.samples)};
  answer.samples = Array(SampleType::f64, request.samples.rows(), request.samples.width(), request.samples.channels());
  answer.seconds += seconds_taken([&] {
    for (std::size_t channel = 0; channel < request.samples.channels(); ++channel) {
      Plane own = plane_of(request, channel);
      if (channel != request.layout.alpha) change(channel, plane_of(result, channel), own);
      store(own, channel, answer.samples);
    }
  });
  answer.timed += ", and an untuned loop";
}

double upper_middle(std::vector<double>& values) {
  std::ranges::nth_element(values, values.begin() + std::ssize(values) / 2);
  return values[values.size() / 2];
}

Plane recorded_frame(const Request& request, const std::string& option, std::size_t channel) {
  Plane plane(width_of(request), height_of(request));
  if (!request.has(option)) return plane;
  const std::span<const double> values = std::span(request.numbers.at(option)).subspan(2);
  if (values.size() == 1) {
    std::ranges::fill(plane.values, values.front());
    return plane;
  }
  const std::size_t channels = values.size() / plane.values.size();
  if (request.layout.alpha && channel > *request.layout.alpha) --channel;
  for (std::size_t i = 0; i < plane.values.size(); ++i) plane.values[i] = values[i * channels + channel % channels];
  return plane;
}

Answer estimated_background(const Request& request) {
  if (request.text("using") == "opening") {
    Request inner = with_options(request, {{"border", "nearest"}, {"nan", "omit"}});
    inner.stage = "open";
    return morphology(inner);
  }
  if (request.text("using") == "median") {
    Request inner = with_options(request, {{"border", "nearest"}, {"shape", "square"}, {"nan", "omit"}});
    inner.numbers["percentile"] = {50};
    return median(inner);
  }
  Request inner = with_options(request, {{"border", "mirror"}, {"nan", "omit"}});
  for (std::size_t axis = 0; axis < 2 && !request.has("sigma"); ++axis) {
    inner.numbers["sigma"].push_back(std::max(request.number("size", axis) - 1, 1.0) / 6);
  }
  return gaussian(inner);
}

/// Of values that are in order, and not NaN.
double statistic_of(const std::string& name, const std::vector<double>& values) {
  if (values.empty()) return NAN;
  if (name == "min") return values.front();
  if (name == "max") return values.back();
  if (name == "median")
    return static_cast<double>((0.0L + values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2);
  const long double sum = std::accumulate(values.begin(), values.end(), 0.0L);
  const long double mean = sum / values.size();
  if (name != "std") return static_cast<double>(name == "sum" ? sum : mean);
  long double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return static_cast<double>(std::sqrt(squares / values.size()));
}

}  // namespace

Answer image_band(const Request& request) {
  const auto blurred = [&](double sigma) {
    Request inner = with_options(request, {{"nan", "omit"}});
    if (std::ranges::count(request.texts.at("given"), "border") == 0) inner.texts["border"] = {"nearest"};
    inner.numbers["size"].assign(2, 2 * std::round(4 * sigma) + 1);
    inner.numbers["sigma"].assign(2, sigma > 0 ? sigma : 1);  // A single tap is 1 at any width.
    return gaussian(inner);
  };
  const std::vector<double>& sigmas = request.numbers.at("sigma");
  Answer answer = blurred(sigmas.front());
  const Answer coarse = blurred(sigmas.size() > 1 ? sigmas.back() : 1.6 * sigmas.front());
  const std::span<double> values = answer.samples.samples<double>();
  std::ranges::transform(values, coarse.samples.samples<double>(), values.begin(), std::minus());
  answer.seconds += coarse.seconds;
  answer.timed += " twice";
  change_channels(request, answer, [](std::size_t, const Plane& difference, Plane& own) { own = difference; });
  return answer;
}

Answer sharpen(const Request& request) {
  Answer answer = gaussian(request);
  change_channels(request, answer, [amount = request.number("amount")](std::size_t, const Plane& blurred, Plane& own) {
    for (std::size_t i = 0; i < own.values.size(); ++i) {
      if (std::isnan(own.values[i])) own.values[i] = blurred.values[i];
      own.values[i] += amount * (own.values[i] - blurred.values[i]);
    }
  });
  return answer;
}

Answer background(const Request& request) {
  const bool recorded = request.has("flat") || request.has("dark");
  Answer answer = recorded ? Answer{.name = kDefinition,
                                    .method = "each sample in turn",
                                    .timed = "a copy",
                                    .samples = with_options(request, {}).samples}
                           : estimated_background(request);
  change_channels(request, answer, [&](std::size_t channel, Plane level, Plane& own) {
    const Plane dark = recorded_frame(request, "dark", channel);
    if (recorded) level = recorded_frame(request, request.has("flat") ? "flat" : "dark", channel);
    std::ranges::transform(level.values, dark.values, level.values.begin(), std::minus());
    std::vector<double> finite = level.values;
    std::erase_if(finite, [](double value) { return !std::isfinite(value); });
    const auto mean = static_cast<double>(std::accumulate(finite.begin(), finite.end(), 0.0L) / finite.size());
    for (std::size_t i = 0; i < own.values.size(); ++i) {
      const double value = own.values[i] - dark.values[i];
      own.values[i] = !request.has("divide") ? value - level.values[i]
                      : level.values[i] == 0 ? NAN
                                             : value / level.values[i] * mean;
    }
  });
  return answer;
}

Answer despike(const Request& request) {
  const Layout& layout = request.layout;
  const Frame frame = frame_of(request, request.count("size", 0), request.count("size", 1));
  const double level = is_float(layout.depth) ? 0 : layout.audio ? 2 / std::pow(2, bits_of(layout.depth)) : 1;
  const double least = request.has("min-deviation") ? request.number("min-deviation") : level;
  const double factor = request.number("threshold") * 1.4826;
  make_result(request, frame, layout.channels);
  Answer answer{.name = kDefinition,
                .method = "two selections in each window",
                .timed = "a copy",
                .samples = with_options(request, {}).samples};
  change_channels(request, answer, [&](std::size_t, const Plane& input, Plane& own) {
    const Plane padded = with_border(input, frame);
    std::vector<double> window;
    for (std::size_t i = 0; i < own.values.size(); ++i) {
      if (std::isnan(own.values[i])) continue;
      window.clear();
      for (std::size_t k = 0; k < frame.across.size * frame.down.size; ++k) {
        const double value = padded.at(i % own.width + k % frame.across.size, i / own.width + k / frame.across.size);
        if (!std::isnan(value)) window.push_back(value);
      }
      const double middle = upper_middle(window);
      if (!std::isfinite(middle)) continue;
      for (double& value : window) value = std::abs(value - middle);
      const double distance = std::abs(own.values[i] - middle);
      if (distance > least && distance > factor * upper_middle(window)) own.values[i] = middle;
    }
  });
  return answer;
}

Answer stack(const Request& request) {
  const std::string& over = request.text("over");
  const auto groups = group_frames(request, over == "z" ? "tc" : over == "t" ? "zc" : "c");
  const Array& all = request.samples;
  const std::size_t height = all.rows() / request.numbers.at("frame c").size();
  const std::size_t samples = height * all.row_samples();
  Answer answer{.name = kDefinition, .method = "each sample's values, sorted", .timed = "an untuned loop"};
  answer.samples = Array(SampleType::f64, height * groups.size(), all.width(), all.channels());
  const std::span<double> out = answer.samples.samples<double>();
  const std::string& statistic = request.text("using");
  std::vector<double> values;
  const auto combine = [&]<class T>() {
    for (std::size_t i = 0; i < out.size(); ++i) {
      values.clear();
      for (const std::size_t frame : groups[i / samples])
        values.push_back(all.samples<T>()[frame * samples + i % samples]);
      std::erase_if(values, [](double value) { return std::isnan(value); });
      std::ranges::sort(values);
      out[i] = statistic_of(statistic, values);
    }
  };
  answer.seconds = seconds_taken([&] { visit_real(all.type(), combine); });
  return answer;
}

}  // namespace sigmill::reference
