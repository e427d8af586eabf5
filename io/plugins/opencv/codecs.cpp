// sigmill-opencv.so: OpenCV's image codecs. They take about 100 ms to load, so only a run that needs them does.
#include <algorithm>
#include <climits>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <opencv2/core.hpp>
#include <opencv2/core/utils/logger.hpp>
#include <opencv2/imgcodecs.hpp>
#include <stdexcept>

#include "io/other_images/module.h"

namespace sigmill {
namespace {

struct ShapeKnown {
  ModulePixels shape;
};

ModulePixels shape_of(int rows, int columns, int type) {
  const int depth = CV_MAT_DEPTH(type);
  if (depth != CV_8U && depth != CV_16U && depth != CV_32F) throw std::runtime_error("its samples are of a rare type");
  return {std::size_t(columns), std::size_t(rows), std::size_t(CV_MAT_CN(type)), std::size_t(CV_ELEM_SIZE1(type))};
}

/// OpenCV has no call that reads a header alone. But a decoder's first allocation is the image, so stopping it there
/// tells the size before a lying header can take any memory.
class StoppingAllocator : public cv::MatAllocator {
 public:
  static inline thread_local bool stops = false;

  cv::UMatData* allocate(int dimensions, const int* sizes, int type, void* data, std::size_t* steps,
                         cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
    if (stops) throw ShapeKnown{shape_of(sizes[0], sizes[1], type)};
    return plain_->allocate(dimensions, sizes, type, data, steps, access, usage);
  }
  bool allocate(cv::UMatData* data, cv::AccessFlag access, cv::UMatUsageFlags usage) const override {
    return plain_->allocate(data, access, usage);
  }
  void deallocate(cv::UMatData* data) const override { plain_->deallocate(data); }

 private:
  cv::MatAllocator* plain_ = cv::Mat::getStdAllocator();
};

void swap_red_and_blue(cv::Mat& image) {
  if (image.channels() < 3) return;
  const std::size_t sample = image.elemSize1();
  const std::size_t step = image.elemSize();
  for (unsigned char* pixel = image.data; pixel < image.dataend; pixel += step) {
    std::swap_ranges(pixel, pixel + sample, pixel + 2 * sample);
  }
}

/// From a file, OpenCV takes a WebP only of 32 bytes to 64 MiB. From memory it takes larger ones, and padded ones.
cv::Mat read_image(const std::string& path, bool shape_only) {
  constexpr std::size_t kWebpHeaderBytes = 32;
  std::vector<char> bytes(kWebpHeaderBytes);
  std::ifstream file(path, std::ios::binary);
  file.read(bytes.data(), std::ssize(bytes));
  if (std::string_view(bytes.data(), 4) != "RIFF") {
    file.close();
    return cv::imread(path, cv::IMREAD_UNCHANGED);
  }
  if (file && !shape_only) {
    bytes.resize(std::clamp<std::size_t>(std::filesystem::file_size(path), kWebpHeaderBytes, INT_MAX));
    if (!file.seekg(0).read(bytes.data(), std::ssize(bytes))) return {};
  }
  return cv::imdecode(cv::Mat(1, int(bytes.size()), CV_8U, bytes.data()), cv::IMREAD_UNCHANGED);
}

std::optional<ModulePixels> decode(const std::string& path, bool shape_only) try {
  StoppingAllocator::stops = shape_only;
  const std::unique_ptr<bool, void (*)(bool*)> reset(&StoppingAllocator::stops, [](bool* stops) { *stops = false; });
  const auto image = std::make_shared<cv::Mat>(read_image(path, shape_only));
  if (image->empty() || !image->isContinuous()) return std::nullopt;
  swap_red_and_blue(*image);
  ModulePixels pixels = shape_of(image->rows, image->cols, image->type());
  pixels.data = {image, reinterpret_cast<std::byte*>(image->data)};
  return pixels;
} catch (const ShapeKnown& known) {
  return known.shape;
} catch (const cv::Exception& error) {
  const bool too_large = error.err.find("CV_IO_MAX") != std::string::npos;
  throw std::runtime_error(too_large ? "it is past this format's limit of 2^20 pixels a side and 2^30 in all"
                                     : error.err);
}

/// OpenCV's own detour through a file ignores TMPDIR, leaves the file behind after a failure, and misses a failure in
/// the last bytes.
std::vector<unsigned char> encode_through(const std::string& path, const cv::Mat& image,
                                          const std::vector<int>& parameters) {
  const auto fail = [&](const std::string& cause) {
    const std::string folder = std::filesystem::path(path).parent_path();
    throw std::runtime_error("a scratch file in " + folder + " (TMPDIR names another folder) failed: " + cause);
  };
  // A write that failed unseen has left no room for one more byte.
  if (!cv::imwrite(path, image, parameters) || !std::ofstream(path, std::ios::app).put('\0').flush()) {
    fail("its disk may be full");
  }
  std::vector<unsigned char> bytes(std::filesystem::file_size(path) - 1);
  if (!std::ifstream(path).read(reinterpret_cast<char*>(bytes.data()), std::ssize(bytes))) fail("it was cut short");
  return bytes;
}

std::vector<unsigned char> encode(const std::string& extension, const ModulePixels& pixels, std::optional<int> quality,
                                  const std::string& scratch) try {
  const int depth = pixels.sample_bytes == 1 ? CV_8U : pixels.sample_bytes == 2 ? CV_16U : CV_32F;
  cv::Mat image(int(pixels.height), int(pixels.width), CV_MAKETYPE(depth, int(pixels.channels)), pixels.data.get());
  swap_red_and_blue(image);
  std::vector<int> parameters;
  if (extension == ".webp" && quality) parameters = {cv::IMWRITE_WEBP_QUALITY, *quality};
  // JPEG 2000 takes the file's share of the raw size, in thousandths.
  if (extension == ".jp2")
    parameters = {cv::IMWRITE_JPEG2000_COMPRESSION_X1000, quality ? std::max(1, *quality * *quality / 40) : 1000};
  if (!scratch.empty()) return encode_through(scratch, image, parameters);
  std::vector<unsigned char> bytes;
  if (!cv::imencode(extension, image, bytes, parameters)) throw std::runtime_error("OpenCV gives no reason");
  return bytes;
} catch (const cv::Exception& error) {
  throw std::runtime_error(error.err);
}

}  // namespace
}  // namespace sigmill

extern "C" const void* sigmill_start_opencv() {
  static sigmill::StoppingAllocator allocator;
  cv::Mat::setDefaultAllocator(&allocator);
  // The codecs print their faults, to the log and to std::cerr, which sigmill itself never uses.
  cv::utils::logging::setLogLevel(cv::utils::logging::LOG_LEVEL_SILENT);
  std::cerr.setstate(std::ios::failbit);
  // The first call sets up all codecs, and GDAL's aborts on a refused allocation. While the plugin loads, none is.
  cv::haveImageWriter(".png");
  static constexpr sigmill::OpenCvModule kModule{sigmill::decode, sigmill::encode};
  return &kModule;
}
