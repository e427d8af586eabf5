#include "io/data/header.h"

#include "io/data/text.h"

namespace sigmill {

std::string_view name_of(Kind kind) {
  constexpr std::string_view kNames[] = {"signal", "image", "spectrum", "sequence", "table", "spectrogram"};
  return kNames[static_cast<int>(kind)];
}

int bits_of(Depth depth) {
  constexpr int kBits[] = {8, 8, 16, 16, 24, 32, 32, 64, 64, 32, 64};
  return kBits[static_cast<int>(depth)];
}

std::string_view name_of(Depth depth) {
  constexpr std::string_view kNames[] = {"u8", "i8", "u16", "i16", "i24", "u32", "i32", "u64", "i64", "f32", "f64"};
  return kNames[static_cast<int>(depth)];
}

std::vector<NamedAxis> axes_of(const Layout& layout) {
  using enum AxisName;
  std::vector<NamedAxis> axes;
  if (layout.kind == Kind::table) return axes;
  for (const PageAxis& axis : layout.page_axes) {
    axes.push_back({axis.name, axis.size, axis.uneven || axis.name == c ? std::nullopt : std::optional(axis.scale)});
  }
  const bool image = layout.kind == Kind::image;
  const bool spectral = layout.kind == Kind::spectrum || layout.reciprocal;
  axes.push_back({spectral ? frequency : image ? y : is_array(layout.kind) ? t : position, layout.length, layout.axis});
  if (image) axes.push_back({spectral ? frequency : x, layout.width, layout.across});
  if (layout.kind == Kind::spectrogram) axes.push_back({frequency, layout.width});
  if (layout.channels > 1) axes.push_back({c, layout.channels});
  return axes;
}

std::string describe(const Layout& layout) {
  std::string text(name_of(layout.kind));
  if (!is_array(layout.kind)) return text;
  if (layout.kind == Kind::image) {
    text += fmt::format(", {} x {}", layout.width, layout.length ? std::to_string(*layout.length) : "?");
  } else if (layout.axis.unit == "s") {
    text += fmt::format(", {} Hz", layout.axis.rate());
  }
  text += fmt::format(", {}{}, {}{}", counted(layout.channels, "channel"), layout.alpha ? " with alpha" : "",
                      is_complex(layout.type) ? "complex " : "", name_of(layout.depth));
  if (layout.kind != Kind::image && layout.length) {
    text += ", " + counted(*layout.length, layout.kind == Kind::signal ? "frame" : "bin");
  }
  return text;
}

void number_channels(Layout& layout) {
  for (std::size_t number = 1; number <= layout.channels; ++number)
    layout.channel_names.push_back(std::to_string(number));
}

bool has_channel_names(const Layout& layout) {
  for (std::size_t channel = 0; channel < layout.channel_names.size(); ++channel) {
    if (layout.channel_names[channel] != std::to_string(channel + 1)) return true;
  }
  return false;
}

void expect_same_shape(const std::string& name, const Layout& frame, const Layout& first) {
  const auto shape = [](const Layout& of) {
    return std::tuple(of.kind, of.length, of.width, of.channels, kernel_type(of.type), of.depth);
  };
  if (shape(frame) == shape(first)) return;
  fail("{}: frames must be alike, but this is ({}) and the first is ({})", name, describe(frame), describe(first));
}

}  // namespace sigmill
