// A white picture with a title, on which plots draw their panels, axes and words.
#pragma once

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "io/plot/pen.h"
#include "io/plot/ticks.h"

namespace sigmill {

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

// In pixels.
inline constexpr int kTextSize = 15;
inline constexpr int kLeftMargin = 130;
inline constexpr int kTopMargin = 84;
inline constexpr int kBottomMargin = 84;
inline constexpr int kPanelGap = 40;

class Figure {
 public:
  enum class Anchor { start, middle, end };
  enum class Side { left, right };

  /// Loads the module that draws. Throws Error if that fails.
  Figure(int width, int height, const std::string& title);

  const Pen& pen() const { return pen_; }
  Sheet sheet() { return sheet_; }
  int measure(const std::string& words) const;

  void fill(const Panel& area, Rgb colour);

  /// `spot` is at half the height of a capital.
  void text(const std::string& words, Spot spot, Anchor anchor, int size = kTextSize);
  void upward_text(const std::string& words, Spot middle);

  void frame(const Panel& panel);
  void grid(const Panel& panel, std::span<const Tick> across, std::span<const Tick> up);

  /// Without a name the ticks get no labels, as between panels.
  void horizontal_axis(const Panel& panel, std::span<const Tick> ticks, const std::string& name);
  void vertical_axis(const Panel& panel, std::span<const Tick> ticks, Side side);

  Array take() { return std::move(pixels_); }

 private:
  const Pen& pen_;
  Array pixels_;
  Sheet sheet_;
};

/// "Time (s)", or the bare quantity if there is no unit.
std::string with_unit(const std::string& quantity, const std::string& unit);

/// What the rows of a signal, a spectrum or a spectrogram run along.
std::string axis_name(const Layout& layout);
std::string channel_caption(const Layout& layout, std::size_t channel);

/// As many ticks as have room along a panel's width, for rows `first` to `last`.
std::vector<Tick> row_ticks(const Axis& axis, std::int64_t first, std::int64_t last, int width);

}  // namespace sigmill
