// sigmill-draw.so: paints a plot's marks with Cairo, and sets its text with Pango.
#include <pango/pangocairo.h>
#include <sys/mman.h>

#include <algorithm>
#include <memory>
#include <mutex>
#include <new>
#include <numbers>

#include "io/plot/pen.h"

namespace sigmill {
namespace {

/// Pango starts threads to look up each font, and GLib ends the process if it cannot. So there must be address space
/// for their stacks, and for the 64 MiB that malloc reserves for each of them.
void expect_room_for_threads() {
  constexpr std::size_t kReservedBytes = std::size_t{192} << 20;
  constexpr std::size_t kStackBytes = std::size_t{32} << 20;
  void* room = ::mmap(nullptr, kReservedBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  const bool writable = ::mprotect(room, kStackBytes, PROT_READ | PROT_WRITE) == 0;
  ::munmap(room, kReservedBytes);
  if (!writable) throw std::bad_alloc();
}

/// Its fonts take long to find, so there is one, which threads use in turn.
class Typesetter {
 public:
  Typesetter() {
    expect_room_for_threads();
    PangoContext* context = pango_font_map_create_context(pango_cairo_font_map_new());
    cairo_font_options_t* options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(context, FALSE);
    pango_context_set_language(context, pango_language_from_string("en"));
    layout_ = pango_layout_new(context);
    pango_layout_set_single_paragraph_mode(layout_, TRUE);
    pango_font_description_set_family(font_, (std::string(kPlotFont) + ",sans-serif").c_str());
  }

  int measure(const std::string& text, int size) {
    const std::scoped_lock lock(mutex_);
    return PANGO_PIXELS_CEIL(set(text, size));
  }

  bool can_write(const std::string& text) {
    const std::scoped_lock lock(mutex_);
    set(text, 1);
    return pango_layout_get_unknown_glyphs_count(layout_) == 0;
  }

  void write(cairo_t* cairo, const TextMark& mark) {
    const std::scoped_lock lock(mutex_);
    const double width = pango_units_to_double(set(mark.text, mark.size));
    cairo_translate(cairo, mark.spot.x + 0.5, mark.spot.y + 0.5);
    if (mark.upward) cairo_rotate(cairo, -std::numbers::pi / 2);
    cairo_move_to(cairo, -width * static_cast<int>(mark.anchor) / 2, 0);
    // As outlines, turned text needs no font of its own.
    pango_cairo_layout_line_path(cairo, pango_layout_get_line_readonly(layout_, 0));
    cairo_fill(cairo);
  }

 private:
  /// Returns the width, in Pango's units.
  int set(const std::string& text, int size) {
    expect_room_for_threads();
    pango_font_description_set_absolute_size(font_, size * PANGO_SCALE);
    pango_layout_set_font_description(layout_, font_);
    pango_layout_set_text(layout_, text.data(), static_cast<int>(text.size()));
    int width = 0;
    pango_layout_get_size(layout_, &width, nullptr);
    return width;
  }

  std::mutex mutex_;
  PangoLayout* layout_;
  PangoFontDescription* font_ = pango_font_description_new();
};

Typesetter& typesetter() {
  static Typesetter instance;
  return instance;
}

struct Painter {
  cairo_t* cairo;
  Panel band;
  std::span<std::uint32_t> rows;

  void use(Rgb colour) const { cairo_set_source_rgb(cairo, colour[0] / 255.0, colour[1] / 255.0, colour[2] / 255.0); }

  void operator()(const BoxMark& box) const {
    use(box.colour);
    cairo_rectangle(cairo, box.area.left, box.area.top, box.area.width, box.area.height);
    cairo_fill(cairo);
  }

  void operator()(const LineMark& line) const {
    use(line.colour);
    cairo_move_to(cairo, line.spots.front().x + 0.5, line.spots.front().y + 0.5);
    for (const Spot& spot : line.spots) cairo_line_to(cairo, spot.x + 0.5, spot.y + 0.5);
    if (line.filled) {
      cairo_close_path(cairo);
      cairo_fill_preserve(cairo);
    }
    cairo_set_line_width(cairo, line.thickness);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
    cairo_stroke(cairo);
  }

  void operator()(const TextMark& text) const {
    use(kInkColour);
    typesetter().write(cairo, text);
  }

  void operator()(const PixelMark& mark) const {
    const Panel& area = mark.area;
    cairo_surface_flush(cairo_get_target(cairo));
    for (std::ptrdiff_t y = std::max(area.top, band.top); y < std::min(area.bottom(), band.bottom()); ++y) {
      const auto from = std::span(mark.pixels).subspan((y - area.top) * area.width, area.width);
      std::ranges::transform(from, &rows[(y - band.top) * band.width + area.left],
                             [](Rgb colour) { return colour[0] << 16 | colour[1] << 8 | colour[2]; });
    }
    cairo_surface_mark_dirty(cairo_get_target(cairo));
  }
};

int measure(const std::string& text, int size) { return typesetter().measure(text, size); }

bool can_write(const std::string& text) { return typesetter().can_write(text); }

const char* paint(const Drawing& drawing, int top, std::span<std::uint32_t> rows) {
  std::ranges::fill(rows, 0xFFFFFF);
  const Panel band{0, top, drawing.width, static_cast<int>(rows.size() / drawing.width)};
  cairo_surface_t* surface = cairo_image_surface_create_for_data(
      reinterpret_cast<unsigned char*>(rows.data()), CAIRO_FORMAT_RGB24, band.width, band.height, 4 * band.width);
  const std::unique_ptr<cairo_t, decltype(&cairo_destroy)> context(cairo_create(surface), cairo_destroy);
  cairo_surface_destroy(surface);  // The context holds it.
  cairo_t* cairo = context.get();
  cairo_translate(cairo, 0, -top);
  for (const auto& mark : drawing.marks) {
    if (cairo_status(cairo) != CAIRO_STATUS_SUCCESS) break;
    cairo_save(cairo);
    std::visit(Painter{cairo, band, rows}, mark);
    cairo_restore(cairo);
  }
  const cairo_status_t status = cairo_status(cairo);
  return status == CAIRO_STATUS_SUCCESS ? nullptr : cairo_status_to_string(status);
}

}  // namespace
}  // namespace sigmill

extern "C" const void* sigmill_start_pen() {
  static constexpr sigmill::Pen kPen{sigmill::measure, sigmill::can_write, sigmill::paint};
  sigmill::measure("0", 1);  // Finds the fonts.
  return &kPen;
}
