#include "pipeline/stages/stage.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/series/place_rules.h"
#include "pipeline/stages/series/windows.h"
#include "pipeline/stages/sound/other_rate.h"

namespace sigmill {
namespace {

/// Lets a plan for `widened` take rows of a type that kernels do not. Pages of both types may meet in one Whole, which
/// must then be the same step of either plan.
void widen_input(Plan& plan, const Layout& narrow, const Layout& widened) {
  Step* first = plan.steps.empty() ? nullptr : &plan.steps.front();
  if (auto* whole = std::get_if<Whole>(first)) {
    whole->widens = true;
  } else if (narrow.type == widened.type) {
    return;
  } else if (auto* map = std::get_if<Map>(first)) {
    // It converts what it reads by itself, and needs only the memory for that.
    map->bytes += std::min<std::size_t>(map->needs({0, map->block}).size(), narrow.length.value_or(kEndless)) *
                  widened.row_bytes();
  } else {
    const auto widen = [type = widened.type](const InputBlock& in) { return converted(in.array(), type); };
    plan.steps.insert(plan.steps.begin(), row_by_row(widened, widen));
  }
}

/// A stage whose output asks it for records takes sequences alone, whatever it takes otherwise.
std::function<void(Kind)> kind_check(const Stage& stage, const Settings& settings) {
  const bool only_for_records =
      !stage.traits(settings).record_formats.empty() && std::ranges::count(stage.takes, Kind::sequence) == 0;
  const bool gives_records = only_for_records && settings.records != RecordsAsked::none;
  return [=, takes = stage.takes](Kind kind) {
    if (gives_records ? kind == Kind::sequence : std::ranges::count(takes, kind) > 0) return;
    const std::string given = describe_kinds({kind});
    if (gives_records) throw WrongKind("only a sequence can be written as FASTA or FASTQ, and this is " + given);
    const std::string_view other_way =
        only_for_records && kind == Kind::sequence
            ? ", which can only be written as records; name an output .fa or .fq, or give --format fasta or fastq"
            : "";
    throw WrongKind(fmt::format("it takes {}, and this is {}{}", describe_kinds(takes), given, other_way));
  };
}

}  // namespace

std::string describe_kinds(const std::vector<Kind>& kinds) {
  std::string text;
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (i > 0) text += i + 1 < kinds.size() ? ", " : " or ";
    text += fmt::format("{} {}", kinds[i] == Kind::image ? "an" : "a", name_of(kinds[i]));
  }
  return text;
}

void expect_required_options(const Stage& stage, const Settings& settings) {
  for (const Option& option : stage.options) {
    if (option.required && !settings.has(option.name)) fail("--{} is needed: {}", option.name, option.help);
  }
}

Binder configure_stage(const Stage& stage, Settings settings) {
  expect_required_options(stage, settings);
  settings.along = stage.along;
  const auto checked = [expect_kind = kind_check(stage, settings), types = stage.also_takes,
                        any_type = stage.also_takes == every_type(),
                        binder = stage.configure(settings)](const Layouts& inputs) {
    const Layout& input = inputs;
    expect_kind(input.kind);
    if (any_type) return binder(inputs);
    Layouts widened = inputs;
    widened.all.front().type = std::ranges::count(types, input.type) > 0 ? input.type : kernel_type(input.type);
    Plan plan = binder(widened);
    widen_input(plan, input, widened);
    return plan;
  };
  Binder placed = [checked, along_time = std::ranges::count(stage.along, AxisName::t) > 0](const Layouts& inputs) {
    Plan plan = plan_at_first_rate(checked, inputs);
    heed_places(plan, inputs, along_time);
    return plan;
  };
  if (!stage.takes_windows) return placed;
  return
      [placed](const Layouts& inputs) { return is_windows(inputs) ? plan_on_windows(placed, inputs) : placed(inputs); };
}

}  // namespace sigmill
