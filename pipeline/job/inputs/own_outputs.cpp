#include "pipeline/job/inputs/own_outputs.h"

#include <algorithm>
#include <set>

#include "io/sequence/source.h"
#include "pipeline/job/inputs/real_names.h"
#include "pipeline/job/inputs/shard.h"
#include "pipeline/job/journal/file_stamp.h"

namespace sigmill {
namespace {

/// The forecasts that this name would have if it were a page's: out-002.png comes of out.png, or of out-{page}.png.
std::vector<std::string> names_before_paging(const std::string& real) {
  constexpr std::string_view kDigits = "0123456789";
  std::vector<std::string> names;
  for (std::size_t begin = real.rfind('/'); (begin = real.find_first_of(kDigits, begin)) != std::string::npos;) {
    const std::size_t end = std::min(real.find_first_not_of(kDigits, begin), real.size());
    if (end - begin >= 3 && real[begin - 1] == '-') names.push_back(real.substr(0, begin - 1) + real.substr(end));
    if (end - begin >= 3) names.push_back(real.substr(0, begin) + "001" + real.substr(end));
    begin = end;
  }
  return names;
}

/// A CSV under a shared table's name may be the user's own data. Ours have `file` as their last column.
bool is_foreign_series(const std::filesystem::path& path) try {
  const std::filesystem::path name = codec_of_name(path.native()) != nullptr ? path.stem() : path;
  const Format* format = find_format(name.has_extension() ? name.extension().native().substr(1) : "");
  if (format == nullptr || (format->name != "csv" && format->name != "tsv" && format->name != "txt")) return false;
  InputFile file(path);
  const std::string head = peek_text(file, kChunkBytes);
  return !head.empty() && !head.substr(0, head.find_first_of("\r\n")).ends_with("file");
} catch (const Error&) {
  return false;
}

}  // namespace

void drop_own_outputs(InputList& inputs, const std::vector<Output>& outputs,
                      const std::vector<std::filesystem::path>& run_files, const std::function<bool()>& ran_before) {
  if (std::ranges::none_of(inputs.entries, &InputEntry::found)) return;
  RealNames names;
  std::set<std::string> run_names;
  for (const std::filesystem::path& path : run_files) run_names.insert(names.of(path));
  std::vector<std::string> folders;
  for (const Output& output : outputs) {
    if (!output.is_single()) folders.push_back(names.of(output.fixed_folder() / ""));
  }
  const auto is_below = [](const std::string& real) {
    return [&real](const auto& top) { return real.starts_with(top); };
  };

  // What lies in a folder that holds nothing but outputs.
  bool mingled = false;
  inputs.skipped += std::erase_if(inputs.entries, [&](const InputEntry& input) {
    if (!input.found) return false;
    const std::string real = names.of(input.path);
    const auto marked = real.find("-of-") != std::string::npos ? Shard::of_name(real) : std::nullopt;
    if (run_names.contains(real)) return !is_foreign_series(real) || (ran_before && ran_before());
    if (marked && run_names.contains(marked->second)) return true;
    const std::string root = names.of(input.path.substr(0, input.relative_from));
    mingled = mingled || std::ranges::any_of(folders, is_below(root));
    return std::ranges::any_of(folders,
                               [&](const auto& top) { return real.starts_with(top) && !root.starts_with(top); });
  });
  if (!mingled) return;

  // What lies among the inputs, under a name that another input gives.
  std::vector<std::uint64_t> forecasts;
  std::vector<bool> replaces_itself(inputs.entries.size());
  for (const Output& output : outputs) {
    for (std::size_t index = 0; index < inputs.entries.size() && !output.is_single(); ++index) {
      const std::string real = names.of(output.path_for(inputs.entries[index], index, nullptr));
      if (real == names.of(inputs.entries[index].path)) {
        replaces_itself[index] = true;
      } else {
        forecasts.push_back(checksum_of(real));
      }
    }
  }
  std::ranges::sort(forecasts);
  const auto is_forecast = [&](const auto& real) { return std::ranges::binary_search(forecasts, checksum_of(real)); };
  const bool trusted = std::ranges::find(replaces_itself, true) == replaces_itself.end() || ran_before();
  std::vector<InputEntry> kept;
  for (std::size_t index = 0; index < inputs.entries.size(); ++index) {
    InputEntry& input = inputs.entries[index];
    const std::string real = names.of(input.path);
    const bool ours = is_forecast(real) || std::ranges::any_of(names_before_paging(real), is_forecast);
    if (input.found && ours && (trusted || !replaces_itself[index])) {
      ++inputs.skipped;
    } else {
      kept.push_back(std::move(input));
    }
  }
  inputs.entries = std::move(kept);
}

void drop_standard_output(InputList& inputs) {
  const std::optional<FileId> printed = identify_standard_output();
  if (!printed) return;
  inputs.skipped += std::erase_if(
      inputs.entries, [&](const InputEntry& input) { return input.found && identify_file(input.path) == printed; });
}

}  // namespace sigmill
