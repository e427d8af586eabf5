#include "filters/match/edits/edit_engine.h"

#include <sigmill/filters/core.h>

#include "filters/match/edits/local_minima.h"
#include "filters/match/planes.h"
#include "filters/match/scan.h"

namespace sigmill::match {
namespace {

/// The cost model: a row of a band, as a share of the scan's step, and a word of a column.
constexpr double kBandStepsInScanSteps = 2;
constexpr double kColumnNanoseconds = 2;

/// Fewer probes are always scanned sooner than looked up.
constexpr std::size_t kFewestSeeded = 8;

/// More ends than this around seeds are left to the scan, which takes one probe at a time.
constexpr std::size_t kMostSeededEnds = std::size_t{1} << 19;

double column_nanoseconds(std::size_t max_edits) {
  const std::size_t words = 1 + 2 * max_edits / kWordBits;
  return kColumnNanoseconds * static_cast<double>(words);
}

double edit_scan_nanoseconds(std::size_t length, std::size_t max_edits) {
  if (max_edits > kMaxBandEdits) return column_nanoseconds(max_edits);
  const std::size_t rows = std::min(length, 10 + 3 * max_edits);
  const double used = 1 - 2 * static_cast<double>(Bands::guard_for(max_edits)) / kWordBits;
  return static_cast<double>(rows) * kBandStepsInScanSteps * step_nanoseconds(max_edits) / used;
}

}  // namespace

/// One call of find.
class EditEngine::Search {
 public:
  Search(const EditEngine& engine, const RecordText& text, std::size_t max_sites, SiteBatch& batch)
      : engine_(engine),
        text_(text),
        window_(text.around(batch.places, engine.longest() + 2, engine.longest() + 2)),
        strands_(engine.query_.strands()),
        max_sites_(max_sites),
        batch_(batch),
        aligner_(engine.classes_) {
    planes_.reserve(strands_);
    for (std::size_t strand = 0; strand < strands_; ++strand)
      planes_.emplace_back(engine.classes_, text.part(window_), strand == 1);
  }

  bool is_crowded() const { return batch_.sites.size() > max_sites_; }

  void scan() {
    const std::size_t edits = engine_.max_edits_;
    for (std::size_t strand = 0; strand < strands_; ++strand) {
      std::optional<Bands> bands;
      if (edits <= kMaxBandEdits)
        bands.emplace(planes_[strand], engine_.classes_.symbols(), engine_.query_.longest(), edits);
      for (std::size_t index = strand; index < engine_.query_.probes() && !is_crowded(); index += strands_) {
        ends_.clear();
        if (bands) {
          bands->list_ends(engine_.probe(index).symbols, edits, ends_);
        } else {
          list_ends(index, {0, window_.end - window_.begin});
        }
        add_sites(index);
      }
    }
  }

  /// False, with nothing added, if the scan is to take over.
  bool try_seeds() {
    const auto take = [&](std::span<const Diagonal> diagonals) {
      for (const Diagonal diagonal : diagonals) {
        if (found_.size() <= kMostSeededEnds) try_diagonal(diagonal);
      }
    };
    const double most = engine_.insists_on_seeds_ ? kForever : engine_.scan_nanoseconds_;
    if (!engine_.seeds_->find(text_.part(window_), most, take) || found_.size() > kMostSeededEnds) return false;
    std::ranges::sort(found_);
    for (auto next = found_.begin(); next != found_.end() && !is_crowded();) {
      const std::uint32_t index = next->first;
      for (ends_.clear(); next != found_.end() && next->first == index; ++next) {
        if (ends_.empty() || ends_.back().last != next->second.last) ends_.push_back(next->second);
      }
      add_sites(index);
    }
    return true;
  }

 private:
  std::size_t length_of(std::size_t index) const {
    return engine_.symbol_starts_[index + 1] - engine_.symbol_starts_[index];
  }

  void list_ends(std::size_t index, Stretch part) {
    const std::span text = planes_[index & (strands_ - 1)].text();
    const std::int64_t first = std::max<std::int64_t>(part.begin, 0);
    const std::int64_t end = std::min<std::int64_t>(part.end, std::ssize(text));
    if (first >= end) return;
    list_ends_by_column(&engine_.masks_[engine_.mask_starts_[index]], length_of(index), engine_.max_edits_,
                        text.subspan(first, end - first), first, ends_);
  }

  void try_diagonal(Diagonal diagonal) {
    if (std::exchange(latest_, {diagonal.probe, diagonal.start}) == std::pair(diagonal.probe, diagonal.start)) return;
    const auto length = static_cast<std::int64_t>(length_of(diagonal.probe));
    const auto slack = static_cast<std::int64_t>(engine_.max_edits_);
    const bool reverse = (diagonal.probe & (strands_ - 1)) != 0;
    const std::int64_t start = reverse ? window_.end - window_.begin - diagonal.start - length : diagonal.start;
    ends_.clear();
    list_ends(diagonal.probe, {start - slack, start + length + slack});
    for (const EditEnd end : ends_) found_.emplace_back(diagonal.probe, end);
  }

  void add_sites(std::size_t index) {
    if (ends_.empty()) return;
    const std::size_t strand = index & (strands_ - 1);
    add_local_minima({text_, window_, strand == 1, planes_[strand].text()}, engine_.probe(index),
                     static_cast<std::uint32_t>(index), ends_, aligner_, batch_);
  }

