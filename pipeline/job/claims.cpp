#include "pipeline/job/claims.h"

#include <sys/stat.h>
#include <unistd.h>

#include <unordered_set>

#include "io/data/text.h"

namespace sigmill {

namespace fs = std::filesystem;

Claims::Claims(const Job& job, const CheckedJob& checked, InputList& inputs,
               const std::function<bool(const InputEntry&)>& usable)
    : outputs_(checked.outputs), inputs_(inputs) {
  drop_own_outputs();
  try {
    claim_forecasts(job);
  } catch (const Error&) {
    // Only now is it worth opening every file: the clash may be between a.tif and the a.txt beside it.
    inputs_.skipped += std::erase_if(inputs_.entries, [&](const auto& entry) { return entry.found && !usable(entry); });
    as_usage("", [&] { claim_forecasts(job); });
  }
}

std::optional<Claims::FileId> Claims::identify(const fs::path& path) {
  struct stat status{};
  const int result = path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status);
  if (result != 0 || !S_ISREG(status.st_mode)) return std::nullopt;
  return FileId{status.st_dev, status.st_ino};
}

/// One spelling for each file, whether it exists or not.
std::string Claims::resolve(const fs::path& path) {
  std::error_code error;
  if (fs::is_symlink(path, error)) {
    const fs::path real = fs::weakly_canonical(path.parent_path() / fs::read_symlink(path, error), error);
    if (!error) return fs::absolute(real, error);
  }
  const auto [folder, is_new] = real_folders_.try_emplace(path.parent_path());
  if (is_new) folder->second = fs::weakly_canonical(fs::absolute(path.parent_path() / ".", error), error) / "";
  return folder->second + path.filename().string();
}

void Claims::drop_own_outputs() {
  if (std::ranges::none_of(inputs_.entries, &InputEntry::found)) return;
  std::unordered_set<std::string> written;
  std::vector<std::string> folders;
  for (const Output& output : outputs_) {
    if (!output.is_single()) folders.push_back(resolve(output.fixed_folder() / ""));
    for (std::size_t index = 0; index < inputs_.entries.size(); ++index) {
      const InputEntry& input = inputs_.entries[index];
      const fs::path path = output.path_for(input, index, nullptr);
      if (!identify(path)) continue;
      // A file that would replace itself is a clash. A shared table is the exception: it was never an input.
      if (output.can_be_shared() || (!output.is_single() && resolve(path) != resolve(input.path)))
        written.insert(resolve(path));
    }
  }
  inputs_.skipped += std::erase_if(inputs_.entries, [&](const InputEntry& input) {
    if (!input.found) return false;
    const std::string real = resolve(input.path);
    const std::string root = resolve(input.path.substr(0, input.relative_from));
    const bool below_output = std::ranges::any_of(
        folders, [&](const std::string& folder) { return real.starts_with(folder) && !root.starts_with(folder); });
    return below_output || written.contains(real);
  });
}

void Claims::claim_forecasts(const Job& job) {
  protected_.clear();
  owners_.clear();
  const auto protect = [&](const std::string& path) {
    if (const auto id = identify(path)) protected_.emplace(*id, path);
  };
  for (const InputEntry& input : inputs_.entries) protect(input.path);
  for (const JobStage& stage : job.stages) {
    for (const Option& option : stage.settings.options()) {
      const bool names_file = option.type == OptionType::path || option.type == OptionType::matrix;
      if (names_file && stage.settings.has(option.name)) protect(stage.settings.text(option.name));
    }
  }
  for (std::size_t index = 0; index < outputs_.size(); ++index) {
    const Output& output = outputs_[index];
    for (std::size_t input = 0; input < inputs_.entries.size() && (input == 0 || !output.can_be_shared()); ++input) {
      claim(output.path_for(inputs_.entries[input], input, nullptr), input, index);
    }
  }
}

void Claims::claim(const fs::path& path, std::size_t input, std::size_t output) {
  const std::scoped_lock lock(mutex_);
  if (path == "/dev/null") return;
  if (const auto id = path == "-" ? std::nullopt : identify(path); id && protected_.contains(*id)) {
    const std::string& read = protected_[*id];
    fail("the output {} is also an input{}; write to another name", path.string(),
         read == path ? "" : " (" + read + ")");
  }
  const Owner owner = owners_.try_emplace(path == "-" ? "-" : resolve(path), Owner{input, output}).first->second;
  const std::string name = path == "-" ? "standard output" : path.string();
  if (owner.input != input) {
    fail("{} and {} would both be written to {}; use a folder (-o out/) or a template (-o 'out/{{index}}.{{ext}}')",
         inputs_.entries[owner.input].path, inputs_.entries[input].path, name);
  }
  if (owner.output != output) fail("two stages would write {}; give each its own output", name);
}

}  // namespace sigmill
