// The walks over the framing of MP4, Matroska and ADTS, and the table of `cut --at`. FFmpeg is fuzzed by its makers.
#include "harness.h"
#include "io/audio/media/framing.h"
#include "pipeline/stages/sound/cut_table.h"

namespace sigmill::fuzz {

void run(Choices /*choices*/, std::string_view bytes) {
  InputFile file = MemoryFile(bytes).input();
  if (const std::optional<MediaContainer> container = media_container_of(file)) {
    const auto [message, sound_bytes] = find_media_fault(file, *container);
    expect(message.empty() || message.ends_with("again"), "a fault comes with advice");
    expect(!message.empty() || sound_bytes >= bytes.size(), "no byte is left out without a word");
    return;
  }
  for (const ListedStretch& stretch : read_cut_table(std::move(file)))
    expect(stretch.start <= stretch.end && stretch.line > 0, "a stretch runs forwards, and has its line");
}

}  // namespace sigmill::fuzz
