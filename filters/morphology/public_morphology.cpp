// The functions of <sigmill/filters/morphology.h>.
#include "filters/morphology/morphology.h"
#include "filters/rank/order.h"
#include "filters/volume/whole_volume.h"

namespace sigmill {

template <Rankable T>
void morph_volume(Morphology operation, VolumeView<const T> in, std::type_identity_t<VolumeView<T>> out,
                  VolumeSize window, const MorphologyOptions& options, const Executor& executor) {
  const volume::Shape shape = volume::checked_shape(in, out);
  const WindowShape outline = options.shape == MedianShape::disk ? WindowShape::disk : WindowShape::square;
  const volume::Morphing morphing{operation, {volume::sides_of(window), outline}, options.border, options.nan};
  filter_whole(morphology_filter(shape, morphing), in, out, executor);
}

#define SIGMILL_INSTANTIATE_MORPHOLOGY(T)                                                                             \
  template void morph_volume<T>(Morphology, VolumeView<const T>, VolumeView<T>, VolumeSize, const MorphologyOptions&, \
                                const Executor&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_MORPHOLOGY)

}  // namespace sigmill
