// The loop that a user of OpenCV would write to blur a folder of images, with a file to each thread at a time.
//
//   opencv_loop SIGMA THREADS IN_FOLDER OUT_FOLDER
#include <atomic>
#include <filesystem>
#include <opencv2/imgcodecs.hpp>
#include <opencv2/imgproc.hpp>
#include <string>
#include <thread>
#include <vector>

int main(int argc, char** argv) {
  namespace fs = std::filesystem;
  if (argc != 5) return 2;
  const double sigma = std::stod(argv[1]);
  const std::vector<fs::path> inputs(fs::directory_iterator(argv[3]), fs::directory_iterator{});
  const fs::path folder = argv[4];
  fs::create_directories(folder);
  cv::setNumThreads(1);
  std::atomic<std::size_t> next = 0;
  std::vector<std::jthread> threads(std::stoi(argv[2]));
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      cv::Mat blurred;
      for (std::size_t index = next++; index < inputs.size(); index = next++) {
        cv::GaussianBlur(cv::imread(inputs[index], cv::IMREAD_UNCHANGED), blurred, {}, sigma);
        CV_Assert(cv::imwrite(folder / inputs[index].filename(), blurred));
      }
    });
  }
}
