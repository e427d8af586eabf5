// The `gc` stage. Counting is faster than reading, so one Fold does it, and has the rows made in slices.
#include <fmt/format.h>

#include "filters/composition/gc_windows.h"
#include "io/data/display.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/record_pieces.h"

namespace sigmill {
namespace {

/// The notices of turning points are for this many records, the longest.
constexpr std::size_t kMostToldRecords = 10;

/// The windows that one chunk completes.
struct GcRows {
  std::vector<GcWindow> windows;
  std::vector<std::size_t> records;  // Each window's place in `names`.
  Strings names;

  Table table(std::size_t first, std::size_t end) const {
    Strings ids;
    for (std::size_t row = first; row < end; ++row) ids.push_back(names[records[row]]);
    Table made;
    made.columns.emplace_back(std::move(ids));
    const auto add = [&]<class T>(T GcWindow::* field) {
      std::vector<T> cells(end - first);
      for (std::size_t row = first; row < end; ++row) cells[row - first] = windows[row].*field;
      made.columns.emplace_back(std::move(cells));
    };
    for (const auto field : {&GcWindow::start, &GcWindow::end}) add(field);
    for (const auto field : {&GcWindow::gc, &GcWindow::skew}) add(field);
    return made;
  }
};

class GcLister : public Fold {
 public:
  GcLister(std::int64_t size, std::int64_t step, bool cumulative, std::int64_t offset)
      : counter_(size, step, cumulative), cumulative_(cumulative), offset_(offset) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto open = [&](std::string_view name) {
      end_record();
      name_ = name;
    };
    pieces_.walk(std::get<Sequence>(*chunk), open, [&](std::string_view bases) { counter_.add(bases, rows_.windows); });
    flush(out);
  }

  void finish(Emitter& out) override {
    end_record();
    flush(out);
    for (const auto& [name, turns] : longest_) {
      out.notice(fmt::format("{}: the cumulative skew is lowest near {} ({:.4g}) and highest near {} ({:.4g})", name,
                             offset_ + turns.lowest_at, turns.lowest, offset_ + turns.highest_at, turns.highest));
    }
    if (untold_ > 0) out.notice(fmt::format("shorter records, whose turns are not told: {}", untold_));
  }

 private:
  void name_new_rows() {
    if (rows_.records.size() == rows_.windows.size()) return;
    rows_.records.resize(rows_.windows.size(), rows_.names.size());
    rows_.names.push_back(name_);
    widest_name_ = std::max(widest_name_, name_.size());
  }

  void end_record() {
    const SkewTurns turns = counter_.end_record(rows_.windows);
    name_new_rows();
    if (!cumulative_ || turns.lowest >= turns.highest) return;  // One window, or none with a skew, has no turn.
    const auto shorter = [&](const auto& told) { return told.second.length < turns.length; };
    longest_.emplace(std::ranges::find_if(longest_, shorter), name_, turns);
    if (longest_.size() <= kMostToldRecords) return;
    longest_.pop_back();
    ++untold_;
  }

  void flush(Emitter& out) {
    name_new_rows();
    for (GcWindow& window : rows_.windows) {
      window.start += offset_;
      window.end += offset_;
    }
    const auto rows = std::make_shared<const GcRows>(std::exchange(rows_, {}));
    const std::size_t slice = divide_up(kChunkBytes, sizeof(GcWindow) + widest_name_);
    for (std::size_t first = 0; first < rows->windows.size(); first += slice) {
      const std::size_t end = std::min(first + slice, rows->windows.size());
      out.defer([=](const Executor&) { return rows->table(first, end); }, 2 * kChunkBytes);
    }
  }

  GcWindows counter_;
  bool cumulative_;
  std::int64_t offset_;
  RecordPieces pieces_;
  std::string name_;
  std::size_t widest_name_ = 0;
  GcRows rows_;
  std::vector<std::pair<std::string, SkewTurns>> longest_;
  std::size_t untold_ = 0;
};

Plan plan_gc(const Settings& settings, std::int64_t offset) {
  constexpr std::uint64_t kWindowBytes = 3 * sizeof(GcWindow);  // Open, then closed in a list that grows.
  const std::int64_t size = settings.integer("size");
  const std::int64_t step = settings.has("step") ? settings.integer("step") : size;
  const bool cumulative = settings.flag("cumulative");
  Display display{.track = cumulative ? "skew" : "gc",
                  .panels = {"GC content", cumulative ? "Cumulative GC skew" : "GC skew"}};
  if (settings.has("track")) display.track = settings.text("track");
  return {.output = {.kind = Kind::table,
                     .axis = {.span = static_cast<double>(step)},
                     .display = std::make_shared<const Display>(std::move(display)),
                     .columns = {{"seqID"},
                                 {"start", ColumnType::integer},
                                 {"end", ColumnType::integer},
                                 {"gc", ColumnType::real},
                                 {"skew", ColumnType::real}}},
          .steps = {check_content({}),
                    MakeFold([=] { return std::make_unique<GcLister>(size, step, cumulative, offset); })},
          .method = fmt::format("running counts, windows of {} every {}", size, step),
          .bytes = (size + kChunkBytes) / step * kWindowBytes};
}

Traits gc_traits(const Settings& settings) {
  Traits traits{.table_formats = {"bedgraph", "png"}};
  if (settings.flag("bedgraph")) traits.asked_formats = {"bedgraph"};
  return traits;
}

}  // namespace

Stage gc_stage() {
  return {
      .name = "gc",
      .summary = "Measure GC content and GC skew in windows along DNA",
      .details =
          "A window starts at every multiple of --step in each record, and is cut at the record's end, as `bedtools "
          "makewindows` makes them. Positions are as in BED: from 0, and without the end. `gc` is (G + C) / (A + C + "
          "G + T) and `skew` is (G - C) / (G + C), or NaN where that divides by zero. Case is ignored, U is T, and N "
          "and the other codes are not counted. With --cumulative, a window without G or C adds nothing, and a notice "
          "tells where the sum is lowest and highest in each of the ten longest records: in most bacteria, the origin "
          "and the terminus of replication. The table can be written as bedGraph, or plotted as PNG.",
      .example = "gc --size 1000 --cumulative genome.fa.gz -o skew.png",
      .takes = {Kind::sequence},
      .along = {AxisName::position},
      .gives = [](Kind) { return Kind::table; },
      .traits = gc_traits,
      .reference = "(G + C) / (A + C + G + T), and (G - C) / (G + C)",
      .options = {{.name = "size",
                   .type = OptionType::integer,
                   .help = "The length of a window",
                   .default_value = "1000",
                   .unit = "bases",
                   .min = 1},
                  {.name = "step",
                   .type = OptionType::integer,
                   .help = "From one window's start to the next; by default the size",
                   .unit = "bases",
                   .min = 1},
                  {.name = "cumulative", .help = "Give as `skew` the sum of the record's skews so far"},
                  {.name = "bedgraph", .help = "Write bedGraph, as --format bedgraph does"},
                  {.name = "track",
                   .type = OptionType::choice,
                   .help = "The column that bedGraph carries; by default gc, or skew with --cumulative",
                   .choices = {"gc", "skew"}}},
      .configure = [](const Settings& settings) -> Binder {
        return [settings](const Layout& input) { return plan_gc(settings, region_offset(input)); };
      },
  };
}

}  // namespace sigmill
