#include "io/formats/salvage.h"

#include <algorithm>

#include "io/data/damage.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

/// The part before one fault may hold another: a TIFF's lost directories are seen before the cut in its last page.
constexpr int kMostSalvageTrials = 8;

template <class Work>
auto offering_salvage(Work work) {
  try {
    return work();
  } catch (const Damage& damage) {
    if (!damage.intact()) throw;
    fail("{}; --salvage reads what is intact", damage.what());
  }
}

class OfferingReader final : public Reader {
 public:
  explicit OfferingReader(std::unique_ptr<Reader> reader) : reader_(std::move(reader)) {}

  std::optional<Header> next_item() override {
    return offering_salvage([&] { return reader_->next_item(); });
  }
  std::optional<Chunk> read() override {
    return offering_salvage([&] { return reader_->read(); });
  }
  std::int64_t skip(std::int64_t rows) override {
    return offering_salvage([&] { return reader_->skip(rows); });
  }

 private:
  std::unique_ptr<Reader> reader_;
};

/// What a reader gave.
struct ReadTally {
  std::optional<Header> first;
  std::int64_t pages = 0;
  std::int64_t rows = 0;
  std::int64_t records = 0;

  void read_through(Reader& reader) {
    while (const std::optional<Header> header = reader.next_item()) {
      if (pages++ == 0) first = header;
      if (header->series) return;  // Nothing in columns of text shows a cut.
      while (const std::optional<Chunk> chunk = reader.read()) {
        if (const auto* sequence = std::get_if<Sequence>(&*chunk)) {
          records += std::ranges::count_if(sequence->starts, [&](std::int64_t start) { return start >= rows; });
        }
        rows += length_of(*chunk);
      }
    }
  }
};

/// `promised` is the header of the whole file, if it came that far.
std::string describe_loss(const ReadTally& kept, const IntactPart& part, const std::optional<Header>& promised) {
  const Kind kind = kept.first->layout.kind;
  if (kind == Kind::sequence) {
    return fmt::format("{} in {} and leaves out whatever follows", counted(kept.rows, "symbol"),
                       counted(kept.records, "record"));
  }
  const bool whole_pages = kind == Kind::image && part.rows == IntactPart{}.rows;
  const std::int64_t count = whole_pages ? kept.pages : kept.rows;
  std::int64_t total = 0;
  if (promised && whole_pages) total = promised->pages;
  if (promised && !whole_pages && promised->pages == 1) total = promised->layout.length.value_or(0);
  const std::string_view row = kind == Kind::image ? "row" : "frame";
  return fmt::format("{} and leaves out {}", counted(count, whole_pages ? "page" : row),
                     total > count ? fmt::format("the other {}", total - count) : "whatever follows");
}

}  // namespace

std::unique_ptr<Reader> open_intact_part(OpenReader opener, InputFile file, const ReadOptions& options) {
  file.make_seekable();
  ReadOptions trial = options;
  trial.notify = [](const std::string&) {};
  std::string fault;  // The first, since later ones may only follow from stopping early.
  std::optional<Header> promised;
  ReadTally tally;
  for (int trials = 1;; ++trials) {
    try {
      tally.read_through(*opener(file.reopened(), trial));
      break;
    } catch (const Damage& damage) {
      if (!damage.intact() || damage.intact() == trial.intact || trials == kMostSalvageTrials) throw;
      if (trials == 1) {
        fault = damage.what();
        promised = tally.first;
      }
      trial.intact = damage.intact();
      tally = {};
    }
  }
  if (trial.intact) {
    if (tally.rows == 0) throw Damage(fault);
    options.notify(
        fmt::format("{}; --salvage keeps {}", without_advice(fault), describe_loss(tally, *trial.intact, promised)));
  }
  trial.notify = options.notify;
  return opener(file.reopened(), trial);
}

std::unique_ptr<Reader> open_offering_salvage(OpenReader opener, InputFile file, const ReadOptions& options) {
  return std::make_unique<OfferingReader>(offering_salvage([&] { return opener(std::move(file), options); }));
}

}  // namespace sigmill
