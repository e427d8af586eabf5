// The stage that changes nothing, so that the reader and the writer alone convert a file.
#include "pipeline/stages/common.h"

namespace sigmill {

Stage convert_stage() {
  return {.name = "convert",
          .summary = "Write the same values in another format or depth",
          .details = "The values pass unchanged. The output's name or --format picks the format.",
          .example = "convert take.wav -o take.flac",
          .takes = {Kind::signal, Kind::image, Kind::spectrum},
          .also_takes = every_type(),
          .reference = "its input",
          .configure = [](const Settings&) -> Binder {
            return [](const Layout& input) { return Plan{.output = input, .method = "unchanged", .reach = Reach{}}; };
          }};
}

}  // namespace sigmill
