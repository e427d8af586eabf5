#include <sigmill/filters/convolution.h>

#include "reference.h"

namespace sigmill::test {
namespace {

constexpr ConvolutionMethod kPublicMethods[] = {ConvolutionMethod::automatic, ConvolutionMethod::fft,
                                                ConvolutionMethod::direct};

template <class T>
std::vector<T> convolved(const std::vector<T>& in, const std::vector<T>& taps, const ConvolutionOptions& options) {
  const Convolution<T> plan(taps, options);
  std::vector<T> out(plan.output_size(in.size()));
  plan.apply(in, out, thread_executor(2));
  return out;
}

TEST(Convolution, KeepsThePartThatItsModeNames) {
  using enum ConvolutionMode;
  const std::vector<float> in{1, 2, 3, 4, 5};
  const std::vector<float> taps{1, 10, 100, 1000};
  EXPECT_TRUE(agrees(convolved(in, taps, {full}), {1, 12, 123, 1234, 2345, 3450, 4500, 5000}, 1e-5));
  EXPECT_TRUE(agrees(convolved(in, taps, {same}), {12, 123, 1234, 2345, 3450}, 1e-5));
  EXPECT_TRUE(agrees(convolved(in, taps, {causal}), {1, 12, 123, 1234, 2345}, 1e-5));
  EXPECT_TRUE(agrees(convolved(in, taps, {valid}), {1234, 2345}, 1e-5));
  EXPECT_TRUE(agrees(convolved<float>({1, 10, 100, 1000}, in, {valid, Border::nearest}), {1234, 2345}, 1e-5));
  EXPECT_TRUE(convolved<float>({}, taps, {}).empty());
}

TEST(Convolution, EqualsTheDefinitionWithEveryBorderAndMethod) {
  const std::vector<double> taps = random_values<double>(20, 1);
  const Kernel flipped = matrix_kernel({taps.rbegin(), taps.rend()}, taps.size());
  for (const std::size_t length : {3, 20'000}) {
    const auto in = random_picture<double>(length, 1, 1, 2);
    for (const Border border : {Border::mirror, Border::reflect, Border::nearest, Border::zero}) {
      const std::vector<double> expected = filter_by_definition(in, flipped, border);
      for (const ConvolutionMethod method : kPublicMethods) {
        EXPECT_TRUE(agrees(convolved(in.samples, taps, {ConvolutionMode::same, border, method}), expected, 1e-13));
      }
    }
  }
}

template <class In, class Out>
void expect_image_filters(double tolerance) {
  const auto in = random_picture<In>(19, 70, 3, 1);
  const std::vector<double> taps{0.1, 0.2, 0, 0.3, 0.05, 0.15};
  for (const ConvolutionMethod method : kPublicMethods) {
    const ImageFilterOptions options{Border::reflect, method};
    const std::pair<ImageFilter, Kernel> cases[] = {
        {ImageFilter::mean(3, 4, options), box_kernel(3, 4)},
        {ImageFilter::gaussian(0.5, options), gaussian_kernel(5, 5, 0.5, 0.5)},
        {ImageFilter::convolution({taps.data(), 3, 2}, options), matrix_kernel({taps.rbegin(), taps.rend()}, 3)}};
    for (const auto& [filter, kernel] : cases) {
      std::vector<Out> out(in.samples.size());
      filter.apply(ImageView<const In>{in.samples.data(), 19, 70, 3}, ImageView<Out>{out.data(), 19, 70, 3});
      const std::vector<double> expected = filter_by_definition(in, kernel, options.border);
      for (std::size_t i = 0; i < out.size(); ++i) ASSERT_NEAR(out[i], expected[i], tolerance) << i;
    }
  }
}

TEST(ImageFilter, EqualsTheDefinitionForEverySampleType) {
  expect_image_filters<std::uint8_t, std::uint8_t>(0.501);
  expect_image_filters<std::uint8_t, float>(1e-3);
  expect_image_filters<std::uint16_t, std::uint16_t>(0.55);
  expect_image_filters<std::uint16_t, float>(0.05);
  expect_image_filters<float, float>(1e-6);
  expect_image_filters<double, double>(1e-14);
}

TEST(ImageFilter, FiltersOneHalfOfAnImageIntoTheOther) {
  std::vector<std::uint8_t> pixels{10, 20, 0, 0, 30, 40, 0, 0};
  const auto part = [&](std::size_t x) { return ImageView<std::uint8_t>{&pixels[x], 2, 2, 1, 4}; };
  const ImageFilter filter = ImageFilter::mean(2, 2);
  filter.apply(part(0), part(2));
  EXPECT_THAT(pixels, testing::ElementsAre(10, 20, 25, 25, 30, 40, 25, 25));
  EXPECT_THAT(error_of([&] { filter.apply(part(0), part(1)); }), testing::HasSubstr("overlap"));
}

TEST(Convolution, RefusesWrongArguments) {
  using testing::HasSubstr;
  std::vector<float> data(20, 1);
  const std::span<float> all(data);
  const Convolution<float> plan(all.first(3));
  EXPECT_THAT(error_of([] { convolved<float>({1}, {}, {}); }), HasSubstr("empty"));
  EXPECT_THAT(error_of([] { convolved<float>({1}, {NAN}, {}); }), HasSubstr("finite"));
  EXPECT_THAT(error_of([&] { plan.apply(all.first(5), all.last(5)); }), HasSubstr("holds 5 samples and needs 7"));
  EXPECT_THAT(error_of([&] { plan.apply(all.first(10), all.last(12)); }), HasSubstr("overlap"));
  EXPECT_THAT(error_of([] { ImageFilter::mean(0, 3); }), HasSubstr("empty"));
  EXPECT_THAT(error_of([] { ImageFilter::gaussian(-1); }), HasSubstr("sigma"));
  const ImageView<float> wide{data.data(), 3, 2};
  const ImageView<float> tall{&data[10], 2, 3};
  EXPECT_THAT(error_of([&] { ImageFilter::mean(1, 1).apply(wide, tall); }), HasSubstr("3 x 2 x 1"));
}

}  // namespace
}  // namespace sigmill::test
