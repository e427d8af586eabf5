// Uses all of <sigmill/filters/volume.h> and morphology.h as release 0.2.0 has them. Add to it; change nothing that is
// here.
#include <gmock/gmock.h>
#include <sigmill/filters/morphology.h>
#include <sigmill/filters/volume.h>

namespace {

using ::testing::ElementsAre;
using ::testing::FloatNear;
using ::testing::Pointwise;

TEST(ReleasedVolumes, Filter) {
  const std::vector<std::uint16_t> line = {3, 99, 9, 99, 6, 99};
  const sigmill::VolumeView<const std::uint16_t> in{.data = line.data(),
                                                    .size = {.width = 1, .height = 1, .depth = 3},
                                                    .channels = 1,
                                                    .stride = 1,
                                                    .plane_stride = 2};
  EXPECT_EQ(*in.plane(1).data, 9);
  std::vector<float> sums(3);
  const sigmill::FilteredVolume<std::uint16_t> out{sums.data(), in.size};
  sigmill::mean_volume(in, out, {1, 1, 3}, {.border = sigmill::Border::zero}, sigmill::Executor());
  EXPECT_THAT(sums, ElementsAre(4, 6, 5));
  sigmill::gaussian_volume(in, out, {1, 1, 0});
  EXPECT_THAT(sums, Pointwise(FloatNear(1e-5F), {3, 9, 6}));
  const double shift[] = {0, 0, 2};
  sigmill::convolve_volume(in, out, {shift, in.size});
  EXPECT_THAT(sums, ElementsAre(18, 6, 18));
  sigmill::deconvolve_volume(
      in, out, {shift, in.size},
      {.method = sigmill::Deconvolution::wiener, .balance = 0, .border = sigmill::DeconvolutionBorder::wrap});
  EXPECT_THAT(sums, Pointwise(FloatNear(1e-5F), {9, 6, 3}));
  for (const auto border : {sigmill::DeconvolutionBorder::mirror, sigmill::DeconvolutionBorder::zero}) {
    sigmill::deconvolve_volume(in, out, {&shift[2]},
                               {.method = sigmill::Deconvolution::richardson_lucy, .iterations = 2, .border = border});
    EXPECT_THAT(sums, Pointwise(FloatNear(1e-4F), {3, 9, 6}));
  }
  std::vector<std::uint16_t> ranked(3);
  sigmill::median_volume(in, {ranked.data(), in.size}, {3, 3, 3});
  EXPECT_THAT(ranked, ElementsAre(3, 6, 6));
}

TEST(ReleasedVolumes, Morph) {
  const std::vector<float> in = {1, 5, 2, 2};
  std::vector<float> out(4);
  sigmill::morph_signal<float>(sigmill::Morphology::open, in, out, 2);
  EXPECT_THAT(out, ElementsAre(1, 2, 2, 2));
  sigmill::morph_signal<float>(sigmill::Morphology::close, in, out, 3);
  EXPECT_THAT(out, ElementsAre(5, 5, 2, 2));
  sigmill::morph_image<float>(
      sigmill::Morphology::dilate, {in.data(), 2, 2}, {out.data(), 2, 2}, 3, 3,
      {.shape = sigmill::MedianShape::disk, .border = sigmill::Border::zero, .nan = sigmill::NanPolicy::fill});
  EXPECT_THAT(out, ElementsAre(5, 5, 2, 5));
  sigmill::morph_volume<float>(sigmill::Morphology::erode, {in.data(), {1, 1, 4}}, {out.data(), {1, 1, 4}}, {1, 1, 3});
  EXPECT_THAT(out, ElementsAre(1, 1, 2, 2));
}

}  // namespace
