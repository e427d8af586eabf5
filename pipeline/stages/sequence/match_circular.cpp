#include "pipeline/stages/sequence/match_circular.h"

#include <algorithm>

#include "pipeline/stages/sequence/record_pieces.h"

namespace sigmill {
namespace {

class RecordUnroller : public Fold {
 public:
  explicit RecordUnroller(std::size_t overlap) : overlap_(overlap) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto add = [&](std::string_view symbols) {
      head_ += symbols.substr(0, overlap_ - head_.size());
      append(symbols);
    };
    pieces_.walk(std::get<Sequence>(*chunk), [&](std::string_view name) { open_record(name); }, add);
    flush(out);
  }

  void finish(Emitter& out) override {
    append(head_);
    flush(out);
  }

 private:
  void open_record(std::string_view name) {
    append(head_);
    head_.clear();
    name_ = name;
    start_ = given_ + std::ssize(symbols_);
  }

  /// Empty records have no hits, and are left out.
  void append(std::string_view symbols) {
    if (symbols.empty()) return;
    if (next_.starts.empty() || next_.starts.back() != start_) {
      next_.starts.push_back(start_);
      next_.names.push_back(name_);
    }
    symbols_ += symbols;
  }

  void flush(Emitter& out) {
    if (symbols_.empty()) return;
    next_.symbols = Buffer<char>(symbols_.size());
    std::ranges::copy(symbols_, next_.symbols.begin());
    given_ += std::ssize(symbols_);
    symbols_.clear();
    out.emit(std::exchange(next_, {}));
  }

  std::size_t overlap_;
  RecordPieces pieces_;
  std::int64_t given_ = 0;

  std::string name_;  // The open record: its name, its start in the output and its first symbols.
  std::int64_t start_ = 0;
  std::string head_;

  Sequence next_;
  std::string symbols_;
};

}  // namespace

MakeFold unroll_records(std::int64_t overlap) {
  return [overlap] { return std::make_unique<RecordUnroller>(overlap); };
}

}  // namespace sigmill
