// Finds a sound in a recording or a patch in a picture: a Map scores every window, and a Fold picks the hits.
#include <cmath>

#include "filters/correlation/hit_picker.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/measure/find_template.h"
#include "pipeline/stages/sound/long_search.h"
#include "pipeline/stages/sound/other_rate.h"

namespace sigmill {
namespace {

using SharedScores = std::shared_ptr<Buffer<Score>>;

Chunk score_block(const TemplateScorer& scorer, const Layout& input, const InputBlock& in, const Executor& executor) {
  const bool image = input.kind == Kind::image;
  const auto count = static_cast<std::size_t>(in.output().size());
  const std::size_t width = image ? input.width : in.input().size();
  const std::size_t across = width - scorer.design().width + 1;
  const std::size_t down = image ? count : 1;
  const auto scores = std::make_shared<Buffer<Score>>(across * down);
  visit_real(input.type, [&]<class T>() {
    const Buffer<T> frames = image ? Buffer<T>() : in.frames<T>();
    const PaddedRows<T> padded = image ? in.rows<T>() : PaddedRows<T>{{frames.data()}};
    const std::vector<const void*> rows(padded.pointers.begin(), padded.pointers.end());
    scorer.score({rows, input.type, width, input.channels, Border::zero, 0, width}, {scores->data(), across, down},
                 executor);
  });
  return Partial{scores, scores->size() * sizeof(Score)};
}

class PickTemplateHits final : public Fold {
 public:
  PickTemplateHits(const HitRules& rules, Layout input, std::int64_t span)
      : picker_(rules), input_(std::move(input)), span_(span) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    take_scores(*std::any_cast<SharedScores>(std::get<Partial>(*chunk).value), out);
  }

  void take_scores(std::span<const Score> scores, Emitter& out) {
    picker_.take(scores);
    out.expect_memory(static_cast<double>(picker_.bytes()));
  }

  void finish(Emitter& out) override {
    if (picker_.rows() == 0) fail("the input is shorter than the template; trim that, or swap the two");
    std::vector<std::int64_t> xs, ys;
    std::vector<double> times, scores;
    for (const TemplateHit& hit : picker_.finish()) {
      xs.push_back(hit.x);
      ys.push_back(hit.y);
      times.push_back(input_.axis.at(hit.y));
      scores.push_back(hit.score / double{kFullScore});
    }
    if (scores.empty()) return;
    constexpr double kWeakScore = 0.5;
    if (input_.audio && scores.front() < kWeakScore && std::min(ys.front(), picker_.rows() - ys.front()) < span_ / 10) {
      out.notice(
          "the best hit is weak and lies near an end; if the template may reach past that, offset finds its place");
    }
    tell_if_time_counts_rows(input_, out);
    out.emit(input_.kind == Kind::image ? Table{{xs, ys, scores}} : Table{{ys, times, scores}});
  }

