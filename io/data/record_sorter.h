// Sorts more records than fit in memory: runs are sorted there, wait in the temporary folder, and are merged.
#pragma once

#include <functional>
#include <vector>

#include "io/data/scratch.h"

namespace sigmill {

class RecordSorter {
 public:
  /// Records are ordered by key, then by name, and else stay in the order in which they came.
  struct Record {
    std::uint64_t key = 0;
    std::string_view name;
    std::string_view data;
  };

  /// It holds a small part of `budget_bytes`, and never more than it needs to be quick.
  explicit RecordSorter(std::uint64_t budget_bytes);

  void add(const Record& record);

  /// Gives all records in order, each valid during its call. Call it once.
  void drain(const std::function<void(const Record&)>& take);

 private:
  struct Head {
    std::uint64_t key;
    std::uint32_t name_bytes;
    std::uint32_t data_bytes;
  };
  struct Entry {
    std::uint64_t key;
    std::uint32_t offset;
    std::uint32_t name_bytes;
  };

  Record record_of(const Entry& entry) const;
  void sort_run();
  void store_run();

  std::size_t run_bytes_;
  std::string run_;
  std::vector<Entry> entries_;
  Scratch stored_;
  std::vector<std::uint64_t> run_ends_;
};

}  // namespace sigmill
