// The `events` stage: a Map finds the runs in each block, and a Fold joins those of neighbouring blocks.
#include "io/data/places.h"
#include "pipeline/stages/sound/blocks.h"

namespace sigmill {
namespace {

struct LoudRun {
  Range rows;  // On a track, bases.
  double peak = 0;
};
using LoudRuns = std::vector<LoudRun>;

PlaceKind kind_of_places(const Layout& input) {
  return input.places && input.places->starts ? input.places->scale.kind : PlaceKind::none;
}

bool is_on_track(const Layout& input) { return kind_of_places(input) == PlaceKind::bases; }

/// `gap` is the fewest quiet rows that part two runs.
void add_loud_run(LoudRuns& runs, const LoudRun& run, std::int64_t gap) {
  if (runs.empty() || run.rows.begin - runs.back().rows.end >= gap) return runs.push_back(run);
  runs.back().rows.end = run.rows.end;
  runs.back().peak = std::max(runs.back().peak, run.peak);
}

template <class T>
LoudRuns loud_runs_in(const InputBlock& in, const Layout& input, double level, std::int64_t gap) {
  const PresentRows<T> rows(in);
  const T* sample = rows.samples().data();
  const std::size_t channels = input.channels;
  const std::int64_t first = in.output().begin;
  std::vector<std::int64_t> starts(is_on_track(input) ? in.output().size() : 0);
  std::vector<std::int64_t> ends(starts.size());
  if (!starts.empty()) {
    input.places->starts(first_place(input) + first, starts);
    input.places->ends(first_place(input) + first, ends);
  }
  LoudRuns runs;
  for (std::int64_t row = first; row < in.output().end; ++row) {
    T peak = 0;
    for (std::size_t channel = 0; channel < channels; ++channel) peak = std::max(peak, std::abs(*sample++));
    if (peak <= level) continue;
    add_loud_run(runs, {starts.empty() ? Range{row, row + 1} : Range{starts[row - first], ends[row - first]}, peak},
                 gap);
  }
  return runs;
}

class ListEvents final : public Fold {
 public:
  ListEvents(Layout input, std::int64_t gap, std::int64_t least) : input_(std::move(input)), gap_(gap), least_(least) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    for (const LoudRun& run : std::any_cast<const LoudRuns&>(std::get<Partial>(*chunk).value))
      add_loud_run(runs_, run, gap_);
    if (!runs_.empty()) give(runs_.size() - 1, out);
  }

  void finish(Emitter& out) override {
    give(runs_.size(), out);
    constexpr std::int64_t kSuspiciouslyMany = 100;
    if (input_.audio && gap_ == 1 && given_ >= kSuspiciouslyMany && 2 * brief_ > given_) {
      out.notice("most events last under 5 ms, as the half cycles of one sound do; --min-gap 50ms would join them");
    }
    if (given_ > 0 && input_.places && input_.axis.unit != "s" && !is_on_track(input_))
      out.notice("start and end count rows, since this series has no sample rate");
  }

 private:
  void give(std::size_t count, Emitter& out) {
    std::vector<double> starts, ends, peaks;
    Strings dates;
    const bool dated = kind_of_places(input_) == PlaceKind::dates;
    const Axis axis = is_on_track(input_) ? Axis{} : input_.axis;
    for (const LoudRun& run : std::span(runs_).first(count)) {
      if (run.rows.end - run.rows.begin < least_) continue;
      starts.push_back(axis.at(run.rows.begin));
      ends.push_back(axis.at(run.rows.end));
      peaks.push_back(run.peak);
      if (dated) dates.push_back(date_of(run.rows.begin));
      brief_ += ends.back() - starts.back() < 0.005 ? 1 : 0;
    }
    runs_.erase(runs_.begin(), runs_.begin() + static_cast<std::ptrdiff_t>(count));
    given_ += std::ssize(starts);
    if (starts.empty()) return;
    Table table{{starts, ends, peaks}};
    if (dated) table.columns.emplace_back(std::move(dates));
    out.emit(std::move(table));
  }

  /// Empty for a row that a stage has added past an end.
  std::string date_of(std::int64_t row) const {
    const Places& places = *input_.places;
    const std::int64_t place = first_place(input_) + row;
    return place >= 0 && place < places.rows ? spell_date(places.start_at(place), places.scale) : "";
  }

