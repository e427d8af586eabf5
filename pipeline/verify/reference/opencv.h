// The calls into OpenCV, behind plain types so that few files read its headers. It runs on one thread.
#pragma once

#include "pipeline/verify/reference/plane.h"

namespace sigmill::reference {

struct OpenCvCall {
  enum class Function { blur, gaussian_blur, sep_filter_2d, filter_2d, median_blur };

  Function function = Function::filter_2d;
  std::vector<double> taps;  ///< Row by row for filter2D; one row for sepFilter2D.
  std::vector<double> down;  ///< The column for sepFilter2D.
  double sigma_across = 0;
  double sigma_down = 0;

  std::string name() const;
};

std::string opencv_version();

/// cv::cvtColor from RGB to grey, which takes floats and no doubles. Adds the call's time to `seconds`.
Plane luma_by_opencv(const Plane& red, const Plane& green, const Plane& blue, double& seconds);

/// By cv::add or its kin, as --using names them. Adds the call's time to `seconds`.
Plane combine_by_opencv(const std::string& operation, Plane first, Plane second, double masked, double& seconds);

/// The seconds that cv::matchTemplate and cv::minMaxLoc take, on 8 bits if `type` is that and else on floats. Nothing
/// for a signal, or for more channels than OpenCV takes.
std::optional<double> time_match_template(const std::vector<Plane>& image, const std::vector<Plane>& patch,
                                          SampleType type);

/// The frame's outputs, with the padded plane converted to `type` for the call. Adds the call's time to `seconds`.
Plane run_opencv(const OpenCvCall& call, const Frame& frame, const Plane& padded, SampleType type, double& seconds);

/// The same by cv::erode or cv::dilate, where each row of the window leaves out its inset on either side.
Plane extreme_by_opencv(bool highest, const std::vector<std::size_t>& insets, const Frame& frame, const Plane& padded,
                        SampleType type, double& seconds);

/// Where OpenCV can do the work in one call on the image's own type, which is its fastest way, makes that the
/// answer's time.
void time_opencv(const OpenCvCall& call, const Frame& frame, const Request& request, Answer& answer);

}  // namespace sigmill::reference
