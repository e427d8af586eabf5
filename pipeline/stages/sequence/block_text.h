// A Map's block of sequence as the searches take it: its symbols, and its records counted from the first of those.
#pragma once

#include "filters/match/sites.h"
#include "pipeline/graph/input_block.h"

namespace sigmill {

class BlockText {
 public:
  explicit BlockText(const InputBlock& in);

  match::RecordText text() const { return {symbols_, records_}; }

  /// Where its first symbol lies on the item's axis, and the places of the block's own outputs.
  std::int64_t origin() const { return origin_; }
  match::Stretch places() const { return places_; }

  std::string_view name_of(const match::Stretch& record) const { return names_[&record - records_.data()]; }
  std::size_t widest_name() const { return widest_name_; }
  std::size_t bytes() const { return storage_.size() + records_.size() * sizeof(match::Stretch) + names_.bytes(); }

  /// Its records stay.
  void forget_symbols() {
    storage_ = {};
    symbols_ = {};
  }

 private:
  std::int64_t origin_;
  match::Stretch places_;
  Buffer<char> storage_;
  std::string_view symbols_;
  std::vector<match::Stretch> records_;
  Strings names_;
  std::size_t widest_name_ = 0;
};

}  // namespace sigmill
