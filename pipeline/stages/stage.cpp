#include "pipeline/stages/stage.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {

std::string describe_kinds(const std::vector<Kind>& kinds) {
  std::string text;
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    if (i > 0) text += i + 1 < kinds.size() ? ", " : " or ";
    text += fmt::format("{} {}", kinds[i] == Kind::image ? "an" : "a", name_of(kinds[i]));
  }
  return text;
}

Binder configure_stage(const Stage& stage, const Settings& settings) {
  for (const Option& option : stage.options) {
    if (option.required && !settings.has(option.name)) fail("--{} is needed: {}", option.name, option.help);
  }
  return [takes = stage.takes, binder = stage.configure(settings)](const Layout& input) {
    if (std::ranges::find(takes, input.kind) == takes.end()) {
      throw WrongKind(fmt::format("it takes {}, and this is {}", describe_kinds(takes), describe_kinds({input.kind})));
    }
    return binder(input);
  };
}

}  // namespace sigmill
