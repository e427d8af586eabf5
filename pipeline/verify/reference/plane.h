// One channel in double precision, and the window that slides over it. A signal is a plane of one row.
#pragma once

#include "pipeline/verify/protocol/protocol.h"

namespace sigmill::reference {

struct Plane {
  Plane(std::size_t across, std::size_t down) : width(across), height(down), values(across * down) {}

  double& at(std::size_t x, std::size_t y) { return values[y * width + x]; }
  double at(std::size_t x, std::size_t y) const { return values[y * width + x]; }

  std::size_t width;
  std::size_t height;
  std::vector<double> values;
};

/// Along one axis: output i sees `size` inputs from i − before on.
struct Reach {
  std::size_t size = 1;
  std::size_t before = 0;
  std::size_t outputs = 0;
};

struct Frame {
  Reach across;
  Reach down;
  std::string border;     ///< As --border names it.
  bool trailing = false;  ///< What lies before the start counts for nothing.
};

std::size_t width_of(const Request& request);
std::size_t height_of(const Request& request);

/// A window for each sample, by the options `border` and `align`.
Frame frame_of(const Request& request, std::size_t width, std::size_t height);

/// Room for the frame's outputs as doubles. Throws Error if working on them would pass the memory budget.
Array make_result(const Request& request, const Frame& frame, std::size_t channels);

/// The request's pages that agree along each of these axes, in the order in which they first come.
std::vector<std::vector<std::size_t>> group_frames(const Request& request, std::string_view axes);

Plane plane_of(const Request& request, std::size_t channel);
void store(const Plane& plane, std::size_t channel, Array& result);

/// All that the windows cover, so that the one of output (x, y) starts at (x, y).
Plane with_border(const Plane& plane, const Frame& frame);

}  // namespace sigmill::reference