  Layout input_;
  std::int64_t gap_;
  std::int64_t least_;
  LoudRuns runs_;  // The last may still grow.
  std::int64_t given_ = 0;
  std::int64_t brief_ = 0;
};

double bases_in_length(const Settings& settings, std::string_view option) {
  const Position length = settings.get<Position>(option);
  if (length.unit != Unit::bases && length.amount != 0)
    fail("--{} {}: a track is measured in bases, as in 500bp or 2kb", option, settings.text(option));
  return std::min<double>(length.amount, kFarthestPlace);
}

void expect_own_intervals(const Layout& track) {
  if (!track.places->fault.empty()) throw Error(track.places->fault);
  if (!has_sound_places(track)) fail("a stage before it adds rows that have no position; keep the track's rows");
}

Plan plan_events(const Settings& settings, const Layout& input) {
  using enum ColumnType;
  expect_real(input);
  const bool track = is_on_track(input);
  if (track) expect_own_intervals(input);
  const auto rows = [&](std::string_view option) {
    const double length = track ? bases_in_length(settings, option) : rows_in_duration(settings, option, input);
    return std::max<std::int64_t>(std::llround(length), 1);
  };
  const std::int64_t gap = rows("min-gap");
  const std::int64_t least = rows("min-length");
  const std::int64_t block = block_rows(input.row_bytes(), 0);
  const Map find{.block = block,
                 .bytes = block * (input.channels * sizeof(double) + sizeof(LoudRun) + (track ? sizeof(Range) : 0)),
                 .run = [gap, input, single = input.type != SampleType::f64,
                         level = settings.get<Level>("above").factor](const InputBlock& in, const Executor&) {
                   LoudRuns runs = (single ? loud_runs_in<float> : loud_runs_in<double>)(in, input, level, gap);
                   const std::size_t bytes = runs.size() * sizeof(LoudRun);
                   return Chunk(Partial{std::move(runs), bytes});
                 }};
  std::vector<Column> columns{{"start", real}, {"end", real}, {"peak", real}};
  if (kind_of_places(input) == PlaceKind::dates) columns.push_back({"date"});
  return {.output = {.kind = Kind::table, .columns = std::move(columns)},
          .steps = {find, MakeFold([=] { return std::make_unique<ListEvents>(input, gap, least); })},
          .method = "one pass",
          .heeds_places = track};
}

Binder configure_events(const Settings& settings) {
  if (settings.get<Level>("above").factor < 0)
    fail("--above {0}: a magnitude is never below 0; for decibels, write {0}dB", settings.text("above"));
  return std::bind_front(plan_events, settings);
}

}  // namespace

Stage events_stage() {
  return {
      .name = "events",
      .summary = "List the stretches in which a signal is loud",
      .details =
          "An event is a run of samples whose magnitude, in any channel, is above a level. Runs with less than "
          "--min-gap between them are joined, and events shorter than --min-length are then left out. A waveform "
          "crosses 0 in every cycle, so give it a --min-gap, or take its envelope first. The columns are start, "
          "end and peak. The end is that of the last sample. Both are in seconds, or in samples from 0 without a "
          "rate; on a track they are positions, as in BED. A series with dates gains the column date, which is that of "
          "the start. NaN is never above. --format labels writes them for Audacity, and cut takes either form.",
      .example = "events --above -30dB --min-gap 200ms --min-length 50ms dawn.wav -o calls.csv",
      .takes = {Kind::signal},
      .along = {AxisName::t},
      .gives = [](Kind) { return Kind::table; },
      .traits = [](const Settings&) { return Traits{.lists_rows = true, .table_formats = {"labels"}}; },
      .options = {{.name = "above",
                   .type = OptionType::level,
                   .help = "The level to pass: 0.1, or decibels of full scale such as -30dB",
                   .required = true},
                  {.name = "min-gap",
                   .type = OptionType::position,
                   .help = "The shortest quiet that parts two events, in samples or as in 200ms or 2kb",
                   .default_value = "0",
                   .min = 0},
                  {.name = "min-length",
                   .type = OptionType::position,
                   .help = "The shortest event to list",
                   .default_value = "0",
                   .min = 0}},
      .configure = configure_events};
}

}  // namespace sigmill
