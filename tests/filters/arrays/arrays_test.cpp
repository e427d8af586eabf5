// The filters of any rank against a walk over each window, with random shapes, borders, origins and footprints.
#include <cmath>
#include <random>

#include "filters/arrays/linear.h"
#include "filters/arrays/polyphase.h"
#include "filters/arrays/ranks.h"
#include "tests/support/testing.h"

namespace sigmill::test {
namespace {

using nd::Element;
using nd::Sizes;

/// Values are kept as doubles, and given their type for a call.
struct Case {
  Sizes shape;
  nd::Windows windows;
  Element element;
  std::vector<double> values;

  std::size_t area() const {
    return std::transform_reduce(windows.axes.begin(), windows.axes.end(), std::size_t{1}, std::multiplies{},
                                 [](const nd::Reach& reach) { return reach.size; });
  }

  std::vector<double> window_of(std::size_t place) const {
    std::vector<double> samples(area());
    for (std::size_t tap = 0; tap < samples.size(); ++tap) {
      std::optional<std::size_t> source = 0;
      for (std::size_t axis = shape.size(), at = place, rest = tap, step = 1; source && axis-- > 0;) {
        const nd::Reach& reach = windows.axes[axis];
        const auto index = static_cast<std::int64_t>(at % shape[axis] + rest % reach.size) - reach.before;
        const auto found = nd::extended_index(index, static_cast<std::int64_t>(shape[axis]), reach.extension);
        source = found ? std::optional(*source + *found * step) : std::nullopt;
        at /= shape[axis];
        rest /= reach.size;
        step *= shape[axis];
      }
      samples[tap] = source ? values[*source] : windows.constant;
    }
    return samples;
  }

