#include "pipeline/stages/compose.h"

namespace sigmill {

Plan plan_inner(std::string_view name, const Settings& outer, const Layout& input,
                const std::vector<std::pair<std::string_view, std::string>>& options) {
  const Stage& stage = *find_stage(name);
  Settings settings(stage.options);
  settings.precision = outer.precision;
  for (const Option& option : outer.options()) {
    if (settings.find(option.name) == nullptr) continue;
    for (const std::string& value : outer.texts(option.name)) settings.set(option.name, value);
  }
  for (const auto& [option, value] : options) settings.set(option, value);
  return stage.configure(settings)(input);
}

void combine_with_input(Plan& plan, std::size_t row_bytes, std::function<Chunk(const InputBlock&, Array)> combine) {
  Map& map = std::get<Map>(plan.steps.at(0));
  map.bytes += row_bytes * (std::min(map.block, plan.output.length.value_or(map.block)) + map.before + map.after);
  map.run = [inner = std::move(map.run), combine = std::move(combine)](const InputBlock& in, const Executor& executor) {
    return combine(in, std::get<Array>(inner(in, executor)));
  };
}

}  // namespace sigmill
