// Finds the shift that lays one plane on another: the peak of their cross-correlation, without their means and under
// Hann windows. An FFT finds the whole pixels. Windows that stay with their planes pull that peak towards 0, so the
// fraction is measured with both windows over the part that the planes then share.
#pragma once

#include <sigmill/filters/fft.h>

#include <optional>

#include "filters/core/buffer.h"
#include "filters/registration/tapered_plane.h"

namespace sigmill {

struct PixelShift {
  std::int64_t x = 0;
  std::int64_t y = 0;
  bool operator==(const PixelShift&) const = default;
};

struct PlaneShift {
  double x = 0;  ///< To a hundredth of a pixel.
  double y = 0;
  double score = 0;  ///< The normalised correlation of the shared parts, up to 1.
};

/// A plane that others of one size are laid on. Values that are not finite do not count.
class ShiftTarget {
 public:
  /// The rows and their pointers must outlive it. No shift is larger than `most`.
  ShiftTarget(RowView<float> fixed, PixelShift most) : fixed_(fixed), most_(most) {}

  bool is_constant() const { return fixed_.is_constant(); }

  /// Nothing if either is constant. It keeps the target's transform for the next call.
  std::optional<PlaneShift> find(RowView<float> moving, const Executor& executor = {});

  /// About what that takes for planes of these sizes.
  static std::uint64_t bytes(PixelShift moving, PixelShift fixed, PixelShift most);

 private:
  PixelShift peak(const registration::TaperedPlane& moving, bool wraps, const Executor& executor);
  void transform(const registration::TaperedPlane& plane, Buffer<std::complex<float>>& spectrum,
                 const Executor& executor);

  registration::TaperedPlane fixed_;
  PixelShift most_;
  PixelShift size_;  // Of the transform.
  std::optional<RealFft<float>> fft_;
  FftScratch scratch_;
  Buffer<std::complex<float>> fixed_spectrum_;
  Buffer<std::complex<float>> work_;
};

/// The nearest peak to `start`, with both windows over what the planes share.
PlaneShift refine_shift(RowView<float> moving, RowView<float> fixed, PixelShift start, PixelShift most,
                        const Executor& executor);

}  // namespace sigmill
