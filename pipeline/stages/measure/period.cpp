// The `period` stage: a Map sums the products of the pairs that start in a block, and a Fold adds up the blocks and
// lists the peaks.
#include <fmt/format.h>

#include <optional>

#include "filters/composition/autocorrelation.h"
#include "filters/composition/bases.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/period_windows.h"

namespace sigmill {
namespace {

constexpr std::int64_t kDefaultSignalLag = 100'000;
constexpr std::int64_t kDefaultSequenceLag = 10'000;

std::vector<LagSums> sum_signal_lags(const Autocorrelator& correlator, const InputBlock& in, std::size_t channels) {
  const Buffer<double> frames = in.frames<double>();
  const std::span<const double> present = frames.span().first(in.present().size() * channels);
  std::vector<LagSums> sums(channels);
  for (std::size_t i = 0; i < channels; ++i) sums[i] = correlator.sum(present, channels, i, in.output().size());
  return sums;
}

std::vector<LagSums> sum_sequence_lags(const Autocorrelator& correlator, const InputBlock& in) {
  const Buffer<char> symbols = in.symbols();
  const Range block = in.output();
  std::vector<BaseStretch> stretches;
  for (const RecordView& record : in.records()) {
    const std::int64_t first = std::max(record.begin, block.begin);
    if (first >= block.end) break;
    stretches.push_back({{&symbols[first - block.begin], Range{first, record.end}.size()},
                         Range{first, std::min(record.end, block.end)}.size()});
  }
  return {correlator.sum(stretches)};
}

class PeriodLister : public Fold {
 public:
  PeriodLister(std::size_t top, Axis axis) : top_(top), axis_(std::move(axis)) {}

  void take(const ChunkPtr& chunk, Emitter& /*out*/) override {
    const auto& sums = std::any_cast<const std::vector<LagSums>&>(std::get<Partial>(*chunk).value);
    totals_.resize(sums.size());
    for (std::size_t i = 0; i < sums.size(); ++i) totals_[i] += sums[i];
  }

  void finish(Emitter& out) override {
    const std::vector<double> scores = autocorrelation_scores(std::move(totals_));
    const std::vector<std::int64_t> lags = best_lags(scores, top_);
    if (scores.empty()) return out.notice("there is no period, since nothing varies");
    if (lags.empty()) return out.notice("the autocorrelation has no peak above zero up to --max-lag");
    if (axis_.unit == "s") {
      out.notice(fmt::format("the best lag is {:.6g} s", static_cast<double>(lags[0]) / axis_.rate()));
    }
    std::vector<double> best(lags.size());
    std::ranges::transform(lags, best.begin(), [&](std::int64_t lag) { return scores[lag]; });
    out.emit(Table{{lags, best}});
  }

 private:
  std::size_t top_;
  Axis axis_;
  std::vector<LagSums> totals_;
};

Plan plan_period(const Settings& settings, const Layout& input) {
  expect_real(input);
  const bool dna = input.kind == Kind::sequence;
  std::int64_t longest = dna ? kDefaultSequenceLag : kDefaultSignalLag;
  if (settings.has("max-lag")) longest = settings.size("max-lag", input).width;
  if (settings.has("size")) {
    if (!dna) fail("--size makes windows along DNA, and this is a signal; leave it out, or trim the signal first");
    return plan_period_windows(settings.integer("size"), longest, input);
  }
  longest = std::min(longest, input.length.value_or(longest));
  const std::size_t lags = longest + 2;  // One more shows whether the longest is a peak.
  const std::size_t channels = dna ? 1 : input.channels;
  const std::size_t planes = dna ? kBases : 1;
  const std::size_t sum_bytes = channels * (planes + 2) * lags * sizeof(double);
  const std::size_t block = round_up(kChunkBytes / channels, Autocorrelator::stride(lags));

  const auto correlator = std::make_shared<std::optional<Autocorrelator>>();
  Plan plan{.output = {.kind = Kind::table, .columns = {{"lag", ColumnType::integer}, {"score", ColumnType::real}}},
            .method = fmt::format("autocorrelation by FFT up to lag {}, double precision", longest),
            .bytes = Autocorrelator::memory_bytes(lags, 0) + 2 * sum_bytes,
            .prepare = [=] { correlator->emplace(lags); }};
  if (dna) plan.steps.emplace_back(check_content({}));
  plan.steps.emplace_back(
      Map{.block = static_cast<std::int64_t>(block),
          .needs = margins(0, longest + 1),
          .bytes = Autocorrelator::memory_bytes(lags, planes) + sum_bytes + (block + lags) * channels * sizeof(double),
          .run = [=](const InputBlock& in, const Executor&) -> Chunk {
            return Partial{dna ? sum_sequence_lags(**correlator, in) : sum_signal_lags(**correlator, in, channels),
                           sum_bytes};
          }});
  plan.steps.emplace_back(MakeFold(
      [top = settings.integer("top"), axis = input.axis] { return std::make_unique<PeriodLister>(top, axis); }));
  return plan;
}

}  // namespace

Stage period_stage() {
  return {
      .name = "period",
      .summary = "Find the distances at which a signal or DNA repeats itself",
      .details =
          "Lists the peaks of the autocorrelation, best first, with `lag` in samples or bases. `score` is the sum of "
          "(x[i] - mean)(x[i + lag] - mean) over that at lag 0, to nine decimals: near 0 by chance, and near 1 for a "
          "perfect repeat. Longer lags have fewer pairs, so a period ranks above its multiples. A signal's score is "
          "the mean over its channels that vary. For DNA the sums run over the four bases' 0/1 indicators and over "
          "all records, and no pair spans two records. Pairs with a NaN, an infinity or a symbol other than A, C, G, "
          "T or U are left out. Only peaks above 0 count; a plateau counts at its middle, and of equal peaks the "
          "shorter lag comes first. The arithmetic is always in double precision. With --size, each window of each "
          "record gets a row with its best peak, or with lag 0 and NaN if it has none; its start and end are as in "
          "BED, from 0 and without the end.",
      .example = "period --max-lag 5000 satellite.fa",
      .takes = {Kind::signal, Kind::sequence},
      .along = {AxisName::t, AxisName::position},
      .gives = [](Kind) { return Kind::table; },
      .reference = "the peaks of the autocorrelation",
      .tolerance = {.absolute = 1.5e-9},  // One step of the ninth decimal.
      .options = {{.name = "max-lag",
                   .type = OptionType::size,
                   .help = "The longest period to look for; by default 100000 samples or 10000 bases",
                   .unit = "samples"},
                  {.name = "size",
                   .type = OptionType::integer,
                   .help = "For DNA: give the best period of each window of this length, as in 10kb",
                   .unit = "bases",
                   .min = 2},
                  {.name = "top",
                   .type = OptionType::integer,
                   .help = "How many peaks to list",
                   .default_value = "5",
                   .min = 1}},
      .configure = [](const Settings& settings) -> Binder {
        if (settings.has("size") && settings.has("top"))
          fail("--size gives one period for each window; leave out --top");
        return [settings](const Layout& input) { return plan_period(settings, input); };
      },
  };
}

}  // namespace sigmill
