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

}  // namespace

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

int panel_height_in(int height, int panels) {
  constexpr int kLowestPanel = 30;
  const int each = (height - kTopMargin - kBottomMargin + kPanelGap) / panels - kPanelGap;
  if (each >= kLowestPanel) return each;
  fail("its {} need a height of {}; raise --plot-size", counted(panels, "panel"),
       height + panels * (kLowestPanel + 1 - each));
}

Figure::Figure(int width, int height, const std::string& title) : pen_(load_pen()), drawing_{width, height} {
  // The end of a path tells most.
  drawing_.marks.emplace_back(TextMark{fitted(title, kTitleSize, width - 2 * kTitleSize, true),
                                       {width / 2.0, 30 + kHalfCapital * kTitleSize},
                                       Anchor::middle,
                                       kTitleSize});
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

int Figure::measure(const std::string& words) const {
  return pen_.measure(fitted(words, kTextSize, INT32_MAX), kTextSize);
}

void Figure::text(const std::string& words, Spot spot, Anchor anchor, int room) {
  if (words.empty()) return;
  spot.y += kHalfCapital * kTextSize;
  drawing_.marks.emplace_back(TextMark{fitted(words, kTextSize, room), spot, anchor, kTextSize});
}

void Figure::upward_text(const std::string& words, Spot middle, int room) {
  middle.x += kHalfCapital * kTextSize;
  drawing_.marks.emplace_back(TextMark{fitted(words, kTextSize, room), middle, Anchor::middle, kTextSize, true});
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
    fill({nearest_pixel(panel.x(tick.place)), panel.bottom(), 1, kTickLength}, kFrameColour);
    if (!name.empty()) text(tick.label, {panel.x(tick.place), panel.bottom() + 22.0}, Anchor::middle);
  }
  text(name, {panel.x(0.5), panel.bottom() + 56.0}, Anchor::middle, drawing_.width - kLeftMargin);
}

void Figure::vertical_axis(const Panel& panel, std::span<const Tick> ticks, Side side) {
  const bool left = side == Side::left;
  for (const Tick& tick : ticks) {
    const double y = panel.y(tick.place);
    fill({left ? panel.left - kTickLength : panel.right(), nearest_pixel(y), kTickLength, 1}, kFrameColour);
    text(tick.label, {left ? panel.left - 12.0 : panel.right() + 12.0, y}, left ? Anchor::end : Anchor::start);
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
