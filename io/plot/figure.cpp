#include "io/plot/figure.h"

#include <algorithm>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/display.h"
#include "io/data/plugin.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr Rgb kFrameColour{60, 60, 60};
constexpr Rgb kGridColour{226, 226, 226};
constexpr int kTitleSize = 26;
constexpr int kSmallestTextSize = 9;
constexpr int kTickLength = 7;
constexpr std::size_t kLongestText = 200;

/// From the middle of a capital to its baseline, in sizes of the font.
constexpr double kHalfCapital = 0.365;

/// Characters that are neither controls nor barred from XML.
std::vector<std::string> plain_characters(const std::string& words) {
  std::vector<std::string> characters;
  const std::string text = as_utf8(words);
  for (std::string_view rest = text; !rest.empty(); rest.remove_prefix(utf8_length(rest))) {
    const std::string_view character = rest.substr(0, utf8_length(rest));
    const bool barred = is_control(character) || character == "\xEF\xBF\xBE" || character == "\xEF\xBF\xBF";
    characters.emplace_back(barred ? " " : character);
  }
  return characters;
}

int nearest_pixel(double position) { return static_cast<int>(std::lround(position)); }

/// The blank that lies nearest to the middle, or npos.
std::size_t middle_blank(const std::string& words) {
  const std::size_t middle = words.size() / 2;
  const std::size_t before = words.rfind(' ', middle);
  const std::size_t after = words.find(' ', middle);
  return before == words.npos || after - middle < middle - before ? after : before;
}

}  // namespace

Zoom::Zoom(int width, int height) {
  constexpr double kFullWidth = 800;
  constexpr double kFullHeight = 500;
  constexpr double kLeastFactor = 0.55;
  if (height > 0) factor_ = std::clamp(std::min(width / kFullWidth, height / kFullHeight), kLeastFactor, 1.0);
}

int Zoom::operator()(int pixels) const { return nearest_pixel(pixels * factor_); }

int Zoom::room_in(int pixels) const { return nearest_pixel(pixels / factor_); }

const Pen& load_pen() {
  constexpr std::size_t kResidentBytes = 12 << 20;
  static const void* const pen = load_plugin("sigmill-draw.so", "sigmill_start_pen", "a plot", kResidentBytes);
  return *static_cast<const Pen*>(pen);
}

Array paint_rows(const Drawing& drawing, int top, int rows) {
  Buffer<std::uint32_t> words(static_cast<std::size_t>(rows) * drawing.width);
  if (const char* fault = load_pen().paint(drawing, top, words)) fail("the plot cannot be drawn: {}", fault);
  Array pixels(SampleType::u8, rows, drawing.width, 3);
  std::uint8_t* level = pixels.samples<std::uint8_t>().data();
  for (const std::uint32_t word : words) {
    for (const int shift : {16, 8, 0}) *level++ = static_cast<std::uint8_t>(word >> shift);
  }
  return pixels;
}

int panel_height_in(int height, int panels, Zoom zoom) {
  constexpr int kLowestPanel = 30;
  const int each = (height - zoom(kTopMargin) - zoom(kBottomMargin) + zoom(kPanelGap)) / panels - zoom(kPanelGap);
  if (each >= kLowestPanel) return each;
  fail("its {} need a height of {}; raise --plot-size", counted(panels, "panel"),
       kTopMargin + kBottomMargin + panels * (kLowestPanel + kPanelGap) - kPanelGap);
}

Figure::Figure(int width, int height, const std::string& title, Zoom zoom)
    : pen_(load_pen()), zoom_(zoom), drawing_{width, height} {
  const int size = zoom(kTitleSize);
  // The end of a path tells most.
  drawing_.marks.emplace_back(TextMark{fitted(title, size, width - 2 * size, true),
                                       {width / 2.0, zoom(30) + kHalfCapital * size},
                                       Anchor::middle,
                                       size});
}

std::string Figure::fitted(const std::string& words, int size, int room, bool keep_end) const {
  const std::vector<std::string> characters = plain_characters(words);
  for (std::size_t count = std::min(characters.size(), kLongestText);; count -= 1 + count / 16) {
    std::string text;
    for (const std::string& character :
         keep_end ? std::span(characters).last(count) : std::span(characters).first(count)) {
      text += character;
    }
    if (count < characters.size()) text.insert(keep_end ? 0 : text.size(), "\u2026");
    if (count == 0 || room == INT32_MAX || pen_.measure(text, size) <= room) return text;
  }
}

