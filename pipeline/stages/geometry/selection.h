// Turns what the options of `select` list into indices, and gives the axes and channels that are left.
#pragma once

#include "pipeline/stages/stage.h"

namespace sigmill {

/// From 0, in the order given. `names` may be shorter than `size`. Throws Error, with the option's name.
std::vector<std::int64_t> indices_picked(const Settings& settings, std::string_view option, std::int64_t size,
                                         const std::vector<std::string>& names = {});

/// The names by which interleaved channels can be picked: their own, or else those of colours or speakers.
std::vector<std::string> names_of_channels(const Layout& layout);

void keep_places(PageAxis& axis, const std::vector<std::int64_t>& indices);
void keep_channels(Layout& layout, const std::vector<std::size_t>& indices);

}  // namespace sigmill
