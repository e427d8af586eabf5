// The reference for `find`: products by FFTW, spreads from summed-area tables in long double, and the definition for
// windows too quiet for those and for templates with holes. cv::matchTemplate is only timed, because its float scores
// break ties at random.
#include <cmath>

#include "pipeline/verify/reference/fftw.h"
#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// Sums of `value(x, y)` over rectangles.
template <class T>
class SummedArea {
 public:
  template <class Value>
  SummedArea(const Plane& shape, Value value) : stride_(shape.width + 1), sums_(stride_ * shape.height) {
    for (std::size_t y = 0; y < shape.height; ++y) {
      T row = 0;
      for (std::size_t x = 0; x < shape.width; ++x)
        sums_[y * stride_ + x + 1] = before(x + 1, y) + (row += value(x, y));
    }
  }
  T over(std::size_t x, std::size_t y, std::size_t width, std::size_t height) const {
    return before(x + width, y + height) - before(x, y + height) - before(x + width, y) + before(x, y);
  }

 private:
  T before(std::size_t x, std::size_t y) const { return y == 0 ? 0 : sums_[(y - 1) * stride_ + x]; }

  std::size_t stride_;
  std::vector<T> sums_;
};

std::vector<Plane> template_planes(const Request& request) {
  const std::vector<double>& numbers = request.numbers.at("template");
  const std::size_t count = numbers.size() - 2;
  const std::size_t width = request.count("template", 0);
  std::size_t channels = request.count("template", 1);
  if (!request.is_image() && count > width * channels) channels *= width;
  const std::size_t across = request.is_image() ? width : count / channels;
  std::vector<Plane> planes(channels, Plane(across, count / channels / across));
  for (std::size_t i = 0; i < count; ++i) planes[i % channels].values[i / channels] = numbers[i + 2];
  return planes;
}

void mix_down(std::vector<Plane>& planes, bool image) {
  constexpr double kLuma[] = {0.299, 0.587, 0.114};
  Plane mixed(planes[0].width, planes[0].height);
  for (std::size_t k = 0; k < planes.size(); ++k) {
    const double weight = image && planes.size() == 3 ? kLuma[k] : 1 / static_cast<double>(planes.size());
    for (std::size_t i = 0; i < mixed.values.size(); ++i) mixed.values[i] += weight * planes[k].values[i];
  }
  planes = {mixed};
}

/// Calls `visit(i, value − mean)` for each sample of the window of `shape` at (left, top), but for those where the
/// shape has a hole, which is NaN.
template <class Visit>
void visit_deviations(const Plane& plane, std::size_t left, std::size_t top, const Plane& shape, Visit visit) {
  const auto is_solid = [](double value) { return !std::isnan(value); };
  const std::size_t first = std::ranges::find_if(shape.values, is_solid) - shape.values.begin();
  const long double corner = plane.at(left + first % shape.width, top + first / shape.width);
  const auto each = [&](auto take) {
    for (std::size_t y = 0; y < shape.height; ++y) {
      for (std::size_t x = 0; x < shape.width; ++x) {
        if (is_solid(shape.at(x, y))) take(y * shape.width + x, plane.at(left + x, top + y) - corner);
      }
    }
  };
  long double sum = 0;
  std::size_t count = 0;
  each([&](std::size_t, long double value) { sum += value, ++count; });
  each([&, mean = sum / count](std::size_t i, long double value) { visit(i, value - mean); });
}

void standardise(std::vector<Plane>& wanted) {
  long double squares = 0;
  for (const Plane& plane : wanted) {
    visit_deviations(plane, 0, 0, plane, [&](std::size_t, long double value) { squares += value * value; });
  }
  for (Plane& plane : wanted) {
    visit_deviations(Plane(plane), 0, 0, plane, [&, length = std::sqrt(squares)](std::size_t i, long double value) {
      plane.values[i] = static_cast<double>(value / length);
    });
  }
}

