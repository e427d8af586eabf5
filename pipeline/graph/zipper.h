// Makes one stream of a stage's several inputs: pairs their items by their axes, and lays their rows side by side.
#pragma once

#include <map>

#include "pipeline/graph/message.h"
#include "pipeline/graph/spool.h"

namespace sigmill {

/// What may wait of each input without asking the budget. Past that it waits as in any spool.
inline constexpr std::size_t kBacklogBytes = 4 * kChunkBytes;

class Zipper {
 public:
  Zipper(std::size_t inputs, Budget& budget) : inputs_(inputs), budget_(budget) {}

  /// Any message but Finish, in any amount.
  void accept(std::size_t input, const Message& message);
  void finish(std::size_t input) { inputs_[input].finished = true; }

  /// The Begin of the input with the most pages, Zipped chunks, End and at last Finish. Nothing means that awaited()
  /// must come first.
  std::optional<Message> next();
  std::size_t awaited() const { return awaited_; }

  /// Of the items that the last Begin stands for.
  Layouts layouts() const;

  /// In place of next(), after a failure: forgets all, and gives Finish once every input has.
  std::optional<Message> abandon();

 private:
  using Key = std::pair<std::int64_t, std::int64_t>;  // File and page.
  struct Item {
    Begin begin;
    std::shared_ptr<Spool> rows;
    bool ended = false;
  };
  struct Input {
    std::map<Key, Item> items;
    std::map<std::int64_t, std::shared_ptr<const Header>> files;  // A header of each.
    std::shared_ptr<Spool> scratch;                               // Its siblings share one file.
    Item* arriving = nullptr;
    bool finished = false;
    Key current;
    bool last_use = false;  // Of the current item.
  };

  std::optional<Message> choose_lead();
  std::optional<Message> pair_items();
  std::optional<Message> zip_rows();
  std::nullopt_t await(std::size_t input);

  std::vector<Input> inputs_;
  Budget& budget_;
  std::size_t awaited_ = 0;
  std::optional<std::size_t> lead_;  // The input whose items the result has.
  std::optional<std::int64_t> row_;  // Nothing between items.
};

}  // namespace sigmill
