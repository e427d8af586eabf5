#include "pipeline/stages/compose.h"

#include "pipeline/stages/volume/slabs.h"

namespace sigmill {

Plan plan_inner(std::string_view name, const Settings& outer, const Layout& input,
                const std::vector<std::pair<std::string_view, Value>>& options) {
  const Stage& stage = *find_stage(name);
  Settings settings(stage.options);
  settings.inherit(outer);
  for (const auto& [option, value] : options) settings.assign(option, value);
  return configure_stage(stage, settings)(input);
}

void combine_with_input(Plan& plan, std::size_t row_bytes, std::function<Chunk(const InputBlock&, Array)> combine) {
  const auto finish_with = [&](SlabStep& step) {
    step.finish = combine;
    step.finish_row_bytes = static_cast<double>(row_bytes);
  };
  if (edit_slab_step(plan, finish_with)) return;
  Map& map = std::get<Map>(plan.steps.at(0));
  map.bytes += row_bytes * map.needs({0, std::min(map.block, plan.output.length.value_or(map.block))}).size();
  map.run = [inner = std::move(map.run), combine = std::move(combine)](const InputBlock& in, const Executor& executor) {
    return combine(in, std::get<Array>(inner(in, executor)));
  };
}

}  // namespace sigmill
