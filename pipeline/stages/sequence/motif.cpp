// The `motif` stage: where DNA fits a weight matrix.
#include <filesystem>
#include <numeric>

#include "io/data/lines.h"
#include "pipeline/stages/common.h"
#include "pipeline/stages/sequence/content_check.h"
#include "pipeline/stages/sequence/feature_formats.h"
#include "pipeline/stages/sequence/motif_hits.h"

namespace sigmill {
namespace {

std::vector<match::CountMatrix> read_count_matrices(const Settings& settings) {
  constexpr std::size_t kLongestLine = 1 << 20;
  const std::string path = settings.text("matrix");
  match::CountMatrixReader reader(path == "-" ? "stdin" : std::filesystem::path(path).stem().string());
  try {
    const auto check = [](std::string_view line, std::size_t number) {
      if (line.size() > kLongestLine) fail("line {} passes the limit of {}", number, describe_bytes(kLongestLine));
    };
    for_each_line(settings.open_text(path), check,
                  [&](auto line, std::size_t number) { reader.add_line(line, number); });
    return reader.finish();
  } catch (const Error& error) {
    fail("{}: {}", path, error.what());
  }
}

match::BaseValues background_of(std::vector<double> shares) {
  if (shares.size() == 1 && shares[0] < 1) shares = {1 - shares[0], shares[0], shares[0], 1 - shares[0]};
  if (shares.size() != 4) fail("--background is the share of G and C, as in 0.41, or those of A, C, G and T");
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  return {shares[0] / total, shares[1] / total, shares[2] / total, shares[3] / total};
}

Binder configure_motif(const Settings& settings) {
  expect_count_fits_output(settings);
  if (settings.has("min-score") && settings.has("p-value"))
    fail("--min-score and --p-value each set the threshold; give one");
  match::MotifRules rules{.pseudocount = settings.number("pseudocount"),
                          .max_chance = settings.number("p-value"),
                          .both_strands = !settings.flag("only-positive-strand")};
  if (settings.has("background")) rules.background = background_of(settings.numbers("background"));
  if (settings.has("min-score")) rules.min_score = settings.number("min-score");
  const auto scanner = std::make_shared<const match::MotifScanner>(read_count_matrices(settings), rules);

  const auto is_idle = [](const auto& motif) { return motif.tables[0].empty(); };
  std::vector<std::string> notices;
  if (const auto idle = std::ranges::count_if(scanner->motifs(), is_idle)) {
    notices.push_back(fmt::format("even the best word of '{}'{} is no hit; {}",
                                  std::ranges::find_if(scanner->motifs(), is_idle)->name,
                                  idle > 1 ? fmt::format(", and of {} more,", idle - 1) : "",
                                  rules.min_score ? "lower --min-score" : "raise --p-value"));
  }
  return [=, counts = settings.flag("count")](const Layout& input) {
    Plan plan = counts ? plan_motif_counts(scanner) : plan_motif_hits(scanner, region_offset(input));
    plan.notices = notices;
    return plan;
  };
}

}  // namespace

Stage motif_stage() {
  return {
      .name = "motif",
      .summary = "Score DNA against weight matrices, as for the sites of transcription factors",
      .details =
          "A word's `score` is the sum of log2((count + pseudocount) / (the column's total) / background), as in "
          "Biopython's PSSM. Its `p_value` is the chance that a random word of the background scores at least as much. "
          "Both strands are searched, case is ignored, U is T, and a word with any other symbol is no hit. Rows are "
          "ordered by record, start, motif and strand. Positions count from 1 along the forward strand and include "
          "the end. A matrix of shares stands for MEME's `nsites` sites, or for 20.",
      .example = "motif --matrix tata.jaspar --p-value 1e-3 genome.fa.gz",
      .takes = {Kind::sequence},
      .along = {AxisName::position},
      .gives = [](Kind) { return Kind::table; },
      .traits = [](const Settings& settings) { return with_feature_formats({}, settings); },
      .options = {{.name = "matrix",
                   .type = OptionType::path,
                   .help = "A file of one matrix or many: JASPAR, MEME, or plain counts",
                   .required = true},
                  {.name = "min-score",
                   .type = OptionType::number,
                   .help = "The least score of a hit, in place of --p-value",
                   .unit = "bits"},
                  {.name = "p-value",
                   .type = OptionType::number,
                   .help = "The greatest p-value of a hit",
                   .default_value = "1e-4",
                   .min = 0,
                   .max = 1},
                  {.name = "pseudocount",
                   .type = OptionType::number,
                   .help = "What is added to each cell",
                   .default_value = "0.25",
                   .min = 0,
                   .max = 1e15},
                  {.name = "background",
                   .type = OptionType::numbers,
                   .help = "The shares of A, C, G and T, or that of G and C together; by default all are equal",
                   .min = 1e-9,
                   .max = 1e15},
                  {.name = "only-positive-strand", .letter = 'P', .help = "Search the forward strand alone"},
                  {.name = "bed", .help = "Write the hits as BED6, as --format bed does"},
                  {.name = "gtf", .help = "Write the hits as GTF, as --format gtf does"},
                  {.name = "count", .help = "Give the number of hits of each matrix, and not the hits"}},
      .configure = configure_motif};
}

}  // namespace sigmill
