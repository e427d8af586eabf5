// Uses <sigmill/filters/resample.h>, what release 0.2.0 added to older headers, and the defaults of its new options.
// Add to it; change nothing that is here.
#include <gmock/gmock.h>
#include <sigmill/filters/match.h>
#include <sigmill/filters/morphology.h>
#include <sigmill/filters/resample.h>
#include <sigmill/filters/spectrum.h>
#include <sigmill/filters/volume.h>

#include <numeric>

namespace released_additions {
namespace {

using ::testing::ElementsAre;

template <class T>
void expect_resampler() {
  static_assert(sigmill::kMaxResamplingRatio >= 10'000);
  const sigmill::Resampler<T> halve(16000, 8000, 2);
  const std::vector<T> in(4000, 1);
  ASSERT_EQ(halve.length(2000), 1000);
  std::vector<T> whole(2000);
  halve.apply(in, whole);
  halve.apply(in, whole, sigmill::Executor());
  EXPECT_NEAR(whole[1000], 1, 1e-3);

  const sigmill::FrameRange needed = halve.needs({.begin = 500, .end = 501});
  EXPECT_TRUE(needed.begin <= 1000 && needed.end > 1000);
  std::vector<T> part(2);
  halve.apply_part(in, 0, part, 500);
  EXPECT_NEAR(part[0], whole[1000], 1e-5);
  EXPECT_TRUE(halve.block() > 0 && halve.scratch_bytes() > 0 && !halve.describe().empty());
  EXPECT_EQ(sigmill::Resampler<T>(2, 3).length(10), 15);
}

TEST(ReleasedAdditions, Resampler) {
  expect_resampler<float>();
  expect_resampler<double>();
}

template <class T>
void expect_inverse_stft() {
  const sigmill::Stft<T> stft(16);
  std::vector<T> ramp(64), back(64);
  std::iota(ramp.begin(), ramp.end(), T{0});
  std::vector<std::complex<T>> spectra(stft.frames(ramp.size()) * stft.bins());
  stft.transform(ramp, spectra);
  stft.inverse(spectra, back);
  stft.inverse(spectra, back, sigmill::Executor());
  for (std::size_t i = 0; i < ramp.size(); ++i) EXPECT_NEAR(back[i], ramp[i], 1e-3);
}

TEST(ReleasedAdditions, InverseStft) {
  expect_inverse_stft<float>();
  expect_inverse_stft<double>();
}

TEST(ReleasedAdditions, EditsRepeatsAndProsite) {
  using sigmill::Match;
  using sigmill::PatternMatcher;
  EXPECT_THAT(PatternMatcher({"GATTACAG"}, {.both_strands = false, .max_edits = 1}).find("CCGATTCAGCC"),
              ElementsAre(Match{.start = 2, .length = 7, .edits = 1, .cigar = "4=1I3="}));
  EXPECT_THAT(PatternMatcher({"CN{1,2}G", "(CA){2}", "\\N+"}, {.both_strands = false}).count("CACAGGNNN"),
              ElementsAre(2, 1, 1));
  EXPECT_THAT(
      PatternMatcher({"C-x(2)-[DE]"}, {.alphabet = sigmill::MatchAlphabet::protein, .prosite = true}).find("MCAAD"),
      ElementsAre(Match{.start = 1, .length = 4}));
}

TEST(ReleasedAdditions, Defaults) {
  const sigmill::MatchOptions match;
  EXPECT_TRUE(!match.max_edits && !match.prosite);
  const sigmill::MorphologyOptions morphology;
  EXPECT_EQ(morphology.shape, sigmill::MedianShape::rectangle);
  EXPECT_EQ(morphology.border, sigmill::Border::nearest);
  EXPECT_EQ(morphology.nan, sigmill::NanPolicy::omit);
  const sigmill::DeconvolutionOptions deconvolution;
  EXPECT_EQ(deconvolution.method, sigmill::Deconvolution::richardson_lucy);
  EXPECT_EQ(deconvolution.iterations, 30);
  EXPECT_EQ(deconvolution.balance, 0.01);
  EXPECT_EQ(deconvolution.border, sigmill::DeconvolutionBorder::mirror);
  const sigmill::VolumeView<const float> view = sigmill::VolumeView<float>();
  EXPECT_EQ(view.size, (sigmill::VolumeSize{1, 1, 1}));
  EXPECT_TRUE(view.channels == 1 && view.stride == 0 && view.plane_stride == 0);
}

}  // namespace
}  // namespace released_additions
