#include "pipeline/stages/stage.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

Map widen_rows(const Layout& output) {
  return row_by_row(output, [=](const InputBlock& in) {
    Array rows(output.type, in.output().size(), output.width, output.channels);
    visit_float(output.type, [&]<class T>() { copy_samples(in.array(), 0, rows.samples<T>()); });
    return rows;
  });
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

Binder configure_stage(const Stage& stage, Settings settings) {
  for (const Option& option : stage.options) {
    if (option.required && !settings.has(option.name)) fail("--{} is needed: {}", option.name, option.help);
  }
  settings.along = stage.along;
  return [takes = stage.takes, types = stage.also_takes, binder = stage.configure(settings)](const Layouts& inputs) {
    const Layout& input = inputs;
    if (std::ranges::find(takes, input.kind) == takes.end()) {
      throw WrongKind(fmt::format("it takes {}, and this is {}", describe_kinds(takes), describe_kinds({input.kind})));
    }
    if (kernel_type(input.type) == input.type || std::ranges::count(types, input.type) > 0) return binder(inputs);
    Layouts widened = inputs;
    widened.all.front().type = kernel_type(input.type);
    Plan plan = binder(widened);
    // A Map converts what it reads by itself, and needs only the memory for that.
    if (Map* map = plan.steps.empty() ? nullptr : std::get_if<Map>(&plan.steps.front())) {
      const std::size_t rows =
          std::min<std::size_t>(map->needs({0, map->block}).size(), input.length.value_or(kEndless));
      map->bytes += rows * widened.all.front().row_bytes();
    } else {
      plan.steps.insert(plan.steps.begin(), widen_rows(widened));
    }
    return plan;
  };
}

}  // namespace sigmill
