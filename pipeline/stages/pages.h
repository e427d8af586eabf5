// For stages that work along the axes of a file's pages.
#pragma once

#include <mutex>

#include "pipeline/graph/spool.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

/// Where the layout has that axis among its page axes. Plain pages serve as z or t. Throws Error if it has neither.
std::size_t page_axis_for(const Layout& layout, AxisName name);

/// How many channels are pages of their own; 1 if none are.
std::int64_t channel_pages(const Layout& layout);

/// Throws Error, starting with `name`, if the two have unequal numbers of such channels, or name them differently.
void expect_same_channel_pages(const std::string& name, const Layout& layout, const Layout& first);

/// Takes these axes from the layout, where it has them, and groups the pages that differ only along them.
PageGroups reduce_pages(Layout& layout, const std::vector<AxisName>& axes);

/// Keeps what `make` made of the latest page axes. Pages of unlike sizes each get a plan, and a list of all pages for
/// each of those would take quadratic time.
template <class T>
class ByPageAxes {
 public:
  template <class Make>
  T get(const PageAxes& axes, Make make) {
    const std::scoped_lock lock(mutex_);
    if (!latest_ || latest_->first != axes) latest_ = {axes, make()};
    return latest_->second;
  }

 private:
  std::mutex mutex_;
  std::optional<std::pair<PageAxes, T>> latest_;
};

/// Gives an item's rows as they are.
void pass_rows(const std::shared_ptr<Spool>& item, Emitter& out);

}  // namespace sigmill
