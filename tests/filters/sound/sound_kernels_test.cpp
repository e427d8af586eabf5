#include <sigmill/filters/spectrum.h>

#include <cmath>
#include <numbers>

#include "filters/sound/hilbert.h"
#include "filters/sound/long_correlation.h"
#include "filters/sound/sound_ops.h"
#include "filters/sound/spectral_gate.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

TEST(HilbertEnvelope, FollowsAModulatedToneAtAnyScaleOnEveryLevel) {
  using Envelope = HilbertEnvelope<float>;
  const auto height = [](std::size_t i) { return 1e30 * (1 + 0.5 * std::sin(0.01 * static_cast<double>(i))); };
  std::vector<float> signal(Envelope::kHop + 2 * Envelope::kReach + 37);
  for (std::size_t i = 0; i < signal.size(); ++i)
    signal[i] = static_cast<float>(height(i) * std::cos(0.7 * static_cast<double>(i)));
  for_each_simd_level([&] {
    std::vector<float> out(Envelope::kHop + 37);
    Envelope().apply(Stretch<const float>::of(signal, 0, 1), Stretch<float>::of(out, Envelope::kReach, 1));
    double error = 0;
    for (std::size_t i = 0; i < out.size(); ++i)
      error += std::abs(out[i] / height(i + Envelope::kReach) - 1) < 1e-4 ? 0 : 1;
    EXPECT_EQ(error, 0);
  });
}

TEST(SoundOps, EqualTheirDefinitionsAroundEveryVectorEdge) {
  for_each_simd_level([] {
    for (std::size_t count = 2; count < 40; ++count) {
      std::vector<std::vector<double>> rows(8);
      for (std::size_t row = 0; row < rows.size(); ++row) {
        rows[row] = random_values<double>(count, 8 * count + row);
        for (double& value : rows[row]) value += 1;
      }
      std::vector<double> kept(3 * count, 9);
      for (std::vector<double> row : rows) keep_lowest<double>(row, kept);
      std::vector<std::complex<double>> bins(count, {2, -3});
      const GateLevels<double> levels{{rows[0].data(), rows[1].data(), rows[2].data(), rows[3].data(), rows[4].data()},
                                      {rows[5].data(), rows[6].data()},
                                      0.25,
                                      0.75};
      gate_bins<double>(levels, bins);
      std::vector<double> blurred(count);
      blur_bins<double>(rows[0], blurred.data());
      for (std::size_t i = 0; i < count; ++i) {
        std::vector<double> column(rows.size());
        std::ranges::transform(rows, column.begin(), [i](const auto& row) { return row[i]; });
        const double power = column[0] + column[1] + column[2] + column[3] + column[4];
        const double gain = std::max(0.75, 1 - (0.75 * column[5] + 0.25 * column[6]) / power);
        ASSERT_LT(std::abs(bins[i] - gain * std::complex(2.0, -3.0)), 1e-14);
        ASSERT_NEAR(4 * blurred[i],
                    rows[0][i > 0 ? i - 1 : 1] + 2 * rows[0][i] + rows[0][i + 1 < count ? i + 1 : i - 1], 1e-14);
        std::ranges::sort(column);
        for (std::size_t rank = 0; rank < 3; ++rank) ASSERT_EQ(kept[rank * count + i], column[rank]);
      }
    }
  });
}

TEST(SpectralGate, ReturnsItsInputWithAFloorOf1AndTurnsNoiseDownToALowerOne) {
  const std::vector<double> noise = random_values<double>(2 * 9001, 4);
  for_each_simd_level([&] {
    std::vector<double> out(noise.size());
    SpectralGate<double>(64, 1).apply(Stretch<const double>::of(noise, 0, 2), Stretch<double>::of(out, 0, 2));
    EXPECT_THAT(out, ::testing::Pointwise(::testing::DoubleNear(1e-14), noise));
    SpectralGate<double>(64, 0.25).apply(Stretch<const double>::of(noise, 0, 2), Stretch<double>::of(out, 0, 2));
    double power = 0;
    for (const double value : out) power += value * value;
    EXPECT_NEAR(std::sqrt(3 * power / static_cast<double>(out.size())), 0.26, 0.015);
  });
}

FloatStore store_in_memory() {
  const auto values = std::make_shared<std::vector<float>>();
  return {
      [values](std::span<const float> more) { values->insert(values->end(), more.begin(), more.end()); },
      [values](std::size_t first, std::span<float> out) { std::copy_n(&values->at(first), out.size(), out.data()); }};
}

void expect_plain_sums(std::int64_t a_length, std::int64_t b_length, std::size_t planes, FrameRange lags,
                       std::int64_t every) {
  const std::vector<float> a = random_values<float>(a_length * planes, 5);
  const std::vector<float> b = random_values<float>(b_length * planes, 6);
  const auto stored = [](const std::vector<float>& values, std::int64_t length) {
    return StoredSignal{length, [&values, length](std::size_t plane, std::int64_t first, std::span<float> out) {
                          std::copy_n(&values.at(plane * length + first), out.size(), out.data());
                        }};
  };
  std::vector<float> sums;
  const auto take = [&](std::int64_t first, std::span<const float> more) {
    EXPECT_EQ(first, lags.begin + std::ssize(sums));
    sums.insert(sums.end(), more.begin(), more.end());
  };
  correlate_stored(stored(a, a_length), stored(b, b_length), planes, lags, store_in_memory, take, {});
  ASSERT_EQ(std::ssize(sums), lags.end - lags.begin);
  for (std::int64_t lag = lags.begin; lag < lags.end; lag += every) {
    double sum = 0;
    for (std::size_t plane = 0; plane < planes; ++plane) {
      for (std::int64_t n = std::max<std::int64_t>(-lag, 0); n < std::min(b_length, a_length - lag); ++n)
        sum += double{a[plane * a_length + n + lag]} * b[plane * b_length + n];
    }
    ASSERT_NEAR(sums[lag - lags.begin], sum, 1e-3) << lag;
  }
}

TEST(LongCorrelation, EqualsThePlainSums) {
  for_each_simd_level([] { expect_plain_sums(128, 77, 2, {-200, 300}, 1); });
  expect_plain_sums(1, 1, 1, {-16, 17}, 1);
  expect_plain_sums(140'000, 70'000, 1, {-69'999, 140'000}, 9973);
}

TEST(InverseStft, UndoesTheTransform) {
  const std::vector<double> signal = random_values<double>(2 * 40'003, 7);
  for (const StftOptions& options : {StftOptions{.channels = 2}, StftOptions{30, Taper::hamming, true, 2}}) {
    for (const std::size_t size : {64, 101}) {
      const Stft<double> stft(size, options);
      std::vector<std::complex<double>> spectra(stft.frames(signal.size() / 2) * stft.bins() * 2);
      stft.transform(signal, spectra);
      std::vector<double> back(signal.size() + 1000, 1);
      stft.inverse(spectra, back, thread_executor(2));
      double error = 0;
      for (std::size_t i = 0; i < signal.size(); ++i) error += std::abs(back[i] - signal[i]);
      EXPECT_LT(error, 1e-9);
      EXPECT_EQ(back.back(), 0);
    }
  }
}

}  // namespace
}  // namespace sigmill::test
