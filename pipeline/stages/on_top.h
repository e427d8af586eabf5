// For stages that are another stage's result, with a little arithmetic on top.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// The plan of the stage `name`, with the precision of `outer`, the options that the two share, and then `options`.
Plan plan_inner(std::string_view name, const Settings& outer, const Layout& input,
                const std::vector<std::pair<std::string_view, std::string>>& options = {});

/// The plan must be one Map whose outputs lie on its inputs. `combine` then gets each of its results with the window
/// that it came from, and may hold `row_bytes` for each row of that window.
void combine_with_input(Plan& plan, std::size_t row_bytes, std::function<Chunk(const Window&, Array result)> combine);

/// Replaces each sample of `rows` by `change(sample, own)`, where `own` is the input's. Alpha becomes the input's.
template <class T, class Change>
void change_but_alpha(const Window& window, Array& rows, std::optional<std::size_t> alpha, Change change) {
  const Buffer<T> own = window.without_margins().frames<T>();
  const std::span<T> samples = rows.samples<T>();
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = static_cast<T>(change(samples[i], own[i]));
  for (std::size_t i = alpha.value_or(own.size()); i < own.size(); i += rows.channels()) samples[i] = own[i];
}

}  // namespace sigmill
