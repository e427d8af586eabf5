#include "io/plot/svg.h"

#include "io/data/text.h"
#include "io/image/image.h"

namespace sigmill {
namespace {

std::string hex_colour(Rgb colour) { return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]); }

std::string xml_text(std::string_view text) {
  std::string escaped;
  for (const char symbol : text) {
    const std::size_t special = std::string_view("&<>").find(symbol);
    special == std::string_view::npos ? escaped += symbol : escaped += std::array{"&amp;", "&lt;", "&gt;"}[special];
  }
  return escaped;
}

std::string base64_png(const PixelMark& mark) {
  constexpr std::string_view kSymbols = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  OutputFile scratch(make_scratch_file(), true);
  const std::unique_ptr<Writer> png = make_png_writer(scratch, {});
  const auto width = static_cast<std::size_t>(mark.area.width);
  png->begin({.layout = {Kind::image, mark.area.height, width, 3, SampleType::u8, Depth::u8}});
  png->write(Array(SampleType::u8, mark.area.height, width, 3, mark.pixels.data()));
  png->end();
  png->finish();
  std::vector<std::uint8_t> bytes(round_up(scratch.size(), 3));
  scratch.read_at(0, std::as_writable_bytes(std::span(bytes).first(scratch.size())));
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const unsigned three = bytes[at] << 16 | bytes[at + 1] << 8 | bytes[at + 2];
    for (const int shift : {18, 12, 6, 0}) text += kSymbols[three >> shift & 63];
  }
  const std::size_t padding = bytes.size() - scratch.size();
  return text.replace(text.size() - padding, padding, padding, '=');
}

std::string area_attributes(const Panel& area) {
  return fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", area.left, area.top, area.width, area.height);
}

std::string element_of(const BoxMark& box) {
  return fmt::format(R"(<rect {} fill="{}"/>)", area_attributes(box.area), hex_colour(box.colour));
}

std::string element_of(const LineMark& line) {
  std::string path;
  for (const Spot& spot : line.spots)
    path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', spot.x + 0.5, spot.y + 0.5);
  return fmt::format(R"(<path d="{}{}" fill="{}" stroke="{}" stroke-width="{}"/>)", path,
                     line.filled || line.spots.size() == 1 ? "Z" : "", line.filled ? hex_colour(line.colour) : "none",
                     hex_colour(line.colour), line.thickness);
}

std::string element_of(const TextMark& text) {
  constexpr std::string_view kAnchors[] = {"start", "middle", "end"};
  const std::string turn =
      fmt::format(R"svg( transform="rotate(-90 {:.1f} {:.1f})")svg", text.spot.x + 0.5, text.spot.y + 0.5);
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" font-size="{}" text-anchor="{}"{}>{}</text>)", text.spot.x + 0.5,
                     text.spot.y + 0.5, text.size, kAnchors[static_cast<int>(text.anchor)], text.upward ? turn : "",
                     xml_text(text.text));
}

std::string element_of(const PixelMark& mark) {
  return fmt::format(R"(<image {} preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>)",
                     area_attributes(mark.area), base64_png(mark));
}

}  // namespace

void write_svg(const Drawing& drawing, OutputFile& file) {
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
      R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{0}" height="{1}" )"
      R"(viewBox="0 0 {0} {1}" font-family="{2}, sans-serif" fill="{3}" stroke-linecap="round" stroke-linejoin="round">)"
      "\n{4}\n",
      drawing.width, drawing.height, kPlotFont, hex_colour(kInkColour),
      element_of(BoxMark{{0, 0, drawing.width, drawing.height}, {255, 255, 255}}));
  for (const auto& mark : drawing.marks) {
    text.append(std::visit([](const auto& of) { return element_of(of); }, mark)) += '\n';
    if (text.size() > kChunkBytes) file.write(std::exchange(text, {}));
  }
  file.write(text + "</svg>\n");
}

}  // namespace sigmill
