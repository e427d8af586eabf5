// Every plan that threads may share, and every kernel that takes an Executor, used by several threads at once. The
// bytes must be those of one thread. ./dev tsan runs this under ThreadSanitizer, which also sees a race that did no
// harm.
#include <sigmill/filters/convolution.h>
#include <sigmill/filters/exact.h>
#include <sigmill/filters/match.h>
#include <sigmill/filters/median.h>
#include <sigmill/filters/spectrum.h>

#include <atomic>

#include "filters/composition/autocorrelation.h"
#include "filters/composition/base_spectrum.h"
#include "filters/convolution/linear_filter.h"
#include "filters/correlation/scorer.h"
#include "filters/match/matcher.h"
#include "filters/measure/summary.h"
#include "filters/rank/running_rank.h"
#include "tests/support/naive_match.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

/// Two threads call `use(plan, executor)` on a plan from `make` that no call has yet prepared. Returns whether the
/// kernel handed work to its executor, which it does only for data that is large enough.
template <class Make, class Use>
bool share(const Make& make, const Use& use) {
  std::atomic<bool> parallel = false;
  const Executor executor([&](std::size_t count, const Executor::Body& body) {
    parallel.store(true, std::memory_order_relaxed);
    thread_executor(2).for_each(count, body);
  });
  const auto plan = make();
  std::array<decltype(use(plan, executor)), 2> results;
  thread_executor(2).for_each(results.size(), [&](std::size_t index) { results[index] = use(plan, executor); });
  const auto alone = use(make(), Executor());
  EXPECT_FALSE(alone.empty());
  for (const auto& result : results) {
    EXPECT_TRUE(std::ranges::equal(std::as_bytes(std::span(result)), std::as_bytes(std::span(alone))));
  }
  return parallel;
}

/// Noise. Floats get a gap, an outlier and silence, each of which takes a path of its own.
template <class T>
std::vector<T> uneven_noise(std::size_t count) {
  std::vector<T> values = random_values<T>(count, count);
  if constexpr (std::is_floating_point_v<T>) {
    values[count / 10] = values[count - 9] = NAN;
    values[count / 2] = T(1e30);
    std::fill_n(&values[count / 4], count / 20, T(0));
  }
  return values;
}

std::string bases_to_share(std::size_t count) {
  std::mt19937_64 engine(count);
  return random_text(engine, count, "ACGTACGTN");
}

template <class In, class Out = In, class Make>
bool share_image_filter(std::size_t width, std::size_t height, const Make& make) {
  const std::vector<In> in = uneven_noise<In>(width * height);
  return share(make, [&](const auto& plan, const Executor& executor) {
    std::vector<Out> out(in.size());
    plan.apply(ImageView<const In>{in.data(), width, height}, ImageView<Out>{out.data(), width, height}, executor);
    return out;
  });
}

