// The `peaks` stage: a Fold around filters/measure's search, which lists, counts or pairs what that finds.
#include <cmath>

#include "filters/measure/peak_search.h"
#include "io/data/display.h"
#include "io/data/text.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/measure/channel_rows.h"
#include "pipeline/stages/volume/peaks.h"

namespace sigmill {
namespace {

enum class PeakReport { list, count, closest };

std::vector<Column> peak_columns(const Layout& input, PeakReport report) {
  using enum ColumnType;
  if (report == PeakReport::count) return {{"channel", text}, {"count", integer}};
  std::vector<Column> place = {{"sample", integer}, {"time", real}};
  if (input.kind == Kind::image) place = {{"x", integer}, {"y", integer}};
  if (input.kind == Kind::spectrum) place = {{input.axis.unit == kPerBase ? "period" : "frequency", real}};
  if (report == PeakReport::list) {
    place.insert(place.end(), {{"channel", text}, {"value", real}});
    return place;
  }
  place.push_back({"value", real});
  std::vector<Column> columns = {{"channel", text}};
  for (const char* which : {"1", "2"}) {
    for (const Column& column : place) columns.push_back({column.name + which, column.type});
  }
  columns.push_back({"distance", real});
  return columns;
}

class PeakFold : public Fold {
 public:
  PeakFold(const Layout& input, const PeakRules& rules, PeakReport report)
      : input_(input), report_(report), search_(rules), counts_(input.channels), closest_(input.channels) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    // A stage before this one may pass on a chunk of any size.
    const Array& array = std::get<Array>(*chunk);
    const std::size_t block = divide_up(kBlockSamples, array.row_samples());
    for (std::size_t row = 0; row < array.rows(); row += block) {
      samples_.resize(std::min(block, array.rows() - row) * array.row_samples());
      copy_samples(array, row, std::span(samples_));
      pass_on(search_.add(samples_), out);
      out.expect_memory(static_cast<double>(search_.held() * kBytesPerHeldPeak));
    }
  }

  void finish(Emitter& out) override {
    std::vector<Peak> last = search_.finish();
    if (report_ == PeakReport::closest) std::ranges::sort(last, kEarlierPeak);
    pass_on(last, out);
    if (report_ != PeakReport::count) tell_if_time_counts_rows(input_, out);
    if (report_ == PeakReport::list) return;
    RowFiller rows(peak_columns(input_, report_));
    for (std::size_t channel = 0; channel < input_.channels; ++channel) {
      if (report_ == PeakReport::count && channel != input_.alpha)
        rows.add(channel_label(input_, channel), counts_[channel]);
      if (const std::optional<PeakPair> pair = closest_[channel].finish()) add_pair(*pair, rows);
    }
    out.emit(rows.take());
  }

  static constexpr std::size_t kBlockSamples = 16384;

 private:
  void pass_on(const std::vector<Peak>& peaks, Emitter& out) {
    if (peaks.empty()) return;
    RowFiller rows(peak_columns(input_, report_));
    for (const Peak& peak : peaks) {
      ++counts_[peak.channel];
      if (report_ == PeakReport::closest) closest_[peak.channel].add(peak);
      if (report_ != PeakReport::list) continue;
      add_place(peak, rows);
      rows.add(channel_label(input_, peak.channel), peak.value);
    }
    if (report_ == PeakReport::list) out.emit(rows.take());
  }

  double place_of(const Peak& peak) const {
    return input_.axis.unit == kPerBase ? 1 / input_.axis.at(peak.y) : input_.axis.at(peak.y);
  }

  void add_place(const Peak& peak, RowFiller& rows) const {
    if (input_.kind == Kind::image) return rows.add(peak.x, peak.y);
    if (input_.kind == Kind::signal) rows.add(peak.y);
    rows.add(place_of(peak));
  }

  void add_pair(const PeakPair& pair, RowFiller& rows) const {
    rows.add(channel_label(input_, pair.first.channel));
    for (const Peak& peak : {pair.first, pair.second}) {
      add_place(peak, rows);
      rows.add(peak.value);
    }
    if (input_.axis.unit == kPerBase) return rows.add(std::abs(place_of(pair.first) - place_of(pair.second)));
    const double distance = std::sqrt(static_cast<double>(squared_distance(pair.first, pair.second)));
    rows.add(input_.kind == Kind::spectrum ? distance * input_.axis.span / input_.axis.steps : distance);
  }

