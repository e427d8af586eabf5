// The stage table. A new stage is a file that defines NAME_stage(), and a line here.
#include "pipeline/stages/families.h"

#define SIGMILL_STAGES(FAMILY, STAGE) \
  FAMILY("Smooth and filter")         \
  STAGE(mean)                         \
  STAGE(gaussian)                     \
  STAGE(median)                       \
  STAGE(convolve)                     \
  STAGE(lowpass)                      \
  STAGE(highpass)                     \
  STAGE(bandpass)                     \
  STAGE(bandstop)                     \
  STAGE(notch)                        \
  STAGE(sharpen)                      \
  FAMILY("Clean and restore")         \
  STAGE(despike)                      \
  STAGE(background)                   \
  STAGE(denoise)                      \
  STAGE(deconvolve)                   \
  STAGE(stack)                        \
  FAMILY("Masks and shapes")          \
  STAGE(threshold)                    \
  STAGE(erode)                        \
  STAGE(dilate)                       \
  STAGE(open)                         \
  STAGE(close)                        \
  FAMILY("Levels and channels")       \
  STAGE(gain)                         \
  STAGE(normalize)                    \
  STAGE(stretch)                      \
  STAGE(combine)                      \
  STAGE(mono)                         \
  STAGE(envelope)                     \
  FAMILY("Cut, move and join")        \
  STAGE(select)                       \
  STAGE(crop)                         \
  STAGE(trim)                         \
  STAGE(cut)                          \
  STAGE(resize)                       \
  STAGE(resample)                     \
  STAGE(align)                        \
  STAGE(concat)                       \
  STAGE(convert)                      \
  FAMILY("Spectra")                   \
  STAGE(fft)                          \
  STAGE(spectrum)                     \
  STAGE(spectrogram)                  \
  STAGE(coherence)                    \
  FAMILY("Measure and find")          \
  STAGE(stats)                        \
  STAGE(peaks)                        \
  STAGE(events)                       \
  STAGE(objects)                      \
  STAGE(offset)                       \
  STAGE(find)                         \
  STAGE(period)                       \
  FAMILY("Sequences")                 \
  STAGE(gc)                           \
  STAGE(match)                        \
  STAGE(amplicon)                     \
  STAGE(motif)

#define SIGMILL_NO_FAMILY(title)

namespace sigmill {

#define SIGMILL_DECLARE(name) Stage name##_stage();
SIGMILL_STAGES(SIGMILL_NO_FAMILY, SIGMILL_DECLARE)

const std::vector<Stage>& all_stages() {
#define SIGMILL_CALL(name) name##_stage(),
  static const std::vector<Stage> stages = {SIGMILL_STAGES(SIGMILL_NO_FAMILY, SIGMILL_CALL)};
  return stages;
}

std::vector<StageFamily> stage_families() {
  std::vector<StageFamily> families;
  const Stage* end = all_stages().data();
#define SIGMILL_START(title) families.push_back({title, {end, end}});
#define SIGMILL_GROW(name) families.back().stages = {families.back().stages.data(), ++end};
  SIGMILL_STAGES(SIGMILL_START, SIGMILL_GROW)
  return families;
}

const Stage* find_stage(std::string_view name) {
  for (const Stage& stage : all_stages()) {
    if (stage.name == name) return &stage;
  }
  return nullptr;
}

}  // namespace sigmill
