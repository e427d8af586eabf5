#include "io/plot/figure.h"

#include <algorithm>
#include <cmath>

#include "io/data/display.h"
#include "io/data/plugin.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr Rgb kFrameColour{60, 60, 60};
constexpr Rgb kGridColour{226, 226, 226};
constexpr int kTitleSize = 21;
constexpr int kTickLength = 7;
constexpr int kTickSpacing = 110;
constexpr std::size_t kLongestText = 200;

const Pen& load_pen() {
  constexpr std::size_t kResidentBytes = 12 << 20;
  static const void* const pen = load_plugin("sigmill-draw.so", "sigmill_start_pen", "a plot", kResidentBytes);
  return *static_cast<const Pen*>(pen);
}

/// The font has ASCII alone. Latin-1 letters lose their accents, and any other character is a question mark.
std::string to_ascii(const std::string& utf8) {
  constexpr std::string_view kFromC0 = "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYPsaaaaaaaceeeeiiiidnooooo/ouuuuypy";
  std::string ascii;
  for (std::size_t i = 0; i < utf8.size() && ascii.size() < kLongestText; ++i) {
    const auto byte = static_cast<unsigned char>(utf8[i]);
    const auto next = static_cast<unsigned char>(utf8[i + 1]);
    if (byte < 0x80) ascii += byte < ' ' ? ' ' : utf8[i];
    if (byte == 0xC2) ascii += next == 0xB5 ? "u" : next == 0xB0 ? "deg " : "?";
    if (byte == 0xC3) ascii += kFromC0[next % 64];
    if (byte > 0xC3) ascii += '?';
  }
  return ascii;
}

int nearest_pixel(double position) { return static_cast<int>(std::lround(position)); }

}  // namespace

Figure::Figure(int width, int height, const std::string& title)
    : pen_(load_pen()),
      pixels_(SampleType::u8, height, width, 3),
      sheet_{pixels_.samples<std::uint8_t>().data(), width, height} {
  std::ranges::fill(pixels_.samples<std::uint8_t>(), 255);
  // The end of a path tells most.
  std::string words = to_ascii(title.substr(title.size() - std::min(title.size(), kLongestText)));
  while (words.size() > 4 && pen_.measure(words, kTitleSize) > width - 2 * kTitleSize) words.replace(0, 4, "...");
  text(words, {width / 2.0, 30}, Anchor::middle, kTitleSize);
}

int Figure::measure(const std::string& words) const { return pen_.measure(to_ascii(words), kTextSize); }

void Figure::fill(const Panel& area, Rgb colour) {
  for (int y = std::max(area.top, 0); y < std::min(area.bottom(), sheet_.height); ++y) {
    for (int x = std::max(area.left, 0); x < std::min(area.right(), sheet_.width); ++x) {
      std::ranges::copy(colour, sheet_.pixels + (std::ptrdiff_t{y} * sheet_.width + x) * 3);
    }
  }
}

void Figure::text(const std::string& words, Spot spot, Anchor anchor, int size) {
  const std::string ascii = to_ascii(words);
  const double shift = pen_.measure(ascii, size) * static_cast<int>(anchor) / 2.0;
  pen_.write(sheet_, ascii, size, {spot.x - shift, spot.y + size / 2.0}, false);
}

void Figure::upward_text(const std::string& words, Spot middle) {
  pen_.write(sheet_, to_ascii(words), kTextSize, {middle.x + kTextSize / 2.0, middle.y + measure(words) / 2.0}, true);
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
  text(name, {panel.x(0.5), panel.bottom() + 56.0}, Anchor::middle);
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

std::vector<Tick> row_ticks(const Axis& axis, std::int64_t first, std::int64_t last, int width) {
  if (axis.unit == kPerBase) return period_ticks(axis.at(first), axis.at(last));
  const bool indices = axis.unit.empty() && axis.rate() == 1;
  return round_ticks(axis.at(first), axis.at(last), std::max(width / kTickSpacing, 2), indices ? 1 : 0);
}

}  // namespace sigmill