struct WindowSums {
  long double product = 0;
  long double spread = 0;
  bool missing = false;
  bool varies = false;
};

/// Adds one plane's share to each window's sums, and returns the plane's sum of squares.
long double add_plane(Plane plane, const Plane& wanted, std::size_t across, std::vector<WindowSums>& windows) {
  using Counts = SummedArea<std::int64_t>;
  const Counts gaps(plane, [&](auto x, auto y) { return !std::isfinite(plane.at(x, y)); });
  const Counts steps(plane, [&](auto x, auto y) { return x > 0 && plane.at(x, y) != plane.at(x - 1, y); });
  const Counts drops(plane, [&](auto x, auto y) { return y > 0 && plane.at(x, y) != plane.at(x, y - 1); });
  const auto finite = std::ranges::find_if(plane.values, [](double value) { return std::isfinite(value); });
  const double offset = finite == plane.values.end() ? 0 : *finite;
  for (double& value : plane.values) value = std::isfinite(value) ? value - offset : 0;
  const SummedArea<long double> sums(plane, [&](auto x, auto y) { return plane.at(x, y); });
  const SummedArea<long double> squares(plane, [&](auto x, auto y) { return 1.0L * plane.at(x, y) * plane.at(x, y); });

  // The rows lie end to end, and the template's with zeros between them.
  const std::size_t width = wanted.width;
  const std::size_t height = wanted.height;
  std::vector<double> taps((height - 1) * plane.width + width);
  for (std::size_t i = 0; i < wanted.values.size(); ++i) taps[i / width * plane.width + i % width] = wanted.values[i];
  const auto fill = [&](std::size_t, std::size_t first, std::span<double> to) {
    std::copy_n(&plane.values[first], to.size(), to.begin());
  };
  const auto take = [&](std::size_t first, std::span<const double> products) {
    for (std::size_t i = 0; i < products.size(); ++i) {
      const std::size_t x = (first + i) % plane.width;
      const std::size_t y = (first + i) / plane.width;
      if (x >= across) continue;
      WindowSums& window = windows[y * across + x];
      const long double sum = sums.over(x, y, width, height);
      window.product += products[i];
      window.spread += squares.over(x, y, width, height) - sum * sum / wanted.values.size();
      window.missing |= gaps.over(x, y, width, height) > 0;
      window.varies |= steps.over(x + 1, y, width - 1, height) + drops.over(x, y + 1, width, height - 1) > 0;
    }
  };
  correlate_by_fftw<double>({taps}, plane.values.size() - taps.size() + 1, fill, take);
  return squares.over(0, 0, plane.width, plane.height);
}

/// Every window's score to nine decimals, or NaN.
Plane score_windows(const std::vector<Plane>& input, const std::vector<Plane>& wanted) {
  Plane scores(input[0].width - wanted[0].width + 1, input[0].height - wanted[0].height + 1);
  std::vector<WindowSums> windows(scores.values.size());
  long double energy = 0;
  const bool holes = std::ranges::any_of(wanted[0].values, [](double value) { return std::isnan(value); });
  for (std::size_t k = 0; k < input.size() && !holes; ++k)
    energy += add_plane(input[k], wanted[k], scores.width, windows);
  // The definition is the surer, and the smaller the template the more windows can afford it.
  const double trusted = std::clamp(1e-4 / static_cast<double>(wanted[0].values.size()), 1e-10, 1e-6);
  for (std::size_t i = 0; i < windows.size(); ++i) {
    WindowSums window = windows[i];
    scores.values[i] = window.missing ? std::nan("") : 0;
    if (!holes && (window.missing || !window.varies)) continue;
    if (holes || window.spread < trusted * energy || energy > 1e250 || energy < 1e-250) {
      window = {};
      for (std::size_t k = 0; k < input.size(); ++k) {
        visit_deviations(input[k], i % scores.width, i / scores.width, wanted[k], [&](std::size_t at, auto value) {
          window.product += value * wanted[k].values[at];
          window.spread += value * value;
        });
      }
    }
    if (holes && window.spread == 0) continue;
    const auto score = static_cast<double>(window.product / std::sqrt(window.spread));
    scores.values[i] = std::round(std::clamp(score, -1.0, 1.0) * 1e9) / 1e9;
  }
  return scores;
}