  Layout input_;
  PeakReport report_;
  PeakSearch search_;
  std::vector<double> samples_;
  std::vector<std::int64_t> counts_;
  std::vector<ClosestPeaks> closest_;
};

Plan plan_peaks(const Settings& settings, PeakReport report, const Layout& input) {
  expect_real(input);
  if (is_volume_search(settings, input)) return plan_volume_peaks(settings, input);
  PeakRules rules{input.kind == Kind::image, input.width, input.channels, input.alpha};
  if (settings.has("height")) rules.height = settings.number("height");
  if (settings.has("top")) rules.top = settings.integer("top");
  if (settings.has("distance")) {
    Extent<std::int64_t> sides = settings.size("distance", input);
    if (settings.get<Size>("distance").unit == Unit::micrometres) {
      const Extent<double> radii = settings.extent("distance", input);
      sides = {std::llround(std::max(radii.width, 1.0)), std::llround(std::max(radii.height, 1.0))};
    }
    if (rules.image && sides.width != sides.height) fail("--distance is a radius, so give one number");
    rules.distance = sides.width;
  }
  const std::size_t batches = report == PeakReport::closest ? input.channels + 1 : 1;
  return {.output = {.kind = Kind::table, .columns = peak_columns(input, report)},
          .steps = {MakeFold([=] { return std::make_unique<PeakFold>(input, rules, report); })},
          .method = "one pass",
          .bytes = input.row_samples() * kMaximaBytesPerColumn + batches * 2 * kPeakBatch * sizeof(Peak) +
                   PeakFold::kBlockSamples * kBytesPerHeldPeak,
          .heeds_places = !settings.has("distance")};
}

Binder configure_peaks(const Settings& settings) {
  if (settings.flag("count") && settings.flag("closest")) fail("--count and --closest make different tables; give one");
  using enum PeakReport;
  const PeakReport report = settings.flag("count") ? count : settings.flag("closest") ? closest : list;
  return [=](const Layout& input) { return plan_peaks(settings, report, input); };
}

}  // namespace

Stage peaks_stage() {
  return {
      .name = "peaks",
      .summary = "List the local maxima of a signal, an image or a spectrum",
      .details =
          "A peak is a value, or a connected plateau of equal values, whose neighbours are all lower: two in a signal "
          "or spectrum, eight in an image. So none touches an end, an edge or a NaN. A plateau is one peak at its "
          "centroid, rounded down, which for a ring lies in the hole. Each channel but alpha is searched alone, and "
          "--height, --distance and --top apply in that order. Of equal peaks or pairs, the earlier in reading order "
          "wins. The columns are the place (sample and time, x and y, or frequency; from 0), channel (its name, or its "
          "number from 1) and value. Rows are in reading order; with --top, by channel and highest first. The "
          "time is in seconds, and for dates from the first; without a rate, as with uneven times, it counts rows. "
          "Dates add the column date, and a track adds start and end. A --distance of three parts searches each volume "
          "as a whole, with 26 neighbours, and adds the column z.",
      .example = "peaks --height 0.5 --distance 200ms pulse.wav",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
      .takes_windows = true,
      .gives = [](Kind) { return Kind::table; },
      .traits = [](const Settings& of) { return Traits{.lists_rows = !of.flag("count") && !of.flag("closest")}; },
      .reference = "scipy.signal.find_peaks, but for equal peaks; the definition for an image",
      .options = {{.name = "height", .type = OptionType::number, .help = "The lowest value that a peak may have"},
                  {.name = "distance",
                   .type = OptionType::size,
                   .help = "From the highest down, each peak removes those nearer than this in a straight line: 30, "
                           "200ms, on a spectrum 50Hz, or in a volume 5x5x2",
                   .unit = "samples, pixels or bins",
                   .takes_frequency = true},
                  {.name = "top", .type = OptionType::integer, .help = "Keep each channel's highest few", .min = 1},
                  {.name = "count", .help = "Give only the number of peaks, a row for each channel"},
                  {.name = "closest",
                   .help = "Give only each channel's two nearest peaks, and their distance in samples, pixels or "
                           "frequency"}},
      .configure = configure_peaks};
}

}  // namespace sigmill
