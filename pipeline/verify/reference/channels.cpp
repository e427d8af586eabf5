// mono, crop and combine.
#include <algorithm>
#include <cmath>

#include "pipeline/verify/reference/opencv.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// Where the pixel that is seen at (x, y) is stored, by EXIF's table of orientations.
std::pair<std::size_t, std::size_t> stored_place(std::size_t x, std::size_t y, const Plane& stored, int orientation) {
  const std::size_t right = stored.width - 1;
  const std::size_t bottom = stored.height - 1;
  const std::pair<std::size_t, std::size_t> places[] = {
      {x, y}, {right - x, y},  {right - x, bottom - y}, {x, bottom - y},
      {y, x}, {y, bottom - x}, {right - y, bottom - x}, {right - y, x}};
  return places[orientation - 1];
}

Plane mean_of_pages(const Plane& all, std::size_t pages, const std::vector<std::vector<std::size_t>>& groups) {
  Plane mean(all.width, all.height / pages * groups.size());
  const std::size_t area = all.values.size() / pages;
  for (std::size_t i = 0; i < mean.values.size(); ++i) {
    const std::vector<std::size_t>& group = groups[i / area];
    for (const std::size_t page : group)
      mean.values[i] += all.values[page * area + i % area] / static_cast<double>(group.size());
  }
  return mean;
}

}  // namespace

Answer mono(const Request& request) {
  const Layout& layout = request.layout;
  const std::vector<double>& channel_of = request.numbers.at("frame c");
  auto groups = group_frames(request, "tz");
  if (std::ranges::max(channel_of) == 0) {
    groups.clear();
    for (std::size_t page = 0; page < channel_of.size(); ++page) groups.push_back({page});
  }
  std::vector<Plane> planes;
  planes.reserve(layout.channels);
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    planes.push_back(mean_of_pages(plane_of(request, channel), channel_of.size(), groups));
  }
  Answer answer{.name = kDefinition, .method = "the mean of the channels", .timed = "an untuned loop"};
  Plane grey(planes[0].width, planes[0].height);
  if (request.is_image() && layout.colour == Colour::rgb) {
    answer = {.name = opencv_version(), .method = "cv::cvtColor, on floats", .timed = "that call"};
    grey = luma_by_opencv(planes[0], planes[1], planes[2], answer.seconds);
  } else {
    const auto count = static_cast<double>(layout.channels - (layout.alpha ? 1 : 0));
    answer.seconds = seconds_taken([&] {
      for (std::size_t channel = 0; channel < layout.channels; ++channel) {
        for (std::size_t i = 0; channel != layout.alpha && i < grey.values.size(); ++i)
          grey.values[i] += planes[channel].values[i] / count;
      }
    });
  }
  answer.samples =
      make_result(request, {.across = {.outputs = grey.width}, .down = {.outputs = grey.height}}, layout.alpha ? 2 : 1);
  store(grey, 0, answer.samples);
  if (layout.alpha) store(planes[*layout.alpha], 1, answer.samples);
  return answer;
}

Answer combine(const Request& request) {
  const Layout& layout = request.layout;
  const Array& second = request.second;
  const std::size_t rows = std::max(request.samples.rows(), second.rows());
  std::vector<std::size_t> theirs;
  for (std::size_t channel = 0; channel < second.channels(); ++channel) {
    if (channel != request.second_alpha) theirs.push_back(channel);
  }
  const auto padded = [&](const Array& array, std::size_t channel, double weight) {
    Plane plane(request.is_image() ? layout.width : rows, request.is_image() ? rows : 1);
    visit_real(array.type(), [&]<class T>() {
      for (std::size_t i = 0; i < array.rows() * array.width(); ++i)
        plane.values[i] = weight * array.samples<T>()[i * array.channels() + channel];
    });
    return plane;
  };
  const double masked = is_float(preferred_depth(layout)) && !layout.audio ? NAN : 0;
  const std::size_t channels = layout.channels == 1 ? theirs.size() : layout.channels;
  Answer answer{.name = opencv_version(), .method = request.text("using") + ", on doubles", .timed = "those calls"};
  answer.samples = Array(SampleType::f64, rows, layout.width, channels);
  for (std::size_t channel = 0, taken = 0; channel < channels; ++channel) {
    Plane plane = padded(request.samples, std::min(channel, layout.channels - 1), 1);
    if (channel != layout.alpha) {
      Plane other = padded(second, theirs[std::min(taken++, theirs.size() - 1)], request.number("weight"));
      if (second.rows() == 0) std::ranges::fill(other.values, request.number("with") * request.number("weight"));
      plane = combine_by_opencv(request.text("using"), plane, other, masked, answer.seconds);
    }
    store(plane, channel, answer.samples);
  }
  return answer;
}

Answer crop(const Request& request) {
  const auto box = [&](std::size_t part) { return request.count("box", part); };
  const int orientation = request.layout.orientation;
  Plane out(box(orientation < 5 ? 2 : 3), box(orientation < 5 ? 3 : 2));
  Answer answer{.name = kDefinition, .method = "that rectangle of the input", .timed = "an untuned loop"};
  answer.samples = make_result(request, {.across = {.outputs = out.width}, .down = {.outputs = out.height}},
                               request.layout.channels);
  answer.seconds = seconds_taken([&] {
    for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
      const Plane in = plane_of(request, channel);
      for (std::size_t y = 0; y < box(3); ++y) {
        for (std::size_t x = 0; x < box(2); ++x) {
          const auto [from_x, from_y] = stored_place(box(0) + x, box(1) + y, in, orientation);
          const auto [to_x, to_y] = stored_place(x, y, out, orientation);
          out.at(to_x, to_y) = in.at(from_x, from_y);
        }
      }
      store(out, channel, answer.samples);
    }
  });
  return answer;
}

}  // namespace sigmill::reference
