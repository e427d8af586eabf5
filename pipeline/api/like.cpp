// Gives an array the header of the file that it came from, so that a writer keeps that file's tags.
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/api/access.h"
#include "pipeline/api/array_reader.h"
#include "pipeline/api/memory_inputs.h"

namespace sigmill {
namespace {

/// An axis that has kept its size has kept its places. Plain pages came as z, and go back to being plain.
PageAxes page_axes_like(PageAxes axes, const PageAxes& model) {
  for (PageAxis& axis : axes) {
    std::optional<std::size_t> at = find_axis(model, axis.name);
    if (!at && axis.name == AxisName::z) at = find_axis(model, AxisName::page);
    if (at && model[*at].size == axis.size) axis = model[*at];
  }
  return axes;
}

bool have_same_pages(PageAxes a, PageAxes b) {
  for (PageAxes* axes : {&a, &b}) std::erase_if(*axes, [](const PageAxis& axis) { return axis.size == 1; });
  return a == b;
}

void expect_same_grid(const Layout& own, const Layout& model) {
  if (own.kind != model.kind) {
    throw UsageError(fmt::format("the array is {}, and --like describes {}", describe_kinds({own.kind}),
                                 describe_kinds({model.kind})));
  }
  if (own.kind != Kind::image || (own.width == model.width && own.length == model.length)) return;
  throw UsageError(fmt::format(
      "the array's planes are {} x {} pixels, and --like describes {} x {}, so its scale and place may be false; "
      "leave it out, or crop as the file is read",
      own.width, *own.length, model.width, *model.length));
}

Layout layout_like(const Layout& own, const Layout& model, bool has_own_rate) {
  expect_same_grid(own, model);
  Layout layout = model;
  layout.type = own.type;
  layout.length = own.length;
  if (has_own_rate && own.kind == Kind::signal) layout.axis = own.axis;
  layout.rows_moved = model.rows_moved || own.length != model.length;
  layout.page_axes = page_axes_like(own.page_axes, model.page_axes);
  if (have_same_pages(layout.page_axes, model.page_axes)) layout.page_axes = model.page_axes;
  if (own.channels != model.channels) {
    layout.channels = own.channels;
    layout.colour = own.colour;
    layout.alpha = own.alpha;
    layout.premultiplied = false;
    layout.channel_names = model.audio ? std::vector<std::string>() : own.channel_names;
    layout.stored_channels.emplace();
  }
  layout.audio = model.audio && is_float(own.depth);
  layout.computed = is_float(own.depth);
  // A sound goes back to its depth. Other floats stay floats where the format allows, and else keep the file's levels.
  layout.wants_float = layout.computed && !is_float(model.depth) && (!layout.audio || model.wants_float);
  if (!layout.computed || (is_float(model.depth) && !layout.audio)) layout.depth = own.depth;
  return layout;
}

class LikeReader final : public Reader {
 public:
  LikeReader(const ArrayView& array, const Info& like, const ReadOptions& options)
      : reader_(array, options), models_(PipelineAccess::pages_of(like)), has_own_rate_(options.rate.has_value()) {}

  std::optional<Header> next_item() override {
    const std::optional<Header> own = reader_.next_item();
    if (!own) return std::nullopt;
    const Layout& first = models_.front().layout;
    const Layout layout = layout_like(own->layout, first, has_own_rate_);
    const bool same_pages = layout.page_axes == first.page_axes;
    Header header = models_[same_pages && own->page < std::ssize(models_) ? own->page : 0];
    header.layout = layout;
    header.page = own->page;
    header.pages = own->pages;
    header.reader_bytes = 0;
    if (!same_pages) header.stored_page = -1;
    if (!header.npy_axes.empty()) header.npy_axes = own->npy_axes;
    header.group.reset();
    // The other cells of a series follow by row and column.
    if (layout.length != first.length || layout.channels != first.channels || has_own_rate_) {
      header.series = nullptr;
      header.layout.places = nullptr;
    }
    return header;
  }

  std::optional<Chunk> read() override { return reader_.read(); }

 private:
  ArrayReader reader_;
  const std::vector<Header>& models_;
  bool has_own_rate_;
};

}  // namespace

std::unique_ptr<Reader> open_like(const ArrayView& array, const Info& like, ReadOptions options) {
  if (std::string letters = like.letters(); options.axes.empty() && letters.size() == array.shape.size()) {
    options.axes = std::move(letters);
  }
  expect_known_axes(array, options);
  return std::make_unique<LikeReader>(array, like, options);
}

}  // namespace sigmill
