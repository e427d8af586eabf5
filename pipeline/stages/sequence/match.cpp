// The `match` stage: its options, and the steps that make a table of hits or keep the records that have one.
#include <algorithm>

#include "io/data/text.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/feature_formats.h"
#include "pipeline/stages/sequence/match_records.h"
#include "pipeline/stages/sequence/match_rows.h"

namespace sigmill {
namespace {

Plan plan_search(const SearchPtr& search, const Layout& input) {
  const match::Estimate& estimate = search->finder.estimate();
  const bool dna = search->finder.rules().alphabet == match::Alphabet::dna;
  Plan plan{.output = input,
            .steps = {check_content({.dna = dna, .linear = !search->circles && !input.rows_moved})},
            .method = estimate.method,
            .bytes = estimate.shared_bytes,
            .notices = search->labels.notices};
  plan.lacks_reference = !search->labels.plain || search->finder.rules().max_edits || search->finder.rules().prosite;
  if (search->circles) expect_whole_circles(input);
  if (search->records != RecordsAsked::none) {
    plan.bytes += search->blocks().bytes;
    std::ranges::move(select_records(search), std::back_inserter(plan.steps));
    return plan;
  }
  plan.output = {.kind = Kind::table, .columns = hit_columns(*search)};
  if (search->circles) plan.steps.emplace_back(search->circles.step());
  std::ranges::move(find_hit_blocks(search), std::back_inserter(plan.steps));
  plan.steps.emplace_back(tabulate_hits(search, region_offset(input)));
  return plan;
}

match::Rules rules_of(const Settings& settings) {
  const auto count = [&](std::string_view name) { return static_cast<std::size_t>(settings.integer(name)); };
  match::Rules rules{.alphabet = settings.choice<match::Alphabet>("alphabet"),
                     .ambiguity = settings.choice<match::Ambiguity>("ambiguous-text"),
                     .ignore_case = settings.flag("ignore-case"),
                     .both_strands = !settings.flag("only-positive-strand"),
                     .max_mismatches = count("max-mismatch"),
                     .exact_start = count("exact-start"),
                     .exact_end = count("exact-end"),
                     .prosite = settings.flag("prosite")};
  if (rules.prosite && !settings.has("alphabet")) rules.alphabet = match::Alphabet::protein;
  if (settings.has("max-edits")) rules.max_edits = count("max-edits");
  if (rules.max_edits && rules.max_mismatches > 0) fail("--max-edits includes mismatches; give it or --max-mismatch");
  return rules;
}

Binder configure_match(const Settings& settings) {
  expect_count_fits_output(settings);
  if (settings.flag("invert") && settings.records == RecordsAsked::none) {
    fail("--invert keeps the records that have no hit; name an output .fa or .fq, or give --format fasta or fastq");
  }
  const auto search = std::make_shared<const Search>(settings, match::PatternSet(rules_of(settings)));
  return [search](const Layout& input) { return plan_search(search, input); };
}

Traits match_traits(const Settings& settings) {
  const bool reads_text = settings.choice<match::Alphabet>("alphabet") == match::Alphabet::text;
  return with_feature_formats({.reads_text = reads_text, .record_formats = {"fasta", "fastq"}}, settings);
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
      .summary = "Find patterns with wildcards, gaps, mismatches or edits in DNA, protein or text",
      .details =
          "In a pattern, * and ? each stand for any one symbol, [AG] is a set, [^T] all but a set, N{20} a repeat and "
          "N{15,19} one that varies; a backslash takes the next symbol as it is. In DNA and protein, (CAG){5} is a "
          "group, and a pattern that is one open repeat, as \\N+ or (TTAGGG){4,}, gives maximal runs. In DNA, N and I "
          "are wildcards too, IUPAC codes stand for their sets, U is T, case is ignored, and both strands are "
          "searched. In protein, X is a wildcard, and B, Z and J are sets. Every hit is a row, overlapping ones too, "
          "ordered by record, start, pattern, strand and end. Positions count from 1 along the forward strand and "
          "include the end. The column `matched` is the text as typed, read along the hit's strand. With --max-edits, "
          "a hit is the last end of each local minimum, and gains `edits` and `cigar`. An output named .fa or .fq gets "
          "the records that have a hit, and {pattern} in its name sorts them by their best one. Digits and blanks in "
          "FASTA or in bare bases are layout, and are not searched.",
      .example = "match -p 'GGC*GAG*C*GC' genome.fa.gz",
      .takes = {Kind::sequence},
      .along = {AxisName::position},
      .gives = [](Kind) { return Kind::table; },
      .traits = match_traits,
      .reference = "seqkit locate -i -d; EMBOSS fuzznuc -complement",
      .options =
          {{.name = "pattern",
            .letter = 'p',
            .type = OptionType::texts,
            .help = "A pattern, NAME=PATTERN, or several as A,B"},
           {.name = "pattern-file",
            .letter = 'f',
            .type = OptionType::path,
            .help = "A file of patterns: FASTA, a table with names, or one a line"},
           {.name = "prosite",
            .help = "Patterns are spelled as in C-x(2,4)-[DE]-{P}, and the alphabet is protein by default"},
           symbol_count_option("max-mismatch", 'm', "How many symbols of a hit may differ"),
           {.name = "max-edits",
            .type = OptionType::integer,
            .help = "The same with insertions and deletions too",
            .min = 0,
            .max = match::kMaxEdits},
           symbol_count_option("exact-start", 0, "Allow no mismatch or edit in this many symbols at a pattern's start"),
           symbol_count_option("exact-end", 0, "The same at its end, as for a PAM or a primer's 3' end"),
           {.name = "only-positive-strand", .letter = 'P', .help = "Search the forward strand alone"},
           {.name = "circular", .letter = 'c', .help = "Records are circles; a hit's end may pass their length"},
           {.name = "hide-matched", .letter = 'M', .help = "Leave out the column of matched text"},
           {.name = "bed", .help = "Write the hits as BED6, as --format bed does"},
           {.name = "gtf", .help = "Write the hits as GTF, as --format gtf does"},
           {.name = "count", .help = "Give the number of hits of each pattern, and not the hits"},
           {.name = "invert", .help = "With an output of records, keep those that have no hit"},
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
           {.name = "ignore-case", .letter = 'i', .help = "Ignore case in the text alphabet; the others always do"},
           {.name = "degenerate", .letter = 'd', .help = "Accepted as in seqkit; IUPAC codes always apply"},
           search_method_option()},
      .configure = configure_match};
}

}  // namespace sigmill
