#include "pipeline/stages/registration/image_shifts.h"

#include "filters/resize/regrid.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/measure/channel_rows.h"
#include "pipeline/stages/registration/frame_meter.h"

namespace sigmill {
namespace {

/// Several times the reach of the spline, so that few rows are read twice.
constexpr std::int64_t kShiftBlockRows = 4 * kRegridBand;

template <class T>
Array interpolated_rows(const Spool& page, const Shifting& down, const Shifting& across, Range rows) {
  const Layout& layout = page.layout();
  const GridTaps<T> taps = down.taps<T>(rows.begin, rows.end);
  const TapWindow source = taps.hull(0, rows.size());
  Buffer<T> values(source.count * layout.row_samples());
  page.read(source.first, values.span());
  const ImageView<const T> view{values.data(), layout.width, std::size_t(source.count), layout.channels};
  Array result(sample_type_of<T>(), rows.size(), layout.width, layout.channels);
  regrid(pad_rows(view, 0, 0, Border::zero).view(), source.first, taps, across.taps<T>(0, across.size),
         result.view<T>(), layout.premultiplied ? std::nullopt : layout.alpha);
  return result;
}

template <class T>
Array shifted_rows(const Spool& page, const PlaneShift& shift, Range rows, T missing) {
  const Layout& layout = page.layout();
  const Shifting down{*layout.length, shift.y};
  const Shifting across{std::int64_t(layout.width), shift.x};
  Array result = interpolated_rows<T>(page, down, across, rows);
  const std::span<T> values = result.samples<T>();
  const auto is_finite = [](T value) { return std::isfinite(value); };
  if (!std::ranges::all_of(values, is_finite)) {
    const Array linear =
        interpolated_rows<T>(page, {down.size, down.shift, false}, {across.size, across.shift, false}, rows);
    std::ranges::transform(values, linear.samples<T>(), values.begin(),
                           [&](T cubic, T line) { return is_finite(cubic) ? cubic : line; });
  }
  for (std::int64_t y = rows.begin; y < rows.end; ++y) {
    for (std::int64_t x = 0; x < across.size; ++x) {
      if (!down.is_outside(y) && !across.is_outside(x)) continue;
      T* pixel = &values[((y - rows.begin) * layout.width + x) * layout.channels];
      std::fill_n(pixel, layout.channels, missing);
      if (layout.alpha) pixel[*layout.alpha] = 0;
    }
  }
  return result;
}

void give_shifted(const std::shared_ptr<Spool>& page, const PlaneShift& shift, const Layout& output, Emitter& out) {
  const double missing = is_float(preferred_depth(output)) ? NAN : 0;
  const std::int64_t block = std::max(kShiftBlockRows, block_rows(output.row_bytes(), 0));
  for (std::int64_t row = 0; row < *output.length; row += block) {
    const auto task = [=, type = output.type,
                       rows = Range{row, std::min(row + block, *output.length)}](const Executor&) {
      return visit_float(type, [&]<class T>() { return Chunk(shifted_rows<T>(*page, shift, rows, T(missing))); });
    };
    out.defer(task, (output.alpha ? 6 : 4) * block * output.row_bytes());
  }
}

void align_frames(const FrameMeter& meter, bool adds_up, Layout output, const Spools& items, Emitter& out) {
  std::vector<PlaneShift> of_page(count_pages(output.page_axes));
  PlaneShift total;
  const std::vector<std::optional<PlaneShift>> shifts = meter.measure(items, out);
  for (std::size_t frame = 0; frame < shifts.size(); ++frame) {
    const PlaneShift own = shifts[frame].value_or(PlaneShift{});
    const auto sum = [&](double before, double more) {
      return adds_up ? std::round(100 * (before + more)) / 100 : more;
    };
    total = {sum(total.x, own.x), sum(total.y, own.y)};
    for (const std::size_t page : meter.frames()[frame]) of_page[page] = total;
  }
  // All pages now lie on one grid, which is that of the first, moved.
  const PlaneShift first = of_page.front();
  output.across.origin -= first.x * output.across.step();
  output.axis.origin -= first.y * output.axis.step();
  if (shifts.size() == 1) out.detail(fmt::format("it moves by {}, {}", first.x, first.y));
  for (std::size_t page = 0; page < of_page.size(); ++page) {
    out.start_item({&page, 1});
    out.relayout(output);
    give_shifted(items[page], of_page[page], output, out);
  }
}

}  // namespace

Plan plan_image_offset(const Settings& settings, const Layouts& inputs) {
  const auto meter = std::make_shared<const FrameMeter>(settings, inputs);
  const Layout output{.kind = Kind::table,
                      .page_axes = plain_pages(std::ssize(meter->frames())),
                      .columns = {{"x", ColumnType::real}, {"y", ColumnType::real}, {"score", ColumnType::real}}};
  const auto run = [meter, columns = output.columns](const Spools& items, Emitter& out) {
    const std::vector<std::optional<PlaneShift>> shifts = meter->measure(items, out);
    for (std::size_t frame = 0; frame < shifts.size(); ++frame) {
      const PlaneShift shift = shifts[frame].value_or(PlaneShift{NAN, NAN, 0});
      RowFiller row(columns);
      row.add(shift.x, shift.y, std::round(shift.score * 1e4) / 1e4);
      out.start_item(meter->frames()[frame]);
      out.emit(row.take());
    }
  };
  return {.output = output,
          .steps = {meter->whole(run)},
          .method = "FFT, then the lags around its peak",
          .bytes = meter->bytes()};
}

Plan plan_image_align(const Settings& settings, const Layouts& inputs) {
  const auto meter = std::make_shared<const FrameMeter>(settings, inputs);
  Layout output = inputs.all.front();
  output.type = settings.working_type(output);
  output.computed = true;
  const bool adds_up = inputs.all.size() == 1 && settings.text("to") == "previous";
  const auto run = [=](const Spools& items, Emitter& out) { align_frames(*meter, adds_up, output, items, out); };
  return {
      .output = output, .steps = {meter->whole(run)}, .method = "FFT, then a cubic spline", .bytes = meter->bytes()};
}

}  // namespace sigmill
