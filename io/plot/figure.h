// A white picture with a title, on which plots draw their panels, axes and words.
#pragma once

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "io/plot/pen.h"
#include "io/plot/ticks.h"

namespace sigmill {

// In pixels, before Zoom.
inline constexpr int kTextSize = 20;
inline constexpr int kLeftMargin = 130;
inline constexpr int kTopMargin = 84;
inline constexpr int kBottomMargin = 84;
inline constexpr int kPanelGap = 40;

/// How far text and margins shrink on a small plot.
class Zoom {
 public:
  Zoom() = default;
  /// A height of 0 is left to the chart, which then takes what it needs.
  Zoom(int width, int height);

  int operator()(int pixels) const;

  /// The length at full size that has room for as much text.
  int room_in(int pixels) const;

 private:
  double factor_ = 1;
};

/// Loads the module that draws. Throws Error if that fails.
const Pen& load_pen();

/// The rows of a drawing from `top` on, in 8-bit RGB.
Array paint_rows(const Drawing& drawing, int top, int rows);

/// The height of each of `panels` in a plot of `height`. Throws Error if they have no room.
int panel_height_in(int height, int panels, Zoom zoom = {});

class Figure {
 public:
  enum class Side { left, right };

  Figure(int width, int height, const std::string& title, Zoom zoom);

  Zoom zoom() const { return zoom_; }

  int measure(const std::string& words) const;

  void fill(const Panel& area, Rgb colour) { drawing_.marks.emplace_back(BoxMark{area, colour}); }
  void add(LineMark line) { drawing_.marks.emplace_back(std::move(line)); }
  void add(PixelMark pixels) { drawing_.marks.emplace_back(std::move(pixels)); }

  /// `spot` is at half the height of a capital. Words that are wider than `room` lose their end.
  void text(const std::string& words, Spot spot, Anchor anchor, int room = INT32_MAX);

  /// These shrink, and go on two lines, before they lose anything.
  void upward_text(const std::string& words, Spot middle, int room);

  void frame(const Panel& panel);
  void grid(const Panel& panel, std::span<const Tick> across, std::span<const Tick> up);

  /// Without a name the ticks get no labels, as between panels.
  void horizontal_axis(const Panel& panel, std::span<const Tick> ticks, const std::string& name);
  void vertical_axis(const Panel& panel, std::span<const Tick> ticks, Side side);

  Drawing take() { return std::move(drawing_); }

 private:
  std::string fitted(const std::string& words, int size, int room, bool keep_end = false) const;

  /// The largest, up to `size`, at which the words fit; or else the smallest that can be read.
  int size_to_fit(const std::string& words, int size, int room) const;
  void write(const std::string& words, Spot spot, Anchor anchor, int size, int room, bool upward = false);

  const Pen& pen_;
  Zoom zoom_;
  Drawing drawing_;
};

/// "Time (s)", or the bare quantity if there is no unit.
std::string with_unit(const std::string& quantity, const std::string& unit);

/// What the rows of a signal, a spectrum or a spectrogram run along.
std::string axis_name(const Layout& layout);
std::string channel_caption(const Layout& layout, std::size_t channel);

}  // namespace sigmill
