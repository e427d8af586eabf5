// A weighted sum over each window: by FFTW for a signal and by OpenCV for an image. Both libraries let a NaN or a huge
// value spoil windows that do not hold it, so they never see one, and the windows that do are summed by the definition.
#pragma once

#include "pipeline/verify/reference/opencv.h"

namespace sigmill::reference {

struct Linear {
  Frame frame;
  /// One for all channels, or one for each of the result's. Their taps are the weights, whatever their function, and
  /// lie on the data as they are written.
  std::vector<OpenCvCall> kernels;
  std::string nan;  ///< As --nan names it, for a mean. Empty for a kernel that can leave no value out.
};

Answer run_linear(const Request& request, const Linear& filter);

}  // namespace sigmill::reference
