// Items as OpenCV matrices, so that OpenCV can be the oracle for the stages on images.
#pragma once

#include <opencv2/imgproc.hpp>

#include "harness.h"

namespace sigmill::test {

/// The photos in the folder of real files.
inline constexpr const char* kPhotos[] = {"astronaut.png", "camera.png", "cell.png", "hubble_deep_field.jpg",
                                          "text.png"};

template <class T>
Item random_image(std::size_t width, std::size_t height, std::size_t channels, std::size_t chunk_rows = 7) {
  return array_item(random_values<T>(width * height * channels, width + height),
                    {.kind = Kind::image, .width = width, .channels = channels}, chunk_rows);
}

/// A copy of an image, with samples of an OpenCV depth such as CV_8U.
inline cv::Mat matrix_of(const Item& image, int depth = CV_64F) {
  const std::vector<double> values = image.values();
  const auto rows = static_cast<int>(values.size() / image.layout.row_samples());
  cv::Mat matrix;
  cv::Mat(values).reshape(static_cast<int>(image.layout.channels), rows).convertTo(matrix, depth);
  return matrix;
}

/// The largest difference of any sample. It is NaN if one of ours is.
inline double largest_difference(const Item& ours, const cv::Mat& theirs) {
  const cv::Mat matrix = matrix_of(ours);
  cv::Mat expected;
  theirs.convertTo(expected, CV_64F);
  return cv::checkRange(matrix) ? cv::norm(matrix, expected, cv::NORM_INF) : std::nan("");
}

}  // namespace sigmill::test
