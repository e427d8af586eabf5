// peaks and stats, by their definitions: flood fills, full sorts and plain sums.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/data/display.h"
#include "io/data/text.h"
#include "pipeline/verify/reference/plane.h"
#include "pipeline/verify/reference/references.h"

namespace sigmill::reference {
namespace {

/// A row's cells and their names. Numbers are all real, which the comparison does not mind.
struct Measured {
  std::vector<std::pair<std::string, std::variant<double, std::string>>> cells;

  void add(const std::string& name, long double value) { cells.emplace_back(name, static_cast<double>(value)); }
  void add_channel(const Layout& layout, std::size_t channel) {
    cells.emplace_back("channel",
                       layout.channel_names.empty() ? std::to_string(channel + 1) : layout.channel_names[channel]);
  }

  /// Gives the answer this row's columns.
  void declare(Answer& answer) const {
    for (const auto& [name, cell] : cells) {
      answer.columns.push_back({name, cell.index() == 0 ? ColumnType::real : ColumnType::text});
      answer.table.columns.push_back(cell.index() == 0 ? Table::Cells(std::vector<double>()) : Strings());
    }
  }

  void append_to(Answer& answer) const {
    if (answer.columns.empty()) declare(answer);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (const auto* number = std::get_if<double>(&cells[i].second)) {
        std::get<std::vector<double>>(answer.table.columns[i]).push_back(*number);
      } else {
        std::get<Strings>(answer.table.columns[i]).push_back(std::get<std::string>(cells[i].second));
      }
    }
  }
};

/// Calls `measure(plane, channel)` for each channel but alpha.
template <class Measure>
void measure_channels(const Request& request, Measure measure) {
  constexpr double kBytesPerValue = 64;
  expect_memory(request, kBytesPerValue * static_cast<double>(width_of(request) * height_of(request)));
  for (std::size_t channel = 0; channel < request.layout.channels; ++channel) {
    if (channel != request.layout.alpha) measure(plane_of(request, channel), channel);
  }
}

struct Summit {
  std::int64_t y = 0;
  std::int64_t x = 0;
  std::size_t channel = 0;
  double value = 0;

