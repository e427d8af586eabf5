#include "pipeline/verify/compare/file_diff.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/verify/compare/diff_side.h"

namespace sigmill {
namespace {

/// A relative difference above this is more likely another scale than another result.
constexpr double kOtherScale = 0.9;

/// Names and rates are no values, so they are told and not counted. But where a table has only words, its first row
/// may be data.
void compare_labels(const Layout& a, const Layout& b, DifferenceMeter& meter, const Notify& notify) {
  if (a.audio && b.audio && a.axis.rate() != b.axis.rate()) {
    notify(fmt::format("the sample rates differ: {} Hz against {} Hz", a.axis.rate(), b.axis.rate()));
  }
  if (a.columns.size() != b.columns.size()) return;
  for (std::size_t column = 0; column < a.columns.size(); ++column) {
    const std::string& ours = a.columns[column].name;
    const std::string& theirs = b.columns[column].name;
    if (ours == theirs || ours.empty() || theirs.empty()) continue;
    const std::string how = fmt::format("column {} is named '{}' against '{}'", column + 1, ours, theirs);
    if (std::ranges::count(a.columns, ColumnType::real, &Column::type) == 0) return meter.differ_in_shape(how);
    return notify(how + "; columns are paired by their place");
  }
}

void stream_items(DiffSide& a, DiffSide& b, DifferenceMeter& meter) {
  const std::array<DiffSide*, 2> operands{&a, &b};
  std::array<bool, 2> open{true, true};
  while (meter.comparable() && (open[0] || open[1])) {
    DifferenceMeter::Side side = meter.behind();
    if (!open[side]) side = open[0] ? DifferenceMeter::first : DifferenceMeter::second;
    if (std::optional<Chunk> chunk = operands[side]->read()) {
      meter.add(side, std::make_shared<const Chunk>(std::move(*chunk)));
    } else {
      open[side] = false;
      meter.close(side);
    }
  }
  meter.end();
}

}  // namespace

Difference diff_files(const std::string& first, const std::string& second, double scale, const ReadOptions& options) {
  DiffSide a(first, options);
  DiffSide b(second, options);
  DiffSide& leader = a.is_bare_array() && !b.is_bare_array() ? b : a;
  leader.open(std::nullopt);
  (&leader == &a ? b : a).open(leader.item());
  const Header head_a = a.item().value();
  const Header head_b = b.item().value();

  DifferenceMeter meter;
  if (head_a.pages != head_b.pages) {
    meter.differ_in_shape(fmt::format("{} against {}", counted(head_a.pages, "page"), head_b.pages));
  }
  for (; a.item() && b.item(); a.next_item(), b.next_item()) {
    b.fit_to(a.item()->layout);
    a.fit_to(b.item()->layout);
    b.scale_by(scale);
    const bool paged = std::max(head_a.pages, head_b.pages) > 1;
    meter.begin(a.item()->layout, b.item()->layout, paged ? std::optional(a.item()->page) : std::nullopt);
    compare_labels(a.item()->layout, b.item()->layout, meter, options.notify);
    stream_items(a, b, meter);
  }

  Difference difference = meter.result();
  const Layout& x = head_a.layout;
  const Layout& y = head_b.layout;
  if (x.kind == Kind::image && y.kind == Kind::image && x.depth != y.depth && scale == 1 &&
      difference.relative > kOtherScale) {
    options.notify(fmt::format("{} and {} values are compared as stored; if their scales differ, give --scale",
                               name_of(x.depth), name_of(y.depth)));
  }
  return difference;
}

}  // namespace sigmill
