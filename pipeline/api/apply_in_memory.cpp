// Picks the cheapest of three ways for an array, which all give the same bytes: one parallel loop for a single Map,
// the calling thread alone for a small input, and else the flow graph.
#include "io/data/text.h"
#include "pipeline/api/apply.h"
#include "pipeline/api/direct_map.h"
#include "pipeline/api/memory_inputs.h"
#include "pipeline/api/result_writer.h"
#include "pipeline/graph/budget.h"
#include "pipeline/graph/inline_run.h"

namespace sigmill {
namespace {

/// Starting a thread costs about as much as the cheapest filters take for so many samples.
constexpr std::size_t kSamplesPerThread = std::size_t{1} << 16;

/// The inline run cannot be stopped, so it gets only plans that need as little memory as brief work does.
constexpr double kMostInlineBytes = 16 << 20;

std::size_t samples_in(const std::vector<Input>& inputs) {
  std::size_t total = 0;
  for (const Input& input : inputs) {
    std::size_t samples = 1;
    if (const auto* text = std::get_if<SequenceText>(&input)) samples = text->bytes.size();
    if (const auto* array = std::get_if<ArrayView>(&input)) {
      for (const std::size_t size : array->shape) samples *= size;
    }
    total += samples;
  }
  return total;
}

/// The samples and a stage's tables both tell of the work: a short sound may meet a long kernel.
std::size_t useful_threads(std::size_t samples, const Plans& plans, std::size_t most) {
  for (const auto& bound : plans) {
    if (const std::optional<Reach>& reach = bound->plan().reach) samples += reach->rows * (reach->columns + 1);
  }
  return std::clamp<std::size_t>(samples / kSamplesPerThread, 1, most);
}

bool is_brief(std::size_t samples, const Plans& plans) {
  double bytes = 0;
  for (const auto& bound : plans) bytes += bound->bytes(1);
  return samples < kSamplesPerThread && bytes <= kMostInlineBytes;
}

void map_array(Call& call, BoundPlan& bound, const ArrayReader& reader, Header header, const Target& target,
               std::size_t threads, std::uint64_t memory_bytes, const Monitor& monitor) {
  Place place{Place::Part::stage};
  try {
    if (bound.bytes(threads) > static_cast<double>(memory_bytes)) {
      Budget(memory_bytes).expect(bound.bytes(1));
      while (bound.bytes(threads) > static_cast<double>(memory_bytes)) --threads;
    }
    bound.prepare();
    call.planned(0, bound.input(), bound.plan());
    for (const std::string& text : bound.plan().notices) call.notice(0, text);
    header.layout = bound.plan().output;
    ArrayWriter writer(target, call.write_options({}));
    place = {Place::Part::output};
    writer.begin(header);
    place = {Place::Part::stage};
    Poller poller(monitor);
    map_directly(bound, reader, header, writer, threads, poller);
    place = {Place::Part::output};
    writer.finish();
  } catch (const Error&) {
    call.raise({place, std::current_exception()});
  }
}

}  // namespace

void apply_in_memory(const Configured& configured, const std::vector<Input>& inputs, const Target& target,
                     const Monitor& monitor) {
  if (monitor.stop.stop_requested()) throw Stopped();
  const CheckedJob& checked = configured.checked;
  Call call(
      configured.setup(), monitor, [&](const ReadOptions& options) { return open_in_memory(inputs, options); },
      [&](const WriteOptions& options) { return make_result_writer(target, options); });
  const auto* array = inputs.size() == 1 ? std::get_if<ArrayView>(&inputs.front()) : nullptr;
  const std::size_t samples = samples_in(inputs);
  Plans plans;
  if (array != nullptr && checked.side_files.empty() && checked.together.empty()) {
    expect_known_axes(*array, configured.reading);
    ArrayReader reader(*array, call.read_options({}));
    Header header = *reader.next_item();
    Place place{Place::Part::stage};
    try {
      plans = configured.plans_for(header, place.index);
    } catch (const Error&) {
      call.raise({place, std::current_exception()});
    }
    const std::uint64_t memory_bytes = configured.resources.memory_bytes;
    if (is_chain(checked.graph) && plans.size() == checked.graph.stages.size()) {
      if (reader.borrows() && is_single_map(plans)) {
        const std::size_t threads = useful_threads(samples, plans, configured.resources.threads);
        return map_array(call, *plans.front(), reader, std::move(header), target, threads, memory_bytes, monitor);
      }
      if (is_brief(samples, plans)) {
        const std::optional<Failure> failure =
            run_inline(checked.graph, plans, reader, std::move(header), call, memory_bytes);
        if (failure) call.raise(*failure);
        return;
      }
    }
  }
  Resources resources = configured.resources;
  if (array != nullptr) resources.threads = useful_threads(samples, plans, resources.threads);
  run_polling(monitor, [&](const std::stop_token& stop) {
    resources.stop = stop;
    call.stream(configured.graph_with(plans), resources);
  });
}

}  // namespace sigmill
