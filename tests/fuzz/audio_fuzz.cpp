// The survey of RIFF, RF64 and the other audio containers, the reader behind it, and the marks that a WAV passes on.
#include "harness.h"
#include "io/audio/audio.h"
#include "io/audio/wav_marks.h"

namespace sigmill::fuzz {
namespace {

std::unique_ptr<Reader> open_if_audio(InputFile file) {
  return is_audio(file) ? open_audio(std::move(file), {.max_bytes = kMemoryBytes}) : nullptr;
}

void fuzz_marks(Choices choices, std::string_view bytes) {
  const std::unique_ptr<Reader> reader = open_if_audio(MemoryFile(bytes).input());
  if (!reader) return;
  std::vector<WavChunk> marks = reader->next_item()->audio->marks;
  forget_loudness(marks);
  rescale_wav_marks(marks, 44100, 48000);
  move_wav_marks(marks, choices.one_of<std::int64_t>({5, -5, 1LL << 40}), 20);
  OutputFile output = MemoryFile().output();
  drain(*open_if_audio(MemoryFile(bytes).input()), make_audio_writer(AudioFormat::wav, output, {}).get());
}

}  // namespace

void run(Choices choices, std::string_view bytes) {
  const bool piped = choices.flag();
  if (!piped && choices.flag()) return fuzz_marks(choices, bytes);
  // A pipe has no size to hold a header against, so its length may rightly differ from a file's.
  read_through(bytes, piped, [&](InputFile file) {
    return file.size().has_value() != piped ? open_if_audio(std::move(file)) : nullptr;
  });
}

}  // namespace sigmill::fuzz
