// Grey-scale morphology with a flat window, for signals, images and volumes, as scipy.ndimage.grey_erosion and its kin.
//
//   sigmill::morph_image<std::uint8_t>(sigmill::Morphology::open, scan, background, 51, 51);
//
// Every result is one of the values given, untouched, or a zero of the border. A window of even size reaches size / 2
// back in an erosion, and as far on in a dilation. What volume.h says of its functions holds here too.
#pragma once

#include <sigmill/filters/volume.h>

namespace sigmill {

enum class Morphology {
  erode,   ///< The least value of each window.
  dilate,  ///< The greatest.
  open,    ///< Erodes, then dilates: bright things smaller than the window vanish.
  close,   ///< Dilates, then erodes: dark ones do.
};

struct MorphologyOptions {
  MedianShape shape = MedianShape::rectangle;  ///< In a volume, a disk is a ball.
  Border border = Border::nearest;
  NanPolicy nan = NanPolicy::omit;
};

/// A window of up to 8,191 a side.
template <Rankable T>
void morph_volume(Morphology operation, VolumeView<const T> in, std::type_identity_t<VolumeView<T>> out,
                  VolumeSize window, const MorphologyOptions& options = {}, const Executor& executor = {});

template <Rankable T>
void morph_image(Morphology operation, ImageView<const T> in, std::type_identity_t<ImageView<T>> out, std::size_t width,
                 std::size_t height, const MorphologyOptions& options = {}, const Executor& executor = {}) {
  morph_volume<T>(operation, {in.data, {in.width, in.height}, in.channels, in.stride},
                  {out.data, {out.width, out.height}, out.channels, out.stride}, {width, height}, options, executor);
}

/// One channel, and a window of up to 2^28 samples.
template <Rankable T>
void morph_signal(Morphology operation, std::span<const T> in, std::type_identity_t<std::span<T>> out, std::size_t size,
                  const MorphologyOptions& options = {}) {
  if (in.empty() && out.empty()) return;
  morph_volume<T>(operation, {in.data(), {in.size()}}, {out.data(), {out.size()}}, {size}, options);
}

}  // namespace sigmill
