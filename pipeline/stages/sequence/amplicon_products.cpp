#include "pipeline/stages/sequence/amplicon_products.h"

#include "io/data/text.h"
#include "pipeline/stages/sequence/block_text.h"
#include "pipeline/stages/sequence/strand_text.h"

namespace sigmill {
namespace {

/// A pair has four probes: its forward primer on either strand, and then its reverse one. A product starts at a probe
/// of the forward strand, and ends at the other primer's probe of the reverse strand.
constexpr std::uint32_t kProbesOfAPair = 4;
constexpr std::uint32_t facing(std::uint32_t probe) { return probe ^ 3U; }

struct Product {
  match::Stretch place;
  std::size_t pair;
  bool reverse;
  std::uint32_t forward_mismatches;
  std::uint32_t reverse_mismatches;
};

struct PrimerSites {
  BlockText block;
  std::vector<match::Hit> left;   // By start. They start in the block's own places.
  std::vector<match::Hit> right;  // By probe, and then by start.

  /// In the order of their ends. Neither primer may reach past the other's far end.
  template <class Visit>
  void for_each_product(const Pcr& pcr, const match::Hit& first, Visit visit) const {
    const auto length_of = [&](std::uint32_t probe) { return std::ssize(pcr.matcher.query().probe(probe).symbols); };
    const match::Stretch& record = block.text().record_at(first.start);
    const std::uint32_t probe = facing(first.probe);
    const std::int64_t least = first.start + std::max<std::int64_t>(length_of(first.probe) - length_of(probe), 0);
    const auto order = [](const match::Hit& hit) {
      return std::pair<std::uint32_t, std::int64_t>(hit.probe, hit.start);
    };
    for (auto second = std::ranges::lower_bound(right, std::pair(probe, least), {}, order);
         second != right.end() && second->probe == probe; ++second) {
      const match::Stretch place{first.start, second->start + length_of(probe)};
      const std::int64_t length = place.end - place.begin;
      if (place.end > record.end || length > pcr.max_length || !pcr.circles.holds(record, place.begin, length)) break;
      const bool reverse = first.probe % kProbesOfAPair != 0;
      visit(Product{place, first.probe / kProbesOfAPair, reverse, (reverse ? *second : first).mismatches,
                    (reverse ? first : *second).mismatches});
    }
  }
};
using PrimerSitesPtr = std::shared_ptr<const PrimerSites>;

Chunk find_primer_sites(const Pcr& pcr, const InputBlock& in) {
  PrimerSites sites{BlockText(in)};
  const std::string_view symbols = sites.block.text().symbols;
  for (const match::Hit& hit : pcr.matcher.find(symbols, symbols.size())) {
    if (hit.probe % 2 == 1) {
      sites.right.push_back(hit);
    } else if (hit.start < sites.block.places().end) {
      sites.left.push_back(hit);
    }
  }
  if (sites.left.empty() || sites.right.empty()) return Partial{};
  std::ranges::stable_sort(sites.right, {}, &match::Hit::probe);
  const std::size_t bytes = sites.block.bytes() + (sites.left.size() + sites.right.size()) * sizeof(match::Hit);
  return Partial{std::make_shared<const PrimerSites>(std::move(sites)), bytes};
}

/// The products of some of a block's sites.
struct ProductSlice {
  std::shared_ptr<const Pcr> pcr;
  PrimerSitesPtr sites;
  std::span<const match::Hit> left;
  std::int64_t offset;
  std::int64_t position;  // Of its first record, on the output's axis.

  /// `visit` gets a product, its record's name and its start from 1.
  template <class Visit>
  void for_each(Visit visit) const {
    for (const match::Hit& first : left) {
      const match::Stretch& record = sites->block.text().record_at(first.start);
      sites->for_each_product(*pcr, first, [&](const Product& product) {
        visit(product, sites->block.name_of(record), offset + product.place.begin - record.begin + 1);
      });
    }
  }

  Table table() const {
    std::array<Strings, 3> texts;
    std::array<std::vector<std::int64_t>, 5> numbers;
    for_each([&](const Product& product, std::string_view record, std::int64_t start) {
      const std::int64_t length = product.place.end - product.place.begin;
      const std::array<std::string_view, 3> words = {record, pcr->pairs.names[product.pair],
                                                     product.reverse ? "-" : "+"};
      const std::array<std::int64_t, 5> values = {start, start + length - 1, length, product.forward_mismatches,
                                                  product.reverse_mismatches};
      for (std::size_t i = 0; i < words.size(); ++i) texts[i].push_back(words[i]);
      for (std::size_t i = 0; i < values.size(); ++i) numbers[i].push_back(values[i]);
    });
    Table rows;
    std::ranges::move(texts, std::back_inserter(rows.columns));
    std::ranges::move(numbers, std::back_inserter(rows.columns));
    return rows;
  }

