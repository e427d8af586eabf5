// Base counts, windows and autocorrelations beside their definitions.
#include <cmath>
#include <map>
#include <numbers>

#include "filters/composition/autocorrelation.h"
#include "filters/composition/base_spectrum.h"
#include "filters/composition/gc_windows.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::IsEmpty;
using ::testing::NanSensitiveDoubleEq;
using ::testing::Pointwise;

std::string drawn_from(std::string_view symbols, std::size_t count) {
  std::string text;
  for (const std::uint8_t byte : random_values<std::uint8_t>(count, count)) text += symbols[byte % symbols.size()];
  return text;
}

BaseCounts counted_plainly(std::string_view text) {
  const auto among = [&](std::string_view set) {
    return std::ranges::count_if(text, [&](char symbol) { return set.find(symbol) != set.npos; });
  };
  return {among("Gg"), among("Cc"), among("ATUatu")};
}

/// The sums of products about the mean, pair by pair.
std::vector<double> plain_covariances(const std::vector<double>& values, std::size_t lags) {
  long double sum = 0, count = 0;
  for (const double value : values) {
    sum += std::isfinite(value) ? value : 0;
    count += std::isfinite(value) ? 1 : 0;
  }
  std::vector<double> sums(lags);
  for (std::size_t lag = 0; lag < lags; ++lag) {
    for (std::size_t i = 0; i + lag < values.size(); ++i) {
      const double product = (values[i] - double(sum / count)) * (values[i + lag] - double(sum / count));
      if (std::isfinite(product)) sums[lag] += product;
    }
  }
  return sums;
}

std::vector<double> over_first(std::vector<double> sums) {
  for (const double first = sums[0]; double& sum : sums) sum /= first;
  return sums;
}

TEST(BaseCounts, EveryByteIsCountedRightAtEveryLength) {
  std::string text = drawn_from("ACGTUacgtuN", 200);
  for (int byte = 0; byte < 256; ++byte) text += static_cast<char>(byte);
  for_each_simd_level([&] {
    for (std::size_t length = 0; length <= text.size(); ++length) {
      const std::string_view end = std::string_view(text).substr(text.size() - length);
      ASSERT_EQ(count_bases(end), counted_plainly(end)) << length;
    }
  });
}

TEST(GcWindows, EqualTheDefinitionHoweverRecordsAreCut) {
  for (const std::int64_t size : {1, 4, 7, 50}) {
    for (const std::int64_t step : {1, 3, 7, 20}) {
      GcWindows counter(size, step, false);
      for (const std::size_t length : {0, 1, 7, 21, 49, 50, 51, 140}) {
        const std::string text = drawn_from("ACGtNN", length);
        std::vector<GcWindow> windows;
        const std::size_t piece = 1 + length % 11;
        for (std::size_t first = 0; first < length; first += piece) counter.add(text.substr(first, piece), windows);
        EXPECT_EQ(counter.end_record(windows).length, std::ssize(text));
        ASSERT_EQ(windows.size(), (length + step - 1) / step);
        for (std::int64_t start = 0; const GcWindow& window : windows) {
          const BaseCounts counts = counted_plainly(text.substr(start, size));
          EXPECT_EQ(window.start, start);
          EXPECT_EQ(window.end, std::min(start + size, std::ssize(text)));
          EXPECT_THAT(window.gc, NanSensitiveDoubleEq(counts.gc()));
          EXPECT_THAT(window.skew, NanSensitiveDoubleEq(counts.skew()));
          start += step;
        }
      }
    }
  }
}

