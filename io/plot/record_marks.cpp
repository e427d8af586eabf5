#include "io/plot/record_marks.h"

#include <algorithm>
#include <cmath>

namespace sigmill {
namespace {

/// A record is marked if it has at least one in this many of all bases.
constexpr std::int64_t kMostMarks = 100;
constexpr Rgb kMarkColour{130, 130, 130};

}  // namespace

bool RecordMarks::is_narrow(const Mark& mark) const { return mark.end - mark.first < (end_ - origin_) / kMostMarks; }

void RecordMarks::begin_record(std::string_view name, std::int64_t start) {
  if (records_++ == 0) origin_ = end_ = start;
  if (std::ssize(marks_) > 2 * kMostMarks) std::erase_if(marks_, [&](const Mark& mark) { return is_narrow(mark); });
  shift_ = end_ - start;
  marks_.push_back({std::string(name), end_, end_});
}

double RecordMarks::reach(std::int64_t position) {
  marks_.back().end = end_ = std::max(end_, std::min(shift_ + position, INT64_MAX / 2));
  return static_cast<double>(shift_ + position);
}

std::string RecordMarks::axis_name() const {
  return records_ == 1  ? "Position on " + marks_.front().name
         : records_ > 1 ? "Position, with the records end to end"
                        : "Position";
}

void RecordMarks::draw(Figure& figure, const Panel& panel, const Scale& scale, bool named) const {
  const auto edge = [&](std::int64_t place) {
    return panel.x(std::clamp(scale.place_of(static_cast<double>(place)), 0.0, 1.0));
  };
  for (const Mark& mark : marks_) {
    if (is_narrow(mark) || records_ == 1) continue;
    for (const std::int64_t place : {mark.first, mark.end}) {
      if (place == origin_ || place == end_) continue;
      figure.fill({static_cast<int>(std::lround(edge(place))), panel.top, 1, panel.height}, kMarkColour);
    }
    if (!named || figure.measure(mark.name) + figure.zoom()(kTextSize) > edge(mark.end) - edge(mark.first)) continue;
    figure.text(mark.name, {(edge(mark.first) + edge(mark.end)) / 2, 1.0 * panel.top + figure.zoom()(16)},
                Anchor::middle);
  }
}

}  // namespace sigmill
