// A box is taken along z and then within each plane, by running extremes; all else is swept. As in the definition,
// dilation turns the window round, which matters for even sides.
#include "filters/morphology/morphology.h"

#include "filters/morphology/sweep.h"
#include "filters/rank/extremes.h"

namespace sigmill::volume {
namespace {

constexpr std::int64_t kMostSweptRows = 1 << 20;

/// An erosion or a dilation.
class Extreme {
 public:
  Extreme(const Morphing& morphing, bool highest)
      : morphing_(morphing),
        sides_(morphing.window.sides),
        before_(highest ? sides_.after(sides_.halves()) : sides_.halves()),
        highest_(highest) {
    if (morphing.window.shape == WindowShape::disk && sides_.height * sides_.depth > 1) runs_ = morphing.window.runs();
  }

  Sides before() const { return before_; }

  template <class T>
  void apply(const Slab& in, const Piece& out, const Executor& executor) const {
    const Interval rows = out.rows.windows(sides_.height, before_.height);
    std::optional<OwnedPiece> deep;
    if (runs_.empty() && sides_.depth > 1) along_z<T>(in, deep.emplace(in.shape(), out.planes, rows).piece());
    executor.for_each(out.planes.size(), [&](std::size_t index) {
      const std::int64_t z = out.planes.begin + static_cast<std::int64_t>(index);
      std::vector<const T*> pointers(rows.size());
      for (std::int64_t y = 0; deep && y < rows.size(); ++y) pointers[y] = deep->piece().row<T>(z, rows.begin + y);
      if (!deep) pointers = in.rows_of<T>(Interval{z, z + 1}.windows(sides_.depth, before_.depth), rows);
      const RowView<T> view{pointers, out.width, out.channels};
      runs_.empty() ? rectangle(view, {sides_.width, sides_.height}, out.plane<T>(z))
                    : sweep(view, sides_, out.plane<T>(z));
    });
    if (morphing_.nan == NanPolicy::omit) restore_nans(in, out);
  }

 private:
  /// The same row of all planes is an image, whose columns run along z.
  template <class T>
  void along_z(const Slab& in, const Piece& out) const {
    for (std::int64_t y = out.rows.begin; y < out.rows.end; ++y) {
      const std::vector<const T*> rows = in.rows_of<T>(out.planes.windows(sides_.depth, before_.depth), {y, y + 1});
      rectangle<T>({rows, out.width, out.channels}, {1, sides_.depth},
                   {out.row<T>(out.planes.begin, y), out.width, static_cast<std::size_t>(out.planes.size()),
                    out.channels, out.rows.size() * out.stride});
    }
  }

  template <class T>
  void rectangle(RowView<T> in, Sides sides, ImageView<T> out) const {
    const bool is_turned = sides.width > 1 && before_.width != sides.width / 2;
    if (is_turned && sides.height > 1) {
      rectangle(in, {1, sides.height}, out);
      Buffer<T> row(out.width * out.channels);
      const T* const only[] = {row.data()};
      for (std::size_t y = 0; y < out.height; ++y) {
        std::copy_n(out.row(y), row.size(), row.data());
        sweep<T>({only, out.width, out.channels}, {sides.width}, {out.row(y), out.width, 1, out.channels});
      }
      return;
    }
    const RankWindow window{static_cast<std::size_t>(sides.width), static_cast<std::size_t>(sides.height)};
    const bool suits = !is_turned && in.width * in.channels * sizeof(T) >= rank::kLeastExtremeRowBytes;
    if (!suits || !rank::filter_extremes(in, window, highest_, morphing_.border, out)) sweep(in, sides, out);
  }

  template <class T>
  void sweep(RowView<T> in, Sides sides, ImageView<T> out) const {
    const std::int64_t left = sides.width > 1 ? before_.width : 0;
    sweep_rows({sides, runs_, left, highest_, morphing_.nan == NanPolicy::propagate, morphing_.border}, in, out);
  }

  Morphing morphing_;
  Sides sides_;
  Sides before_;
  bool highest_;
  std::vector<WindowRun> runs_;  // None for a box.
};

void check_element(const Window& window) {
  if (window.sides.height != 1 || window.sides.depth != 1 || window.sides.width < 1)
    return check_sides(window, kMostSweptRows);
  if (window.sides.width <= std::int64_t{kMaxRankLength}) return;
  throw Error("the window is longer than the limit of " + std::to_string(kMaxRankLength) +
              " samples; use a smaller size");
}

}  // namespace

SlabFilter morphology_filter(const Shape& input, const Morphing& morphing) {
  check_element(morphing.window);
  const Sides sides = morphing.window.sides;
  const bool dilates_first = morphing.operation == Morphology::dilate || morphing.operation == Morphology::close;
  const bool has_two = morphing.operation == Morphology::open || morphing.operation == Morphology::close;
  const auto first = std::make_shared<const Extreme>(morphing, dilates_first);
  const auto second = has_two ? std::make_shared<const Extreme>(morphing, !dilates_first) : nullptr;

  SlabFilter filter{sides, first->before(), morphing.border, input};
  if (has_two) {
    // The border of the first result may mirror it, so both passes count with their longer reach.
    filter.before = {sides.width / 2 * 2, sides.height / 2 * 2, sides.depth / 2 * 2};
    filter.window = {2 * filter.before.width + 1, 2 * filter.before.height + 1, 2 * filter.before.depth + 1};
    filter.piece_planes = std::clamp<std::int64_t>(3 * (sides.depth - 1), 1, input.sides.depth);
  }
  filter.piece_rows = rows_in_piece(input, sides.height, 10);
  const Sides between{static_cast<std::int64_t>(input.row_bytes()), filter.piece_rows + 2 * sides.height,
                      has_two ? filter.piece_planes + sides.depth - 1 : 1};
  filter.piece_bytes = 2 * between.volume() + sweep_bytes(sides, input);
  filter.method = morphing.window.shape == WindowShape::square ? "running extremes" : "extremes of nested columns";
  filter.apply = [first, second, sides](const Slab& in, const Piece& out, const Executor& executor) {
    visit_real(in.shape().type, [&]<class T>() {
      if (!second) return first->apply<T>(in, out, executor);
      const Sides whole = in.shape().sides;
      const OwnedPiece halfway(
          in.shape(), sources_of(out.planes.windows(sides.depth, second->before().depth), whole.depth, in.border()),
          sources_of(out.rows.windows(sides.height, second->before().height), whole.height, in.border()));
      first->apply<T>(in, halfway.piece(), executor);
      second->apply<T>(halfway.as_slab(in.border()), out, executor);
    });
  };
  return filter;
}

}  // namespace sigmill::volume
