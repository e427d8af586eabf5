// For a stage that measures several pages together, and gives each page a result of its own.
#pragma once

#include "pipeline/stages/pages.h"

namespace sigmill {

struct PageSets {
  /// Each call takes pages that follow each other, so that results leave in their order. Nothing for single pages.
  std::optional<PageGroups> groups;
  /// Among a call's pages, those that differ only along the spanned axes.
  std::shared_ptr<const std::vector<std::vector<std::size_t>>> sets;
};

PageSets page_sets(const PageAxes& axes, const std::vector<AxisName>& spanned);

Spools pages_of_set(const Spools& items, const std::vector<std::size_t>& set);

/// Whether it has several planes along an axis that is named z.
bool has_depth(const PageAxes& axes);

/// Gives the result for each block of a page's rows.
void map_page_rows(const std::shared_ptr<Spool>& page, std::size_t work_row_bytes, Emitter& out,
                   const std::function<Array(const Array& rows)>& make);

}  // namespace sigmill
