// The match stage. A Map searches blocks of the records, laid end to end, and keeps its hits compact. A block that had
// too many hits to keep is searched again, part by part, before they become rows.
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/match_circular.h"
#include "pipeline/stages/sequence/match_rows.h"

namespace sigmill {
namespace {

/// Drops the hits that leave their record, and notes the records of the others.
void confine_to_records(const Search& search, const std::vector<RecordView>& records, HitBlock& block) {
  auto record = records.begin();
  std::size_t kept = 0;
  for (const match::Hit& hit : block.hits) {
    const std::int64_t start = block.origin + hit.start;
    const std::int64_t size = std::ssize(search.matcher.query().probe(hit.probe).symbols);
    while (record->end <= start) ++record;
    if (start + size > record->end) continue;
    if (search.circular) {
      const std::int64_t length = length_before_unrolling(record->end - record->begin, search.overlap());
      if (start - record->begin >= length || size > length) continue;
    }
    block.hits[kept++] = hit;
    if (!block.record_starts.empty() && block.record_starts.back() == record->begin) continue;
    block.record_starts.push_back(record->begin);
    block.record_names.push_back(record->name);
    block.widest_name = std::max(block.widest_name, record->name.size());
  }
  block.hits.resize(kept);
}

Chunk pack_block(const Search& search, const InputBlock& in, Buffer<char> symbols, HitBlock block) {
  block.origin = in.output().begin;
  if (!block.hits.empty()) confine_to_records(search, in.records(), block);
  if (!block.hits.empty() && search.shows_matched) block.symbols = std::move(symbols);
  const std::size_t bytes =
      block.hits.capacity() * sizeof(match::Hit) + block.record_names.bytes() + block.symbols.size();
  return Partial{.value = std::make_shared<const HitBlock>(std::move(block)), .bytes = bytes};
}

/// The block keeps about its first `room` hits, nearly always all there are, and notes where each further `room` lie.
void keep_or_leave_over(std::span<const match::Hit> hits, std::size_t room, HitBlock& block) {
  while (!hits.empty()) {
    std::size_t count = std::min(room, hits.size());
    while (count < hits.size() && hits[count].start == hits[count - 1].start) ++count;
    const std::span part = hits.first(count);
    if (block.hits.empty()) {
      block.hits.assign(part.begin(), part.end());
    } else {
      block.left_over.push_back({part.front().start, std::int64_t{part.back().start} + 1});
    }
    hits = hits.subspan(count);
  }
}

Chunk search_block(const Search& search, const InputBlock& in) {
  Buffer<char> symbols = in.symbols();
  HitBlock block;
  const auto take = [&](const match::HitBatch& batch) {
    keep_or_leave_over(batch.hits, search.matcher.estimate().stride, block);
  };
  block.use = search.matcher.search({symbols.data(), in.present().size()}, in.output().size(), take);
  if (!block.left_over.empty()) block.input = in;
  return pack_block(search, in, std::move(symbols), std::move(block));
}

Chunk search_left_over(const Search& search, const InputBlock& in, Range places) {
  Buffer<char> symbols = in.symbols();
  const std::string_view text(symbols.data(), in.present().size());
  HitBlock block;
  block.hits = search.matcher.find(text.substr(places.begin), places.size());
  for (match::Hit& hit : block.hits) hit.start += static_cast<std::uint32_t>(places.begin);
  return pack_block(search, in, std::move(symbols), std::move(block));
}

/// Follows each block with what was left over of it, and tells -v which engines did the work.
class HitCollector : public Fold {
 public:
  explicit HitCollector(SearchPtr search) : search_(std::move(search)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const HitBlock& block = *hit_block_in(chunk);
    use_ += block.use;
    if (!block.hits.empty()) out.pass(chunk);
    if (!block.input) return;
    const auto in = std::make_shared<const InputBlock>(*block.input);
    for (const Range places : block.left_over) {
      out.defer([search = search_, in, places](const Executor&) { return search_left_over(*search, *in, places); },
                search_->matcher.estimate().call_bytes);
    }
  }

  void finish(Emitter& out) override {
    if (const std::string engines = use_.describe(); !engines.empty()) out.detail("ran " + engines);
  }