/// Takes the best window that is left, and strikes out its neighbours.
std::vector<std::size_t> pick_windows(const Request& request, const Plane& scores, const Plane& wanted) {
  const bool bounded = request.has("min-score");
  const double least = bounded ? std::round(request.number("min-score") * 1e9) / 1e9 : -1;
  const std::size_t top = request.has("top") ? request.count("top") : bounded ? SIZE_MAX : 1;
  const std::size_t across = request.has("distance") ? request.count("distance", 0) : wanted.width;
  const std::size_t down = request.has("distance") ? request.count("distance", 1) : wanted.height;
  std::vector<std::size_t> heap, hits;
  for (std::size_t i = 0; i < scores.values.size(); ++i) {
    if (scores.values[i] >= least) heap.push_back(i);
  }
  const auto worse = [&](auto a, auto b) { return std::pair(scores.values[a], b) < std::pair(scores.values[b], a); };
  std::vector<bool> struck(scores.values.size());
  for (std::ranges::make_heap(heap, worse); !heap.empty() && hits.size() < top; heap.pop_back()) {
    std::ranges::pop_heap(heap, worse);
    if (struck[heap.back()]) continue;
    hits.push_back(heap.back());
    const std::size_t x = heap.back() % scores.width;
    const std::size_t y = heap.back() / scores.width;
    for (std::size_t j = y - std::min(y, down - 1); j < std::min(y + down, scores.height); ++j) {
      for (std::size_t i = x - std::min(x, across - 1); i < std::min(x + across, scores.width); ++i) {
        struck[j * scores.width + i] = true;
      }
    }
  }
  return hits;
}

}  // namespace

Answer find(const Request& request) {
  const bool image = request.is_image();
  const double samples = double(width_of(request)) * double(height_of(request));
  expect_memory(request, samples * (200 + 8 * double(request.layout.channels)));
  std::vector<Plane> input;
  for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
    if (channel != request.layout.alpha) input.push_back(plane_of(request, channel));
  }
  std::vector<Plane> wanted = template_planes(request);
  if (input.size() != wanted.size()) mix_down(input.size() > 1 ? input : wanted, image);

  Answer answer{.name = fftw_name(), .method = "correlation and summed-area tables", .timed = "scoring every window"};
  const std::optional<double> opencv_seconds = time_match_template(input, wanted, request.layout.type);
  standardise(wanted);
  Plane scores(0, 0);
  answer.seconds = seconds_taken([&] { scores = score_windows(input, wanted); });
  if (opencv_seconds) {
    answer.seconds = *opencv_seconds;
    answer.timed = "cv::matchTemplate and cv::minMaxLoc of " + opencv_version();
  }

  std::vector<std::int64_t> xs, ys;
  std::vector<double> times, values;
  for (const std::size_t hit : pick_windows(request, scores, wanted[0])) {
    xs.push_back(static_cast<std::int64_t>(hit % scores.width));
    ys.push_back(static_cast<std::int64_t>(hit / scores.width));
    times.push_back(request.layout.axis.at(xs.back()));
    values.push_back(scores.values[hit]);
  }
  using enum ColumnType;
  answer.columns = {{"sample", integer}, {"time", real}, {"score", real}};
  if (image) answer.columns = {{"x", integer}, {"y", integer}, {"score", real}};
  answer.table = image ? Table{{xs, ys, values}} : Table{{xs, times, values}};
  return answer;
}

}  // namespace sigmill::reference
