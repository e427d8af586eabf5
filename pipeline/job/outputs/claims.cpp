#include "pipeline/job/outputs/claims.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

/// Stands for the input, where a file belongs to the whole run.
constexpr std::uint32_t kWholeRun = UINT32_MAX;

}  // namespace

namespace fs = std::filesystem;

void Claims::claim_forecasts(const std::vector<std::string>& also_read, const std::vector<fs::path>& run_files) {
  const std::size_t count = inputs_.entries.size();
  also_read_ = also_read;
  read_.clear();
  absent_.clear();
  forecasts_.clear();
  unforeseen_.clear();
  read_.reserve(count + also_read.size());
  for (std::size_t index = inputs_.joined ? count : 0; index < count + also_read.size(); ++index) {
    const std::string& path = index < count ? inputs_.entries[index].path : also_read[index - count];
    if (const std::optional<FileId> id = identify_file(path)) {
      read_.emplace_back(*id, index);
    } else if (std::error_code ignored; path != "-" && !fs::exists(path, ignored)) {
      absent_.insert(names_.through_links(path));
    }
  }
  std::ranges::sort(read_);

  const auto note_folder = [&](const std::string& real) {
    if (real != "-") folders_.insert(real.substr(0, real.rfind('/') + 1));
  };
  for (std::uint32_t output = 0; output < outputs_.size(); ++output) {
    if (inputs_.many && outputs_[output].can_be_shared()) continue;
    forecasts_.reserve(forecasts_.size() + count);
    for (std::uint32_t input = 0; input < count; ++input) {
      const fs::path path = forecast_of({input, output});
      if (path == "/dev/null") continue;
      const std::string real = real_name_unless_read(path);
      note_folder(real);
      forecasts_.emplace_back(std::hash<std::string>()(real), Owner{input, output});
    }
  }
  std::ranges::sort(forecasts_);
  for (std::size_t i = 1; i < forecasts_.size(); ++i) {
    if (forecasts_[i].first != forecasts_[i - 1].first) continue;
    const fs::path path = forecast_of(forecasts_[i].second);
    expect_free(path, real_name_unless_read(path), forecasts_[i].second);
  }
  for (std::uint32_t index = 0; index < run_files.size(); ++index) {
    if (run_files[index] == "/dev/null") continue;
    const std::string real = real_name_unless_read(run_files[index]);
    note_folder(real);
    expect_free(run_files[index], real, {kWholeRun, index});
  }
}

void Claims::claim(const fs::path& path, std::size_t input, std::size_t output) {
  const Owner owner{static_cast<std::uint32_t>(input), static_cast<std::uint32_t>(output)};
  if (path == "/dev/null" || path == forecast_of(owner)) return;
  const std::scoped_lock lock(mutex_);
  expect_free(path, real_name_unless_read(path), owner);
}

fs::path Claims::forecast_of(Owner owner) const {
  return outputs_[owner.output].path_for(inputs_.entries[owner.input], owner.input, nullptr);
}

std::string Claims::real_name_unless_read(const fs::path& path) {
  const bool printed = path == "-";
  std::string real = printed ? "-" : names_.through_links(path);
  std::string read = absent_.contains(real) && inputs_.many ? path.string() : "";
  if (const std::optional<FileId> id = printed ? identify_standard_output() : identify_file(path)) {
    const auto found = std::ranges::lower_bound(read_, std::pair(*id, std::size_t{0}));
    if (const std::size_t count = inputs_.entries.size(); found != read_.end() && found->first == *id) {
      read = found->second < count ? inputs_.entries[found->second].path : also_read_[found->second - count];
    }
  }
  if (read.empty()) return real;
  if (printed) fail("standard output goes to {}, which is also an input; send it to another file", input_name(read));
  fail("the output {} is also an input{}; write to another name", path.string(), read == path ? "" : " (" + read + ")");
}

void Claims::expect_free(const fs::path& path, const std::string& real, Owner owner) {
  const std::size_t hash = std::hash<std::string>()(real);
  for (const Forecast& other : std::ranges::equal_range(forecasts_, hash, {}, &Forecast::first)) {
    if (real_name_unless_read(forecast_of(other.second)) == real) expect_same_owner(path, other.second, owner);
  }
  expect_same_owner(path, unforeseen_.try_emplace(real, owner).first->second, owner);
}

void Claims::expect_same_owner(const fs::path& path, Owner first, Owner second) const {
  if (first == second) return;
  const std::string name = output_name(path);
  if (first.input == second.input || first.input == kWholeRun || second.input == kWholeRun) {
    fail("two outputs would be written to {}; give each its own name", name);
  }
  const auto [earlier, later] = std::minmax(first.input, second.input);
  fail("{} and {} would both be written to {}; use a folder (-o out/) or a template (-o 'out/{{index}}.{{ext}}')",
       inputs_.entries[earlier].path, inputs_.entries[later].path, name);
}

}  // namespace sigmill