 private:
  SearchPtr search_;
  match::EngineUse use_;
};

Plan plan_search(const SearchPtr& search) {
  const match::Estimate& estimate = search->matcher.estimate();
  Plan plan{.output = {.kind = Kind::table, .columns = hit_columns(*search)},
            .method = estimate.method,
            .bytes = estimate.shared_bytes};
  if (search->circular) plan.steps.emplace_back(unroll_records(search->overlap()));

  // A window cuts records off at its end. An unrolled one that is cut two patterns after a hit is long enough for it.
  const std::int64_t after = search->circular ? 2 * search->overlap() + 1 : search->overlap();
  plan.steps.emplace_back(
      Map{.block = static_cast<std::int64_t>(estimate.stride),
          .needs = margins(0, after),
          .bytes = estimate.call_bytes + estimate.stride + after,
          .run = [search](const InputBlock& in, const Executor&) { return search_block(*search, in); }});

  plan.steps.emplace_back(MakeFold([search] { return std::make_unique<HitCollector>(search); }));
  plan.steps.emplace_back(tabulate_hits(search));
  return plan;
}

Binder configure_match(const Settings& settings) {
  if (settings.flag("count") && wants_features(settings))
    fail("BED and GTF list hits, and --count has none; choose one");
  const auto count = [&](std::string_view name) { return static_cast<std::size_t>(settings.integer(name)); };
  const match::Rules rules{.alphabet = settings.choice<match::Alphabet>("alphabet"),
                           .ambiguity = settings.choice<match::Ambiguity>("ambiguous-text"),
                           .ignore_case = settings.flag("ignore-case"),
                           .both_strands = !settings.flag("only-positive-strand"),
                           .max_mismatches = count("max-mismatch"),
                           .exact_start = count("exact-start"),
                           .exact_end = count("exact-end")};
  return [search = std::make_shared<const Search>(settings, match::Query(rules))](const Layout&) {
    return plan_search(search);
  };
}

Traits match_traits(const Settings& settings) {
  Traits traits{.reads_text = settings.choice<match::Alphabet>("alphabet") == match::Alphabet::text};
  for (const std::string_view format : {"bed", "gtf"}) {
    if (!settings.flag("count")) traits.table_formats.push_back(format);
    if (settings.flag(format)) traits.asked_formats.push_back(format);
  }
  return traits;
}

Option symbol_count_option(std::string_view name, char letter, std::string_view help) {
  return {.name = name, .letter = letter, .type = OptionType::integer, .help = help, .default_value = "0", .min = 0};
}

Option search_method_option() {
  Option option = method_option();
  option.help = "auto picks the cheapest engine for each block, and direct the cheaper of scan and seeds";
  option.choices.insert(option.choices.end(), {"scan", "seeds"});
  return option;
}

}  // namespace

Stage match_stage() {
  return {
      .name = "match",
      .summary = "Find patterns with wildcards and mismatches in DNA, protein or text",
      .details =
          "In a pattern, * and ? each stand for any one symbol, [AG] is a set, [^T] all but a set, and N{20} a repeat; "
          "a backslash takes the next symbol as it is. In DNA, N is a wildcard too, IUPAC codes stand for their sets, "
          "U is T, case is ignored, and both strands are searched. In protein, X is a wildcard, and B, Z and J are "
          "sets. Every hit is a row, overlapping ones too, ordered by record, start, pattern and strand. Positions "
          "count from 1 along the forward strand and include the end. The column `matched` is the text as typed, read "
          "along the hit's strand. Digits and blanks in FASTA or in bare bases are layout, and are not searched.",
      .example = "match -p 'GGC*GAG*C*GC' genome.fa.gz",
      .takes = {Kind::sequence},
      .along = {AxisName::position},
      .gives = [](Kind) { return Kind::table; },
      .traits = match_traits,
      .reference = "seqkit locate -i -d; EMBOSS fuzznuc -complement",
      .options = {{.name = "pattern", .letter = 'p', .type = OptionType::texts, .help = "A pattern, or several as A,B"},
                  {.name = "pattern-file",
                   .letter = 'f',
                   .type = OptionType::path,
                   .help = "A file of patterns: FASTA, or one a line"},
                  symbol_count_option("max-mismatch", 'm', "How many symbols of a hit may differ"),
                  symbol_count_option("exact-start", 0, "Allow no mismatch in this many symbols at a pattern's start"),
                  symbol_count_option("exact-end", 0, "The same at its end, as for a PAM or a primer's 3' end"),
                  {.name = "only-positive-strand", .letter = 'P', .help = "Search the forward strand alone"},
                  {.name = "circular", .letter = 'c', .help = "Records are circles; a hit's end may pass their length"},
                  {.name = "hide-matched", .letter = 'M', .help = "Leave out the column of matched text"},
                  {.name = "bed", .help = "Write the hits as BED6, as --format bed does"},
                  {.name = "gtf", .help = "Write the hits as GTF, as --format gtf does"},
                  {.name = "count", .help = "Give the number of hits of each pattern, and not the hits"},
                  {.name = "alphabet",
                   .type = OptionType::choice,
                   .help = "What the symbols are; text is plain bytes",
                   .default_value = "dna",
                   .choices = {"dna=rna", "protein", "text"}},
                  {.name = "ambiguous-text",
                   .type = OptionType::choice,
                   .help = "A code such as N in the text matches if all its bases do (strict), or if any does",
                   .default_value = "strict",
                   .choices = {"strict", "any"}},
                  {.name = "ignore-case",
                   .letter = 'i',
                   .help = "Ignore case in the text alphabet; the others always do"},
                  {.name = "degenerate", .letter = 'd', .help = "Accepted as in seqkit; IUPAC codes always apply"},
                  search_method_option()},
      .configure = configure_match};
}

}  // namespace sigmill
