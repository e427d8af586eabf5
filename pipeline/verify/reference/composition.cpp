// The references of `gc`, by counting each window, and of `period`, by one FFTW transform of each whole record.
#include <cmath>

#include "pipeline/verify/reference/fftw.h"
#include "pipeline/verify/reference/plane.h"
#include "pipeline/verify/reference/records.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// Records of values, where NaN is missing.
using Runs = std::vector<std::vector<double>>;

/// Adds the sum of (x[i] − mean)(x[i + lag] − mean) for each lag.
void add_covariances(const Runs& runs, std::vector<double>& sums) {
  long double running_mean = 0;  // Unlike a sum over a count, it is exact for a constant.
  long double count = 0;
  for (const std::vector<double>& run : runs) {
    for (const double value : run) {
      if (std::isfinite(value)) running_mean += (value - running_mean) / ++count;
    }
  }
  const auto mean = static_cast<double>(running_mean);
  std::map<std::size_t, Fourier<double>> plans;
  for (const std::vector<double>& run : runs) {
    const std::size_t lags = std::min(sums.size(), run.size());
    const std::size_t size = std::bit_ceil(run.size() + lags);
    Fourier<double>& fourier = plans.try_emplace(size, size, 1, true).first->second;
    std::ranges::fill(fourier.reals, 0.0);
    for (std::size_t i = 0; i < run.size(); ++i) fourier.reals[i] = std::isfinite(run[i]) ? run[i] - mean : 0;
    fourier.forward();
    for (std::complex<double>& bin : fourier.bins) bin = std::norm(bin);
    fourier.back();
    for (std::size_t lag = 0; lag < lags; ++lag) sums[lag] += fourier.reals[lag] / static_cast<double>(size);
  }
}

std::vector<double> covariances_of(const Request& request, std::size_t channel, std::size_t lags) {
  std::vector<double> sums(lags);
  if (request.layout.kind != Kind::sequence) {
    add_covariances({plane_of(request, channel).values}, sums);
    return sums;
  }
  for (const char base : {'A', 'C', 'G', 'T'}) {
    Runs runs;
    for (const std::string_view record : records_of(request)) {
      std::ranges::transform(record, std::back_inserter(runs.emplace_back()), [&](char symbol) {
        return base_of(symbol) == 'N' ? std::nan("") : static_cast<double>(base_of(symbol) == base);
      });
    }
    add_covariances(runs, sums);
  }
  return sums;
}

Table highest_peaks(const std::vector<double>& scores, std::size_t top) {
  std::multimap<double, std::int64_t, std::greater<>> peaks;
  for (std::size_t first = 1; first < scores.size(); ++first) {
    if (scores[first] <= 0 || scores[first] <= scores[first - 1]) continue;
    std::size_t end = first;
    while (end < scores.size() && scores[end] == scores[first]) ++end;
    if (end < scores.size() && scores[end] < scores[first]) peaks.emplace(scores[first], (first + end - 1) / 2);
  }
  std::vector<std::int64_t> lags;
  std::vector<double> heights;
  for (const auto& [score, lag] : peaks) {
    if (lags.size() == top) break;
    lags.push_back(lag);
    heights.push_back(score);
  }
  return {{lags, heights}};
}

}  // namespace

Answer period(const Request& request) {
  const bool dna = request.layout.kind == Kind::sequence;
  const std::size_t length = dna ? request.symbols.size() : request.samples.rows();
  const std::size_t longest = request.has("max-lag") ? request.count("max-lag") : dna ? 10'000 : 100'000;
  expect_memory(request, 12 * sizeof(double) * static_cast<double>(length));
  Answer answer{.name = fftw_name(),
                .method = "the autocorrelation of the whole data, less its mean",
                .timed = "double precision, with FFTW_ESTIMATE plans",
                .columns = {{"lag", ColumnType::integer}, {"score", ColumnType::real}}};
  answer.seconds = seconds_taken([&] {
    std::vector<double> scores(std::min(longest, length) + 2);
    double varying = 0;
    for (std::size_t channel = 0; channel < (dna ? 1 : request.samples.channels()); ++channel) {
      const std::vector<double> sums = covariances_of(request, channel, scores.size());
      if (sums[0] == 0) continue;
      ++varying;
      for (std::size_t lag = 0; lag < sums.size(); ++lag) scores[lag] += sums[lag] / sums[0];
    }
    for (double& score : scores) score = std::round(score / std::max(varying, 1.0) * 1e9) / 1e9;
    answer.table = highest_peaks(scores, request.count("top"));
  });
  return answer;
}

Answer gc(const Request& request) {
  const std::size_t size = request.count("size");
  const std::size_t step = request.has("step") ? request.count("step") : size;
  const bool cumulative = request.has("cumulative");
  const std::vector<std::string_view> records = records_of(request);
  Strings names;
  std::vector<std::int64_t> starts, ends;
  std::vector<double> contents, skews;
  const auto offset = static_cast<std::int64_t>(request.layout.axis.origin);
  Answer answer{.name = kDefinition, .method = "each window counted on its own", .timed = "the counting"};
  answer.seconds = seconds_taken([&] {
    for (std::size_t record = 0; record < records.size(); ++record) {
      double sum = 0;
      for (std::size_t start = 0; start < records[record].size(); start += step) {
        const std::string_view window = records[record].substr(start, size);
        const auto count = [&](char base) { return static_cast<double>(std::ranges::count(window, base, base_of)); };
        const double g = count('G'), c = count('C'), all = g + c + count('A') + count('T');
        const double skew = g + c > 0 ? (g - c) / (g + c) : std::nan("");
        if (g + c > 0) sum += skew;
        expect_memory(request, 2 * static_cast<double>(names.bytes() + 4 * sizeof(double) * names.size()));
        names.push_back(request.record_names[record]);
        starts.push_back(offset + static_cast<std::int64_t>(start));
        ends.push_back(offset + static_cast<std::int64_t>(start + window.size()));
        contents.push_back(all > 0 ? (g + c) / all : std::nan(""));
        skews.push_back(cumulative ? sum : skew);
      }
    }
  });
  answer.columns = {{"seqID"},
                    {"start", ColumnType::integer},
                    {"end", ColumnType::integer},
                    {"gc", ColumnType::real},
                    {"skew", ColumnType::real}};
  answer.table.columns = {names, starts, ends, contents, skews};
  return answer;
}

}  // namespace sigmill::reference
