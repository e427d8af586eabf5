// The stage that changes nothing, so that the reader and the writer alone convert a file.
#include "io/data/text.h"
#include "pipeline/stages/common.h"

namespace sigmill {

Stage convert_stage() {
  return {.name = "convert",
          .summary = "Write the same values in another format or depth",
          .details =
              "The values pass unchanged. The output's name or --format picks the format. Where that is FASTA or FASTQ "
              "it takes a sequence instead, such as 2bit or GenBank, and --region cuts out a part.",
          .example = "convert take.wav -o take.flac",
          .takes = {Kind::signal, Kind::image, Kind::spectrum},
          .also_takes = every_type(),
          .traits = [](const Settings&) { return Traits{.record_formats = {"fasta", "fastq"}}; },
          .reference = "its input",
          .configure = [](const Settings& settings) -> Binder {
            if (settings.records == RecordsAsked::by_pattern)
              fail("{{pattern}} sorts the records of match or amplicon into files, and convert has no patterns");
            return [](const Layout& input) {
              Plan plan{.output = input, .method = "unchanged", .reach = Reach{}};
              plan.lacks_reference = input.kind == Kind::sequence;
              return plan;
            };
          }};
}

}  // namespace sigmill
