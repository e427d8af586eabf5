// The matching engines on one thread: the FFT engine against the same algorithm on FFTW_MEASURE, with planning and the
// kernels' spectra excluded on both sides, and then `auto` against single engines. FFTW keeps its wisdom beside this
// program, so only the first run waits for its planner.
#include <fftw3.h>
#include <sigmill/filters/core.h>

#include <memory>

#include "filters/match/matcher.h"
#include "filters/match/planes.h"
#include "tests/support/naive_match.h"
#include "tests/support/versus.h"

namespace sigmill::test {
namespace {

using match::Method;

constexpr std::size_t kMillion = 1'000'000;

/// It saves the transforms that our engine saves: none for T, two stretches in one, one inverse, both strands at once.
class FftwMatcher {
 public:
  static constexpr int kSize = 1 << 22;

  FftwMatcher(const std::string& pattern, const std::string& wisdom) : lag_(pattern.size() - 1) {
    fftw_import_wisdom_from_filename(wisdom.c_str());
    forward_.reset(fftw_plan_dft_1d(kSize, as_fftw(plane_), as_fftw(spectrum_), FFTW_FORWARD, FFTW_MEASURE));
    inverse_.reset(fftw_plan_dft_1d(kSize, as_fftw(sums_), as_fftw(plane_), FFTW_BACKWARD, FFTW_MEASURE));
    fftw_export_wisdom_to_filename(wisdom.c_str());

    const std::string other = reverse_complement(pattern);
    const auto cost = [&](std::size_t j, char base) {
      return (pattern[j] != 'N' && pattern[j] != base ? 1.0 : 0.0) +
             (other[j] != 'N' && other[j] != base ? kUnit : 0.0);
    };
    for (std::size_t j = 0; j <= lag_; ++j) offset_ += cost(j, 'T');
    for (const char base : kBases) {
      std::ranges::fill(plane_, 0.0);
      for (std::size_t j = 0; j <= lag_; ++j) plane_[2 * (lag_ - j)] = (cost(j, base) - cost(j, 'T')) / kSize;
      fftw_execute(forward_.get());
      kernels_.emplace_back(spectrum_.begin(), spectrum_.end());
    }
  }

  std::size_t step() const { return kSize - lag_; }

  /// The exact hits in two steps of places. The text goes on for a transform after the first step.
  std::size_t count(const char* text) {
    std::ranges::fill(sums_, 0.0);
    for (std::size_t i = 0; i < kBases.size(); ++i) {
      fill(text, text + step(), kBases[i], plane_.data());
      fftw_execute(forward_.get());
      multiply_accumulate(spectrum_.data(), kernels_[i].data(), sums_.data());
    }
    fftw_execute(inverse_.get());
    const std::span sums = plane_.span().subspan(2 * lag_);
    std::size_t hits = 0;
    for (std::size_t i = 0; (i = match::find_clear_flag(sums, i, offset_, kFlags)) < sums.size(); ++i) ++hits;
    return hits;
  }

 private:
  using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;

  static constexpr std::string_view kBases = "ACG";
  static constexpr std::uint64_t kUnit = 1 << 21;
  static constexpr std::uint64_t kFlags = kUnit / 2 * (kUnit + 1);
  static constexpr std::size_t kValues = std::size_t{2} * kSize;

  static fftw_complex* as_fftw(Buffer<double>& parts) { return reinterpret_cast<fftw_complex*>(parts.data()); }

  WIDEST_VECTORS static void fill(const char* first, const char* second, char base, double* __restrict plane) {
    for (std::size_t i = 0; i < kSize; ++i) {
      plane[2 * i] = static_cast<int>(first[i] == base);
      plane[2 * i + 1] = static_cast<int>(second[i] == base);
    }
  }

  WIDEST_VECTORS static void multiply_accumulate(const double* x, const double* by, double* __restrict sums) {
    for (std::size_t i = 0; i < kValues; i += 2) {
      sums[i] += x[i] * by[i] - x[i + 1] * by[i + 1];
      sums[i + 1] += x[i] * by[i + 1] + x[i + 1] * by[i];
    }
  }