  auto operator<=>(const Summit&) const = default;
  double squared_gap(const Summit& other) const { return std::pow(x - other.x, 2) + std::pow(y - other.y, 2); }
};

/// Floods each plateau, and keeps it if all around it is lower.
std::vector<Summit> summits_of(const Plane& plane, bool image, std::size_t channel) {
  const std::int64_t width = plane.width;
  const std::int64_t height = plane.height;
  const std::int64_t reach = image ? 1 : 0;
  std::vector<Summit> summits;
  std::vector<bool> seen(plane.values.size());
  std::vector<std::int64_t> plateau;
  for (std::int64_t start = 0; start < width * height; ++start) {
    if (seen[start]) continue;
    seen[start] = true;
    plateau = {start};
    Summit sum{.channel = channel, .value = plane.values[start]};
    bool is_peak = true;
    for (std::size_t i = 0; i < plateau.size(); ++i) {
      const auto [row, column] = std::div(plateau[i], width);
      sum.y += row;
      sum.x += column;
      for (std::int64_t y = row - reach; y <= row + reach; ++y) {
        for (std::int64_t x = column - 1; x <= column + 1; ++x) {
          const double value = x >= 0 && x < width && y >= 0 && y < height ? plane.at(x, y) : NAN;
          is_peak = is_peak && value <= sum.value;
          if (value != sum.value || seen[y * width + x]) continue;
          seen[y * width + x] = true;
          plateau.push_back(y * width + x);
        }
      }
    }
    if (is_peak) summits.push_back({sum.y / std::ssize(plateau), sum.x / std::ssize(plateau), channel, sum.value});
  }
  return summits;
}

/// Highest first. Each one that is kept paints the disc in which no other may lie.
std::vector<Summit> chosen_summits(const Request& request, const Plane& plane, std::size_t channel) {
  std::vector<Summit> all = summits_of(plane, request.is_image(), channel);
  std::ranges::sort(all, [](const Summit& a, const Summit& b) { return std::tie(b.value, a) < std::tie(a.value, b); });
  const std::int64_t distance = request.has("distance") ? request.count("distance") : 0;
  Plane painted(plane.width, plane.height);
  std::vector<Summit> kept;
  for (const Summit& summit : all) {
    if (request.has("height") && summit.value < request.number("height")) break;
    if (request.has("top") && kept.size() == request.count("top")) break;
    if (painted.at(summit.x, summit.y) != 0) continue;
    kept.push_back(summit);
    const auto from = [&](std::int64_t at) { return std::max<std::int64_t>(at - distance, 0); };
    const auto to = [&](std::int64_t at, std::int64_t side) { return std::min(at + distance, side); };
    for (std::int64_t y = from(summit.y); y < to(summit.y, plane.height); ++y) {
      for (std::int64_t x = from(summit.x); x < to(summit.x, plane.width); ++x) {
        if (summit.squared_gap({y, x}) < std::pow(distance, 2)) painted.at(x, y) = 1;
      }
    }
  }
  return kept;
}

void add_summit_place(const Layout& layout, const Summit& summit, const std::string& suffix, Measured& row) {
  if (layout.kind != Kind::spectrum) row.add((layout.kind == Kind::image ? "x" : "sample") + suffix, summit.x);
  if (layout.kind == Kind::image) return row.add("y" + suffix, summit.y);
  if (layout.axis.unit == kPerBase) return row.add("period" + suffix, 1 / layout.axis.at(summit.x));
  row.add((layout.kind == Kind::signal ? "time" : "frequency") + suffix, layout.axis.at(summit.x));
}

Measured summit_row(const Layout& layout, const Summit& summit) {
  Measured row;
  add_summit_place(layout, summit, "", row);
  row.add_channel(layout, summit.channel);
  row.add("value", summit.value);
  return row;
}

Measured pair_row(const Layout& layout, const Summit& first, const Summit& second) {
  Measured row;
  row.add_channel(layout, first.channel);
  add_summit_place(layout, first, "1", row);
  row.add("value1", first.value);
  add_summit_place(layout, second, "2", row);
  row.add("value2", second.value);
  const double gap = std::sqrt(first.squared_gap(second));
  if (layout.axis.unit == kPerBase) {
    row.add("distance", std::abs(1 / layout.axis.at(first.x) - 1 / layout.axis.at(second.x)));
  } else {
    row.add("distance", layout.kind == Kind::spectrum ? gap * layout.axis.span / layout.axis.steps : gap);
  }
  return row;
}

/// Tries all pairs, but for those whose rows (a signal's samples) alone are too far apart.
Measured nearest_pair_row(const Request& request, std::vector<Summit> summits) {
  std::ranges::sort(summits);
  const auto along = [&](std::size_t i) { return request.is_image() ? summits[i].y : summits[i].x; };
  std::pair<std::size_t, std::size_t> pair;
  double best = INFINITY;
  for (std::size_t i = 0; i < summits.size(); ++i) {
    for (std::size_t j = i + 1; j < summits.size() && std::pow(along(j) - along(i), 2) < best; ++j) {
      if (summits[i].squared_gap(summits[j]) >= best) continue;
      best = summits[i].squared_gap(summits[j]);
      pair = {i, j};
    }
  }
  return pair_row(request.layout, summits[pair.first], summits[pair.second]);
}

double percentile_of(const std::vector<double>& sorted, double percentile) {
  if (sorted.empty()) return NAN;
  const double place = percentile / 100 * static_cast<double>(sorted.size() - 1);
  const long double low = sorted[static_cast<std::size_t>(std::floor(place))];
  const long double high = sorted[static_cast<std::size_t>(std::ceil(place))];
  const long double share = place - std::floor(place);
  return static_cast<double>(low == high ? low : low * (1 - share) + high * share);
}

/// Pairwise, so that its error does not grow with the count.
template <class Term>
long double halved_sum(std::span<const double> values, const Term& term) {
  if (values.size() < 2) return values.empty() ? 0 : term(values.front());
  return halved_sum(values.first(values.size() / 2), term) + halved_sum(values.subspan(values.size() / 2), term);
}

void add_rise(const std::vector<double>& values, Measured& row) {
  std::vector<double> rises(values.size(), NAN);  // The best that ends at each sample.
  double lowest = NAN;
  for (std::size_t i = 0; i < values.size(); lowest = std::fmin(lowest, values[i++])) rises[i] = values[i] - lowest;
  const double best =
      std::accumulate(rises.begin(), rises.end(), double{NAN}, [](double a, double b) { return std::fmax(a, b); });
  const std::int64_t to = std::isnan(best) ? -1 : std::ranges::find(rises, best) - rises.begin();
  std::int64_t from = -1;
  for (std::int64_t i = 0; i < to; ++i) {
    if (!std::isnan(values[i]) && (from < 0 || values[i] < values[from])) from = i;
  }
  row.add("rise", best);
  row.add("rise_from", from);
  row.add("rise_to", to);
}

/// Counts the earlier values below and above each one in a Fenwick tree over their ranks.
long double tau_of(const std::vector<double>& values, const std::vector<double>& sorted) {
  std::vector<std::int64_t> tree(sorted.size() + 1);
  const auto seen_before = [&](auto place) {
    std::int64_t seen = 0;
    for (std::size_t i = place - sorted.begin(); i > 0; i &= i - 1) seen += tree[i];
    return seen;
  };
  long double concordant = 0, discordant = 0, pairs = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    const auto equal = std::ranges::equal_range(sorted, value);
    concordant += seen_before(equal.begin());
    discordant += seen_before(sorted.end()) - seen_before(equal.end());
    pairs += seen_before(sorted.end());
    for (std::size_t i = equal.begin() - sorted.begin() + 1; i < tree.size(); i += i & (0 - i)) ++tree[i];
  }
  return (concordant - discordant) / std::sqrt(pairs * (concordant + discordant));
}

