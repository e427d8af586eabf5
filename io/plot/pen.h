// What sigmill-draw.so offers: OpenCV's text, antialiased lines and colour map. It is built with the program, so C++
// types may cross.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>

namespace sigmill {

using Rgb = std::array<std::uint8_t, 3>;

/// In pixels from the middle of the top left one.
struct Spot {
  double x = 0;
  double y = 0;
};

/// Rows of RGB pixels without gaps.
struct Sheet {
  std::uint8_t* pixels = nullptr;
  int width = 0;
  int height = 0;
};

struct Pen {
  /// Text is ASCII, and `size` is the height of a capital in pixels.
  int (*measure)(const std::string& text, int size);

  /// `start` is the left end of the baseline. Text that runs `upward` is turned by a quarter around that spot.
  void (*write)(Sheet sheet, const std::string& text, int size, Spot start, bool upward);

  /// A single spot gives a dot.
  void (*stroke)(Sheet sheet, std::span<const Spot> spots, Rgb colour, int thickness);

  /// From dark to bright, evenly to the eye.
  std::array<Rgb, 256> (*colour_map)();
};

}  // namespace sigmill
