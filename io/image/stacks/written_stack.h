// The pages that go into one file, and what became of the stack that they were read from.
#pragma once

#include <algorithm>
#include <limits>
#include <span>

#include "io/image/metadata/grid_change.h"

namespace sigmill {

/// The lowest and the highest of some finite values.
struct Extremes {
  double lowest = std::numeric_limits<double>::infinity();
  double highest = -std::numeric_limits<double>::infinity();

  void include(const Extremes& other) { *this = {std::min(lowest, other.lowest), std::max(highest, other.highest)}; }
};

struct WrittenPage {
  /// `written` is what the file holds, with its length.
  WrittenPage(const Header& header, Layout written);

  /// It has the size and the channels that were read, and its pixels lie where they did.
  bool keeps_grid() const;

  Layout layout;
  StoredGrid grid;
  std::shared_ptr<const StackTags> stack;  ///< Never null.
  std::int64_t stored = -1;        ///< The page of `stack` that it was made of, or -1 if it was made of several.
  bool same_depth = true;          ///< Its levels are those that the source's tags speak of.
  bool same_values = true;         ///< No arithmetic has changed them either.
  std::vector<Extremes> extremes;  ///< Of each channel as written. Empty unless a display range depends on them.
};

struct WrittenStack {
  /// `written` is not empty, and must outlive this.
  explicit WrittenStack(std::span<const WrittenPage> written);

  std::int64_t size(AxisName name) const;

  /// The step along z or t: plain indices if there is no true one, and nothing if the file has no such axis.
  std::optional<Axis> scale(AxisName name) const;

  std::span<const WrittenPage> pages;
  const Layout& layout;     ///< The first page's, whose file decides what this one is.
  const StackTags& source;  ///< The same page's.
  GridChange change;
  PageAxes axes;           ///< Of this file, which may hold one page of many.
  bool named = false;      ///< Some of `axes` are not plain pages.
  bool alike = true;       ///< The pages agree in size, channels and depth.
  bool same_pages = true;  ///< They are all those of `source`, in its order.
  bool same_axes = false;  ///< Those pages have the channels, and lie along the axes, that `source` gave them.
  bool same_grid = true;   ///< Every page keeps_grid().
  /// For each page, the one of `source` that it was made of. Empty unless all have one.
  std::vector<std::int64_t> stored_pages;
  /// For each place along c, or the only one, its place in `source`. Empty if they were mixed.
  std::vector<std::int64_t> stored_places_along_c;
};

/// 1 for an axis that is absent.
std::int64_t size_along(const PageAxes& axes, AxisName name);

/// 0 for an axis that is absent.
std::int64_t index_along(const PageAxes& axes, AxisName name, std::int64_t page);

}  // namespace sigmill