 private:
  HitPicker picker_;
  Layout input_;
  std::int64_t span_;
};

HitRules hit_rules(const Settings& settings, const Layout& input, Extent<std::int64_t> size) {
  Extent<std::int64_t> distance = size;
  if (settings.has("distance")) {
    distance = settings.size("distance", input);
    if (input.kind != Kind::image) std::swap(distance.width, distance.height);  // A signal's scores are a column.
  }
  HitRules rules{input.width - size.width + 1, std::size_t(distance.width), std::size_t(distance.height)};
  if (settings.has("min-score")) rules.least = Score(std::lround(settings.number("min-score") * kFullScore));
  if (settings.has("top") || !settings.has("min-score")) rules.top = settings.has("top") ? settings.integer("top") : 1;
  return rules;
}

Layout hit_table(Kind kind) {
  using enum ColumnType;
  if (kind == Kind::image) return {.kind = Kind::table, .columns = {{"x", integer}, {"y", integer}, {"score", real}}};
  return {.kind = Kind::table, .columns = {{"sample", integer}, {"time", real}, {"score", real}}};
}

Plan plan_long_find(const SearchDesign& design, const ReadPlane& planes, const HitRules& rules, const Layout& input) {
  const auto span = static_cast<std::int64_t>(design.width);
  const auto run = [=, mix = design.mix](const Spools& items, Emitter& out) {
    PickTemplateHits picker(rules, input, span);
    if (const std::int64_t length = *items.front()->layout().length; length >= span) {
      score_long_template({planes_of_spool(items.front(), mix), mix.planes(), length}, {planes, mix.planes(), span},
                          mix.planes(), out, [&](std::span<const Score> scores) { picker.take_scores(scores, out); });
    }
    picker.finish(out);
  };
  return {.output = hit_table(input.kind),
          .steps = {Whole{.run = run}},
          .method = "FFT of blocks, single precision",
          .bytes = long_correlation_bytes(input.length.value_or(span)) +
                   design.width * design.mix.planes() * sizeof(double)};
}

Plan plan_find(const Settings& settings, const std::shared_ptr<FindTemplate>& wanted, const Layout& input) {
  const bool image = input.kind == Kind::image;
  const SearchDesign design = wanted->design_for(input, settings.choice<LinearMethod>("method"));
  const auto span = static_cast<std::int64_t>(image ? design.height : design.width);
  const HitRules rules = hit_rules(settings, input, {image ? std::int64_t(design.width) : 1, span});
  if (!image && design.transform > 0 && design.width * design.mix.planes() >= kLongTemplateValues)
    return plan_long_find(design, wanted->planes(design.mix.planes()), rules, input);
  // Blocks are whole pairs of tiles, so that no transform but the last is half empty.
  const std::size_t pair =
      image ? design.tile_height * (design.tile_width < rules.width ? 1 : 2) : 2 * design.tile_width;
  const std::size_t block = round_up(block_rows(input.row_bytes(), 0), pair);
  const std::size_t copied = image ? 0 : (block + span) * input.row_bytes();
  const std::uint64_t transforms = wanted->has_holes() ? 2 : 1;  // The mask has its own.
  const auto scorer = std::make_shared<std::shared_ptr<const TemplateScorer>>();
  const Map score{
      .block = static_cast<std::int64_t>(block),
      .needs = margins(0, span - 1),
      .length = [span](std::int64_t length) { return std::max<std::int64_t>(length - span + 1, 0); },
      .bytes = transforms * design.scratch_bytes() + copied + block * rules.width * sizeof(Score),
      .run = [scorer, input](const InputBlock& in,
                             const Executor& executor) { return score_block(**scorer, input, in, executor); }};
  return {.output = hit_table(input.kind),
          .steps = {score, MakeFold([=] { return std::make_unique<PickTemplateHits>(rules, input, span); })},
          .method = design.describe(),
          .bytes = transforms * design.table_bytes(),
          .prepare = [=, kind = input.kind] { *scorer = wanted->scorer_for(design, kind); }};
}

Binder configure_find(const Settings& settings) {
  const auto own = std::make_shared<FindTemplate>(settings, settings.matrix("template"));
  return [settings, own, templates = std::make_shared<MatrixAtRates>(settings, "template")](const Layout& input) {
    std::vector<std::string> notices;
    const std::shared_ptr<const Matrix> matrix = templates->at_rate_of(input, notices);
    Plan plan = plan_find(
        settings, matrix.get() == &own->matrix() ? own : std::make_shared<FindTemplate>(settings, matrix), input);
    plan.lacks_reference = !notices.empty();
    plan.notices = std::move(notices);
    return plan;
  };
}

}  // namespace

Stage find_stage() {
  return {
      .name = "find",
      .summary = "Find a sound in a recording, or a patch in a picture",
      .details =
          "Scores every place where the template fits wholly, by normalised cross-correlation: 1 is the same shape at "
          "any level and gain, -1 its negative, and a flat window scores 0. A window with a NaN is never a hit. Hits "
          "are listed best first, by their first sample or top left pixel, from 0; what overlaps a better hit is left "
          "out, and of equal scores the earlier wins. A sound at another rate is resampled. Channels pair up and "
          "give one score; if only one side is mono or grey, the other is mixed down to it. The input's alpha is "
          "ignored. "
          "Pixels of the template that are more than half transparent do not count, unless the rest are all alike. A "
          "series needs a template with the same number of columns, not counting a time column under a header. The "
          "time is in seconds, and for dates from the first; without a rate, as with uneven times, it counts rows.",
      .example = "find --template call.wav --min-score 0.5 recordings/",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::y, AxisName::x, AxisName::frequency},
      .gives = [](Kind) { return Kind::table; },
      .traits = [](const Settings&) { return Traits{.lists_rows = true}; },
      .reference = "cv::matchTemplate with TM_CCOEFF_NORMED",
      .tolerance = {.absolute = 1e-6},
      .options = {{.name = "template",
                   .type = OptionType::matrix,
                   .help = "What to look for: a sound, a picture, a file of numbers, or numbers as in 1,2,1",
                   .required = true,
                   .matrix_use = MatrixUse::excerpt},
                  {.name = "min-score",
                   .type = OptionType::number,
                   .help = "List only the hits that score at least this",
                   .min = -1,
                   .max = 1},
                  {.name = "top",
                   .type = OptionType::integer,
                   .help = "The most hits to list; by default 1, or all with --min-score",
                   .min = 1},
                  {.name = "distance",
                   .type = OptionType::size,
                   .help = "The least distance between hits, along either axis; by default the template's size"},
                  method_option()},
      .configure = configure_find};
}

}  // namespace sigmill
