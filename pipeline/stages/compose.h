// For stages that are another stage's result, with a little arithmetic on top.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// The plan of the stage `name`, with the precision of `outer`, the options that the two share, and then `options`.
Plan plan_inner(std::string_view name, const Settings& outer, const Layout& input,
                const std::vector<std::pair<std::string_view, Value>>& options = {});

/// The plan must be one Map whose outputs lie on its inputs. `combine` then gets each of its results with the input
/// that it came from, and may hold `row_bytes` for each row of that input.
void combine_with_input(Plan& plan, std::size_t row_bytes,
                        std::function<Chunk(const InputBlock&, Array result)> combine);

}  // namespace sigmill
