// The `cut` stage: a Whole that gives each piece of a signal as a page.
#include "pipeline/graph/spool.h"
#include "pipeline/stages/sound/blocks.h"
#include "pipeline/stages/sound/cut_table.h"

namespace sigmill {
namespace {

struct Cutter {
  std::shared_ptr<const std::vector<ListedStretch>> listed;  // Null for --every.
  double every = 0;                                          // In rows, as is the padding.
  double pad = 0;

  Range padded(double begin, double end) const {
    const auto row = [](double place) { return std::llround(std::clamp<double>(place, -kEndless, kEndless)); };
    return {row(begin) - row(pad), row(end) + row(pad)};
  }

  std::vector<Range> even_pieces(std::int64_t length) const {
    const double count = std::ceil((static_cast<double>(length) - 0.5) / every);
    if (count > kMaxPages) fail("--every would make {:.0f} pieces, and the limit is {}", count, kMaxPages);
    std::vector<Range> pieces(static_cast<std::size_t>(count));
    double index = 0;
    for (Range& piece : pieces) {
      piece = padded(index * every, (index + 1) * every);
      ++index;
    }
    return pieces;
  }

  std::vector<Range> listed_pieces(const Layout& input, std::vector<std::string>& notices) const {
    std::vector<Range> pieces;
    std::vector<std::uint64_t> outside;
    std::size_t partial = 0;
    const auto place = [&](double time) { return (time - input.axis.origin) * input.axis.rate(); };
    const auto length = static_cast<double>(*input.length);
    for (const ListedStretch& stretch : *listed) {
      const Range piece = padded(place(stretch.start), place(stretch.end));
      if (piece.begin == piece.end) fail("--at, line {}: it is shorter than a sample; give --pad", stretch.line);
      if (piece.end <= 0 || piece.begin >= *input.length) {
        outside.push_back(stretch.line);
        continue;
      }
      partial += place(stretch.start) < -1 || place(stretch.end) > length + 1 ? 1 : 0;
      pieces.push_back(piece);
    }
    const std::string extent = fmt::format("the input, which runs from {:g} to {:g}{}", input.axis.origin,
                                           input.axis.at(*input.length), input.axis.unit == "s" ? " s" : "");
    if (pieces.empty()) fail("all that --at lists lies outside {}", extent);
    if (!outside.empty()) {
      notices.push_back(fmt::format("skipped {} of --at, from line {}, for lying outside {}",
                                    counted(outside.size(), "row"), outside.front(), extent));
    }
    if (partial > 0) notices.push_back(fmt::format("shortened {} to fit {}", counted(partial, "piece"), extent));
    return pieces;
  }

  std::vector<Range> pieces_of(const Layout& input, std::vector<std::string>& notices) const {
    if (input.length == 0) fail("there are no samples to work on");
    std::vector<Range> pieces = listed ? listed_pieces(input, notices) : even_pieces(*input.length);
    for (Range& piece : pieces) piece = {std::max<std::int64_t>(piece.begin, 0), std::min(piece.end, *input.length)};
    return pieces;
  }

  static Layout layout_of(Layout layout, Range piece, std::size_t pieces) {
    // The other cells of a series can be read only once, so a piece has its times and its filtered columns.
    if (has_sound_places(layout)) {
      Places places = *layout.places;
      places.made = true;
      places.reversed = places.scattered = false;
      layout.places = std::make_shared<const Places>(std::move(places));
    } else {
      layout.places = nullptr;
    }
    layout.axis.origin = layout.axis.at(piece.begin);
    layout.length = piece.end - piece.begin;
    layout.page_axes = plain_pages(static_cast<std::int64_t>(pieces));
    layout.rows_moved = true;
    return layout;
  }

  void operator()(const Spools& items, Emitter& out) const {
    const std::shared_ptr<Spool>& item = items.front();
    std::vector<std::string> notices;
    const std::vector<Range> pieces = pieces_of(item->layout(), notices);
    for (const std::string& notice : notices) out.notice(notice);
    constexpr std::size_t kSource = 0;
    for (const Range piece : pieces) {
      out.start_item({&kSource, 1});
      out.relayout(layout_of(item->layout(), piece, pieces.size()));
      for (std::int64_t row = piece.begin, count = 0; row < piece.end; row += count) {
        count = std::min(item->run_from(row), piece.end - row);
        out.defer([=](const Executor&) { return item->rows_at(row, count); }, count * item->layout().row_bytes());
      }
    }
  }
};

Plan plan_cut(const Settings& settings, Cutter cutter, const Layout& input) {
  if (count_pages(input.page_axes) > 1 || (input.places && input.places->grouped))
    fail("it has several pages or groups, and cut takes one signal; write them to files first");
  if (input.places && input.places->scale.kind == PlaceKind::bases)
    fail("it takes no track; trim keeps a stretch of one");
  cutter.pad = rows_in_duration(settings, "pad", input);
  if (!cutter.listed) {
    cutter.every = settings.extent("every", input).width;
    if (cutter.every < 1) fail("--every {} is less than one sample", settings.text("every"));
  }
  Plan plan{.output = input, .provisional = true};
  if (input.length) {
    std::vector<std::string> notices;
    const std::vector<Range> pieces = cutter.pieces_of(input, notices);
    plan.output = Cutter::layout_of(input, pieces.front(), pieces.size());
    plan.method = counted(pieces.size(), "piece");
  }
  const PageGroups one_page(1, [](std::int64_t) { return std::vector<std::int64_t>{0}; });
  plan.steps = {Whole{.groups = one_page, .run = cutter}};
  return plan;
}

Binder configure_cut(const Settings& settings) {
  if (settings.has("at") == settings.has("every")) fail("give either --at, with a table, or --every, as in --every 5s");
  Cutter cutter;
  try {
    if (settings.has("at"))
      cutter.listed = std::make_shared<std::vector<ListedStretch>>(read_cut_table(settings, "at"));
  } catch (const Error& error) {
    fail("--at {}: {}", settings.text("at"), error.what());
  }
  return std::bind_front(plan_cut, settings, cutter);
}

}  // namespace

Stage cut_stage() {
  return {.name = "cut",
          .summary = "Cut a signal into pieces, by a table or at even distances",
          .details =
              "The pieces are pages, in the table's order: they go to numbered files, out-001.wav or as {page} in the "
              "name says, and a later stage works on each. The table is what events writes, any other with the "
              "columns start and end, or Audacity's labels. Its times are seconds, or samples without a rate. A piece "
              "that reaches past an end is shortened, and one that lies outside is skipped, with a notice. Samples "
              "pass unchanged, and wait in memory, or on disk past --max-memory. A series keeps its times and its "
              "filtered columns.",
          .example = "cut --every 5s --pad 100ms dawn.wav -o parts/",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .traits = [](const Settings&) { return Traits{.regroups_pages = true}; },
          .options = {{.name = "at", .type = OptionType::path, .help = "A table of starts and ends: CSV, TSV or .xlsx"},
                      {.name = "every",
                       .type = OptionType::size,
                       .help = "Cut pieces of this length, as in 5s; the last may be shorter",
                       .unit = "samples"},
                      {.name = "pad",
                       .type = OptionType::position,
                       .help = "Keep this much more of the signal at both ends of each piece",
                       .default_value = "0",
                       .min = 0}},
          .configure = configure_cut};
}

}  // namespace sigmill
