// The value of a matrix option, once the job has loaded it: a kernel, a template or a calibration frame.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "io/data/header.h"

namespace sigmill {

/// Rows of width × channels values. A signal has a row for each frame.
struct Matrix {
  std::vector<double> values;
  std::size_t width = 1;
  std::size_t channels = 1;
  std::optional<double> rate;  ///< In Hz, if the file has one.
  Depth depth = Depth::f64;    ///< In its file.
  bool literal = false;        ///< It was typed in place.
  bool audio = false;
  std::size_t planes = 1;  ///< They follow each other.
  /// The other reading of an array whose last of three axes is short enough to be channels.
  std::shared_ptr<const Matrix> as_planes;

  std::size_t height() const { return values.size() / (width * channels * planes); }
};

/// How a matrix option's file is read.
enum class MatrixUse {
  weights,  ///< Plain numbers.
  excerpt,  ///< Data that was recorded like an input: a series with a header may be in any dialect that inputs may.
  frame,    ///< The same, in which NaN marks a bad pixel.
  kernel,   ///< Plain numbers, in one plane or several.
};

}  // namespace sigmill