  Sequence records() const {
    Sequence products;
    std::string symbols;
    std::string scratch;
    for_each([&](const Product& product, std::string_view record, std::int64_t start) {
      const std::string_view name = pcr->pairs.names[product.pair];
      const std::string_view bases = strand_text(sites->block.text(), product.place, product.reverse, scratch);
      products.starts.push_back(position + std::ssize(symbols));
      products.names.push_back(
          fmt::format("{}:{}-{}({})", record, start, start + std::ssize(bases) - 1, product.reverse ? '-' : '+'));
      std::string description = " " + std::string(name);
      std::ranges::replace_if(description, [](char byte) { return byte == '\n' || byte == '\r'; }, ' ');
      products.descriptions.push_back(description);
      if (pcr->records == RecordsAsked::by_pattern) products.labels.push_back(name);
      symbols += bases;
    });
    products.symbols = Buffer<char>(symbols.size());
    std::ranges::copy(symbols, products.symbols.begin());
    return products;
  }
};

class ProductLister : public Fold {
 public:
  ProductLister(std::shared_ptr<const Pcr> pcr, std::int64_t offset) : pcr_(std::move(pcr)), offset_(offset) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    constexpr std::size_t kFixedRowBytes = 8 * sizeof(std::int64_t);
    const auto* found = std::any_cast<PrimerSitesPtr>(&std::get<Partial>(*chunk).value);
    if (found == nullptr) return;
    const PrimerSites& sites = **found;
    const bool as_records = pcr_->records != RecordsAsked::none;
    for (std::span<const match::Hit> rest = sites.left; !rest.empty();) {
      ProductSlice slice{pcr_, *found, {}, offset_, position_};
      std::size_t count = 0;
      std::size_t bytes = 0;
      while (count < rest.size() && bytes < kChunkBytes) {
        sites.for_each_product(*pcr_, rest[count++], [&](const Product& product) {
          const std::int64_t length = product.place.end - product.place.begin;
          position_ += length;
          bytes += kFixedRowBytes + sites.block.widest_name() + pcr_->pairs.widest_name + (as_records ? length : 0);
        });
      }
      slice.left = rest.first(count);
      rest = rest.subspan(count);
      if (bytes == 0) continue;
      out.defer(
          [slice, as_records](const Executor&) { return as_records ? Chunk(slice.records()) : Chunk(slice.table()); },
          3 * bytes);
    }
  }

  void finish(Emitter&) override {}

 private:
  std::shared_ptr<const Pcr> pcr_;
  std::int64_t offset_;
  std::int64_t position_ = 0;
};

class ProductCounter : public Fold {
 public:
  explicit ProductCounter(std::shared_ptr<const Pcr> pcr) : pcr_(std::move(pcr)), counts_(pcr_->pairs.names.size()) {}

  void take(const ChunkPtr& chunk, Emitter&) override {
    const auto* found = std::any_cast<PrimerSitesPtr>(&std::get<Partial>(*chunk).value);
    if (found == nullptr) return;
    for (const match::Hit& first : (*found)->left)
      (*found)->for_each_product(*pcr_, first, [&](const Product& product) { ++counts_[product.pair]; });
  }

  void finish(Emitter& out) override { out.emit(Table{{pcr_->pairs.names, counts_}}); }

 private:
  std::shared_ptr<const Pcr> pcr_;
  std::vector<std::int64_t> counts_;
};

}  // namespace

Pcr::Pcr(const Settings& settings, match::Query query)
    : pairs(gather_primers(settings, query)),
      matcher(std::move(query), match::Method::automatic),
      max_length(settings.integer("max-length")),
      circles(settings.flag("circular") ? Circles::unrolled(max_length) : Circles()),
      records(settings.records),
      counts(settings.flag("count")) {}

std::vector<Step> find_products(const std::shared_ptr<const Pcr>& pcr, std::int64_t offset) {
  const match::Estimate& estimate = pcr->matcher.estimate();
  const std::int64_t after = std::max(pcr->max_length, pcr->circles.after());
  const auto block = static_cast<std::int64_t>(round_up(4 * after, estimate.stride));
  return {Map{.block = block,
              .needs = margins(0, after),
              .bytes = estimate.call_bytes + block + after,
              .run = [pcr](const InputBlock& in, const Executor&) { return find_primer_sites(*pcr, in); }},
          MakeFold([=]() -> std::unique_ptr<Fold> {
            if (pcr->counts) return std::make_unique<ProductCounter>(pcr);
            return std::make_unique<ProductLister>(pcr, offset);
          })};
}

}  // namespace sigmill
