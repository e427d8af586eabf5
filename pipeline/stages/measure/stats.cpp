// The `stats` stage: a Fold that counts levels, or a Whole that lets filters/measure read the spool as often as it
// needs.
#include "filters/measure/level_summary.h"
#include "io/data/text.h"
#include "pipeline/graph/spool.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/measure/channel_rows.h"
#include "pipeline/stages/series/track_summary.h"
#include "pipeline/stages/sound/loudness.h"

namespace sigmill {
namespace {

std::vector<double> percentiles_of(const Settings& settings) {
  constexpr std::size_t kMost = 1001;
  if (!settings.has("percentiles")) return {};
  const std::vector<double>& percentiles = settings.numbers("percentiles");
  if (percentiles.size() > kMost) fail("--percentiles: the limit is {} of them", kMost);
  for (const double percentile : percentiles) {
    if (std::ranges::count(percentiles, percentile) > 1) fail("--percentiles: {} is given twice", percentile);
  }
  return percentiles;
}

/// They depend on the options alone, so that any inputs can share a table.
std::vector<Column> stats_columns(const std::vector<double>& percentiles, bool trend) {
  using enum ColumnType;
  std::vector<Column> columns = {{"channel", text}, {"count", integer}, {"min", real},
                                 {"max", real},     {"mean", real},     {"std", real},
                                 {"rms", real},     {"median", real},   {"missing", integer}};
  for (const double percentile : percentiles) columns.push_back({fmt::format("p{}", percentile), real});
  columns.insert(columns.end(), {{"rise", real}, {"rise_from", integer}, {"rise_to", integer}});
  if (trend) columns.push_back({"tau", real});
  return columns;
}

/// A scratch file that is made when it is first written.
ByteStore scratch_store(std::optional<OutputFile>& file) {
  const auto write = [&file](std::uint64_t offset, std::span<const std::byte> bytes) {
    try {
      if (!file) file.emplace(make_scratch_file(), true);
      file->write_at(offset, bytes);
    } catch (const Error& error) {
      fail("--trend sorts in a scratch file, which failed ({}); TMPDIR names another folder", error.what());
    }
  };
  return {write, [&file](std::uint64_t offset, std::span<std::byte> bytes) {
            if (file->read_at(offset, bytes) != bytes.size()) fail("a scratch file was cut short");
          }};
}

Table stats_table(const std::vector<ChannelSummary>& summaries, const Layout& input, const SummaryRules& rules,
                  bool trend) {
  RowFiller rows(stats_columns(rules.percentiles, trend));
  for (const ChannelSummary& of : summaries) {
    rows.add(channel_label(input, of.channel), of.count, of.min, of.max, of.mean, of.deviation, of.rms, of.median,
             of.missing);
    for (const double value : of.percentiles) rows.add(value);
    rows.add(of.rise.size, of.rise.from, of.rise.to);
    if (trend) rows.add(of.tau);
  }
  return rows.take();
}

Table stats_table(const SummaryRules& rules, bool trend, const Spool& spool, const Executor& executor) {
  std::optional<OutputFile> scratch;
  auto summaries = visit_real(spool.layout().type, [&]<class T>() {
    const auto read = [&](std::int64_t first, std::span<T> rows) { spool.read(first, rows); };
    return summarize<T>(rules, *spool.layout().length, read, scratch_store(scratch), executor);
  });
  weigh_by_bases(summaries, spool, rules.percentiles);
  return stats_table(summaries, spool.layout(), rules, trend);
}

/// Whether it has few levels, and enough samples to pay for counting each of them.
bool is_best_counted(const Layout& input) {
  const bool is_short_sound =
      input.audio && !input.computed && bits_of(input.depth) <= 16 && input.type == SampleType::f32;
  return (is_short_sound || input.type == SampleType::u8 || input.type == SampleType::u16) &&
         input.channels <= LevelSummary::kMostChannels && !input.places &&
         (!input.length || *input.length * input.width >= 2 * LevelSummary::kLevels);
}

class LevelCounter final : public Fold {
 public:
  LevelCounter(Layout input, const SummaryRules& rules) : input_(std::move(input)), rules_(rules), summary_(rules) {}

