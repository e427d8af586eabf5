#include "io/data/record_sorter.h"

#include <algorithm>
#include <queue>
#include <tuple>

namespace sigmill {
namespace {

constexpr std::uint64_t kBudgetPerRunByte = 32;
constexpr std::uint64_t kShortestRunBytes = 512 << 10;
constexpr std::uint64_t kLongestRunBytes = 4 << 20;
constexpr std::size_t kLeastMergeBlockBytes = 1 << 10;

}  // namespace

RecordSorter::RecordSorter(std::uint64_t budget_bytes)
    : run_bytes_(std::clamp(budget_bytes / kBudgetPerRunByte, kShortestRunBytes, kLongestRunBytes)) {}

void RecordSorter::add(const Record& record) {
  const Head head{record.key, static_cast<std::uint32_t>(record.name.size()),
                  static_cast<std::uint32_t>(record.data.size())};
  if (run_.size() + sizeof head + head.name_bytes + head.data_bytes > run_bytes_) store_run();
  entries_.push_back({record.key, static_cast<std::uint32_t>(run_.size()), head.name_bytes});
  run_.append(reinterpret_cast<const char*>(&head), sizeof head).append(record.name).append(record.data);
}

RecordSorter::Record RecordSorter::record_of(const Entry& entry) const {
  Head head{};
  std::memcpy(&head, &run_[entry.offset], sizeof head);
  const char* name = run_.data() + entry.offset + sizeof head;
  return {head.key, {name, head.name_bytes}, {name + head.name_bytes, head.data_bytes}};
}

void RecordSorter::sort_run() {
  const auto name = [&](const Entry& entry) {
    return std::string_view(run_.data() + entry.offset + sizeof(Head), entry.name_bytes);
  };
  std::ranges::stable_sort(
      entries_, [&](const Entry& a, const Entry& b) { return a.key != b.key ? a.key < b.key : name(a) < name(b); });
}

void RecordSorter::store_run() {
  if (entries_.empty()) return;
  sort_run();
  for (const Entry& entry : entries_) {
    const Record record = record_of(entry);
    stored_.append({&run_[entry.offset], sizeof(Head) + record.name.size() + record.data.size()});
  }
  run_ends_.push_back(stored_.size());
  run_.clear();
  entries_.clear();
}

void RecordSorter::drain(const std::function<void(const Record&)>& take) {
  if (run_ends_.empty()) {
    sort_run();
    for (const Entry& entry : entries_) take(record_of(entry));
    return;
  }
  store_run();
  std::string().swap(run_);
  entries_.shrink_to_fit();
  std::vector<ScratchReader> runs;
  runs.reserve(run_ends_.size());
  std::vector<Record> firsts(run_ends_.size());
  const auto later = [&](std::size_t a, std::size_t b) {
    return std::tie(firsts[a].key, firsts[a].name, a) > std::tie(firsts[b].key, firsts[b].name, b);
  };
  std::priority_queue<std::size_t, std::vector<std::size_t>, decltype(later)> waiting(later);
  const auto advance = [&](std::size_t run) {
    if (runs[run].ended()) return;
    const auto head = runs[run].take_value<Head>();
    const std::string_view bytes = runs[run].take(std::size_t{head.name_bytes} + head.data_bytes);
    firsts[run] = {head.key, bytes.substr(0, head.name_bytes), bytes.substr(head.name_bytes)};
    waiting.push(run);
  };
  for (std::size_t run = 0; run < run_ends_.size(); ++run) {
    runs.emplace_back(stored_, run == 0 ? 0 : run_ends_[run - 1], run_ends_[run],
                      std::max(run_bytes_ / run_ends_.size(), kLeastMergeBlockBytes));
    advance(run);
  }
  while (!waiting.empty()) {
    const std::size_t run = waiting.top();
    waiting.pop();
    take(firsts[run]);
    advance(run);
  }
}

}  // namespace sigmill
