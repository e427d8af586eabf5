// The stages mean, gaussian, convolve and convert through the engine: signals against definitions and worked
// examples, images against OpenCV.
#include <algorithm>
#include <cmath>
#include <limits>

#include "opencv_item.h"
#include "pipeline/job/inputs/matrix_file.h"

namespace sigmill::test {
namespace {

using testing::HasSubstr;
using Values = std::vector<double>;

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
constexpr const char* kMethods[] = {" method=direct", " method=fft"};

StageResult run(const char* stage, const std::string& options, const Item& input, std::size_t threads = 2) {
  return run_stage(*find_stage(stage), options, input, threads);
}

std::string refusal(const char* stage, const std::string& options, const Item& input) {
  return error_of([&] { run(stage, options, input); });
}

/// On both methods.
void expect_values(const char* stage, const std::string& options, const Item& input, const Values& expected) {
  for (const char* method : kMethods) {
    EXPECT_THAT(run(stage, options + method, input).values(),
                testing::Pointwise(testing::NanSensitiveDoubleNear(1e-12), expected))
        << options << method;
  }
}

void expect_image(const char* stage, const std::string& options, const Item& input, const cv::Mat& expected,
                  double tolerance) {
  for (const char* method : kMethods) {
    EXPECT_LE(largest_difference(run(stage, options + method, input), expected), tolerance) << options << method;
  }
}

Item series(const Values& values, std::size_t channels = 1) { return array_item(values, {.channels = channels}, 2); }

Item stream(Item item) {
  item.layout.length.reset();
  return item;
}

Layout sound(double rate, Depth depth) { return {.depth = depth, .audio = true, .axis = {.steps = rate, .unit = "s"}}; }

TEST(ConvolveStage, KeepsThePartThatEachModeNames) {
  const Item input = series({1, 2, 3, 4, 5});
  for (const Item& item : {input, stream(input)}) {
    expect_values("convolve", "kernel=1,10,100", item, {1, 12, 123, 234, 345, 450, 500});
    expect_values("convolve", "kernel=1,10,100 mode=same", item, {12, 123, 234, 345, 450});
    expect_values("convolve", "kernel=1,10,100 mode=valid", item, {123, 234, 345});
    expect_values("convolve", "kernel=1,10,100 mode=causal", item, {1, 12, 123, 234, 345});
    expect_values("convolve", "kernel=1,10 mode=same", item, {1, 12, 23, 34, 45});
  }
}

TEST(ConvolveStage, TakesAKernelLongerThanTheSignal) {
  const Item input = series({1, 10});
  expect_values("convolve", "kernel=1,2,3,4", input, {1, 12, 23, 34, 40});
  expect_values("convolve", "kernel=1,2,3,4 mode=same", input, {12, 23});
  expect_values("convolve", "kernel=1,2,3,4 mode=valid", input, {12, 23, 34});
  EXPECT_THAT(refusal("convolve", "kernel=1,2,3,4 mode=valid", stream(input)), HasSubstr("shorter than the kernel"));
}

TEST(ConvolveStage, FlipsAndScalesTheKernelOnlyAsTold) {
  expect_values("convolve", "kernel=1,3 no-flip", series({1, 0}), {3, 1, 0});
  expect_values("convolve", "kernel=1,3 normalize-kernel", series({1, 0}), {0.25, 0.75, 0});
  EXPECT_THAT(refusal("convolve", "kernel=1,-1 normalize-kernel", series({1})), HasSubstr("sums to zero"));
}

TEST(ConvolveStage, PairsChannelsWithTheKernelsChannels) {
  const ScratchFolder folder;
  const std::string pair = "kernel=" + folder.write("pair.csv", "left,right\n1,10\n2,20\n").string();
  expect_values("convolve", "kernel=1,2", series({1, 3}, 2), {1, 3, 2, 6});
  expect_values("convolve", pair, series({1, 3}, 2), {1, 30, 2, 60});
  expect_values("convolve", pair, series({3}), {3, 30, 6, 60});
  EXPECT_THAT(refusal("convolve", pair, series({1, 2, 3}, 3)), HasSubstr("2 channels and the input has 3"));
}

TEST(ConvolveStage, AKernelLongerThanAChunkGivesTheWholeResultOnAnyNumberOfThreads) {
  // A few echoes keep the definition cheap.
  const std::size_t taps = kChunkBytes / sizeof(double) + 11;
  const std::size_t delays[] = {0, 1, 999, taps / 2, taps - 1};
  std::string text;
  for (std::size_t i = 0; i < taps; ++i) text += std::ranges::count(delays, i) > 0 ? "0.5\n" : "0\n";
  const ScratchFolder folder;
  const std::string kernel = "kernel=" + folder.write("echoes.txt", text).string();

  const Values input = random_values<double>(7 * taps, 1);
  Values expected(input.size() + taps - 1);
  for (const std::size_t delay : delays) {
    for (std::size_t i = 0; i < input.size(); ++i) expected[i + delay] += input[i] / 2;
  }
  const StageResult whole = run("convolve", kernel, array_item(input, {}, input.size()), 1);
  EXPECT_GT(whole.chunks.size(), 1U);
  EXPECT_LE(cv::norm(whole.values(), expected, cv::NORM_INF), 1e-13);
  for (const std::size_t threads : {1, 2, 8}) {
    EXPECT_TRUE(run("convolve", kernel, stream(array_item(input, {}, 777 * threads)), threads).values() ==
                whole.values());
  }
}

TEST(ConvolveStage, EqualsFilter2dOnImagesInEachMode) {
  const Item image = random_image<double>(23, 17, 3);
  const cv::Mat kernel(cv::Matx23d(1, -2, 3, 4, 5, -7));
  cv::Mat theirs;
  cv::filter2D(matrix_of(image), theirs, -1, kernel);
  expect_image("convolve", "kernel=1,-2,3;4,5,-7 no-flip", image, theirs, 1e-12);

  cv::Mat padded;
  cv::Mat full;
  cv::copyMakeBorder(matrix_of(image), padded, 1, 0, 2, 0, cv::BORDER_CONSTANT);
  cv::filter2D(padded, full, -1, kernel, {0, 0}, 0, cv::BORDER_CONSTANT);
  const std::string flipped = "kernel=-7,5,4;3,-2,1 border=zero mode=";
  expect_image("convolve", flipped + "full", image, full, 1e-12);
  expect_image("convolve", flipped + "same", image, full(cv::Rect(1, 0, 23, 17)), 1e-12);
  expect_image("convolve", flipped + "valid", image, full(cv::Rect(2, 1, 21, 16)), 1e-12);
  expect_image("convolve", flipped + "causal", image, full(cv::Rect(0, 0, 23, 17)), 1e-12);
}

TEST(MeanStage, FollowsEachBorderAndAlignment) {
  const Item input = series({3, 6, 12, 24});
  expect_values("mean", "size=3", input, {5, 7, 14, 16});
  expect_values("mean", "size=3 border=reflect", input, {4, 7, 14, 20});
  expect_values("mean", "size=5 border=nearest", input, {5.4, 9.6, 13.8, 18});
  expect_values("mean", "size=2 border=zero", input, {1.5, 4.5, 9, 18});
  expect_values("mean", "size=3 align=trailing", input, {3, 4.5, 7, 14});
  expect_values("mean", "size=99 align=trailing", input, {3, 4.5, 7, 11.25});
}

TEST(MeanStage, FollowsEachNanPolicy) {
  const Item input = series({2, 4, kMissing, 8, 10});
  expect_values("mean", "size=3 border=nearest", input, {8.0 / 3, 3, kMissing, 9, 28.0 / 3});
  expect_values("mean", "size=3 border=nearest nan=fill", input, {8.0 / 3, 3, 6, 9, 28.0 / 3});
  expect_values("mean", "size=3 border=nearest nan=propagate", input,
                {8.0 / 3, kMissing, kMissing, kMissing, 28.0 / 3});
  expect_values("mean", "size=2 align=trailing", input, {2, 3, kMissing, 8, 9});
}

TEST(MeanStage, ATrailingWindowLongerThanAChunkEqualsTheDefinition) {
  const std::size_t size = kChunkBytes / sizeof(double) + 11;
  const Values input = random_values<double>(5 * size, 2);
  Values expected;
  double sum = 0;
  for (std::size_t i = 0; i < input.size(); ++i) {
    sum += input[i] - (i >= size ? input[i - size] : 0);
    expected.push_back(sum / static_cast<double>(std::min(i + 1, size)));
  }
  for (const char* method : kMethods) {
    const StageResult ours = run("mean", "align=trailing size=" + std::to_string(size) + method, array_item(input));
    EXPECT_LE(cv::norm(ours.values(), expected, cv::NORM_INF), 1e-10) << method;
  }
}

TEST(SmoothingStages, EqualOpenCvOnEachBorder) {
  const std::pair<std::string, int> borders[] = {{"mirror", cv::BORDER_REFLECT_101},
                                                 {"reflect", cv::BORDER_REFLECT},
                                                 {"nearest", cv::BORDER_REPLICATE},
                                                 {"zero", cv::BORDER_CONSTANT}};
  // The first has several blocks of rows, and the second is smaller than the windows.
  for (const Item& image : {random_image<std::uint8_t>(700, 70, 3), random_image<std::uint8_t>(5, 4, 1)}) {
    for (const auto& [name, border] : borders) {
      cv::Mat theirs;
      cv::blur(matrix_of(image), theirs, {6, 11}, {-1, -1}, border);
      expect_image("mean", "size=6x11 border=" + name, image, theirs, 1e-3);
      cv::GaussianBlur(matrix_of(image), theirs, {13, 31}, 2, 5, border);
      expect_image("gaussian", "sigma=2x5 border=" + name, image, theirs, 1e-3);
    }
  }
}

TEST(GaussianStage, SizesItsWindowAsOpenCvDoesForDeeperImages) {
  const Item image = random_image<double>(40, 30, 1);
  for (const double sigma : {0.3, 1.3, 2.5}) {
    cv::Mat theirs;
    cv::GaussianBlur(matrix_of(image), theirs, {}, sigma);
    expect_image("gaussian", "sigma=" + std::to_string(sigma), image, theirs, 1e-13);
  }
}

TEST(GaussianStage, ByFftIsWithinALevelOfOpenCvOnPhotos) {
  SKIP_WITHOUT_DATA();
  for (const char* name : kPhotos) {
    const Item photo = read_item(data_folder() / "photos" / name);
    for (const int sigma : {1, 8}) {
      cv::Mat theirs;
      cv::GaussianBlur(matrix_of(photo, CV_32F), theirs, {6 * sigma + 1, 6 * sigma + 1}, sigma);
      const StageResult ours = run("gaussian", "method=fft sigma=" + std::to_string(sigma), photo);
      EXPECT_THAT(ours.method, HasSubstr("FFT"));
      // Unrounded, so that rounding can add only half a level.
      EXPECT_LE(largest_difference(ours, theirs), 1e-3) << name << ", sigma " << sigma;
    }
  }
}

TEST(GaussianStage, TakesSigmaAsATimeAndPrecisionFromTheDepth) {
  const std::vector<float> values = random_values<float>(500, 3);
  const Item shallow = array_item(values, sound(8000, Depth::i16));
  cv::Mat theirs;
  cv::GaussianBlur(matrix_of(shallow), theirs, {1, 129}, 16);
  expect_image("gaussian", "sigma=2ms", shallow, theirs, 1e-6);
  expect_image("gaussian", "sigma=2ms precision=double", shallow, theirs, 1e-14);
  expect_image("gaussian", "sigma=2ms", array_item(values, sound(8000, Depth::i24)), theirs, 1e-14);
}

TEST(LinearStages, RefuseWhatDoesNotFitTheInput) {
  EXPECT_THAT(refusal("mean", "size=3 align=trailing", random_image<float>(4, 4, 1)), HasSubstr("is for signals"));
  EXPECT_THAT(refusal("convolve", "kernel=1,2;3,4", series({1})), HasSubstr("a signal needs a single row"));
  EXPECT_THAT(refusal("convolve", "kernel=1,2,3 mode=valid", random_image<float>(2, 4, 1)), HasSubstr("fits inside"));
  EXPECT_THAT(refusal("gaussian", "sigma=1e9", series({1})), HasSubstr("limit"));
}

TEST(ConvertStage, ChangesNothing) {
  const Item image = random_image<std::uint16_t>(9, 20, 2);
  const StageResult result = run("convert", "", image);
  EXPECT_EQ(result.layout, image.layout);
  EXPECT_EQ(result.values(), image.values());
}

TEST(KernelFile, IsReadAsPeopleAndSpreadsheetsWriteIt) {
  const ScratchFolder folder;
  for (const char* text : {"1 -2.5\n3 4", "\uFEFFa,b\r\n1,-2.5\r\n3,4\r\n\r\n", "# taps\n1;-2.5;\n+3;4e0;\n",
                           "\"ch 1\",\"ch 2\"\r\"1\",\"-2.5\"\r3,4", " 1\t-2.5\n\n3\t4  # last\n"}) {
    const Matrix matrix = read_matrix(folder.write("kernel.txt", text), 4);
    EXPECT_EQ(matrix.width, 2U) << text;
    EXPECT_EQ(matrix.values, (Values{1, -2.5, 3, 4})) << text;
  }
}

TEST(KernelFile, IsRefusedWhereItCouldBeMisread) {
  const ScratchFolder folder;
  const std::pair<const char*, const char*> faults[] = {{"1 2\n3\n", "line 2 has 1 number"},
                                                        {"0,25\n0,5\n", "one number or two"},
                                                        {"0,5;1,5\n", "is not a number"},
                                                        {"−1\n2\n", "is not a number"},
                                                        {"NA\n2\n", "is not a number"},
                                                        {"1\nnan\n", "finite"},
                                                        {"taps\n", "no numbers"},
                                                        {"1 2 3 4 5", "limit of 4"},
                                                        {"1\n#N/A\n2\n", "line 2: '#N/A'"}};
  for (const auto& fault : faults) {
    EXPECT_THAT(error_of([&] { read_matrix(folder.write("kernel.txt", fault.first), 4); }), HasSubstr(fault.second));
  }
}

}  // namespace
}  // namespace sigmill::test
