// The `combine` stage: a Map over two inputs, or over one and a number.
#include "filters/arithmetic/pointwise.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/levels/combine_layout.h"

namespace sigmill {
namespace {

/// A block of an input as T, with the channels that serve those of the output.
template <class T>
Array operand_rows(const InputBlock& in, const std::vector<std::size_t>& picks) {
  Array rows = in.array();
  if (rows.type() != sample_type_of<T>()) rows = converted(rows, sample_type_of<T>());
  if (picks.empty()) return rows;
  Array spread(rows.type(), rows.rows(), rows.width(), picks.size());
  pick_channels(std::as_const(rows).bytes(), rows.channels(), sizeof(T), picks, spread.bytes());
  return spread;
}

template <class T>
Array combine_block(const InputBlock& in, const CombinedLayout& layout, const Combination& how,
                    std::optional<double> number) {
  const Array first = operand_rows<T>(number ? in : in.of_input(0), layout.first_picks);
  Array out = in.make_output(first.type(), first.width(), first.channels());
  const std::span<T> result = out.samples<T>();
  if (number) {
    std::ranges::fill(result, static_cast<T>(*number));
    combine_samples<T>(how, first.samples<T>(), result, result);
  } else {
    if (!layout.pads && in.of_input(0).present() != in.of_input(1).present()) {
      fail("one of the two ends before the other; trim that to the same length");
    }
    const Array second = operand_rows<T>(in.of_input(1), layout.second_picks);
    combine_samples<T>(how, first.samples<T>(), second.samples<T>(), result);
  }
  for (std::size_t i = layout.output.alpha.value_or(result.size()); i < result.size(); i += out.channels()) {
    result[i] = first.samples<T>()[i];
  }
  return out;
}

Plan plan_combine(const Settings& settings, const Layouts& inputs) {
  const CombinedLayout layout = combined_layout(settings, inputs);
  const Layout& output = layout.output;
  const bool has_gaps = is_float(preferred_depth(output)) && !output.audio;
  const Combination how{settings.choice<Operation>("using"), settings.number("weight"), has_gaps ? NAN : 0};
  const auto number = inputs.all.size() == 1 ? std::optional(settings.get<Operand>("with").number) : std::nullopt;
  const auto run = [=](const InputBlock& in) {
    return visit_float(layout.output.type, [&]<class T>() { return combine_block<T>(in, layout, how, number); });
  };
  return {.output = output, .steps = {row_by_row(output, run, 5)}, .notices = layout.notices, .reach = Reach{}};
}

}  // namespace

Stage combine_stage() {
  return {
      .name = "combine",
      .summary = "Add, subtract, multiply, divide or mask by a number, a second file or another stage's result",
      .details =
          "Gives input ∘ weight × X, value by value, as NumPy does. X streams beside each input; `input` is that input "
          "itself, and a stage above can be named too. One channel or plane of X serves all, and so do its planes "
          "along some of the input's axes. Sizes and rates must agree, but a sound is resampled to the input's rate, "
          "and the shorter of two is padded with "
          "silence. mask keeps the values where X is neither 0 nor missing, and makes the rest missing, or 0 in "
          "integers and sound. "
          "NaN in either gives NaN. The input's alpha is left as it is, and that of X is ignored. Sums, differences, "
          "products and quotients are written as floats where the format allows, except of audio.",
      .example = "combine --with hall.wav --using add --weight 0.3 take.wav -o mix.wav",
      .takes = {Kind::signal, Kind::image, Kind::spectrum},
      .reference = "cv::add, subtract, multiply, divide, min, max or copyTo, on doubles",
      .tolerance = {.relative_single = 1e-6, .relative_double = 1e-15},
      .options = {{.name = "with",
                   .type = OptionType::operand,
                   .help = "X: a number, a file, input, or the name of a stage",
                   .required = true},
                  {.name = "using",
                   .type = OptionType::choice,
                   .help = "What to do with the two",
                   .default_value = "add",
                   .choices = {"add", "subtract", "multiply", "divide", "min", "max", "mask"}},
                  {.name = "weight", .type = OptionType::number, .help = "A factor on X", .default_value = "1"}},
      .configure = [](const Settings& settings) -> Binder { return std::bind_front(plan_combine, settings); }};
}

}  // namespace sigmill
