#include "pipeline/stages/volume/slabs.h"

#include "pipeline/stages/common.h"
#include "pipeline/stages/volume/sizes.h"

namespace sigmill {
namespace {

using volume::Interval;

/// The rows of a slab, which are copies only if they had to wait on disk.
class HeldSlab {
 public:
  HeldSlab(const SlabStep& step, const Spools& items, Interval held, Interval planes, Interval rows) {
    planes = step.filter.planes_for(planes, step.input.sides);
    rows = step.filter.rows_for(rows, step.input.sides);
    std::vector<const void*> pointers;
    pointers.reserve(planes.size() * rows.size());
    for (std::int64_t z = planes.begin; z < planes.end; ++z) {
      const Spool& plane = *items[z - held.begin];
      for (std::int64_t y = rows.begin; y < rows.end;) {
        const Array& run = runs_.emplace_back(plane.rows_at(y, std::min(plane.run_from(y), rows.end - y)));
        for (std::size_t row = 0; row < run.rows(); ++row, ++y) pointers.push_back(&run.bytes()[row * run.row_bytes()]);
      }
    }
    slab_.emplace(step.input, step.filter.border, planes, rows, std::move(pointers));
  }

  const volume::Slab& slab() const { return *slab_; }

 private:
  std::vector<Array> runs_;
  std::optional<volume::Slab> slab_;
};

/// New rows for each plane, and the piece that points to them.
struct NewBands {
  NewBands(const volume::Shape& shape, Interval planes, Interval rows)
      : piece{planes, rows, static_cast<std::size_t>(shape.sides.width), shape.channels, {}, shape.row_samples()} {
    for (std::int64_t z = planes.begin; z < planes.end; ++z)
      piece.starts.push_back(bands.emplace_back(shape.type, rows.size(), piece.width, piece.channels).bytes().data());
  }

