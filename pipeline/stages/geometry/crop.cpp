// The `crop` stage: keeps a rectangle of every plane, and moves the axes' origins with it.
#include "io/data/orientation.h"
#include "pipeline/stages/geometry/keep_rows.h"

namespace sigmill {
namespace {

struct CropBox {
  Range columns;
  Range rows;
};

/// The box is in the picture as it is seen, and a photo may be stored mirrored or on its side.
CropBox stored_box(const std::vector<double>& given, const Layout& input) {
  const auto range = [](double first, double size) { return Range{std::int64_t(first), std::int64_t(first + size)}; };
  CropBox box{range(given[0], given[2]), range(given[1], given[3])};
  const auto width = static_cast<std::int64_t>(input.width);
  const std::int64_t height = input.length.value_or(kMaxImageSide);
  const Turn turn = turn_of(input.orientation);
  const auto [seen_width, seen_height] = turn.transposes ? std::pair(height, width) : std::pair(width, height);
  if (box.columns.end > seen_width || box.rows.end > seen_height) {
    fail("--box {:.0f} reaches outside the image, which is {} x {} pixels", fmt::join(given, ","), seen_width,
         seen_height);
  }
  if (turn.transposes) std::swap(box.columns, box.rows);
  if (turn.mirrors_x) box.columns = {width - box.columns.end, width - box.columns.begin};
  if (turn.mirrors_y) box.rows = {height - box.rows.end, height - box.rows.begin};
  return box;
}

Plan plan_crop(const std::vector<double>& given, const Layout& input) {
  const CropBox box = stored_box(given, input);
  Layout output = input;
  output.width = box.columns.size();
  output.length = box.rows.size();
  output.across.origin = input.across.at(box.columns.begin);
  output.axis.origin = input.axis.at(box.rows.begin);
  const auto cut = [columns = box.columns](const InputBlock& in) {
    const Array from = in.array();
    Array rows(from.type(), from.rows(), columns.size(), from.channels());
    const std::size_t skipped = columns.begin * from.channels() * size_of(from.type());
    for (std::size_t y = 0; y < rows.rows(); ++y) {
      std::copy_n(&from.bytes()[y * from.row_bytes() + skipped], rows.row_bytes(), &rows.bytes()[y * rows.row_bytes()]);
    }
    return rows;
  };
  return {.output = output, .steps = {keep_rows(box.rows, input, cut)}};
}

Binder configure_crop(const Settings& settings) {
  const std::vector<double>& box = settings.numbers("box");
  if (box.size() != 4 || box[2] == 0 || box[3] == 0) {
    fail("--box {} must be X,Y,W,H with a width and a height above 0, as in 100,50,640,480", settings.text("box"));
  }
  return std::bind_front(plan_crop, box);
}

}  // namespace

Stage crop_stage() {
  return {
      .name = "crop",
      .summary = "Keep a rectangle of an image",
      .details =
          "Pixels count from 0 at the top left of the picture as it is shown, and pass unchanged, NaN and alpha too. "
          "A FITS file's rows count as they are stored, which is usually from the bottom. The box must lie inside the "
          "image. Every page is cropped, and a map stays in its place on Earth.",
      .example = "crop --box 100,50,64,48 photo.png -o part.png",
      .takes = {Kind::image},
      .along = {AxisName::y, AxisName::x},
      .also_takes = every_type(),
      .reference = "that rectangle of its input",
      .options = {{.name = "box",
                   .type = OptionType::integers,
                   .help = "X,Y,W,H: the top left corner, the width and the height",
                   .required = true,
                   .min = 0,
                   .max = kMaxImageSide}},
      .configure = configure_crop};
}

}  // namespace sigmill