  const EditEngine& engine_;
  const RecordText& text_;
  Stretch window_;
  std::size_t strands_;
  std::size_t max_sites_;
  SiteBatch& batch_;
  Aligner aligner_;
  std::vector<SymbolPlanes> planes_;  // By strand.
  std::vector<EditEnd> ends_;
  std::vector<std::pair<std::uint32_t, EditEnd>> found_;  // Around seeds, with their probes.
  std::pair<std::uint32_t, std::int32_t> latest_{UINT32_MAX, 0};
};

EditEngine::EditEngine(const Query& query, Method method)
    : query_(query),
      classes_(query.classes()),
      max_edits_(query.rules().max_edits.value_or(0)),
      insists_on_seeds_(method == Method::seeds) {
  constexpr std::uint64_t kPlaces = 1 << 18;
  const std::size_t mean_length = query.total_length() / query.probes();
  scan_nanoseconds_ = static_cast<double>(query.probes()) * edit_scan_nanoseconds(mean_length, max_edits_);
  const std::uint64_t places = kPlaces + 4 * static_cast<std::uint64_t>(longest());
  estimate_ = {.method = "bit-parallel edits",
               .nanoseconds = scan_nanoseconds_,
               .shared_bytes = query.total_length() * sizeof(Symbol) +
                               (query.total_length() / 8 + 8 * query.probes()) * (classes_.count + 2),
               .call_bytes = places * (2 + sizeof(EditEnd) + classes_.symbols()) + query.longest() * sizeof(BandStep) +
                             (max_edits_ + 1) * (max_edits_ + 1) * sizeof(std::int32_t)};
  if (!insists_on_seeds_ && (method == Method::scan || (query.probes() < kFewestSeeded && max_edits_ <= kMaxBandEdits)))
    return;
  if (query.patterns() * (max_edits_ + 1) > kMaxPatterns) return;

  seeds_ = std::make_unique<EditSeeds>(
      query, static_cast<double>(mean_length + 2 * max_edits_) * column_nanoseconds(max_edits_));
  const Estimate& seeded = seeds_->estimate();
  if (!insists_on_seeds_ && seeded.nanoseconds >= scan_nanoseconds_) {
    seeds_.reset();
    return;
  }
  estimate_.method = seeded.method + "; where that is slow, " + estimate_.method;
  estimate_.nanoseconds = seeded.nanoseconds;
  estimate_.shared_bytes += seeded.shared_bytes;
  estimate_.call_bytes += seeded.call_bytes;
}

void EditEngine::prepare() const {
  symbols_.clear();
  symbols_.reserve(query_.total_length());
  masks_.clear();
  symbol_starts_.assign(query_.probes() + 1, 0);
  mask_starts_.assign(query_.probes(), 0);
  for (std::size_t index = 0; index < query_.probes(); ++index) {
    const Probe given = query_.probe(index);
    const auto first = symbols_.insert(symbols_.end(), given.symbols.begin(), given.symbols.end());
    if (given.reverse) std::reverse(first, symbols_.end());
    symbol_starts_[index + 1] = symbols_.size();

    const std::size_t words = divide_up(given.symbols.size(), kWordBits);
    mask_starts_[index] = masks_.size();
    masks_.resize(masks_.size() + words * classes_.count);
    std::uint64_t* masks = &masks_[mask_starts_[index]];
    for (std::size_t row = 0; row < given.symbols.size(); ++row) {
      const std::uint8_t* mismatch = classes_.row(symbols_[symbol_starts_[index] + row]);
      for (std::size_t c = 0; c < classes_.count; ++c) {
        masks[c * words + row / kWordBits] |= std::uint64_t{mismatch[c] == 0} << (row % kWordBits);
      }
    }
  }
}

EditProbe EditEngine::probe(std::size_t index) const {
  const std::size_t length = symbol_starts_[index + 1] - symbol_starts_[index];
  const std::size_t head = std::min(query_.rules().exact_start, length);
  const std::size_t tail = std::min(query_.rules().exact_end, length);
  const bool all_exact = head + tail > length || head == length || tail == length;
  return {{&symbols_[symbol_starts_[index]], length}, head, std::min(tail, length - head), all_exact ? 0 : max_edits_};
}

bool EditEngine::find(const RecordText& text, std::size_t max_sites, SiteBatch& batch, EngineUse& use) const {
  std::call_once(prepared_, [&] { prepare(); });
  Search search(*this, text, max_sites, batch);
  const bool seeded = seeds_ && search.try_seeds();
  if (!seeded) search.scan();
  (seeded ? use.seeds : use.edits) += batch.places.end - batch.places.begin;
  return !search.is_crowded();
}

Alignment EditEngine::align(const Site& site, std::string_view matched) const {
  std::vector<std::uint8_t> text(matched.size());
  classify(matched, classes_.of_byte, text.data());
  if (query_.probe(site.probe).reverse) text = std::vector(text.rbegin(), text.rend());
  Aligner aligner(classes_);
  std::optional<Alignment> alignment = aligner.align(probe(site.probe), text);
  if (!alignment || alignment->length != text.size()) throw Error("internal fault: a hit does not align with its text");
  aligner.spell(*alignment);
  return *std::move(alignment);
}

}  // namespace sigmill::match
