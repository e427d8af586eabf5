// The survey of RIFF, RF64 and the other audio containers, and the reader behind it.
#include "harness.h"
#include "io/audio/audio.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  const bool piped = choices.flag();
  // A pipe has no size to hold a header against, so its length may rightly differ from a file's.
  read_through(bytes, piped, [&](InputFile file) {
    const bool wanted = file.size().has_value() != piped;
    return wanted && is_audio(file) ? open_audio(std::move(file), {.max_bytes = kMemoryBytes}) : nullptr;
  });
}

}  // namespace sigmill::fuzz
