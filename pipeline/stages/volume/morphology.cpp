// Erode, dilate, open and close: the least or the greatest value of each window, or one after the other.
#include "filters/morphology/morphology.h"

#include "pipeline/stages/common.h"
#include "pipeline/stages/volume/filters.h"
#include "pipeline/stages/volume/slabs.h"

namespace sigmill {
namespace {

/// The frames of a block are one row. Where that ends before the signal does, its border reaches only the margins.
Plan plan_signal_morphology(const volume::Morphing& morphing, const Layout& input) {
  const volume::Shape shape{{kEndless}, input.channels, input.type};
  const volume::SlabFilter filter = morphology_filter({{1}, input.channels, input.type}, morphing);
  const std::int64_t reach = filter.window.width / 2;
  const auto run = [filter, shape](const InputBlock& in, const Executor& executor) {
    const Range held = in.present();
    volume::Shape row = shape;
    row.sides.width = held.end - held.begin;
    const Array frames = in.array();
    const volume::OwnedPiece results(row, {0, 1}, {0, 1});
    const void* first = &frames.bytes()[(held.begin - in.input().begin) * frames.row_bytes()];
    filter.apply({row, filter.border, {0, 1}, {0, 1}, {first}}, results.piece(), executor);
    Array out = in.make_output(shape.type, 1, shape.channels);
    std::copy_n(results.piece().row<std::byte>(0, 0) + (in.output().begin - held.begin) * out.row_bytes(),
                out.bytes().size(), out.bytes().data());
    return Chunk(std::move(out));
  };
  const std::int64_t block = block_rows(input.row_bytes(), 2 * reach);
  const std::int64_t frames = std::min(block, input.length.value_or(block)) + 2 * reach;
  return {.output = input,
          .steps = {Map{
              .block = block, .needs = margins(reach, reach), .bytes = 9 * frames * input.row_bytes(), .run = run}},
          .method = "running extremes",
          .reach = Reach{reach}};
}

Plan plan_morphology(Morphology operation, const Settings& settings, const Layout& input) {
  expect_real(input);
  const volume::Morphing morphing{operation,
                                  {size_in_space(settings, "size", input), settings.choice<WindowShape>("shape")},
                                  settings.choice<Border>("border"),
                                  settings.choice<NanPolicy>("nan")};
  if (input.kind != Kind::image) {
    Plan plan = plan_signal_morphology(morphing, input);
    if (morphing.window.shape == WindowShape::disk) plan.notices.emplace_back("--shape has no effect along one axis");
    return plan;
  }
  const bool deep = spans_z(settings, "size", input);
  const volume::Shape shape = shape_of(input, deep);
  const volume::SlabFilter filter = morphology_filter(shape, morphing);
  return deep ? plan_slabs({.filter = filter, .input = shape, .grid = {input, true}}, input, input)
              : plan_bands(filter, input, input);
}

template <Morphology kOperation>
Stage morphology_stage(std::string_view name, std::string_view summary, std::string_view example) {
  return {
      .name = name,
      .summary = summary,
      .details =
          "Grey-scale morphology with a flat window, as scipy.ndimage.grey_erosion, grey_dilation, grey_opening and "
          "grey_closing; on a mask that is binary morphology. Each channel is filtered alone, alpha too, and every "
          "result is one of the input's values, untouched. A window of even size reaches size/2 back in an erosion, "
          "and as far on in a dilation. On an image, a side may be up to 8191 pixels.",
      .example = example,
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .along = {AxisName::t, AxisName::z, AxisName::y, AxisName::x, AxisName::frequency},
      .reference = "cv::morphologyEx with the same window",
      .options = {{.name = "size",
                   .type = OptionType::size,
                   .help = "The window: 5, 5x9 (width x height), 5x5x3 (and depth), 0.5um or 20ms",
                   .required = true},
                  shape_option(),
                  border_option("nearest"),
                  nan_option()},
      .configure = [](const Settings& settings) -> Binder {
        return std::bind_front(plan_morphology, kOperation, settings);
      }};
}

}  // namespace

Stage erode_stage() {
  return morphology_stage<Morphology::erode>("erode", "Replace each value by the least of its window",
                                             "erode --size 3 scan.tif -o thinner.tif");
}

Stage dilate_stage() {
  return morphology_stage<Morphology::dilate>("dilate", "Replace each value by the greatest of its window",
                                              "dilate --size 3 scan.tif -o thicker.tif");
}

Stage open_stage() {
  return morphology_stage<Morphology::open>("open", "Remove bright things that are smaller than a window",
                                            "open --size 5 --shape disk scan.tif -o opened.tif");
}

Stage close_stage() {
  return morphology_stage<Morphology::close>("close", "Fill dark gaps that are smaller than a window",
                                             "close --size 5 --shape disk scan.tif -o closed.tif");
}

}  // namespace sigmill
