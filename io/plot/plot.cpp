#include "io/plot/plot.h"

#include "io/image/image.h"
#include "io/plot/chart.h"

namespace sigmill {
namespace {

class PlottingWriter : public Writer {
 public:
  PlottingWriter(OutputFile& file, const WriteOptions& options)
      : png_(make_png_writer(file, options)), title_(options.title) {}

  void begin(const Header& header) override {
    const Layout& layout = header.layout;
    if (layout.kind == Kind::image) return png_->begin(header);
    chart_ = layout.kind == Kind::spectrogram ? make_spectrogram_chart(layout) : make_line_chart(layout);
    if (layout.kind == Kind::signal || layout.kind == Kind::table) return;
    const std::string subject = layout.kind == Kind::spectrum ? "Spectrum" : "Spectrogram";
    title_ = title_.empty() ? subject : subject + " of " + title_;
  }

  void write(const Chunk& chunk) override { chart_ ? chart_->take(chunk) : png_->write(chunk); }

  void end() override {
    if (chart_) {
      Array picture = chart_->draw(title_);
      chart_.reset();
      png_->begin({.layout = {.kind = Kind::image,
                              .length = static_cast<std::int64_t>(picture.rows()),
                              .width = picture.width(),
                              .channels = picture.channels(),
                              .type = SampleType::u8,
                              .depth = Depth::u8,
                              .colour = Colour::rgb}});
      png_->write(std::move(picture));
    }
    png_->end();
  }

  void finish() override { png_->finish(); }

 private:
  std::unique_ptr<Writer> png_;
  std::string title_;
  std::unique_ptr<Chart> chart_;
};

}  // namespace

std::unique_ptr<Writer> make_plotting_png_writer(OutputFile& file, const WriteOptions& options) {
  return std::make_unique<PlottingWriter>(file, options);
}

}  // namespace sigmill
