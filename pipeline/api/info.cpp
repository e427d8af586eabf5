#include <cmath>

#include "io/data/display.h"
#include "io/formats/formats.h"
#include "pipeline/api/access.h"
#include "pipeline/api/result_axes.h"

namespace sigmill {
namespace {

AxisInfo axis_info(AxisName name, std::size_t size, const Axis& scale = {}) {
  return {std::string(name_of(name)), size, scale.origin, scale.step(), scale.unit};
}

AxisInfo page_axis_info(const PageAxis& axis) {
  AxisInfo info = axis_info(axis.name, axis.size, axis.scale);
  if (axis.uneven) info.step = NAN;
  if (axis.labels) info.labels = *axis.labels;
  return info;
}

AxisInfo bands_info(const Layout& layout) {
  AxisInfo info =
      axis_info(AxisName::frequency, layout.width, {.span = NAN, .unit = layout.axis.unit == "s" ? "Hz" : ""});
  if (layout.display) info.positions = layout.display->bands;
  return info;
}

/// The axes inside a page, in the array's order.
std::vector<ResultAxis> plane_axes(const Header& header) {
  std::vector<ResultAxis> axes = result_axes(header, header.pages, *header.layout.length);
  std::erase_if(axes, [](const ResultAxis& axis) { return axis.role == ResultAxis::Role::pages; });
  return axes;
}

}  // namespace

struct Info::State {
  std::vector<Header> pages;
};

Info PipelineAccess::info_of(std::vector<Header> pages, std::int64_t page_count, std::int64_t rows) {
  for (Header& header : pages) {
    header.pages = page_count;
    header.layout.length = rows;
    if (count_pages(header.layout.page_axes) != page_count) header.layout.page_axes = plain_pages(page_count);
  }
  Info info;
  info.state_ = std::make_shared<const Info::State>(Info::State{std::move(pages)});
  return info;
}

const std::vector<Header>& PipelineAccess::pages_of(const Info& info) {
  if (!info.state_) throw UsageError("this Info describes no array");
  return info.state_->pages;
}

std::vector<AxisInfo> Info::axes() const {
  if (!state_) return {};
  const Header& header = state_->pages.front();
  const Layout& layout = header.layout;
  std::vector<AxisInfo> axes;
  for (const PageAxis& axis : layout.page_axes) {
    if (axis.size > 1 || !header.npy_axes.empty()) axes.push_back(page_axis_info(axis));
  }
  const std::vector<NamedAxis> named = axes_of(layout);
  const std::size_t along = layout.page_axes.size();
  for (const auto [role, size] : plane_axes(header)) {
    if (role == ResultAxis::Role::rows) {
      axes.push_back(axis_info(named[along].name, size, layout.axis));
    } else if (role == ResultAxis::Role::width) {
      axes.push_back(layout.kind == Kind::image ? axis_info(named[along + 1].name, size, layout.across)
                                                : bands_info(layout));
    } else {
      axes.push_back(axis_info(AxisName::c, size));
      if (has_channel_names(layout)) axes.back().labels = layout.channel_names;
    }
  }
  return axes;
}

std::string Info::letters() const {
  if (!state_) return "";
  const Header& header = state_->pages.front();
  const Layout& layout = header.layout;
  std::string letters;
  for (const PageAxis& axis : layout.page_axes) {
    if (axis.size == 1 && header.npy_axes.empty()) continue;
    // Plain pages are taken for slices, unless there are those too.
    letters += axis.name != AxisName::page ? name_of(axis.name) : find_axis(layout.page_axes, AxisName::z) ? "t" : "z";
  }
  // A spectrogram is a picture with a column for each frame.
  const std::string_view by_role = layout.kind == Kind::image         ? " yxc"
                                   : layout.kind == Kind::spectrogram ? " xyc"
                                                                      : " t c";
  for (const ResultAxis& axis : plane_axes(header)) letters += by_role[static_cast<std::size_t>(axis.role)];
  return letters;
}

std::optional<double> Info::rate() const {
  if (!state_) return std::nullopt;
  const Layout& layout = state_->pages.front().layout;
  return layout.kind == Kind::signal && layout.axis.unit == "s" ? std::optional(layout.axis.rate()) : std::nullopt;
}

std::string Info::format() const { return state_ ? stored_format(state_->pages.front()) : ""; }

}  // namespace sigmill
