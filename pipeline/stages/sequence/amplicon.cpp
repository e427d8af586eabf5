// The `amplicon` stage: PCR on a sequence.
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/amplicon_products.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/feature_formats.h"

namespace sigmill {
namespace {

Plan plan_amplicon(const std::shared_ptr<const Pcr>& pcr, const Layout& input) {
  Plan plan{.output = {.kind = Kind::sequence},
            .steps = {check_content({.linear = !pcr->circles})},
            .method = pcr->matcher.estimate().method,
            .bytes = pcr->matcher.estimate().shared_bytes,
            .notices = pcr->pairs.notices};
  if (pcr->counts) {
    plan.output = {.kind = Kind::table, .columns = {{"name"}, {"count", ColumnType::integer}}};
  } else if (pcr->records == RecordsAsked::none) {
    plan.output = {.kind = Kind::table, .columns = {{"seqID"}, {"name"}, {"strand"}}};
    for (const char* name : {"start", "end", "length", "forward_mismatches", "reverse_mismatches"})
      plan.output.columns.push_back({name, ColumnType::integer});
  }
  if (pcr->circles) {
    expect_whole_circles(input);
    plan.steps.emplace_back(pcr->circles.step());
  }
  std::ranges::move(find_products(pcr, region_offset(input)), std::back_inserter(plan.steps));
  return plan;
}

Binder configure_amplicon(const Settings& settings) {
  expect_count_fits_output(settings);
  const match::Rules rules{.max_mismatches = static_cast<std::size_t>(settings.integer("max-mismatch")),
                           .exact_end = static_cast<std::size_t>(settings.integer("exact-end"))};
  return [pcr = std::make_shared<const Pcr>(settings, match::Query(rules))](const Layout& input) {
    return plan_amplicon(pcr, input);
  };
}

Traits amplicon_traits(const Settings& settings) {
  return with_feature_formats({.record_formats = {"fasta"}}, settings);
}

}  // namespace

Stage amplicon_stage() {
  return {.name = "amplicon",
          .summary = "Find the products that pairs of primers would amplify",
          .details =
              "Both primers are written 5' to 3', as patterns of one length for `match`, with IUPAC codes and inosine. "
              "Every pair of sites that face each other gives a product, as in EMBOSS primersearch. It includes both "
              "primers, and its strand is that of the forward one. Positions count from 1 along the forward strand and "
              "include the end. Rows are ordered by record, start, pair, strand and end. An output named .fa gets the "
              "products, each read from its forward primer, and {pattern} in that name sorts them by pair.",
          .example = "amplicon --forward GTGYCAGCMGCCGCGGTAA --reverse GGACTACNVGGGTWTCTAAT genome.fa.gz",
          .takes = {Kind::sequence},
          .along = {AxisName::position},
          .gives = [](Kind) { return Kind::table; },
          .traits = amplicon_traits,
          .options = {{.name = "forward", .type = OptionType::text, .help = "The forward primer"},
                      {.name = "reverse", .type = OptionType::text, .help = "The reverse primer"},
                      {.name = "primer-file",
                       .letter = 'f',
                       .type = OptionType::path,
                       .help = "A table of pairs: name, forward primer and reverse primer"},
                      {.name = "max-mismatch",
                       .letter = 'm',
                       .type = OptionType::integer,
                       .help = "How many bases of each primer may differ",
                       .default_value = "0",
                       .min = 0},
                      {.name = "exact-end",
                       .type = OptionType::integer,
                       .help = "Allow no mismatch in this many bases at each primer's 3' end",
                       .default_value = "0",
                       .min = 0},
                      {.name = "max-length",
                       .type = OptionType::integer,
                       .help = "The longest product",
                       .default_value = "3000",
                       .unit = "bases",
                       .min = 1,
                       .max = 100'000'000},
                      {.name = "circular",
                       .letter = 'c',
                       .help = "Records are circles; a product's end may pass their length"},
                      {.name = "bed", .help = "Write the products as BED6, as --format bed does"},
                      {.name = "gtf", .help = "Write the products as GTF, as --format gtf does"},
                      {.name = "count", .help = "Give the number of products of each pair, and not the products"}},
          .configure = configure_amplicon};
}

}  // namespace sigmill
