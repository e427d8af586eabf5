#include "pipeline/verify/reference/plane.h"

#include <algorithm>

#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// For each padded position, the one that it repeats, or −1 for a zero.
std::vector<std::int64_t> sources_of(const Reach& reach, std::int64_t length, const std::string& border) {
  const bool zero = border == "zero";
  const bool nearest = border == "nearest" || length == 1;
  const std::int64_t repeats_edge = border == "reflect" ? 1 : 0;
  std::vector<std::int64_t> sources(reach.outputs + reach.size - 1);
  std::int64_t next = -static_cast<std::int64_t>(reach.before);
  for (std::int64_t& source : sources) {
    source = next++;
    if (zero) {
      if (source < 0 || source >= length) source = -1;
    } else if (border == "wrap") {
      source = (source % length + length) % length;
    } else if (nearest) {
      source = std::clamp<std::int64_t>(source, 0, length - 1);
    } else {
      const std::int64_t period = 2 * (length - 1 + repeats_edge);
      source = (source < 0 ? -source - repeats_edge : source) % period;
      if (source >= length) source = period - repeats_edge - source;
    }
  }
  return sources;
}

}  // namespace

std::size_t width_of(const Request& request) {
  return request.is_image() ? request.samples.width() : request.samples.rows();
}

std::size_t height_of(const Request& request) { return request.is_image() ? request.samples.rows() : 1; }

Frame frame_of(const Request& request, std::size_t width, std::size_t height) {
  const bool trailing = request.has("align") && request.text("align") == "trailing";
  return {.across = {width, trailing ? width - 1 : width / 2, width_of(request)},
          .down = {height, height / 2, height_of(request)},
          .border = trailing ? "zero" : request.text("border"),
          .trailing = trailing};
}

Array make_result(const Request& request, const Frame& frame, std::size_t channels) {
  constexpr double kPaddedCopies = 6;
  constexpr double kTransformCopies = 40;  // Of a signal's window, in the blocks and spectra that convolve it.
  const auto padded = [](const Reach& reach) { return static_cast<double>(reach.outputs + reach.size); };
  const double area = request.is_image() ? padded(frame.across) * padded(frame.down) : padded(frame.across);
  const double outputs = static_cast<double>(frame.across.outputs) * static_cast<double>(frame.down.outputs);
  expect_memory(request, sizeof(double) * (kPaddedCopies * area + 2 * outputs * static_cast<double>(channels) +
                                           kTransformCopies * static_cast<double>(frame.across.size)));
  if (request.is_image()) return {SampleType::f64, frame.down.outputs, frame.across.outputs, channels};
  return {SampleType::f64, frame.across.outputs, 1, channels};
}

std::vector<std::vector<std::size_t>> group_frames(const Request& request, std::string_view axes) {
  std::map<std::vector<double>, std::size_t> group_at;
  std::vector<std::vector<std::size_t>> groups;
  for (std::size_t frame = 0; frame < request.numbers.at("frame c").size(); ++frame) {
    std::vector<double> place;
    for (const char axis : axes) place.push_back(request.number(std::string("frame ") + axis, frame));
    const auto [found, is_new] = group_at.try_emplace(place, groups.size());
    if (is_new) groups.emplace_back();
    groups[found->second].push_back(frame);
  }
  return groups;
}

Plane plane_of(const Request& request, std::size_t channel) {
  Plane plane(width_of(request), height_of(request));
  const Array& array = request.samples;
  visit_real(array.type(), [&]<class T>() {
    const std::span<const T> samples = array.samples<T>();
    for (std::size_t i = 0; i < plane.values.size(); ++i) plane.values[i] = samples[i * array.channels() + channel];
  });
  return plane;
}

void store(const Plane& plane, std::size_t channel, Array& result) {
  const std::span<double> samples = result.samples<double>();
  for (std::size_t i = 0; i < plane.values.size(); ++i) samples[i * result.channels() + channel] = plane.values[i];
}

Plane with_border(const Plane& plane, const Frame& frame) {
  const std::vector columns = sources_of(frame.across, static_cast<std::int64_t>(plane.width), frame.border);
  const std::vector rows = sources_of(frame.down, static_cast<std::int64_t>(plane.height), frame.border);
  Plane padded(columns.size(), rows.size());
  for (std::size_t y = 0; y < padded.height; ++y) {
    for (std::size_t x = 0; x < padded.width; ++x) {
      if (columns[x] >= 0 && rows[y] >= 0) padded.at(x, y) = plane.at(columns[x], rows[y]);
    }
  }
  return padded;
}

}  // namespace sigmill::reference
