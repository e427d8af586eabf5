// The `resize` stage: a Map whose blocks take the rows under their filter.
#include <cstring>

#include "filters/resize/regrid.h"
#include "io/data/orientation.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

/// A block of a strong reduction is cut below a band, so that it needs no more than about this much input.
constexpr double kMostResizeInputBytes = 16 << 20;

Extent<std::int64_t> resized_sides(const Settings& settings, const Layout& input) {
  Extent<double> sides{static_cast<double>(input.width), static_cast<double>(*input.length)};
  if (settings.has("size")) {
    sides = settings.extent("size", input);
    if (turn_of(input.orientation).transposes) std::swap(sides.width, sides.height);
  } else {
    const double scale = settings.has("scale")
                             ? settings.number("scale")
                             : static_cast<double>(settings.integer("fit")) / std::max(sides.width, sides.height);
    sides = {std::max(std::round(sides.width * scale), 1.0), std::max(std::round(sides.height * scale), 1.0)};
  }
  if (std::max(sides.width, sides.height) > kMaxImageSide) {
    fail("the result would be {:.0f} x {:.0f} pixels, and the limit for a side is {}", sides.width, sides.height,
         kMaxImageSide);
  }
  return {std::llround(sides.width), std::llround(sides.height)};
}

/// The outer edges stay where they are.
Axis resized_axis(Axis axis, const Resizing& resizing) {
  if (resizing.inputs == resizing.outputs) return axis;
  const double edge = axis.origin - axis.step() / 2;
  axis.span *= static_cast<double>(resizing.inputs);
  axis.steps *= static_cast<double>(resizing.outputs);
  axis.origin = edge + axis.step() / 2;
  return axis;
}

Chunk nearest_pixels(const InputBlock& in, const Resizing& down, const Resizing& across) {
  const Array from = in.array();
  Array out = in.make_output(from.type(), across.outputs, from.channels());
  const std::size_t pixel_bytes = from.row_bytes() / from.width();
  std::vector<std::size_t> sources(across.outputs);
  for (std::int64_t x = 0; x < across.outputs; ++x) sources[x] = across.window(x).first * pixel_bytes;
  std::byte* to = out.bytes().data();
  for (std::int64_t y = in.output().begin; y < in.output().end; ++y) {
    const std::byte* row = &from.bytes()[(down.window(y).first - in.input().begin) * from.row_bytes()];
    for (const std::size_t source : sources) to = std::copy_n(row + source, pixel_bytes, to);
  }
  return out;
}

template <class T>
void filter_pixels(Plan& plan, Map& map, const Layout& input, const Resizing& down, const Resizing& across) {
  const auto columns = std::make_shared<GridTaps<T>>();
  plan.prepare = [=] { *columns = across.taps<T>(0, across.outputs); };
  plan.bytes = 2 * across.outputs * (sizeof(TapWindow) + (across.window(across.outputs / 2).count + 1) * sizeof(T));
  map.run = [=, type = input.type, alpha = input.premultiplied ? std::nullopt : input.alpha](const InputBlock& in,
                                                                                             const Executor&) {
    const auto from = [&]<class In>(const PaddedRows<In>& rows) {
      Array out = in.make_output(sample_type_of<T>(), across.outputs, rows.channels);
      regrid(rows.view(), in.input().begin, down.taps<T>(in.output().begin, in.output().end), *columns, out.view<T>(),
             alpha);
      return Chunk(std::move(out));
    };
    if (type == SampleType::u8) return from(in.rows<std::uint8_t>());
    return type == SampleType::u16 ? from(in.rows<std::uint16_t>()) : from(in.rows<T>());
  };
}

