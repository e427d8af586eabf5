#include "pipeline/stages/linear/fir.h"

#include <cmath>
#include <memory>
#include <utility>

#include "filters/convolution/linear_filter.h"
#include "filters/spans/flat_windows.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/linear/ends.h"

namespace sigmill {
namespace {

/// Empty until the plan is prepared.
using SharedFilter = std::shared_ptr<std::optional<LinearFilter>>;

Layout fir_output(const Fir& fir, const Layout& input, SampleType type) {
  Layout output = input;
  output.type = type;
  output.computed = true;
  const bool image = input.kind == Kind::image;
  if (input.length) output.length = (image ? fir.down : fir.across).output_length(*input.length);
  output.rows_moved = input.rows_moved || fir.across.growth != 0;
  if (image) {
    output.width = fir.across.output_length(static_cast<std::int64_t>(input.width));
    // Every pixel keeps its place, under the middle of its window.
    output.across.origin -= static_cast<double>(fir.across.growth) / 2 * input.across.step();
    output.axis.origin -= static_cast<double>(fir.down.growth) / 2 * input.axis.step();
  }
  if (fir.kernels == 1) return output;

  if (input.channels != 1 && input.channels != fir.kernels) {
    fail("the kernel has {} and the input has {}; give a kernel with one channel, or with one for each",
         counted(fir.kernels, "channel"), input.channels);
  }
  if (input.alpha) fail("colour is weighted by alpha, so all channels need the same kernel; give one with one channel");
  if (input.channels == 1) {
    output.channels = fir.kernels;
    output.channel_names.clear();
    output.stored_channels.reset();
    if (image && fir.kernels == 3) output.colour = Colour::rgb;
  }
  return output;
}

SumRules fir_rules(const Fir& fir, const Layout& input) {
  SumRules rules = sum_rules(fir.nan, is_float(input.depth) ? 0 : bits_of(input.depth), !input.computed);
  rules.trailing = fir.trailing;
  if (input.audio) rules.error_scale = 1;
  return rules;
}

struct SignalRules {
  bool trailing;
  bool odd;
  bool keeps_flat;  // A mean of equal values is that value.
};

Chunk filter_signal(const LinearFilter& filter, const InputBlock& in, Array out, SignalRules rules,
                    const Executor& executor) {
  const std::size_t absent = rules.trailing ? in.present().begin - in.input().begin : 0;
  visit_float(out.type(), [&]<class T>() {
    Buffer<T> frames = in.frames<T>();
    if (rules.odd) reflect_through_ends(in, frames.size() / in.input().size(), frames.span());
    filter.apply<T>(frames, out.samples<T>(), absent, executor);
    if constexpr (std::is_same_v<T, double>) {
      const std::size_t size = in.input().size() - out.rows() + 1;
      if (rules.keeps_flat) restore_flat_means(frames, out.channels(), size, absent, out.samples<T>());
    }
  });
  return out;
}

Chunk filter_image(const LinearFilter& filter, const InputBlock& in, Array out, SampleType type,
                   const Executor& executor) {
  visit_real(type, [&]<class In>() {
    const PaddedRows<In> rows = in.rows<In>();
    if constexpr (std::is_integral_v<In>) {
      if (out.type() == type) return filter.apply(rows.view(), out.view<In>(), executor);
    }
    visit_float(out.type(), [&]<class T>() { filter.apply(rows.view(), out.view<T>(), executor); });
  });
  return out;
}

/// Blocks are whole tiles, so that none but the last has a transform partly empty.
Map fir_map(const Fir& fir, const FilterDesign& design, const Layout& input, const Layout& output,
            SharedFilter filter) {
  const bool image = input.kind == Kind::image;
  const Placement along = image ? fir.down : fir.across;
  const auto margin = static_cast<std::int64_t>(image ? fir.shape.height : fir.shape.width) - 1;
  const ImageSize tile = design.strategy().tile;
  const auto block =
      static_cast<std::int64_t>(round_up(block_rows(output.row_bytes(), 0), image ? tile.height : tile.width));
  const std::int64_t rows = std::min(block, output.length.value_or(block));
  const std::size_t input_row_bytes = image ? sizeof(void*) : output.row_bytes();
  return {
      .block = block,
      .needs = margins(along.before, margin - along.before),
      .border = fir.border,
      .length = [along](std::int64_t length) { return along.output_length(length); },
      .bytes = rows * output.row_bytes() + (rows + margin) * input_row_bytes + design.tile_bytes(),
      .run =
          [filter = std::move(filter), output, image, type = input.type,
           rules = SignalRules{fir.trailing, fir.odd, fir.nan && !input.audio},
           rounds = is_integer(input.type) && design.rounds_alike()](const InputBlock& in, const Executor& executor) {
            Array out = in.make_output(rounds && in.offers(type) ? type : output.type, output.width, output.channels);
            return image ? filter_image(filter->value(), in, std::move(out), type, executor)
                         : filter_signal(filter->value(), in, std::move(out), rules, executor);
          }};
}

Reach fir_reach(const Fir& fir, const Layout& input) {
  const auto farther = [](Placement placement, std::size_t taps) {
    return std::max(placement.before, static_cast<std::int64_t>(taps) - 1 - placement.before);
  };
  const std::int64_t across = farther(fir.across, fir.shape.width);
  if (input.kind != Kind::image) return {.rows = across, .channels = fir.kernels > 1};
  return {farther(fir.down, fir.shape.height), across, fir.kernels > 1};
}

}  // namespace

Fir centred_mean(const Settings& settings, Extent<std::int64_t> size, KernelShape::Form form,
                 std::function<Kernel(const KernelShape&)> make_kernel) {
  const KernelShape shape{static_cast<std::size_t>(size.width), static_cast<std::size_t>(size.height), form};
  return {.shape = shape,
          .make_kernels = [shape, make = std::move(make_kernel)] { return std::vector{make(shape)}; },
          .across = {size.width / 2},
          .down = {size.height / 2},
          .border = settings.choice<Border>("border"),
          .nan = settings.choice<NanPolicy>("nan")};
}

Plan plan_fir(const Fir& fir, const Settings& settings, const Layout& input) {
  expect_real(input);
  if (std::max(fir.shape.width, fir.shape.height) > kMaxTaps) {
    fail("the window is longer than the limit of {} taps; choose a smaller one", kMaxTaps);
  }
  const Layout output = fir_output(fir, input, settings.working_type(input));
  FilterDesign design{.work = {.kernel = fir.shape,
                               .channels = output.channels,
                               .type = output.type,
                               .method = settings.choice<LinearMethod>("method")},
                      .kernels = fir.kernels,
                      .rules = fir_rules(fir, input)};
  if (input.kind == Kind::image) {
    const std::int64_t height = std::max<std::int64_t>(output.length.value_or(kMaxImageSide), 1);
    design.work.image = {output.width, static_cast<std::size_t>(height)};
    design.border = fir.border;
    design.left = fir.across.before;
    if (!input.premultiplied) design.alpha = input.alpha;
  }
  const auto filter = std::make_shared<std::optional<LinearFilter>>();
  return {.output = output,
          .steps = {fir_map(fir, design, input, output, filter)},
          .method = design.describe(),
          .bytes = design.table_bytes(),
          .prepare = [filter, design, make = fir.make_kernels] { filter->emplace(design, make()); },
          .reach = fir_reach(fir, input)};
}

}  // namespace sigmill
