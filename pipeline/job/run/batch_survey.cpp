// What a batch learns from its inputs' headers before it runs: their kinds, their pages and their dates.
#include <algorithm>

#include "io/data/places.h"
#include "io/data/text.h"
#include "pipeline/job/outputs/staged_file.h"
#include "pipeline/job/run/batch.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

/// Without a pass over the rows of a series.
std::optional<Header> first_header(const InputEntry& input, ReadOptions options) {
  options.series.order = RowOrder::unread;
  return open_reader(InputFile(input.path), options)->next_item();
}

const Format* format_by_name(const InputEntry& input) {
  return find_format(std::string_view(input.path).substr(input.path.rfind('.') + 1));
}

}  // namespace

/// The one that an output's format asks for, or else the one that most of the inputs have.
Kind Batch::kind_to_join(const JobStage& joining) const {
  std::vector<Kind> kinds = joining.traits().joins_files;
  for (const Output& output : checked.outputs) {
    const Format* format = output.fixed_format();
    if (format == nullptr || checked.gives[output.stage()] != checked.gives[&joining - job.stages.data()]) continue;
    const auto is_unfit = [&](Kind kind) { return std::ranges::count(format->holds, kind) == 0; };
    if (!std::ranges::all_of(kinds, is_unfit)) std::erase_if(kinds, is_unfit);
  }
  if (kinds.size() == 1 || std::ranges::none_of(inputs.entries, &InputEntry::found)) return kinds.front();
  std::vector<std::ptrdiff_t> counts(kinds.size());
  std::ranges::transform(kinds, counts.begin(), [&](Kind kind) {
    return std::ranges::count_if(
        inputs.entries, [&](const auto& entry) { return !is_stream(entry.path) && !objection_to(entry, kind); });
  });
  return kinds[std::ranges::max_element(counts) - counts.begin()];
}

/// The first few that may be series decide.
bool Batch::has_dated_input() const {
  constexpr int kMostOpened = 16;
  int opened = 0;
  for (const InputEntry& input : inputs.entries) {
    const Format* format = format_by_name(input);
    if (format != nullptr && (format->plots || std::ranges::count(format->holds, Kind::table) == 0)) continue;
    if (++opened > kMostOpened) break;
    try {
      const std::optional<Header> header = is_stream(input.path) ? std::nullopt : first_header(input, read_options);
      if (header && header->layout.places && header->layout.places->scale.kind == PlaceKind::dates) return true;
    } catch (const Error&) {
      continue;  // It will fail as an input.
    }
  }
  return false;
}

/// Files whose names promise one page are not opened for this. One that has more then fails to fit the table.
bool Batch::has_pages(const InputEntry& input) const try {
  const Format* format = format_by_name(input);
  if (format != nullptr && (!format->pages || std::ranges::count(format->holds, Kind::image) == 0)) return false;
  if (is_stream(input.path)) return false;
  const std::optional<Header> header = first_header(input, read_options);
  return header && header->pages > 1;
} catch (const Error&) {
  return false;
}

std::exception_ptr Batch::objection_to(const InputEntry& input, std::optional<Kind> kind) const {
  try {
    const std::optional<Header> header = first_header(input, read_options);
    if (!header) return nullptr;
    const Kind own = header->layout.kind;
    const auto takes_it = [&](const JobStage& stage) {
      if (stage.from) return true;
      const bool gives_records = checked.gives[&stage - job.stages.data()] == std::vector{Kind::sequence};
      return gives_records ? own == Kind::sequence : std::ranges::count(stage.stage->takes, own) > 0;
    };
    if (kind.value_or(own) == own && std::ranges::all_of(job.stages, takes_it)) return nullptr;
    return std::make_exception_ptr(
        WrongKind(fmt::format("it is {}, which this job does not take", describe_kinds({own}))));
  } catch (const UnknownFormat&) {
    return std::current_exception();
  } catch (const Error&) {
    return nullptr;  // A damaged file is an input, and will fail as one.
  }
}

void Batch::drop_unusable(std::optional<Kind> kind) {
  inputs.skipped += std::erase_if(inputs.entries, [&](const InputEntry& entry) {
    const std::exception_ptr objection = entry.found ? objection_to(entry, kind) : nullptr;
    if (objection) inputs.dropped.push_back({entry.path, message_of(objection), unread_format_of(objection)});
    return objection != nullptr;
  });
}

}  // namespace sigmill