  volume::Piece piece;
  std::vector<Array> bands;
};

InputBlock block_of(const Spool& plane, Interval rows) {
  std::vector<PlacedChunk> chunks;
  for (std::int64_t y = rows.begin; y < rows.end; y += length_of(*chunks.back().chunk))
    chunks.push_back({y, std::make_shared<const Chunk>(plane.rows_at(y, std::min(plane.run_from(y), rows.end - y)))});
  return {{rows.begin, rows.end}, {rows.begin, rows.end}, *plane.layout().length, Border::zero, std::move(chunks)};
}

std::vector<Interval> cut_into(Interval whole, std::int64_t size) {
  std::vector<Interval> parts;
  for (std::int64_t at = whole.begin; at < whole.end; at += size) parts.push_back({at, std::min(at + size, whole.end)});
  return parts;
}

/// The planes of the result that one call gives.
std::int64_t planes_in_call(const SlabStep& step) {
  return step.finish_after ? step.filter.output.sides.depth : step.filter.piece_planes;
}

/// The plane of the input that lies under the middle of a result's window.
std::int64_t own_plane(const SlabStep& step, std::int64_t z) {
  const bool keeps_depth = step.filter.output.sides.depth == step.input.sides.depth;
  const std::int64_t middle = z + step.filter.window.depth / 2 - step.filter.before.depth;
  return keeps_depth ? z : std::clamp<std::int64_t>(middle, 0, step.input.sides.depth - 1);
}

double bytes_of_piece(const SlabStep& step) {
  const volume::SlabFilter& filter = step.filter;
  const auto rows = static_cast<double>(filter.piece_rows);
  const volume::Sides read{static_cast<std::int64_t>(step.input.row_bytes()),
                           std::min(filter.piece_rows + filter.window.height, step.input.sides.height),
                           std::min(filter.piece_planes + filter.window.depth, step.input.sides.depth)};
  return read.volume() + filter.piece_bytes + rows * step.finish_row_bytes +
         rows * static_cast<double>(filter.piece_planes) * static_cast<double>(filter.output.row_bytes());
}

std::uint64_t saturated(double bytes) { return static_cast<std::uint64_t>(std::min(bytes, 0x1p60)); }

void defer_plane(const std::shared_ptr<const SlabStep>& step, const std::shared_ptr<const Spools>& items, Interval held,
                 std::int64_t z, Emitter& out) {
  for (const Interval rows : cut_into({0, step->filter.output.sides.height}, step->filter.piece_rows)) {
    const auto task = [=](const Executor& executor) {
      const HeldSlab in(*step, *items, held, {z, z + 1}, rows);
      NewBands made(step->filter.output, {z, z + 1}, rows);
      if (step->make) return step->make(in.slab(), made.piece, made.bands.front(), executor);
      step->filter.apply(in.slab(), made.piece, executor);
      if (!step->finish) return Chunk(std::move(made.bands.front()));
      return step->finish(block_of(*(*items)[z - held.begin], rows), std::move(made.bands.front()));
    };
    out.defer(task, saturated(bytes_of_piece(*step)));
  }
}

/// Planes leave one after another, so those that are made together wait in spools.
Spools make_planes(const SlabStep& step, const Spools& items, Interval held, Interval planes, Emitter& out) {
  Layout layout = items.front()->layout();
  layout.type = step.filter.output.type;
  layout.width = step.filter.output.sides.width;
  Spools results{out.make_spool(layout)};
  while (std::ssize(results) < planes.size()) results.push_back(results.front()->sibling(layout));
  for (const Interval some : cut_into(planes, step.filter.piece_planes)) {
    for (const Interval rows : cut_into({0, step.filter.output.sides.height}, step.filter.piece_rows)) {
      NewBands made(step.filter.output, some, rows);
      step.filter.apply(HeldSlab(step, items, held, some, rows).slab(), made.piece, out.executor());
      for (std::int64_t z = some.begin; z < some.end; ++z)
        results[z - planes.begin]->append(std::make_shared<const Chunk>(std::move(made.bands[z - some.begin])));
    }
  }
  return results;
}

void defer_finish(const FinishBand& finish, const std::shared_ptr<Spool>& own, const std::shared_ptr<Spool>& result,
                  double row_bytes, Emitter& out) {
  for (std::int64_t y = 0; y < *result->layout().length; y += result->run_from(y)) {
    const std::int64_t count = result->run_from(y);
    const auto task = [=](const Executor&) {
      return finish(block_of(*own, {y, y + count}), result->rows_at(y, count));
    };
    out.defer(task, saturated(static_cast<double>(count) * row_bytes));
  }
}

std::uint64_t forecast(const SlabStep& step) {
  constexpr double kMostForMoreCalls = 32 << 20;
  const double piece = bytes_of_piece(step);
  return saturated(step.filter.table_bytes + piece + std::min(7 * piece, kMostForMoreCalls));
}

/// Every voxel keeps its place, under the middle of its window.
void grow_axis(Axis& axis, std::int64_t growth) { axis.origin -= static_cast<double>(growth) / 2 * axis.step(); }

Reach farthest(const volume::SlabFilter& filter) {
  const volume::Sides before = filter.before;
  const volume::Sides after = filter.window.after(before);
  return {.rows = std::max(before.height, after.height),
          .columns = std::max(before.width, after.width),
          .planes = std::max(before.depth, after.depth)};
}

}  // namespace

PageGroups SlabStep::groups() const {
  const std::int64_t depth = filter.output.sides.depth;
  const std::int64_t planes = planes_in_call(*this);
  const auto calls = static_cast<std::int64_t>(divide_up(depth, planes));
  return {grid.outer * calls, [=, step = *this](std::int64_t call) {
            const std::int64_t first = call % calls * planes;
            return step.grid.pages(call / calls,
                                   step.filter.planes_for({first, std::min(first + planes, depth)}, step.input.sides));
          }};
}

void SlabStep::operator()(const Spools& items, Emitter& out) const {
  const std::int64_t first = out.pages_given() / grid.inner % filter.output.sides.depth;
  const Interval planes{first, std::min(first + planes_in_call(*this), filter.output.sides.depth)};
  const Interval held = filter.planes_for(planes, input.sides);
  const auto item_of = [&](std::int64_t z, std::int64_t inner) -> std::size_t {
    return (own_plane(*this, z) - held.begin) * grid.inner + inner;
  };
  if (planes_in_call(*this) == 1 && !finish_after) {
    const auto step = std::make_shared<const SlabStep>(*this);
    for (std::int64_t inner = 0; inner < grid.inner; ++inner) {
      out.start_item(std::array{item_of(first, inner)});
      defer_plane(step, std::make_shared<const Spools>(grid.planes_of(items, inner)), held, first, out);
    }
    return;
  }
  std::vector<Spools> results(grid.inner);
  std::vector<FinishBand> finishes(grid.inner, finish);
  for (std::int64_t inner = 0; inner < grid.inner; ++inner) {
    results[inner] = make_planes(*this, grid.planes_of(items, inner), held, planes, out);
    if (finish_after) finishes[inner] = finish_after(results[inner], out);
  }
  for (std::int64_t page = 0; page < planes.size() * grid.inner; ++page) {
    const std::int64_t inner = page % grid.inner;
    const std::size_t item = item_of(first + page / grid.inner, inner);
    const std::shared_ptr<Spool>& result = results[inner][page / grid.inner];
    out.start_item(std::array{item});
    finishes[inner] ? defer_finish(finishes[inner], items[item], result, finish_row_bytes, out)
                    : pass_rows(result, out);
  }
}

Plan plan_slabs(const SlabStep& step, const Layout& input, Layout output) {
  if (!input.length) fail("the height of its pages is not known ahead, so they cannot be filtered along z");
  const volume::Sides sides = step.filter.output.sides;
  output.type = step.filter.output.type;
  output.width = sides.width;
  output.length = sides.height;
  output.rows_moved = input.rows_moved || sides.width != step.input.sides.width;
  grow_axis(output.across, sides.width - step.input.sides.width);
  grow_axis(output.axis, sides.height - step.input.sides.height);
  if (sides.depth != step.input.sides.depth) {
    PageAxis& z = output.page_axes[page_axis_for(input, AxisName::z)];
    grow_axis(z.scale, sides.depth - z.size);
    z = {.name = z.name, .size = sides.depth, .scale = z.scale, .uneven = z.uneven};
  }
  return {.output = std::move(output),
          .steps = {Whole{.groups = step.groups(), .run = step, .widens = true, .check_item = expect_same_shape}},
          .method = step.filter.method,
          .bytes = forecast(step),
          .reach = farthest(step.filter),
          .lacks_reference = true};
}

bool edit_slab_step(Plan& plan, const std::function<void(SlabStep&)>& edit) {
  auto* whole = plan.steps.empty() ? nullptr : std::get_if<Whole>(&plan.steps.front());
  auto* step = whole != nullptr ? whole->run.target<SlabStep>() : nullptr;
  if (step == nullptr) return false;
  edit(*step);
  if (step->finish_after) whole->groups = step->groups();
  plan.bytes = forecast(*step);
  return true;
}

Plan plan_bands(const volume::SlabFilter& filter, const Layout& input, Layout output) {
  output.type = filter.output.type;
  const Reach reach = farthest(filter);
  const auto run = [filter, shape = shape_of(input, false)](const InputBlock& in, const Executor& executor) {
    const Range held = in.present();
    volume::Shape so_far = shape;
    so_far.sides.height = held.end;
    Array out = in.make_output(filter.output.type, shape.sides.width, shape.channels);
    visit_real(shape.type, [&]<class T>() {
      const PaddedRows<T> rows = in.rows<T>();
      const auto first = rows.pointers.begin() + (held.begin - in.input().begin);
      filter.apply({so_far, filter.border, {0, 1}, {held.begin, held.end}, {first, first + held.size()}},
                   {{0, 1},
                    {in.output().begin, in.output().end},
                    out.width(),
                    out.channels(),
                    {out.bytes().data()},
                    out.row_samples()},
                   executor);
    });
    return Chunk(std::move(out));
  };
  const double bytes =
      filter.piece_bytes + static_cast<double>(filter.piece_rows) * static_cast<double>(output.row_bytes());
  return {
      .output = std::move(output),
      .steps = {Map{
          .block = filter.piece_rows, .needs = margins(reach.rows, reach.rows), .bytes = saturated(bytes), .run = run}},
      .method = filter.method,
      .bytes = saturated(filter.table_bytes),
      .reach = reach};
}

}  // namespace sigmill