  std::size_t lag_;
  double offset_ = kFlags - (kUnit + 1);
  Buffer<double> plane_{kValues};
  Buffer<double> spectrum_{kValues};
  Buffer<double> sums_{kValues};
  std::vector<std::vector<double>> kernels_;
  Plan forward_{nullptr, &fftw_destroy_plan};
  Plan inverse_{nullptr, &fftw_destroy_plan};
};

std::string random_bases(std::size_t length, std::uint64_t seed) {
  std::mt19937_64 engine(seed);
  return random_text(engine, length, "ACGT");
}

/// A million symbols of the text, a tenth of them wildcards.
std::string long_pattern_from(const std::string& text) {
  std::string pattern = text.substr(kMillion, kMillion);
  std::mt19937_64 engine(2);
  for (char& symbol : pattern) symbol = engine() % 10 == 0 ? 'N' : symbol;
  return pattern;
}

std::shared_ptr<const match::Matcher> matcher_of(const std::vector<std::string>& patterns, std::size_t mismatches,
                                                 Method method) {
  match::Query query({.max_mismatches = mismatches});
  for (const std::string& pattern : patterns) query.add(pattern);
  return std::make_shared<match::Matcher>(std::move(query), method);
}

Contestants against_fftw(const std::string& wisdom) {
  const std::string text = random_bases(std::size_t{2} * FftwMatcher::kSize, 1);
  const std::string pattern = long_pattern_from(text);
  const auto ours = matcher_of({pattern}, 0, Method::fft);
  const auto peer = std::make_shared<FftwMatcher>(pattern, wisdom);
  const std::size_t places = 2 * peer->step();
  if (ours->find(text, places).size() != 1 || peer->count(text.data()) != 1) throw Error("the planted copy was missed");
  return {[=] { ours->find(text, places); }, [=] { peer->count(text.data()); }};
}

Contestants auto_against(Method peer, const std::vector<std::string>& patterns, std::size_t mismatches,
                         const std::string& text) {
  const auto search = [&](Method method) -> std::function<void()> {
    const auto matcher = matcher_of(patterns, mismatches, method);
    return [=] { matcher->find(text, text.size()); };
  };
  return {search(Method::automatic), search(peer)};
}

void add_benchmarks(const std::string& program) {
  add_benchmark("match/FFT/10^6 symbols", fftw_version, 2, [=] { return against_fftw(program + ".double.wisdom"); });
  add_benchmark("match/auto/10^6 symbols", "our FFT", 0, [] {
    const std::string text = random_bases(7 * kMillion, 1);
    return auto_against(Method::fft, {long_pattern_from(text)}, 0, text);
  });
  for (const std::size_t length : {kMillion / 1000, kMillion}) {
    add_benchmark("match/periodic/" + std::to_string(length) + " symbols", "our FFT", 1 / 1.5, [=] {
      return auto_against(Method::fft, {std::string(length - 1, 'A') + 'C'}, 0, std::string(7 * kMillion, 'A'));
    });
  }
  add_benchmark("match/primer/3 mismatches", "our FFT", 0,
                [] { return auto_against(Method::fft, {"GTGYCAGCMGCCGCGGTAA"}, 3, random_bases(kMillion, 1)); });
  for (const std::size_t mismatches : {0, 3}) {
    add_benchmark("match/10000 guides/" + std::to_string(mismatches) + " mismatches", "our scan", 0, [=] {
      std::vector<std::string> guides(10'000);
      for (std::size_t i = 0; i < guides.size(); ++i) guides[i] = random_bases(20, 2 + i);
      return auto_against(Method::scan, guides, mismatches, random_bases(kMillion / 10, 1));
    });
  }
}

}  // namespace
}  // namespace sigmill::test

int main(int argc, char** argv) {
  sigmill::test::add_benchmarks(argv[0]);
  return sigmill::test::run_benchmarks(argc, argv);
}
