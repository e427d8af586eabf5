#include "io/plot/record_marks.h"

#include <algorithm>
#include <cmath>

namespace sigmill {
namespace {

/// A record is marked if it has at least one in this many of all windows.
constexpr std::int64_t kMostMarks = 100;
constexpr Rgb kMarkColour{130, 130, 130};

}  // namespace

bool RecordMarks::is_narrow(const Mark& mark) const { return (mark.end - mark.first) * kMostMarks < rows_; }

void RecordMarks::take(const Table& table) {
  const auto& names = std::get<Strings>(table.columns[0]);
  const auto& starts = std::get<std::vector<std::int64_t>>(table.columns[1]);
  for (std::size_t row = 0; row < starts.size(); ++row) {
    if (starts[row] == 0 || marks_.empty()) {
      if (std::ssize(marks_) > 2 * kMostMarks) std::erase_if(marks_, [&](const Mark& mark) { return is_narrow(mark); });
      marks_.push_back({std::string(names[row]), rows_});
      ++records_;
    }
    marks_.back().end = ++rows_;
  }
}

std::string RecordMarks::axis_name() const {
  return records_ > 1 ? "Position with the records end to end, each rounded up to whole steps (bases)"
                      : "Position (bases)";
}

void RecordMarks::draw(Figure& figure, const Panel& panel, bool named) const {
  const auto edge = [&](std::int64_t row) {
    return panel.x(
        std::clamp((static_cast<double>(row) - 0.5) / std::max(static_cast<double>(rows_ - 1), 0.5), 0.0, 1.0));
  };
  for (const Mark& mark : marks_) {
    if (is_narrow(mark)) continue;
    for (const std::int64_t row : {mark.first, mark.end}) {
      if (row == 0 || row == rows_) continue;
      figure.fill({static_cast<int>(std::lround(edge(row))), panel.top, 1, panel.height}, kMarkColour);
    }
    if (!named || figure.measure(mark.name) + kTextSize > edge(mark.end) - edge(mark.first)) continue;
    figure.text(mark.name, {(edge(mark.first) + edge(mark.end)) / 2, panel.top - 17.0}, Figure::Anchor::middle);
  }
}

}  // namespace sigmill
