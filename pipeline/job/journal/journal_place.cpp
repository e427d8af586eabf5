#include "pipeline/job/journal/journal_place.h"

#include <algorithm>

#include "io/data/text.h"
#include "pipeline/job/journal/file_stamp.h"

namespace sigmill {

namespace fs = std::filesystem;

JournalPlace::JournalPlace(fs::path folder) : folder_(std::move(folder)) {
  std::error_code ignored;
  working_folder_ = fs::current_path(ignored);
  absolute_folder_ = (working_folder_ / folder_ / "").lexically_normal();
}

std::optional<JournalPlace> JournalPlace::of(const std::vector<Output>& outputs) {
  const auto first = std::ranges::find_if_not(outputs, &Output::is_stream);
  if (first == outputs.end()) return std::nullopt;
  JournalPlace place(first->fixed_folder());
  std::string names;
  for (const Output& output : outputs) {
    if (!output.is_stream()) names += place.relative(output.describe()) + '\0';
  }
  place.stem_ = fmt::format(".sigmill-{:08x}", static_cast<std::uint32_t>(checksum_of(names)));
  return place;
}

fs::path JournalPlace::journal(const std::optional<Shard>& shard) const {
  const fs::path whole = folder_ / (stem_ + ".journal");
  return shard ? shard->mark(whole) : whole;
}

std::vector<std::optional<Shard>> JournalPlace::existing() const {
  std::vector<std::optional<Shard>> shards;
  std::error_code error;
  const fs::path whole = stem_ + ".journal";
  for (fs::directory_iterator entry(folder_ / ".", error); !error && entry != fs::end(entry); entry.increment(error)) {
    const fs::path name = entry->path().filename();
    if (!name.native().starts_with(stem_)) continue;
    if (name == whole) shards.emplace_back();
    if (const auto marked = Shard::of_name(name); marked && marked->second == whole) shards.emplace_back(marked->first);
  }
  return shards;
}

std::string JournalPlace::relative(const std::string& path) const {
  return (working_folder_ / path).lexically_normal().lexically_relative(absolute_folder_);
}

}  // namespace sigmill
