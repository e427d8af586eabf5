// The stage table. A new stage is a file that defines NAME_stage(), and a line here.
#include "pipeline/stages/stage.h"

#define SIGMILL_STAGES(STAGE) \
  STAGE(mean)                 \
  STAGE(gaussian)             \
  STAGE(median)               \
  STAGE(convolve)             \
  STAGE(lowpass)              \
  STAGE(highpass)             \
  STAGE(bandpass)             \
  STAGE(bandstop)             \
  STAGE(notch)                \
  STAGE(despike)              \
  STAGE(background)           \
  STAGE(sharpen)              \
  STAGE(erode)                \
  STAGE(dilate)               \
  STAGE(open)                 \
  STAGE(close)                \
  STAGE(deconvolve)           \
  STAGE(stack)                \
  STAGE(gain)                 \
  STAGE(normalize)            \
  STAGE(stretch)              \
  STAGE(threshold)            \
  STAGE(combine)              \
  STAGE(mono)                 \
  STAGE(select)               \
  STAGE(crop)                 \
  STAGE(resize)               \
  STAGE(align)                \
  STAGE(concat)               \
  STAGE(trim)                 \
  STAGE(resample)             \
  STAGE(denoise)              \
  STAGE(envelope)             \
  STAGE(cut)                  \
  STAGE(convert)              \
  STAGE(fft)                  \
  STAGE(spectrum)             \
  STAGE(spectrogram)          \
  STAGE(coherence)            \
  STAGE(events)               \
  STAGE(peaks)                \
  STAGE(stats)                \
  STAGE(objects)              \
  STAGE(offset)               \
  STAGE(find)                 \
  STAGE(period)               \
  STAGE(gc)                   \
  STAGE(match)                \
  STAGE(amplicon)             \
  STAGE(motif)

namespace sigmill {

#define SIGMILL_DECLARE(name) Stage name##_stage();
SIGMILL_STAGES(SIGMILL_DECLARE)

const std::vector<Stage>& all_stages() {
#define SIGMILL_CALL(name) name##_stage(),
  static const std::vector<Stage> stages = {SIGMILL_STAGES(SIGMILL_CALL)};
  return stages;
}

const Stage* find_stage(std::string_view name) {
  for (const Stage& stage : all_stages()) {
    if (stage.name == name) return &stage;
  }
  return nullptr;
}

}  // namespace sigmill
