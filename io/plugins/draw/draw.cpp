// sigmill-draw.so: the drawing that plots need. Without OpenCV's codecs it loads in a few milliseconds.
#include <opencv2/core.hpp>
#include <opencv2/imgproc.hpp>
#include <vector>

#include "io/plot/pen.h"

namespace sigmill {
namespace {

constexpr int kFont = cv::FONT_HERSHEY_SIMPLEX;
constexpr double kCapitalHeight = 21;  // Of that font at scale 1.
constexpr int kInk = 25;

/// Text is drawn this many times too large and averaged down, which gives even strokes and spacing.
constexpr int kOversampling = 4;
constexpr int kFractionBits = 4;

double font_scale(int size) { return size * kOversampling / kCapitalHeight; }
int font_weight(int size) { return size * kOversampling / 9; }

int measure(const std::string& text, int size) {
  return cv::getTextSize(text, kFont, font_scale(size), font_weight(size), nullptr).width / kOversampling;
}

void write(Sheet sheet, const std::string& text, int size, Spot start, bool upward) {
  const cv::Size box(measure(text, size) + 2 * size, 3 * size);
  cv::Mat large = cv::Mat::zeros(box * kOversampling, CV_8U);
  cv::putText(large, text, cv::Point(size, 2 * size) * kOversampling, kFont, font_scale(size), 255, font_weight(size));
  for (int row = 0; row < box.height; ++row) {
    for (int column = 0; column < box.width; ++column) {
      const int along = column - size;
      const int below = row - 2 * size;
      const int x = cvRound(start.x) + (upward ? below : along);
      const int y = cvRound(start.y) + (upward ? -along : below);
      if (x < 0 || y < 0 || x >= sheet.width || y >= sheet.height) continue;
      int cover = 0;
      for (int i = 0; i < kOversampling * kOversampling; ++i) {
        cover +=
            large.at<std::uint8_t>(row * kOversampling + i / kOversampling, column * kOversampling + i % kOversampling);
      }
      cover /= kOversampling * kOversampling;
      for (std::uint8_t& level : std::span(sheet.pixels + (std::ptrdiff_t{y} * sheet.width + x) * 3, 3)) {
        level = static_cast<std::uint8_t>((level * (255 - cover) + kInk * cover) / 255);
      }
    }
  }
}

void stroke(Sheet sheet, std::span<const Spot> spots, Rgb colour, int thickness) {
  cv::Mat image(sheet.height, sheet.width, CV_8UC3, sheet.pixels);
  const cv::Scalar ink(colour[0], colour[1], colour[2]);
  std::vector<cv::Point> points;
  for (const Spot& spot : spots) {
    points.emplace_back(cvRound(spot.x * (1 << kFractionBits)), cvRound(spot.y * (1 << kFractionBits)));
  }
  if (points.size() == 1) cv::circle(image, points[0], 3 << kFractionBits, ink, cv::FILLED, cv::LINE_AA, kFractionBits);
  if (points.size() > 1) cv::polylines(image, points, false, ink, thickness, cv::LINE_AA, kFractionBits);
}

std::array<Rgb, 256> colour_map() {
  cv::Mat ramp(1, 256, CV_8U);
  for (int level = 0; level < 256; ++level) ramp.at<std::uint8_t>(level) = static_cast<std::uint8_t>(level);
  cv::Mat bgr;
  cv::applyColorMap(ramp, bgr, cv::COLORMAP_INFERNO);
  std::array<Rgb, 256> colours{};
  for (int level = 0; level < 256; ++level) {
    const cv::Vec3b colour = bgr.at<cv::Vec3b>(level);
    colours[level] = {colour[2], colour[1], colour[0]};
  }
  return colours;
}

}  // namespace
}  // namespace sigmill

extern "C" const void* sigmill_start_pen() {
  cv::setNumThreads(0);
  static constexpr sigmill::Pen kPen{sigmill::measure, sigmill::write, sigmill::stroke, sigmill::colour_map};
  return &kPen;
}
