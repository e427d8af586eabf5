// Uses all of <sigmill/filters/array_fft.h> as release 0.2.0 has it. Add to it; change nothing that is here.
#include <gmock/gmock.h>
#include <sigmill/filters/array_fft.h>

namespace {

TEST(ReleasedLibrary, ArrayFft) {
  using Complex = std::complex<double>;
  using testing::ElementsAre;
  const sigmill::ArrayFftOptions options{.axes = std::vector<std::size_t>{0}, .norm = sigmill::FftNorm::forward};
  sigmill::FftScratch scratch;

  const sigmill::ArrayFft<double> fft({2, 2}, options);
  std::vector<Complex> values = {1, 2, 3, 6};
  const sigmill::Strided<Complex> view{.data = values.data(), .strides = {2, 1}};
  fft.forward(view, view, scratch, sigmill::Executor());
  EXPECT_THAT(values, ElementsAre(2.0, 4.0, -1.0, -2.0));
  fft.inverse(view, view);
  EXPECT_THAT(values, ElementsAre(1.0, 2.0, 3.0, 6.0));
  EXPECT_THAT(fft.shape(), ElementsAre(2, 2));

  const sigmill::RealArrayFft<double> real({1, 4}, {.norm = sigmill::FftNorm::ortho});
  std::vector<double> samples = {1, 1, 1, 1};
  std::vector<Complex> bins(3);
  real.forward({samples.data()}, {bins.data()});
  EXPECT_THAT(bins, ElementsAre(2.0, 0.0, 0.0));
  bins[0] = 4;
  real.inverse({bins.data()}, {samples.data()}, scratch);
  EXPECT_THAT(samples, testing::Each(2));
  EXPECT_THAT(real.shape(), ElementsAre(1, 4));
  EXPECT_THAT(real.spectrum_shape(), ElementsAre(1, 3));
  EXPECT_EQ(sigmill::ArrayFftOptions().norm, sigmill::FftNorm::backward);
}

}  // namespace
