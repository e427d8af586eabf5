#include "pipeline/stages/volume/peaks.h"

#include "filters/volume/peaks/volume_peaks.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/measure/channel_rows.h"
#include "pipeline/stages/volume/page_grid.h"
#include "pipeline/stages/volume/sizes.h"

namespace sigmill {
namespace {

using volume::Summit;

struct VolumeSearch {
  Layout input;
  PageGrid grid;
  std::array<double, 3> radii;
  double height;
  std::optional<std::size_t> top;
  bool counts;
  bool pairs;

  std::vector<Column> columns() const {
    using enum ColumnType;
    if (counts) return {{"channel", text}, {"count", integer}};
    if (!pairs) return {{"x", integer}, {"y", integer}, {"z", integer}, {"channel", text}, {"value", real}};
    return {{"channel", text}, {"x1", integer}, {"y1", integer}, {"z1", integer},  {"value1", real},
            {"x2", integer},   {"y2", integer}, {"z2", integer}, {"value2", real}, {"distance", real}};
  }

  /// Highest first.
  std::vector<Summit> search(const Spools& planes, std::size_t channel, Emitter& out) const {
    const volume::Sides sides = shape_of(input, true).sides;
    volume::VolumeMaxima maxima(sides, height);
    Buffer<double> row(input.row_samples());
    for (const std::shared_ptr<Spool>& plane : planes) {
      Buffer<double> values(sides.width * sides.height);
      for (std::int64_t y = 0, at = 0; y < sides.height; ++y) {
        plane->read(y, row.span());
        for (std::size_t i = channel; i < row.size(); i += input.channels) values[at++] = row[i];
      }
      maxima.add(std::move(values));
      out.expect_memory(maxima.held_bytes());
    }
    std::vector<Summit> peaks = thin_summits(maxima.finish(), radii);
    peaks.resize(std::min(peaks.size(), top.value_or(peaks.size())));
    return peaks;
  }

  void add_summary(std::vector<Summit> peaks, const std::string& label, RowFiller& rows) const {
    if (counts) return rows.add(label, static_cast<std::int64_t>(peaks.size()));
    std::sort(peaks.begin(), peaks.end());
    const auto pair = volume::closest_summits(peaks);
    if (!pair) return;
    rows.add(label);
    for (const Summit& peak : {pair->first, pair->second}) rows.add(peak.x, peak.y, peak.z, peak.value);
    rows.add(distance_between(pair->first, pair->second));
  }

  void operator()(const Spools& items, Emitter& out) const {
    std::vector<RowFiller> pages(items.size(), RowFiller(columns()));
    for (std::int64_t inner = 0; inner < grid.inner; ++inner) {
      std::vector<std::pair<Summit, std::size_t>> listed;
      for (std::size_t channel = 0; channel < input.channels; ++channel) {
        if (channel == input.alpha) continue;
        std::vector<Summit> peaks = search(grid.planes_of(items, inner), channel, out);
        if (counts || pairs) add_summary(std::exchange(peaks, {}), channel_label(input, channel), pages[inner]);
        for (const Summit& peak : peaks) listed.emplace_back(peak, channel);
      }
      if (!top)
        std::ranges::stable_sort(listed, {},
                                 [](const auto& of) { return std::tuple(of.first.z, of.first.y, of.first.x); });
      for (const auto& [peak, channel] : listed)
        pages[peak.z * grid.inner + inner].add(peak.x, peak.y, peak.z, channel_label(input, channel), peak.value);
    }
    for (std::size_t page = 0; page < pages.size(); ++page) {
      out.start_item(std::array{page});
      out.emit(pages[page].take());
    }
  }
};

}  // namespace

bool is_volume_search(const Settings& settings, const Layout& input) {
  const bool has_three = settings.has("distance") && settings.get<Size>("distance").sides.size() == 3;
  return input.kind == Kind::image && (has_three || spans_z(settings, "distance", input));
}

Plan plan_volume_peaks(const Settings& settings, const Layout& input) {
  z_axis_for(input, "--distance " + settings.text("distance"));
  std::array<double, 3> radii = extent_in_space(settings, "distance", input);
  if (radii[2] == 0) radii[2] = 1;
  const VolumeSearch search{input,
                            {input, true},
                            radii,
                            settings.has("height") ? settings.number("height") : -INFINITY,
                            settings.has("top") ? std::optional<std::size_t>(settings.integer("top")) : std::nullopt,
                            settings.flag("count"),
                            settings.flag("closest")};
  const auto pixels = static_cast<std::uint64_t>(input.length.value_or(1)) * input.width;
  return {.output = {.kind = Kind::table, .page_axes = input.page_axes, .columns = search.columns()},
          .steps = {Whole{.groups = search.grid.whole_volumes(), .run = search, .check_item = expect_same_shape}},
          .method = "one pass along z",
          .bytes = std::min(pixels, std::uint64_t{1} << 54) * volume::VolumeMaxima::kBytesPerPixel,
          .lacks_reference = true};
}

}  // namespace sigmill
