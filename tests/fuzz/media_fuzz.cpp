// The walks over the framing of MP4, Matroska and ADTS, and the table of `cut --at`. FFmpeg is fuzzed by its makers.
#include "harness.h"
#include "io/audio/media/framing.h"
#include "pipeline/stages/sound/cut_table.h"

namespace sigmill::fuzz {

void run(Choices /*choices*/, std::string_view bytes) {
  InputFile file = MemoryFile(bytes).input();
  if (const std::optional<MediaContainer> container = media_container_of(file)) {
    const std::string cut = find_media_cut(file, *container);
    expect(cut.empty() || cut.ends_with("again"), "a cut comes with advice");
    return;
  }
  for (const ListedStretch& stretch : read_cut_table(std::move(file)))
    expect(stretch.start <= stretch.end && stretch.line > 0, "a stretch runs forwards, and has its line");
}

}  // namespace sigmill::fuzz
