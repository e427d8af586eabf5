// Fills a folder with distinct PNGs: views of a photograph, each shifted, turned and scaled, with a sensor's noise.
//
//   generate_photos PHOTO FOLDER COUNT SIDE CHANNELS
#include <fmt/format.h>

#include <complex>
#include <filesystem>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <string>
#include <vector>

namespace {

constexpr double kNoiseLevels = 2;

/// `noise` is twice the view's size, and each view takes a part of it.
cv::Mat view_of(const cv::Mat& photo, const cv::Mat& noise, int index) {
  cv::RNG random(0x9e3779b97f4a7c15 * (index + 1));
  const int side = noise.rows / 2;
  const double angle = random.uniform(0.0, 360.0) * (CV_PI / 180);
  // OpenCV 5 has getRotationMatrix2D in a module that nothing else needs.
  const std::complex<double> turn = std::polar(random.uniform(0.7, 1.5), angle);
  const double left = random.uniform(0, photo.cols);
  const double top = random.uniform(0, photo.rows);
  const cv::Matx23d transform(turn.real(), turn.imag(), left, -turn.imag(), turn.real(), top);
  cv::Mat view;
  cv::warpAffine(photo, view, transform, {side, side}, cv::INTER_LINEAR | cv::WARP_INVERSE_MAP, cv::BORDER_REFLECT);
  const cv::Point corner{random.uniform(0, side), random.uniform(0, side)};
  cv::add(view, noise({corner, view.size()}), view, cv::noArray(), CV_8U);
  return view;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const int side = std::stoi(argv[4]);
  const cv::Mat photo = cv::imread(argv[1], std::stoi(argv[5]) == 1 ? cv::IMREAD_GRAYSCALE : cv::IMREAD_COLOR);
  cv::Mat noise(2 * side, 2 * side, CV_16SC(photo.channels()));
  cv::randn(noise, cv::Scalar::all(0), cv::Scalar::all(kNoiseLevels));
  std::filesystem::create_directories(argv[2]);
  // With these, OpenCV leaves libpng at its own defaults, which choose a filter for each row.
  const std::vector<int> settings{cv::IMWRITE_PNG_COMPRESSION, 6, cv::IMWRITE_PNG_STRATEGY,
                                  cv::IMWRITE_PNG_STRATEGY_FILTERED};
  cv::parallel_for_({0, std::stoi(argv[3])}, [&](const cv::Range& range) {
    for (int index = range.start; index < range.end; ++index) {
      CV_Assert(cv::imwrite(fmt::format("{}/{:06}.png", argv[2], index), view_of(photo, noise, index), settings));
    }
  });
}