Plan plan_resize(const Settings& settings, const Layout& input) {
  expect_real(input);
  if (input.length.value_or(0) == 0 || input.width == 0) fail("there are no samples to work on");
  const Extent<std::int64_t> sides = resized_sides(settings, input);
  const auto filter = settings.choice<ResizeFilter>("using");
  const Resizing down{filter, *input.length, sides.height};
  const Resizing across{filter, static_cast<std::int64_t>(input.width), sides.width};
  Plan plan{.output = input, .lacks_reference = input.alpha && !input.premultiplied && filter != ResizeFilter::nearest};
  Layout& output = plan.output;
  output.width = sides.width;
  output.length = sides.height;
  output.axis = resized_axis(input.axis, down);
  output.across = resized_axis(input.across, across);
  if (filter != ResizeFilter::nearest) {
    output.type = settings.working_type(input);
    output.computed = true;
  }

  const double input_bytes = static_cast<double>(input.row_bytes()) * double(down.inputs) / double(down.outputs);
  const auto bands =
      static_cast<std::int64_t>(round_up(block_rows(output.row_bytes() + std::size_t(input_bytes), 0), kRegridBand));
  Map map{.block = std::clamp<std::int64_t>(std::llround(kMostResizeInputBytes / input_bytes), 1, bands),
          .needs =
              [=](Range rows) {
                const auto window = [&](std::int64_t row) {
                  return down.window(std::clamp<std::int64_t>(row, 0, down.outputs - 1));
                };
                return Range{window(rows.begin).first, window(rows.end - 1).end()};
              },
          .length = [=](std::int64_t) { return down.outputs; },
          .run = [=](const InputBlock& in, const Executor&) { return nearest_pixels(in, down, across); }};
  const bool copies = input.alpha ||
                      (input.type != output.type && input.type != SampleType::u8 && input.type != SampleType::u16) ||
                      filter == ResizeFilter::nearest;
  const std::size_t rows = map.needs({down.outputs / 2, down.outputs / 2 + map.block}).size();
  map.bytes = map.block * output.row_bytes() +
              (kRegridBand + (copies ? 2 * rows : 0)) * input.row_samples() * size_of(output.type) + 2 * kChunkBytes;
  if (filter != ResizeFilter::nearest)
    visit_float(output.type, [&]<class T>() { filter_pixels<T>(plan, map, input, down, across); });
  plan.steps = {std::move(map)};
  return plan;
}

Binder configure_resize(const Settings& settings) {
  if (int(settings.has("scale")) + int(settings.has("size")) + int(settings.has("fit")) != 1)
    fail("give one of --scale, --size and --fit");
  if (settings.has("scale") && settings.number("scale") == 0) fail("--scale must be above 0");
  return std::bind_front(plan_resize, settings);
}

}  // namespace

Stage resize_stage() {
  return {
      .name = "resize",
      .summary = "Shrink or enlarge an image",
      .details =
          "Gives what Pillow's resize gives on floats, with area as its BOX. A filter widens as it shrinks, so that "
          "fine patterns do not alias. nearest keeps the values as they are, and suits masks and labels. Each plane "
          "is resized alone; pixel sizes, map positions and a FITS file's coordinates follow. A NaN reaches every "
          "pixel whose filter covers it. Alpha weights the colours.",
      .example = "resize --fit 100 photo.png -o small.png",
      .takes = {Kind::image},
      .along = {AxisName::y, AxisName::x},
      .also_takes = every_type(),
      .reference = "Pillow's resize on floats; cv::resize where that has the same weights",
      .tolerance = {.relative_single = 1e-5, .relative_double = 1e-12},
      .options = {{.name = "scale", .type = OptionType::number, .help = "A factor on both sides", .min = 0},
                  {.name = "size",
                   .type = OptionType::size,
                   .help = "WxH: the width and the height, as it is shown",
                   .unit = "pixels"},
                  {.name = "fit",
                   .type = OptionType::integer,
                   .help = "The longer side; the shape stays",
                   .unit = "pixels",
                   .min = 1},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "The filter; lanczos is the sharpest, and may overshoot at edges",
                   .default_value = "lanczos",
                   .choices = {"lanczos", "linear=bilinear", "area=box", "nearest"}}},
      .configure = configure_resize};
}

}  // namespace sigmill
