#include "pipeline/stages/sequence/circles.h"

#include <algorithm>

#include "pipeline/stages/sequence/parking.h"

namespace sigmill {
namespace {

/// Ends with equal edits are followed this far back across the origin, beside two patterns' lengths.
constexpr std::int64_t kLevelAcrossOrigin = 256;

class UnrollStep : public Fold {
 public:
  explicit UnrollStep(std::int64_t overlap) : unroller_(overlap) {}

  void take(const ChunkPtr& chunk, Emitter& out) override { out.emit(unroller_.take(std::get<Sequence>(*chunk))); }
  void finish(Emitter& out) override { out.emit(unroller_.finish()); }

 private:
  Unroller unroller_;
};

class PadStep : public Fold {
 public:
  explicit PadStep(std::int64_t pad) : pad_(pad) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto open = [&](std::string_view name) {
      close_record(out);
      built_.open_record(name);
    };
    pieces_.walk(std::get<Sequence>(*chunk), open, [&](std::string_view symbols) { add(symbols); });
  }

  void finish(Emitter& out) override {
    close_record(out);
    out.emit(built_.take());
  }

 private:
  void add(std::string_view symbols) {
    head_ += symbols.substr(0, pad_ - head_.size());
    rest_ += symbols;
    if (rest_.size() < kMostUnparkedBytes + pad_) return;
    std::size_t done = 0;
    for (; rest_.size() - done >= kChunkBytes + pad_; done += kChunkBytes) {
      parked_.push_back(parking_.park(std::string_view(rest_).substr(done, kChunkBytes)));
    }
    rest_.erase(0, done);
  }

  /// A circle that is shorter than the pad goes round several times.
  void close_record(Emitter& out) {
    if (rest_.empty()) return;
    const std::string_view tail = std::string_view(rest_).substr(rest_.size() - head_.size());
    built_.append(tail.substr(tail.size() - pad_ % tail.size()));
    for (std::size_t turn = 0; turn < pad_ / tail.size(); ++turn) built_.append(tail);
    if (!parked_.empty()) out.emit(built_.take());
    for (const Parked& part : std::exchange(parked_, {})) {
      const auto chunk = std::make_shared<Sequence>(built_.take_empty(part.size));
      const auto fetch = [chunk, part](const Executor&) {
        chunk->symbols = Buffer<char>(part.size);
        part.fetch(chunk->symbols);
        return Chunk(std::move(*chunk));
      };
      out.defer(fetch, part.size);
    }
    built_.append(rest_);
    for (std::size_t done = 0; done < pad_; done += head_.size())
      built_.append(std::string_view(head_).substr(0, pad_ - done));
    if (built_.size() >= kChunkBytes) out.emit(built_.take());
    head_.clear();
    rest_.clear();
  }

  std::size_t pad_;
  RecordPieces pieces_;
  SequenceBuilder built_;
  Parking parking_;

  std::string head_;  // The open record: its first symbols, and then all of it, of which the last are in memory.
  std::vector<Parked> parked_;
  std::string rest_;
};

}  // namespace

Circles Circles::padded(std::int64_t longest) { return {Form::padded, 2 * longest + kLevelAcrossOrigin}; }

MakeFold Circles::step() const {
  return [circles = *this]() -> std::unique_ptr<Fold> {
    if (circles.form_ == Form::padded) return std::make_unique<PadStep>(circles.overlap_);
    return std::make_unique<UnrollStep>(circles.overlap_);
  };
}

void SequenceBuilder::list_record() {
  if (!next_.starts.empty() && next_.starts.back() == start_) return;
  next_.starts.push_back(start_);
  next_.names.push_back(name_);
}

void SequenceBuilder::append(std::string_view symbols) {
  if (!symbols.empty()) list_record();
  symbols_ += symbols;
}

Sequence SequenceBuilder::take() {
  next_.symbols = Buffer<char>(symbols_.size());
  std::ranges::copy(symbols_, next_.symbols.begin());
  given_ += std::ssize(symbols_);
  symbols_.clear();
  return std::exchange(next_, {});
}

Sequence SequenceBuilder::take_empty(std::size_t count) {
  list_record();
  given_ += static_cast<std::int64_t>(count);
  return std::exchange(next_, {});
}

Sequence Unroller::take(const Sequence& chunk) {
  const auto open = [&](std::string_view name) {
    built_.append(head_);
    head_.clear();
    built_.open_record(name);
  };
  pieces_.walk(chunk, open, [&](std::string_view symbols) {
    head_ += symbols.substr(0, overlap_ - head_.size());
    built_.append(symbols);
  });
  return built_.take();
}

Sequence Unroller::finish() {
  built_.append(head_);
  return built_.take();
}

}  // namespace sigmill
