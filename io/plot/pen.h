// A plot as a list of marks, and what sigmill-draw.so does with them through Cairo and Pango. That is built with the
// program, so C++ types may cross.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace sigmill {

using Rgb = std::array<std::uint8_t, 3>;

inline constexpr const char* kPlotFont = "DejaVu Sans";
inline constexpr Rgb kInkColour{25, 25, 25};

/// In pixels from the middle of the top left one.
struct Spot {
  double x = 0;
  double y = 0;
};

/// Whole pixels. The right and the bottom lie just outside.
struct Panel {
  int left = 0;
  int top = 0;
  int width = 0;
  int height = 0;

  int right() const { return left + width; }
  int bottom() const { return top + height; }

  /// The pixel at a place from 0 to 1, rightward and upward.
  double x(double place) const { return left + place * (width - 1); }
  double y(double place) const { return bottom() - 1 - place * (height - 1); }
};

enum class Anchor { start, middle, end };

struct BoxMark {
  Panel area;
  Rgb colour;
};

/// Its joints and ends are round, so a single spot is a dot.
struct LineMark {
  std::vector<Spot> spots;
  Rgb colour;
  double thickness = 1;
  bool filled = false;  ///< It is the outline of an area.
};

/// One line of plain UTF-8, never markup.
struct TextMark {
  std::string text;
  Spot spot;  ///< On the baseline.
  Anchor anchor = Anchor::start;
  int size = 0;         ///< Of the font, in pixels.
  bool upward = false;  ///< Turned by a quarter around the spot.
};

struct PixelMark {
  Panel area;
  std::vector<Rgb> pixels;  ///< Row by row.
};

/// On white; later marks cover earlier ones.
struct Drawing {
  int width = 0;
  int height = 0;
  std::vector<std::variant<BoxMark, LineMark, TextMark, PixelMark>> marks;
};

/// Any thread may call it.
struct Pen {
  int (*measure)(const std::string& text, int size);

  /// Whether the fonts have all of its characters.
  bool (*can_write)(const std::string& text);
  /// Paints whole rows from `top` on, in Cairo's words of 0x00RRGGBB. Returns what went wrong, or null.
  const char* (*paint)(const Drawing& drawing, int top, std::span<std::uint32_t> rows);
};

}  // namespace sigmill