TEST(BaseSpectrum, RecordsOfAnyLengthGiveThePowerOfTheirPaddedTransforms) {
  std::vector<std::string> records;
  for (const std::size_t length : {1, 2, 7, 8, 9, 31, 32, 33, 50, 50, 64, 65, 300, 601}) {
    records.push_back(drawn_from("ACGTN", length));
  }
  records.insert(records.end(), 40, "ACGACGACGACGTT");
  const Segments segments{.size = 601, .hop = 300, .detrend = Detrend::none};
  std::vector<double> expected(segments.size / 2 + 1);
  for (const std::string& record : records) {
    const std::vector<double> weights = taper_weights(segments.taper, record.size());
    for (std::size_t bin = 0; bin < expected.size(); ++bin) {
      std::map<char, std::complex<double>> sums;
      for (std::size_t i = 0; i < record.size(); ++i) {
        sums[record[i]] += std::polar(1.0, 2 * std::numbers::pi * static_cast<double>(i * bin) / 601) * weights[i];
      }
      for (const char base : {'A', 'C', 'G', 'T'}) expected[bin] += std::norm(sums[base]);
    }
  }
  const std::vector<std::string_view> texts(records.begin(), records.end());
  for_each_simd_level([&] {
    const std::vector<double> single = BaseSpectrum<float>(segments).sum(texts).power;
    const std::vector<double> precise = BaseSpectrum<double>(segments).sum(texts).power;
    for (std::size_t bin = 0; bin < expected.size(); ++bin) {
      ASSERT_NEAR(single.at(bin), expected[bin], 2e-6 * expected[bin]) << bin;
      ASSERT_NEAR(precise.at(bin), expected[bin], 1e-11 * expected[bin]) << bin;
    }
  });
}

TEST(Autocorrelation, BlocksOfASignalWithGapsAndAnOffsetAddUpToTheDefinition) {
  constexpr std::size_t kLags = 40;
  std::vector<double> values = random_values<double>(9000, 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = i < 200 || i % 17 == 0 ? std::nan("") : values[i] + 1e6 + static_cast<double>(i) / 3000;
  }
  values[500] = HUGE_VAL;
  const std::vector<double> expected = over_first(plain_covariances(values, kLags));
  for_each_simd_level([&] {
    const Autocorrelator correlator(kLags);
    for (const std::size_t block : {30, 4055, 4056, 4057, 9000}) {
      LagSums total;
      for (std::size_t first = 0; first < values.size(); first += block) {
        const std::span<const double> rest = std::span(values).subspan(first);
        total +=
            correlator.sum(rest.first(std::min(block + kLags - 1, rest.size())), 1, 0, std::min(block, rest.size()));
      }
      EXPECT_THAT(autocorrelation_scores({total}), Pointwise(DoubleNear(2e-9), expected)) << block;
    }
  });
}

TEST(Autocorrelation, NoPairOfBasesSpansTwoRecords) {
  constexpr std::size_t kLags = 70;
  std::vector<std::string> records;
  for (const std::size_t length : {1, 2, 63, 64, 65, 70, 2048, 4100}) records.push_back(drawn_from("AACGTN", length));
  std::vector<BaseStretch> stretches;
  std::string apart;
  for (const std::string& record : records) {
    stretches.push_back({record, record.size()});
    apart.append(record).append(kLags, 'N');
  }
  std::vector<double> expected(kLags);
  for (const char base : {'A', 'C', 'G', 'T'}) {
    std::vector<double> ones(apart.size());
    std::ranges::transform(apart, ones.begin(), [&](char at) { return at == 'N' ? std::nan("") : double(at == base); });
    std::ranges::transform(expected, plain_covariances(ones, kLags), expected.begin(), std::plus());
  }
  for_each_simd_level([&] {
    EXPECT_THAT(autocorrelation_scores({Autocorrelator(kLags).sum(stretches)}),
                Pointwise(DoubleNear(2e-9), over_first(expected)));
  });
}

TEST(Autocorrelation, PlateausCountOnceAndTiesGoToTheShorterLag) {
  const std::vector<double> scores = {1, 1, 0, .5, .5, .5, .5, 0, .5, .2, .2, .7, -.3, -.1, -.2, .9, .9};
  EXPECT_THAT(best_lags(scores, 9), ElementsAre(11, 4, 8));
  EXPECT_THAT(best_lags(scores, 2), ElementsAre(11, 4));
  EXPECT_THAT(best_lags({}, 2), IsEmpty());
}

}  // namespace
}  // namespace sigmill::test
