// Times one call on one thread for a script, whose other side is not in this process, and prints the best seconds.
//
//   time_call running SIZE FILE   our running median of a file of bare doubles
//   time_call opencv SIZE FILE    cv::medianBlur of a square file of bare bytes
//   time_call gaussian SIGMA FILE cv::GaussianBlur of a square file of bare floats
#include <fmt/format.h>
#include <sigmill/filters/median.h>

#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <opencv2/imgproc.hpp>
#include <string>

namespace {

template <class T>
std::vector<T> read_bare(const std::string& path) {
  std::vector<T> values(std::filesystem::file_size(path) / sizeof(T));
  std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(values.data()), std::ssize(values) * sizeof(T));
  return values;
}

void print_best_of_three(const std::function<void()>& work) {
  std::chrono::duration<double> best = std::chrono::hours(1);
  for (int run = 0; run < 3; ++run) {
    const auto start = std::chrono::steady_clock::now();
    work();
    best = std::min<std::chrono::duration<double>>(best, std::chrono::steady_clock::now() - start);
  }
  fmt::print("{}\n", best.count());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const int size = std::stoi(argv[2]);
  if (std::string(argv[1]) == "running") {
    const auto in = read_bare<double>(argv[3]);
    std::vector<double> out(in.size());
    print_best_of_three([&] { sigmill::RunningMedian<double>(size).apply(in, out); });
  } else if (std::string(argv[1]) == "gaussian") {
    auto pixels = read_bare<float>(argv[3]);
    const auto side = static_cast<int>(std::sqrt(pixels.size()));
    cv::Mat out(side, side, CV_32F);
    cv::setNumThreads(1);
    print_best_of_three([&] { cv::GaussianBlur(cv::Mat(side, side, CV_32F, pixels.data()), out, {}, size); });
  } else {
    auto pixels = read_bare<std::uint8_t>(argv[3]);
    const auto side = static_cast<int>(std::sqrt(pixels.size()));
    cv::Mat out(side, side, CV_8U);
    cv::setNumThreads(1);
    print_best_of_three([&] { cv::medianBlur(cv::Mat(side, side, CV_8U, pixels.data()), out, size); });
  }
}
