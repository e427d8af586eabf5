// Measures how far each frame of a file lies from its target. A frame is a place along t, or else along z or the plain
// pages, with all the pages that lie there.
#pragma once

#include "filters/registration/shift_target.h"
#include "pipeline/stages/pages.h"

namespace sigmill {

class FrameMeter {
 public:
  /// Throws Error if the inputs cannot be laid on each other.
  FrameMeter(const Settings& settings, const Layouts& inputs);

  /// A Whole that takes all the pages of a file.
  Whole whole(std::function<void(const Spools&, Emitter&)> run) const;
  std::uint64_t bytes() const { return bytes_; }

  /// The pages of each frame.
  const std::vector<std::vector<std::size_t>>& frames() const { return frames_; }

  /// For each frame; nothing where it or its target is constant.
  std::vector<std::optional<PlaneShift>> measure(const Spools& items, Emitter& out) const;

 private:
  /// What an input is measured on.
  struct Channels {
    std::vector<std::int64_t> interleaved;
    std::vector<std::int64_t> pages;  // Along c.
  };

  /// Floats that lie in a page's own chunks where they can.
  struct MeasuredPlane {
    PaddedRows<float> rows;
    std::vector<Array> chunks;
  };

  MeasuredPlane plane_of(const Spools& items, std::size_t frame, bool partner, const Executor& executor) const;

  PageAxes axes_;
  PageAxes target_axes_;
  bool to_previous_ = false;
  bool to_input_ = false;      // The target is a second input,
  bool target_moves_ = false;  // with a frame for each of ours.
  Channels channels_;
  Channels target_channels_;
  std::size_t despeckle_ = 1;
  PixelShift most_{kMaxImageSide, kMaxImageSide};
  std::vector<std::vector<std::size_t>> frames_;
  std::uint64_t bytes_ = 0;
};

}  // namespace sigmill