int Figure::size_to_fit(const std::string& words, int size, int room) const {
  const std::string plain = fitted(words, size, INT32_MAX);
  while (size > kSmallestTextSize && pen_.measure(plain, size) > room) --size;
  return size;
}

int Figure::measure(const std::string& words) const {
  return pen_.measure(fitted(words, zoom_(kTextSize), INT32_MAX), zoom_(kTextSize));
}

void Figure::write(const std::string& words, Spot spot, Anchor anchor, int size, int room, bool upward) {
  if (words.empty()) return;
  (upward ? spot.x : spot.y) += kHalfCapital * size;
  drawing_.marks.emplace_back(TextMark{fitted(words, size, room), spot, anchor, size, upward});
}

void Figure::text(const std::string& words, Spot spot, Anchor anchor, int room) {
  write(words, spot, anchor, zoom_(kTextSize), room);
}

void Figure::upward_text(const std::string& words, Spot middle, int room) {
  constexpr int kSizeOfTwoLines = 16;
  constexpr double kHalfLine = 0.6;
  const int largest_of_two = std::max(zoom_(kSizeOfTwoLines), kSmallestTextSize);
  const int single = size_to_fit(words, zoom_(kTextSize), room);
  const std::size_t blank = middle_blank(words);
  if (single > largest_of_two || blank == words.npos) return write(words, middle, Anchor::middle, single, room, true);
  const std::string first = words.substr(0, blank);
  const std::string second = words.substr(blank + 1);
  const int size = size_to_fit(second, size_to_fit(first, largest_of_two, room), room);
  write(first, {middle.x - kHalfLine * size, middle.y}, Anchor::middle, size, room, true);
  write(second, {middle.x + kHalfLine * size, middle.y}, Anchor::middle, size, room, true);
}

void Figure::frame(const Panel& panel) {
  for (const int y : {panel.top - 1, panel.bottom()}) fill({panel.left - 1, y, panel.width + 2, 1}, kFrameColour);
  for (const int x : {panel.left - 1, panel.right()}) fill({x, panel.top, 1, panel.height}, kFrameColour);
}

void Figure::grid(const Panel& panel, std::span<const Tick> across, std::span<const Tick> up) {
  for (const Tick& tick : across) fill({nearest_pixel(panel.x(tick.place)), panel.top, 1, panel.height}, kGridColour);
  for (const Tick& tick : up) fill({panel.left, nearest_pixel(panel.y(tick.place)), panel.width, 1}, kGridColour);
}

void Figure::horizontal_axis(const Panel& panel, std::span<const Tick> ticks, const std::string& name) {
  for (const Tick& tick : ticks) {
    fill({nearest_pixel(panel.x(tick.place)), panel.bottom(), 1, zoom_(kTickLength)}, kFrameColour);
    if (!name.empty()) text(tick.label, {panel.x(tick.place), 1.0 * panel.bottom() + zoom_(22)}, Anchor::middle);
  }
  const int room = drawing_.width - zoom_(kLeftMargin);
  write(name, {panel.x(0.5), 1.0 * panel.bottom() + zoom_(56)}, Anchor::middle,
        size_to_fit(name, zoom_(kTextSize), room), room);
}

void Figure::vertical_axis(const Panel& panel, std::span<const Tick> ticks, Side side) {
  const bool left = side == Side::left;
  const int length = zoom_(kTickLength);
  const double gap = zoom_(12);
  for (const Tick& tick : ticks) {
    const double y = panel.y(tick.place);
    fill({left ? panel.left - length : panel.right(), nearest_pixel(y), length, 1}, kFrameColour);
    text(tick.label, {left ? panel.left - gap : panel.right() + gap, y}, left ? Anchor::end : Anchor::start);
  }
}

std::string with_unit(const std::string& quantity, const std::string& unit) {
  return unit.empty() ? quantity : fmt::format("{} ({})", quantity, unit);
}

std::string axis_name(const Layout& layout) {
  const std::string& unit = layout.axis.unit;
  if (unit == kPerBase) return "Period (bases)";
  if (layout.kind == Kind::spectrum) return with_unit("Frequency", unit.empty() ? "cycles per sample" : unit);
  return unit.empty() ? "Sample" : with_unit(unit == "Hz" ? "Frequency" : "Time", unit);
}

std::string channel_caption(const Layout& layout, std::size_t channel) {
  return channel < layout.channel_names.size() && has_channel_names(layout) ? layout.channel_names[channel]
                                                                            : fmt::format("Channel {}", channel + 1);
}

}  // namespace sigmill
