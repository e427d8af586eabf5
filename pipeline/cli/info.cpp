// sigmill info: what files hold, or what this program runs on.
#include <fmt/ranges.h>

#include "filters/core/simd.h"
#include "io/data/places.h"
#include "io/data/text.h"
#include "io/formats/formats.h"
#include "pipeline/cli/commands.h"
#include "pipeline/cli/console.h"
#include "pipeline/job/inputs/inputs.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

std::string describe_program(const Settings& run) {
  std::string levels;
  for (const SimdLevel level : supported_simd_levels()) levels += fmt::format(" {}", name_of(level));
  const Resources resources = resources_of(run);
  std::string text = fmt::format("{}\nSIMD level: {} (this CPU has{})\nthreads: {}\nmemory budget: {}\n{}\n{}\n",
                                 version_line(), name_of(simd_level()), levels, resources.threads,
                                 describe_bytes(static_cast<double>(resources.memory_bytes)), simd_library_version(),
                                 engine_library_version());
  for (const std::string& library : io_library_versions()) text += library + "\n";
  return text;
}

/// "; axes: z 5 (step 0.5 um), c 2 (DAPI, GFP), y 64, x 64". An axis of plain indices has no step to tell.
std::string describe_axes(const Layout& layout) {
  std::string text;
  for (const NamedAxis& axis : is_array(layout.kind) ? axes_of(layout) : std::vector<NamedAxis>()) {
    text += fmt::format("{}{} {}", text.empty() ? "; axes: " : ", ", name_of(axis.name), axis.size.value_or(0));
    const std::optional<std::size_t> at = find_axis(layout.page_axes, axis.name);
    if (at && layout.page_axes[*at].labels) {
      text += printable(fmt::format(" ({})", fmt::join(*layout.page_axes[*at].labels, ", ")));
    } else if (axis.scale && (axis.scale->step() != 1 || !axis.scale->unit.empty())) {
      text += fmt::format(" (step {:.6g}{}{})", axis.scale->step(), axis.scale->unit.empty() ? "" : " ",
                          printable(axis.scale->unit));
    }
  }
  return text;
}

/// "; date from 2024-01-03 to 2024-01-09, descending; line 5 breaks ...".
std::string describe_places(const Layout& layout) {
  if (!has_sound_places(layout) || layout.places->grouped || layout.length == 0) return "";
  const Places& places = *layout.places;
  const auto time = [&](std::int64_t row) {
    const double seconds =
        static_cast<double>(places.start_at(row)) / static_cast<double>(places.scale.ticks_per_second);
    return places.scale.kind == PlaceKind::dates ? spell_date(places.start_at(row), places.scale)
                                                 : fmt::format("{:g} s", seconds);
  };
  return printable(fmt::format("; {} from {} to {}{}{}{}", places.name.empty() ? "time" : places.name, time(0),
                               time(places.rows - 1), places.reversed ? ", descending" : "",
                               places.uneven.empty() ? "" : "; ", places.uneven));
}

/// The groups of a series, or the records of a track, as one.
std::string describe_groups(Reader& reader, const Header& first) {
  Layout layout = first.layout;
  layout.length = 0;
  layout.axis = {};
  do {
    while (const std::optional<Chunk> chunk = reader.read()) *layout.length += length_of(*chunk);
  } while (reader.next_item());
  const bool track = layout.places->scale.kind == PlaceKind::bases;
  return fmt::format("{}{}, {}", track ? "track, " : "",
                     counted(first.group ? first.group->count : 1, track ? "record" : "group"), describe(layout));
}

/// Reads the item to its end, which tells a length that the header lacks and shows a file that is cut short.
std::string describe_item(Reader& reader, Layout layout) {
  std::int64_t length = 0;
  std::uint64_t records = 0;
  while (const std::optional<Chunk> chunk = reader.read()) {
    if (const auto* sequence = std::get_if<Sequence>(&*chunk)) {
      for (const std::int64_t start : sequence->starts) records += start >= length ? 1 : 0;
    }
    length += length_of(*chunk);
  }
  layout.length = length;
  std::string text = describe(layout);
  if (layout.kind == Kind::sequence)
    text += fmt::format(", {}, {}", counted(records, "record"), counted(length, "symbol"));
  if (layout.axis.unit == "s") text += fmt::format(" ({:.6g} s)", static_cast<double>(length) / layout.axis.rate());
  return text + describe_axes(layout) + describe_places(layout);
}

std::string describe_file(const std::string& path, const ReadOptions& options) {
  const std::unique_ptr<Reader> reader = open_reader(InputFile(path), options);
  std::string format;
  std::vector<std::string> items;
  while (const std::optional<Header> header = reader->next_item()) {
    format = stored_format(*header);
    items.push_back(header->group ? describe_groups(*reader, *header) : describe_item(*reader, header->layout));
  }
  if (items.empty()) throw Error("it holds no data");
  std::string text = fmt::format("{}: {}", printable(input_name(path)), format);
  if (items.size() > 1) text += ", " + counted(items.size(), "page");
  if (std::ranges::count(items, items.front()) == std::ssize(items)) return text + ", " + items.front() + "\n";
  for (std::size_t page = 0; page < items.size(); ++page) text += fmt::format("\n  page {}: {}", page + 1, items[page]);
  return text + "\n";
}

ExitStatus describe_inputs(const InputList& inputs, const Settings& run) {
  const Log log = console_log(run);
  for (const std::string& failure : inputs.failures) log(Severity::error, failure);
  ReadOptions options = read_options_of(run);
  Summary summary{.failed = inputs.failures.size(), .skipped = inputs.skipped};
  for (const InputEntry& input : inputs.entries) {
    options.notify = [&](const std::string& notice) { log(Severity::notice, input_name(input.path) + ": " + notice); };
    std::string text;
    try {
      text = describe_file(input.path, options);
      ++summary.done;
    } catch (const std::exception&) {
      const bool skipped = input.found && is_unsuitable(std::current_exception());
      ++(skipped ? summary.skipped : summary.failed);
      if (skipped) summary.count_unread(unread_format_of(std::current_exception()));
      log(skipped ? Severity::detail : Severity::error,
          input_name(input.path) + ": " + message_of(std::current_exception()));
    }
    print_result(text);
  }
  if (summary.done + summary.failed == 0) {
    fail("found no file that sigmill reads among {}{}; -v tells why", counted(summary.skipped, "file"),
         summary.describe_unread());
  }
  if (!summary.unread.empty()) {
    log(Severity::notice, fmt::format("{} skipped{}", summary.skipped, summary.describe_unread()));
  }
  return summary.failed > 0 ? kFailure : kSuccess;
}

}  // namespace

ExitStatus info_command(Arguments& arguments) {
  Job job;
  for (std::string& word : arguments.words()) job.inputs.push_back({std::move(word)});
  job.settings = arguments.run;
  if (arguments.only_parses()) return kSuccess;
  arguments.refuse_output_options("info");
  if (job.inputs.empty() && !job.settings.has("files-from")) {
    print_result(describe_program(arguments.run));
    return kSuccess;
  }
  return describe_inputs(list_inputs(job), arguments.run);
}

}  // namespace sigmill
