#include "io/plot/plot.h"

#include <fmt/format.h>

#include "io/image/image.h"
#include "io/plot/chart.h"
#include "io/plot/figure.h"
#include "io/plot/svg.h"

namespace sigmill {
namespace {

class PlottingWriter : public Writer {
 public:
  /// Without `png`, it writes SVG.
  PlottingWriter(OutputFile& file, WriteOptions options, std::unique_ptr<Writer> png)
      : file_(file), options_(std::move(options)), png_(std::move(png)) {}

  void begin(const Header& header) override {
    const Layout& layout = header.layout;
    if (layout.kind == Kind::image) return png_->begin(header);
    if (!chart_) {
      chart_ = layout.kind == Kind::spectrogram ? make_spectrogram_chart(layout, options_)
                                                : make_line_chart(layout, options_);
      title_ = title_for(layout.kind);
    }
    if (header.group) chart_->begin_group(layout, *header.group);
    groups_follow_ = header.group && !header.group->is_last();
  }

  void write(const Chunk& chunk) override { chart_ ? chart_->take(chunk) : png_->write(chunk); }

  void end() override {
    if (groups_follow_) return;
    if (chart_) {
      const Drawing drawing = std::exchange(chart_, nullptr)->draw(title_);
      png_ ? write_png(drawing) : write_svg(drawing, file_);
    }
    if (png_) png_->end();
  }

  void finish() override {
    if (png_) png_->finish();
  }

 private:
  std::string title_for(Kind kind) const {
    if (!options_.plot.title.empty()) return options_.plot.title;
    if (kind == Kind::signal || kind == Kind::table) return options_.title;
    const std::string subject = kind == Kind::spectrum ? "Spectrum" : "Spectrogram";
    return options_.title.empty() ? subject : subject + " of " + options_.title;
  }

  void write_png(const Drawing& drawing) {
    constexpr int kPixelsPerBand = 1 << 19;
    for (const auto& mark : drawing.marks) {
      const auto* words = std::get_if<TextMark>(&mark);
      if (words == nullptr || load_pen().can_write(words->text)) continue;
      options_.notify(
          fmt::format("no installed font has all of '{}'; install one, such as Noto, or write SVG", words->text));
      break;
    }
    png_->begin({.layout = {.kind = Kind::image,
                            .length = drawing.height,
                            .width = static_cast<std::size_t>(drawing.width),
                            .channels = 3,
                            .type = SampleType::u8,
                            .depth = Depth::u8,
                            .colour = Colour::rgb}});
    const int band = std::max(kPixelsPerBand / drawing.width, 64);
    for (int top = 0; top < drawing.height; top += band)
      png_->write(paint_rows(drawing, top, std::min(band, drawing.height - top)));
  }

  OutputFile& file_;
  WriteOptions options_;
  std::unique_ptr<Writer> png_;
  std::string title_;
  std::unique_ptr<Chart> chart_;
  bool groups_follow_ = false;
};

}  // namespace

std::unique_ptr<Writer> make_plotting_png_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<PlottingWriter>(file, options, make_png_writer(file, options));
}

std::unique_ptr<Writer> make_svg_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<PlottingWriter>(file, options, nullptr);
}

}  // namespace sigmill