  void take(const ChunkPtr& chunk, Emitter& /*out*/) override {
    const auto& rows = std::get<Array>(*chunk);
    if (rows.type() == SampleType::u8) return summary_.add(rows.samples<std::uint8_t>());
    rows.type() == SampleType::u16 ? summary_.add(rows.samples<std::uint16_t>()) : summary_.add(rows.samples<float>());
  }
  void finish(Emitter& out) override { out.emit(stats_table(summary_.finish(), input_, rules_, false)); }

 private:
  Layout input_;
  SummaryRules rules_;
  LevelSummary summary_;
};

Binder configure_stats(const Settings& settings) {
  return [percentiles = percentiles_of(settings), trend = settings.flag("trend"),
          loudness = settings.flag("loudness")](const Layout& input) {
    expect_real(input);
    const bool signal = input.kind == Kind::signal;
    const SummaryRules rules{input.width, input.channels, input.alpha, percentiles, signal, signal && trend};
    if (!trend && !loudness && is_best_counted(input)) {
      return Plan{.output = {.kind = Kind::table, .columns = stats_columns(percentiles, false)},
                  .steps = {MakeFold([=] { return std::make_unique<LevelCounter>(input, rules); })},
                  .method = "one pass, which counts each level",
                  .bytes = (input.channels + 1) * LevelSummary::kChannelBytes};
    }
    const auto run = [rules, trend, loudness](const Spools& items, Emitter& out) {
      Table table = stats_table(rules, trend, *items.front(), out.executor());
      if (loudness) add_loudness_cells(table, *items.front(), out);
      out.emit(std::move(table));
    };
    std::vector<Column> columns = stats_columns(percentiles, trend);
    if (loudness) columns.insert(columns.end(), {{"lufs", ColumnType::real}, {"true_peak", ColumnType::real}});
    return Plan{.output = {.kind = Kind::table, .columns = std::move(columns)},
                .steps = {Whole{.run = run}},
                .method = "two passes, and more while histograms narrow down the ranks",
                .bytes = rules.bytes(size_of(input.type)) + (loudness ? loudness_bytes(input) : 0),
                .heeds_places = true,
                .lacks_reference = loudness || input.kind == Kind::spectrum ||
                                   (input.places && input.places->scale.kind == PlaceKind::bases)};
  };
}

}  // namespace

Stage stats_stage() {
  return {
      .name = "stats",
      .summary = "Measure the range, mean, spread and exact percentiles of each channel",
      .details =
          "Gives a row for each channel but alpha: channel (its name, or its number from 1), count, min, max, mean, "
          "std, rms, median and missing. NaN counts only as missing; an infinity is a value. std divides by the count. "
          "The median and percentiles interpolate linearly between the two nearest values. Then come rise, the most "
          "that a value of a signal exceeds an earlier one, and the samples rise_from and rise_to, from 0. Of equal "
          "rises the earliest wins. With fewer than two values, and for an image or a spectrum, they are NaN, -1 and "
          "-1, and tau is "
          "NaN; so sounds, series and images can share a table. Data of more than 16 bits waits in memory, or on disk "
          "past "
          "--max-memory. --trend sorts a long channel in a scratch file of twice its size. A track has rows for each "
          "record, in which each base counts once.",
      .example = "stats --percentiles 5,95 --trend prices.csv",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::frequency},
      .takes_windows = true,
      .gives = [](Kind) { return Kind::table; },
      .reference = "NumPy's nanmean, nanstd, nanmedian and nanpercentile; scipy.stats.kendalltau",
      .tolerance = {.relative_single = 1e-14, .relative_double = 1e-14},
      .options = {{.name = "percentiles",
                   .type = OptionType::numbers,
                   .help = "As in 5,99.9, which adds the columns p5 and p99.9",
                   .min = 0,
                   .max = 100},
                  {.name = "trend",
                   .help = "Add tau, Kendall's tau-b against time: 1 if a signal only rises, -1 if it only falls"},
                  {.name = "loudness",
                   .help = "Add lufs, the whole sound's loudness by BS.1770, and true_peak, each channel's in dB"}},
      .configure = configure_stats};
}

}  // namespace sigmill
