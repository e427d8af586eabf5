#include "pipeline/stages/registration/frame_meter.h"

#include <numeric>

#include "filters/core/huge_pages.h"
#include "filters/rank/rank_filter.h"
#include "pipeline/graph/broadcast.h"
#include "pipeline/stages/geometry/selection.h"
#include "pipeline/stages/registration/options.h"

namespace sigmill {
namespace {

std::optional<std::size_t> frame_axis(const PageAxes& axes) {
  for (const AxisName name : {AxisName::t, AxisName::z, AxisName::page}) {
    if (const std::optional<std::size_t> axis = find_axis(axes, name); axis && axes[*axis].size > 1) return axis;
  }
  return std::nullopt;
}

/// An input with one channel serves whichever is asked for.
std::vector<std::int64_t> measured_channels(const Settings& settings, std::int64_t count,
                                            const std::vector<std::string>& names, std::optional<std::size_t> alpha) {
  if (settings.has("channel") && count > (alpha ? 2 : 1)) return indices_picked(settings, "channel", count, names);
  std::vector<std::int64_t> all(count);
  std::iota(all.begin(), all.end(), 0);
  if (alpha) std::erase(all, std::int64_t(*alpha));
  return all;
}

void add_channels(const Spool& page, const std::vector<std::int64_t>& channels, std::span<float> sums) {
  const Layout& layout = page.layout();
  const std::int64_t block = block_rows(layout.row_samples() * sizeof(float), 0);
  Buffer<float> values(block * layout.row_samples());
  for (std::int64_t row = 0; row < *layout.length; row += block) {
    const std::size_t pixels = std::min(block, *layout.length - row) * layout.width;
    page.read(row, values.span().first(pixels * layout.channels));
    for (const std::int64_t channel : channels) {
      for (std::size_t at = 0; at < pixels; ++at)
        sums[row * layout.width + at] += values[at * layout.channels + channel];
    }
  }
}

PaddedRows<float> new_plane(const Layout& layout) {
  Buffer<float> values(layout.width * *layout.length);
  prefer_huge_pages(std::as_writable_bytes(values.span()));
  PaddedRows<float> rows =
      pad_rows<float>({values.data(), layout.width, std::size_t(*layout.length)}, 0, 0, Border::zero);
  rows.storage.push_back(std::move(values));
  return rows;
}

PaddedRows<float> despeckled(RowView<float> plane, const Layout& layout, std::size_t size, const Executor& executor) {
  const RankFilter<float> median({.width = size, .height = size});
  const PaddedRows<float> padded =
      pad_rows<float>(plane.width, 1, *layout.length, -std::int64_t(median.window().above()),
                      *layout.length + std::int64_t(median.window().below()), Border::nearest,
                      [&](std::int64_t y) { return plane.rows[y]; });
  PaddedRows<float> smooth = new_plane(layout);
  median.filter_image(padded.view(), Border::nearest, {smooth.storage.front().data(), plane.width, plane.rows.size()},
                      executor);
  return smooth;
}

void check_target(const Layout& input, const Layout& target) {
  if (target.kind != Kind::image) fail("the input is an image, and --to is {}", describe_kinds({target.kind}));
  expect_real(target);
  if (input.orientation != target.orientation) {
    fail("the two are stored in different orientations; convert both to .npy or BMP, which turns them upright");
  }
  if (count_pages(target.page_axes) > count_pages(input.page_axes)) {
    fail("--to has {}, and the input only {}; pick one with select", describe(target.page_axes),
         describe(input.page_axes));
  }
  partner_of(input.page_axes, 0, target.page_axes);
}

}  // namespace

FrameMeter::FrameMeter(const Settings& settings, const Layouts& inputs)
    : axes_(inputs.all.front().page_axes),
      target_axes_(inputs.all.back().page_axes),
      to_previous_(is_to_own_plane(settings) && settings.text("to") == "previous"),
      to_input_(!is_to_own_plane(settings)),
      target_moves_(to_input_ && frame_axis(target_axes_)),
      despeckle_(settings.has("despeckle") ? settings.integer("despeckle") : 1) {
  const Layout& input = inputs.all.front();
  const Layout& target = inputs.all.back();
  expect_real(input);
  if (to_input_) check_target(input, target);
  if (input.length.value_or(0) == 0 || target.length.value_or(0) == 0) fail("there are no samples to work on");
  const std::optional<std::size_t> axis = frame_axis(axes_);
  if (!axis && !to_input_) {
    fail(
        "--to {} needs a stack, and this has one plane; name a file, or join the frames first with 'concat --over t "
        "then'",
        settings.text("to"));
  }
  frames_.resize(axis ? axes_[*axis].size : 1);
  for (std::int64_t page = 0; page < count_pages(axes_); ++page)
    frames_[axis ? indices_of_page(axes_, page)[*axis] : 0].push_back(page);

  const auto channels_of = [&](const Layout& layout) {
    const std::optional<std::size_t> c = find_axis(layout.page_axes, AxisName::c);
    const auto labels = c ? layout.page_axes[*c].labels : nullptr;
    return Channels{
        measured_channels(settings, std::int64_t(layout.channels), names_of_channels(layout), layout.alpha),
        measured_channels(settings, channel_pages(layout), labels ? *labels : std::vector<std::string>(), {})};
  };
  channels_ = channels_of(input);
  target_channels_ = channels_of(target);
  if (settings.has("channel") && input.channels == 1 && channel_pages(input) == 1)
    indices_picked(settings, "channel", 1);
  if (settings.has("max-shift")) {
    const Extent<std::int64_t> most = settings.size("max-shift", input);
    most_ = {std::min(most.width, kMaxImageSide), std::min(most.height, kMaxImageSide)};
  }
  const PixelShift ours{std::int64_t(input.width), *input.length};
  const PixelShift theirs{std::int64_t(target.width), *target.length};
  bytes_ = ((despeckle_ > 1 ? 2 : 1) * ours.x * ours.y + theirs.x * theirs.y) * sizeof(float) +
           ShiftTarget::bytes(ours, theirs, most_) + 8 * kChunkBytes;
}

Whole FrameMeter::whole(std::function<void(const Spools&, Emitter&)> run) const {
  const auto all_pages = [count = count_pages(axes_)](std::int64_t) {
    std::vector<std::int64_t> pages(count);
    std::iota(pages.begin(), pages.end(), 0);
    return pages;
  };
  return {.groups = PageGroups(1, all_pages), .run = std::move(run), .check_item = expect_same_shape};
}

/// The sum of the frame's measured channels and planes, or of their partners in the second input.
FrameMeter::MeasuredPlane FrameMeter::plane_of(const Spools& items, std::size_t frame, bool partner,
                                               const Executor& executor) const {
  const PageAxes& axes = partner ? target_axes_ : axes_;
  const Channels& channels = partner ? target_channels_ : channels_;
  const std::optional<std::size_t> c = find_axis(axes, AxisName::c);
  std::map<std::int64_t, const Spool*> pages;
  for (const std::size_t index : frames_[frame]) {
    const auto own = static_cast<std::int64_t>(index);
    const std::int64_t page = partner ? partner_of(axes_, own, axes).page : own;
    if (c && std::ranges::count(channels.pages, indices_of_page(axes, page)[*c]) == 0) continue;
    pages[page] = items.at(index + (partner ? count_pages(axes_) : 0)).get();
  }
  if (pages.empty()) fail("--to has no page of that channel beside this frame");
  const Layout& layout = pages.begin()->second->layout();
  const Spool& first = *pages.begin()->second;
  const bool alone = pages.size() == 1 && layout.channels == 1;
  const bool borrows = alone && layout.type == SampleType::f32;
  MeasuredPlane plane{borrows ? PaddedRows<float>{.width = layout.width} : new_plane(layout)};
  if (borrows) {
    for (std::int64_t row = 0; row < *layout.length; row = std::ssize(plane.rows.pointers)) {
      const Array& chunk = plane.chunks.emplace_back(first.rows_at(row, first.run_from(row)));
      for (std::size_t y = 0; y < chunk.rows(); ++y)
        plane.rows.pointers.push_back(&chunk.samples<float>()[y * layout.width]);
    }
  } else if (alone) {
    first.read(0, plane.rows.storage.front().span());
  } else {
    std::ranges::fill(plane.rows.storage.front(), 0);
    for (const auto& [page, rows] : pages) {
      expect_same_shape(fmt::format("--to, page {}", page + 1), rows->layout(), layout);
      add_channels(*rows, channels.interleaved, plane.rows.storage.front());
    }
  }
  if (despeckle_ > 1) plane = {despeckled(plane.rows.view(), layout, despeckle_, executor)};
  return plane;
}

std::vector<std::optional<PlaneShift>> FrameMeter::measure(const Spools& items, Emitter& out) const {
  std::vector<std::optional<PlaneShift>> shifts(frames_.size());
  MeasuredPlane fixed;
  std::optional<ShiftTarget> target;
  for (std::size_t frame = 0; frame < frames_.size(); ++frame) {
    if (to_input_ && (!target || target_moves_)) {
      target.reset();
      fixed = plane_of(items, frame, true, out.executor());
      target.emplace(fixed.rows.view(), most_);
    }
    MeasuredPlane moving = plane_of(items, frame, false, out.executor());
    const RowView<float> view = moving.rows.view();
    // A blank frame is no target: the next one that shows something takes its place.
    const bool starts = !to_input_ && (!target || target->is_constant());
    if (!starts) shifts[frame] = target->find(view, out.executor());
    if (starts || (to_previous_ && shifts[frame])) {
      target.emplace(view, most_);
      fixed = std::move(moving);
    }
    if (starts && !target->is_constant()) shifts[frame] = PlaneShift{0, 0, 1};
  }
  const auto tell_of = [&](std::string_view what, auto holds) {
    const auto count = std::ranges::count_if(shifts, holds);
    if (count == 0) return;
    const auto first = std::ranges::find_if(shifts, holds) - shifts.begin() + 1;
    out.notice(shifts.size() == 1
                   ? std::string(what)
                   : fmt::format("in {} of {} frames, from frame {}: {}", count, shifts.size(), first, what));
  };
  tell_of("the image or its target is constant, so there is no shift", [](const auto& shift) { return !shift; });
  tell_of("the shift reaches --max-shift, and the true one may be larger", [&](const auto& shift) {
    return shift && (std::abs(shift->x) >= double(most_.x) || std::abs(shift->y) >= double(most_.y));
  });
  // What is fixed to the sensor fits best where it is, and then explains little of the image.
  constexpr double kStillPixels = 0.1;
  constexpr double kPoorScore = 0.6;
  tell_of(fmt::format("the shift is about 0 and the fit is poor, as when hot pixels mislead it; try {}",
                      despeckle_ > 1 ? "a larger --despeckle" : "--despeckle 5"),
          [&](const auto& shift) {
            return shift && std::hypot(shift->x, shift->y) < kStillPixels && shift->score < kPoorScore;
          });
  return shifts;
}

}  // namespace sigmill
