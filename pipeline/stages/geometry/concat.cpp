// The `concat` stage: signals stream end to end through a Fold, and images are put in order by a Whole.
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/geometry/concat_pages.h"

namespace sigmill {
namespace {

class EndToEnd final : public Fold {
 public:
  EndToEnd(Layout first, SampleType type) : first_(std::move(first)), type_(type) {}

  bool joins_items() const override { return true; }

  void next_item(const std::string& name, const Layout& layout, Emitter& out) override {
    if (layout.channels != first_.channels || layout.audio != first_.audio ||
        is_complex(layout.type) != is_complex(first_.type)) {
      fail("{}: inputs must be alike, but this is ({}) and the first is ({})", name, describe(layout),
           describe(first_));
    }
    if (!is_sound(first_) && (first_.rows_moved || layout.rows_moved)) {
      fail(
          "a stage above changes the number of rows, which would part them from their times; write its results to "
          "files, and join those");
    }
    expect_same_step(layout, first_, name, "the first");
    if (has_channel_names(first_) && layout.channel_names != first_.channel_names) {
      fail("{}: its columns are {}, and those of the first are {}; pick the same with select --channel", name,
           fmt::join(layout.channel_names, ", "), fmt::join(first_.channel_names, ", "));
    }
    if (layout.depth != first_.depth && (is_float(layout.depth) || bits_of(layout.depth) >= bits_of(first_.depth))) {
      out.notice(fmt::format(
          "its samples are {}, and the result takes the first input's {}; --depth and --precision double keep more",
          name_of(layout.depth), name_of(first_.depth)));
    }
  }

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const Array& rows = std::get<Array>(*chunk);
    rows.type() == type_ ? out.pass(chunk) : out.emit(converted(rows, type_));
  }

  void finish(Emitter& /*out*/) override {}

 private:
  Layout first_;
  SampleType type_;
};

std::optional<AxisName> concat_axis(const Settings& settings) {
  if (!settings.has("over")) return std::nullopt;
  return settings.text("over") == "z" ? AxisName::z : AxisName::t;
}

Plan plan_concat(const Settings& settings, const Layout& input) {
  if (input.kind == Kind::image) return plan_concat_pages(concat_axis(settings), input);
  if (concat_axis(settings) == AxisName::z) fail("a signal has no axis z; leave out --over");
  Layout output = input;
  output.length.reset();
  output.computed = true;  // A later input may be deeper.
  if (input.places) {
    const char* fault = "they lie in several files; write the joined series to a file, and give that";
    output.places = std::make_shared<const Places>(
        Places{.axis = input.places->axis, .fault = fault, .uneven = input.places->uneven});
  }
  if (!is_complex(input.type)) output.type = settings.working_type(input);
  return {.output = output,
          .steps = {MakeFold([=] { return std::make_unique<EndToEnd>(input, output.type); })},
          .bytes = 2 * kChunkBytes,
          .heeds_places = true};
}

Traits concat_traits(const Settings& settings) {
  using enum Kind;
  return {.joins_files = settings.has("over") ? std::vector{image, signal} : std::vector{signal, image},
          .regroups_pages = true};
}

}  // namespace

Stage concat_stage() {
  return {
      .name = "concat",
      .summary = "Join all inputs into one: signals end to end, and images along z or t",
      .details =
          "Inputs follow each other in the order given, or in sorted order from a folder or a glob. Signals must agree "
          "in rate and channels, and the result has the depth and tags of the first. Images must agree in size, "
          "channels, depth and their other axes; those that have the axis are joined along it, as by "
          "numpy.concatenate, and the others get it, as by numpy.stack. Values pass unchanged, NaN and alpha too. The "
          "job has one result, which is not written if any input fails, and cannot be sharded or resumed. Images "
          "wait on disk past --max-memory.",
      .example = "concat --over t 'frames/*.tif' -o film.tif",
      .takes = {Kind::signal, Kind::image},
      .along = {AxisName::t, AxisName::z, AxisName::page},
      .also_takes = every_type(),
      .traits = concat_traits,
      .options = {{.name = "over",
                   .type = OptionType::choice,
                   .help = "The axis along which images are joined; by default they become plain pages",
                   .choices = {"z", "t"}}},
      .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_concat, settings); }};
}

}  // namespace sigmill