TEST(Threads, ShareTransformsOfEveryKind) {
  struct Shape {
    std::size_t width, height, frames;
  };
  // A long line, one of prime length, a batch, and a plane.
  for (const Shape shape : {Shape{1 << 20, 1, 1}, Shape{65'537, 1, 1}, Shape{60, 1, 5000}, Shape{512, 540, 1}}) {
    SCOPED_TRACE(shape.width);
    const std::vector<double> real = random_values<double>(shape.width * shape.height * shape.frames, 1);
    EXPECT_TRUE(share([&] { return Fft<double>(shape.width, shape.height); },
                      [&](const Fft<double>& plan, const Executor& executor) {
                        std::vector<std::complex<double>> values(real.begin(), real.end());
                        plan.forward(values, values, executor);
                        plan.inverse(values, values, executor);
                        return values;
                      }));
    EXPECT_TRUE(share([&] { return RealFft<double>(shape.width, shape.height); },
                      [&](const RealFft<double>& plan, const Executor& executor) {
                        std::vector<std::complex<double>> bins(plan.bins() * shape.frames);
                        std::vector<double> back(real.size());
                        plan.forward(real, bins, executor);
                        plan.inverse(bins, back, executor);
                        return back;
                      }));
  }
}

TEST(Threads, ShareConvolutions) {
  const std::vector<float> in = uneven_noise<float>(150'000);
  for (const ConvolutionMethod method : {ConvolutionMethod::fft, ConvolutionMethod::direct}) {
    EXPECT_TRUE(share([&] { return Convolution<float>(random_values<float>(21, 1), {.method = method}); },
                      [&](const Convolution<float>& plan, const Executor& executor) {
                        std::vector<float> out(plan.output_size(in.size()));
                        plan.apply(in, out, executor);
                        return out;
                      }));
  }
}

TEST(Threads, ShareLinearImageFilters) {
  const std::vector<double> taps = random_values<double>(9, 1);
  for (const ConvolutionMethod method : {ConvolutionMethod::fft, ConvolutionMethod::direct}) {
    for (const auto& make : std::vector<std::function<ImageFilter()>>{
             [&] { return ImageFilter::mean(5, 3, {.method = method}); },
             [&] { return ImageFilter::gaussian(1, {.method = method}); },
             [&] { return ImageFilter::convolution({taps.data(), 3, 3}, {.method = method}); }}) {
      EXPECT_TRUE(share_image_filter<std::uint8_t>(40, 2500, make));
      EXPECT_TRUE(share_image_filter<float>(40, 2500, make));
    }
  }
}

TEST(Threads, ShareLinearFiltersOfStereoAndOfAlpha) {
  const Kernel kernel = gaussian_kernel(9, 1, 2, 1);
  const std::vector<float> in = uneven_noise<float>(200'000);
  for (const std::optional<std::size_t> alpha : {std::optional<std::size_t>(), std::optional<std::size_t>(1)}) {
    FilterDesign design{.work = {.kernel = kernel.shape, .channels = 2, .method = LinearMethod::fft}, .alpha = alpha};
    if (alpha) design.work.image = {in.size() / 2 - 8, 1};
    EXPECT_TRUE(share([&] { return LinearFilter(design, {kernel}); },
                      [&](const LinearFilter& plan, const Executor& executor) {
                        std::vector<float> out(in.size() - 16);
                        plan.apply<float>(in, out, 0, executor);
                        return out;
                      }));
  }
}

TEST(Threads, ShareMedianFiltersOfEveryMethod) {
  EXPECT_TRUE(share_image_filter<float>(420, 420, [] { return MedianFilter<float>(5, 5); }));
  EXPECT_TRUE(share_image_filter<std::uint16_t>(90, 300, [] { return MedianFilter<std::uint16_t>(13, 13); }));
  EXPECT_TRUE(share_image_filter<std::uint8_t>(20, 1100, [] { return MedianFilter<std::uint8_t>(41, 41); }));
  EXPECT_TRUE(
      share_image_filter<float>(20, 600, [] { return MedianFilter<float>(41, 41, {.shape = MedianShape::disk}); }));
}

TEST(Threads, ShareRunningMediansOfEveryMethod) {
  const std::vector<float> in = uneven_noise<float>(300'000);
  for (const auto& [width, method] : {std::pair<std::size_t, RankMethod>{5, RankMethod::automatic},
                                      {41, RankMethod::automatic},
                                      {1001, RankMethod::automatic},
                                      {3, RankMethod::select}}) {
    EXPECT_TRUE(share([&] { return RunningRank<float>({.width = width}, method); },
                      [&](const RunningRank<float>& plan, const Executor& executor) {
                        std::vector<float> out(in.size() - 2 * (width - 1));
                        plan.filter(in, 2, 0, out, executor);
                        return out;
                      }))
        << width;
  }
}

TEST(Threads, ShareSpectra) {
  const std::vector<float> in = uneven_noise<float>(100'000);
  const MelBands bands(8, 256, 8000, 0, 4000);
  EXPECT_TRUE(share([] { return Stft<float>(256); },
                    [&](const Stft<float>& plan, const Executor& executor) {
                      std::vector<float> power(plan.frames(in.size()) * plan.bins());
                      std::vector<float> mel(plan.frames(in.size()) * 8);
                      plan.power(in, power, executor);
                      bands.apply<float>(power, mel);
                      return mel;
                    }));
  const Segments segments{.size = 100, .hop = 100};
  share([&] { return Welch<float>(segments); },
        [&](const Welch<float>& plan, const Executor&) { return plan.sum(in, 2).power; });
  const std::string bases = bases_to_share(100);
  const std::string_view texts[] = {bases, std::string_view(bases).substr(30)};
  share([&] { return BaseSpectrum<float>(segments); },
        [&](const BaseSpectrum<float>& plan, const Executor&) { return plan.sum(texts).power; });
}

TEST(Threads, ShareAnAutocorrelator) {
  const std::vector<double> in = uneven_noise<double>(5000);
  const std::string bases = bases_to_share(5000);
  const BaseStretch stretches[] = {{bases, 4000}, {"ACGTAC", 6}};
  share([] { return Autocorrelator(100); },
        [&](const Autocorrelator& plan, const Executor&) { return plan.sum(in, 1, 0, 4000).products; });
  share([] { return Autocorrelator(100); },
        [&](const Autocorrelator& plan, const Executor&) { return plan.sum(stretches).products; });
}

TEST(Threads, ShareATemplateScorer) {
  const std::vector<double> in = random_values<double>(100'000, 1);
  const void* const row[] = {in.data()};
  for (const auto& [width, method] :
       {std::pair<std::size_t, LinearMethod>{40'000, LinearMethod::fft}, {4, LinearMethod::direct}}) {
    const std::size_t windows = in.size() - width + 1;
    SearchDesign design{.width = width, .mix = {{0}}};
    design.fit(windows, 1, method);
    const bool parallel = share([&] { return TemplateScorer(design, random_values<double>(width, 2)); },
                                [&](const TemplateScorer& plan, const Executor& executor) {
                                  std::vector<Score> scores(windows);
                                  plan.score({row, SampleType::f64, in.size(), 1, Border::zero, 0, in.size()},
                                             {scores.data(), windows, 1}, executor);
                                  return scores;
                                });
    EXPECT_EQ(parallel, method == LinearMethod::fft);
  }
}

TEST(Threads, ShareTheChannelsOfASummary) {
  const std::vector<float> in = uneven_noise<float>(30'000);
  const auto read = [&](std::int64_t first, std::span<float> rows) {
    std::copy_n(&in[3 * first], rows.size(), rows.begin());
  };
  EXPECT_TRUE(share([] { return SummaryRules{.channels = 3, .percentiles = {10}, .rise = true}; },
                    [&](const SummaryRules& rules, const Executor& executor) {
                      std::vector<double> values;
                      for (const ChannelSummary& channel : summarize<float>(rules, 10'000, read, {}, executor)) {
                        values.insert(values.end(), {channel.mean, channel.percentiles[0], channel.rise.size});
                      }
                      return values;
                    }));
}

TEST(Threads, ShareMatchersOfEveryEngine) {
  const std::string text = bases_to_share(1'200'000);
  const std::string pattern = "GATTACAGATTACA" + text.substr(500, 30);
  for (const match::Method method : {match::Method::scan, match::Method::seeds, match::Method::fft}) {
    match::Query query({.max_mismatches = 1});
    for (const std::string& wanted : {pattern, pattern.substr(14), std::string("ACNT")}) query.add(wanted);
    share([&] { return match::Matcher(query, method); },
          [&](const match::Matcher& plan, const Executor&) {
            std::vector<std::size_t> starts;
            for (const match::Hit& hit : plan.find(text.substr(0, 5000), 5000)) starts.push_back(hit.start);
            return starts;
          });
  }
  EXPECT_TRUE(share([] { return PatternMatcher({"GATTACA", "GAATTC"}); },
                    [&](const PatternMatcher& plan, const Executor& executor) {
                      std::vector<std::uint64_t> counts = plan.count(text, executor);
                      counts.push_back(plan.find(text, executor).size());
                      return counts;
                    }));
}

TEST(Threads, ShareAnIntegerThatEachMultiplies) {
  share([] { return Integer::from_limbs(random_values<std::uint64_t>(1000, 1)); },
        [](const Integer& number, const Executor&) {
          return multiply(number, number, {.method = ProductMethod::fft}).decimal();
        });
}

}  // namespace
}  // namespace sigmill::test