Measured stats_row(const Request& request, const Plane& plane, std::size_t channel) {
  std::vector<double> sorted = plane.values;
  const std::size_t missing = std::erase_if(sorted, [](double value) { return std::isnan(value); });
  std::ranges::sort(sorted);
  const auto mean_of = [&](const auto& term) {
    return halved_sum(sorted, term) / static_cast<long double>(sorted.size());
  };
  const long double mean = mean_of([](long double value) { return value; });
  Measured row;
  row.add_channel(request.layout, channel);
  row.add("count", sorted.size());
  row.add("min", percentile_of(sorted, 0));
  row.add("max", percentile_of(sorted, 100));
  row.add("mean", mean);
  row.add("std", std::sqrt(mean_of([&](long double value) { return (value - mean) * (value - mean); })));
  row.add("rms", std::sqrt(mean_of([](long double value) { return value * value; })));
  row.add("median", percentile_of(sorted, 50));
  row.add("missing", missing);
  for (const double percentile :
       request.has("percentiles") ? request.numbers.at("percentiles") : std::vector<double>()) {
    row.add(fmt::format("p{}", percentile), percentile_of(sorted, percentile));
  }
  const std::vector<double> none;
  const std::vector<double>& in_time = request.is_image() ? none : plane.values;
  add_rise(in_time, row);
  if (request.has("trend")) row.add("tau", tau_of(in_time, sorted));
  return row;
}

}  // namespace

Answer peaks(const Request& request) {
  Answer answer{.name = kDefinition, .method = "a flood fill of every plateau", .timed = "untuned loops"};
  const Layout& layout = request.layout;
  answer.seconds = seconds_taken([&] {
    if (!request.has("count"))
      (request.has("closest") ? pair_row(layout, {}, {}) : summit_row(layout, {})).declare(answer);
    std::vector<Summit> listed;
    measure_channels(request, [&](const Plane& plane, std::size_t channel) {
      const std::vector<Summit> summits = chosen_summits(request, plane, channel);
      if (request.has("count")) {
        Measured row;
        row.add_channel(layout, channel);
        row.add("count", summits.size());
        row.append_to(answer);
      } else if (!request.has("closest")) {
        listed.insert(listed.end(), summits.begin(), summits.end());
      } else if (summits.size() > 1) {
        nearest_pair_row(request, summits).append_to(answer);
      }
    });
    if (!request.has("top")) std::ranges::sort(listed);
    for (const Summit& summit : listed) summit_row(layout, summit).append_to(answer);
  });
  return answer;
}

Answer stats(const Request& request) {
  Answer answer{.name = kDefinition, .method = "a full sort, and sums in extended precision", .timed = "untuned loops"};
  answer.seconds = seconds_taken([&] {
    measure_channels(request, [&](const Plane& plane, std::size_t channel) {
      stats_row(request, plane, channel).append_to(answer);
    });
  });
  return answer;
}

}  // namespace sigmill::reference
