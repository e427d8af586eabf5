// For stages that work along the axes of a file's pages.
#pragma once

#include "pipeline/graph/spool.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Where the layout has that axis among its page axes. Plain pages serve as z or t. Throws Error if it has neither.
std::size_t page_axis_for(const Layout& layout, AxisName name);

/// How many channels are pages of their own; 1 if none are.
std::int64_t channel_pages(const Layout& layout);

/// Takes these axes from the layout, where it has them, and groups the pages that differ only along them.
PageGroups reduce_pages(Layout& layout, const std::vector<AxisName>& axes);

/// Gives an item's rows as they are.
void pass_rows(const std::shared_ptr<Spool>& item, Emitter& out);

}  // namespace sigmill