  /// `expected` is given a window. Large cases are checked at an even spread of places.
  template <class Filter, class Expected>
  void check(const Filter& filter, const Expected& expected, double tolerance = 0) const {
    SCOPED_TRACE(testing::Message() << testing::PrintToString(shape) << ", " << area() << " taps, type "
                                    << int(element));
    const std::size_t step = values.size() * area() / 30'000 | 1;
    std::vector<double> truth;
    for (std::size_t i = (values.size() - 1) % step; i < values.size(); i += step)
      truth.push_back(expected(window_of(i)));
    nd::visit_element(element, [&]<class T>() {
      Buffer<T> in(values.size());
      std::ranges::transform(values, in.begin(), [](double value) { return static_cast<T>(value); });
      for_each_simd_level([&] {
        Buffer<T> out(values.size());
        filter(nd::Dense{in.data(), element, shape}, nd::Dense{out.data(), element, shape});
        for (std::size_t i = (values.size() - 1) % step; i < values.size(); i += step) {
          const auto found = static_cast<double>(out[i]);
          if (std::abs(found - truth[i / step]) <= tolerance || (std::isnan(found) && std::isnan(truth[i / step])))
            continue;
          FAIL() << "sample " << i << " is " << found << ", not " << truth[i / step];
        }
      });
    });
  }
};

/// One in four is larger than a tile.
Case random_case(std::uint64_t seed, Element element, std::size_t longest_window) {
  std::mt19937_64 engine(seed);
  const std::size_t rank = 1 + seed % 3;
  const double side = std::pow(seed % 4 == 0 ? 90'000 : 900, 1.0 / static_cast<double>(rank));
  Case made{Sizes(rank), {std::vector<nd::Reach>(rank), static_cast<double>(engine() % 2 * 7)}, element, {}};
  for (std::size_t axis = 0; axis < rank; ++axis) {
    made.shape[axis] = 1 + engine() % static_cast<std::size_t>(engine() % 5 == 0 ? 4 : 2 * side);
    const std::size_t size = engine() % 3 == 0 ? 1 : 1 + engine() % longest_window;
    made.windows.axes[axis] = {size, static_cast<std::int64_t>(engine() % size), nd::Extension(engine() % 5)};
  }
  made.values.resize(nd::product_of(made.shape));
  const int lowest = element == Element::i8 || element == Element::i16 || element >= Element::i64 ? -50 : 0;
  for (double& value : made.values) value = lowest + static_cast<int>(engine() % 100);
  if (element >= Element::f32 && seed % 5 == 0) made.values[made.values.size() / 3] = NAN;
  return made;
}

constexpr Element kSummedElements[] = {Element::u8,  Element::i16, Element::f32, Element::i8,
                                       Element::u16, Element::f64, Element::i64};

TEST(ArrayFilters, CorrelationEqualsTheDefinition) {
  for (std::uint64_t seed = 0; seed < 84; ++seed) {
    const Case given = random_case(seed, kSummedElements[seed % 7], seed % 3 == 0 ? 90 : 9);
    // Weights of a few bits keep every sum exact, and in range.
    std::vector<double> weights(given.area());
    for (std::size_t i = 0; i < weights.size(); ++i)
      weights[i] =
          static_cast<double>(1 + (i * i + seed) % 63) / 64 / static_cast<double>(std::bit_ceil(weights.size()));
    const bool is_float = given.element >= Element::f32;
    given.check([&](const nd::Dense& in, const nd::Dense& out) { nd::correlate(in, given.windows, weights, out); },
                [&](const std::vector<double>& window) {
                  const double sum = std::inner_product(window.begin(), window.end(), weights.begin(), 0.0);
                  return is_float ? sum : std::trunc(sum);
                },
                given.element == Element::f32 ? 1e-4 : 1e-12);
  }
}

TEST(ArrayFilters, EachPassEqualsTheDefinitionOnTheOneBefore) {
  for (std::uint64_t seed = 0; seed < 84; ++seed) {
    const Case given = random_case(seed, kSummedElements[seed % 7], 12);
    std::vector<nd::Pass> passes;
    Case last = given;
    const auto sum_of = [&](const std::vector<double>& window) {
      const std::vector<double>& weights = passes.back().weights;
      const double sum = weights.empty()
                             ? std::reduce(window.begin(), window.end()) / static_cast<double>(window.size())
                             : std::inner_product(window.begin(), window.end(), weights.begin(), 0.0);
      return given.element >= Element::f32 ? sum : std::trunc(sum);
    };
    for (std::size_t axis = 0; axis < given.shape.size(); ++axis) {
      if (axis > 0) {
        std::vector<double> results(last.values.size());
        for (std::size_t i = 0; i < results.size(); ++i) results[i] = sum_of(last.window_of(i));
        last.values = std::move(results);
      }
      const nd::Reach reach = given.windows.axes[axis];
      passes.push_back({axis, reach, std::vector<double>(seed % 5 < 3 ? reach.size : 0, 1.0 / 16)});
      if (seed % 5 == 1) passes.back().weights[0] /= 4;
      last.windows.axes.assign(given.shape.size(), {});
      last.windows.axes[axis] = reach;
    }
    last.check(
        [&](const nd::Dense& in, const nd::Dense& out) {
          nd::visit_element(in.element, [&]<class T>() {
            std::ranges::transform(given.values, static_cast<T*>(in.data),
                                   [](double value) { return static_cast<T>(value); });
          });
          nd::filter_in_passes(in, passes, given.windows.constant, out);
        },
        sum_of, given.element == Element::f32 ? 1e-4 : 1e-12);
  }
}

TEST(ArrayFilters, MeansOfSixteenBitsAreTruncatedExactly) {
  for (const std::size_t size : {3, 31, 49, 16'384, 16'385}) {
    Case given{{3 * size}, {{{size, 0, nd::Extension::nearest}}}, Element::u16, std::vector<double>(3 * size, 65'535)};
    std::fill_n(given.values.begin(), size, 65'534);
    const nd::Pass pass{0, given.windows.axes[0], {}};
    given.check([&](const nd::Dense& in, const nd::Dense& out) { nd::filter_in_passes(in, {&pass, 1}, 0, out); },
                [](const std::vector<double>& window) { return window.front(); });
  }
}

TEST(ArrayFilters, RanksEqualASortForAnyFootprint) {
  constexpr Element kRanked[] = {Element::u8,  Element::u16, Element::f32, Element::f64,
                                 Element::f32, Element::u8,  Element::f64};
  for (std::uint64_t seed = 0; seed < 112; ++seed) {
    const Case given = random_case(seed, kRanked[seed % 7], seed % 4 == 0 ? 5 : seed % 3 == 0 ? 700 : 9);
    std::vector<std::uint8_t> footprint = random_values<std::uint8_t>(seed % 11 < 6 ? given.area() : 0, seed);
    for (std::uint8_t& mark : footprint) mark = &mark == footprint.data() || mark % 4 != 0 ? 1 : 0;
    const std::size_t count = given.area() - std::ranges::count(footprint, 0);
    const std::size_t rank = std::array{count / 2, std::size_t{0}, count - 1, seed % count}[seed / 4 % 4];
    given.check(
        [&](const nd::Dense& in, const nd::Dense& out) { nd::filter_by_rank(in, given.windows, footprint, rank, out); },
        [&](const std::vector<double>& window) {
          std::vector<double> marked;
          for (std::size_t i = 0; i < window.size(); ++i) {
            if (footprint.empty() || footprint[i] != 0) marked.push_back(window[i]);
          }
          if (std::ranges::any_of(marked, [](double value) { return std::isnan(value); })) return double{NAN};
          std::ranges::sort(marked);
          return marked[rank];
        });
  }
}

TEST(ArrayFilters, AChangeOfRateEqualsTheDefinition) {
  for (std::size_t seed = 0; seed < 40; ++seed) {
    const nd::RateChange change{1 + seed % 7, 1 + seed % 5, seed};
    const auto in = random_values<double>(1 + 3 * seed, seed);
    const auto taps = random_values<double>(1 + seed * 7 % 90, seed + 1);
    std::vector<double> expected((in.size() * change.up + taps.size()) / change.down);
    for (std::size_t j = 0; j < expected.size(); ++j) {
      for (std::size_t k = 0; k < in.size(); ++k) {
        if (const std::size_t tap = j * change.down + change.delay - k * change.up; tap < taps.size())
          expected[j] += in[k] * taps[tap];
      }
    }
    for_each_simd_level([&] {
      std::vector<double> out(expected.size());
      nd::change_rate<double>({in.data(), in.size(), 1}, taps, change, {out.data(), out.size(), 1});
      EXPECT_THAT(out, testing::Pointwise(testing::DoubleNear(1e-13), expected)) << seed;
    });
  }
}

}  // namespace
}  // namespace sigmill::test
