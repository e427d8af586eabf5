#include "io/image/tiff/channel_pages.h"

#include "io/data/file.h"
#include "io/data/text.h"
#include "io/image/metadata/geotiff.h"
#include "io/image/stacks/imagej.h"

namespace sigmill {
namespace {

class ChannelPageWriter final : public Writer {
 public:
  ChannelPageWriter(std::unique_ptr<Writer> writer, const WriteOptions& options)
      : writer_(std::move(writer)),
        depth_(options.depth),
        notify_(options.notify),
        asked_(is_named_for_imagej(options)),
        compressed_(!options.compression.empty() && options.compression != "none") {}

  void begin(const Header& header) override {
    if (!must_part(header)) return writer_->begin(header);
    whole_ = header;
    give_a_stack(whole_);
    if (whole_.image->stack != source_) {
      if (!source_ && !asked_) notify_("ImageJ cannot open these channels in one page, so each gets a page of its own");
      source_ = whole_.image->stack;
      parted_ = std::make_shared<const StackTags>(imagej_stack_of_channel_pages(*source_));
    }
    spool_.emplace(make_scratch_file(), true);
  }

  void write(const Chunk& chunk) override {
    spool_ ? spool_->write(std::get<Array>(chunk).bytes()) : writer_->write(chunk);
  }

  void end() override {
    if (!spool_) return writer_->end();
    for (std::size_t channel = 0; channel < whole_.layout.channels; ++channel) write_channel(channel);
    spool_.reset();
  }

  void finish() override { writer_->finish(); }
  Rounder rounder() override { return spool_ ? Rounder() : writer_->rounder(); }

 private:
  bool must_part(const Header& header) const {
    const Layout& layout = header.layout;
    if (layout.kind != Kind::image || layout.channels == 1 || is_complex(layout.type)) return false;
    const StackTags* stack = header.image ? header.image->stack.get() : nullptr;
    const bool from_imagej = stack != nullptr && is_imagej(stack->description);
    if (!(asked_ || (from_imagej && !layout.alpha)) || layout.row_bytes() == 0) return false;
    const bool has_channel_pages =
        find_axis(layout.page_axes, AxisName::c) ||
        (stack != nullptr && stack->samples > 1 && find_axis(stack->axes.pages, AxisName::c));
    Layout written = layout;
    written.depth =
        layout.depth == Depth::i16 && depth_ == Depth::u16 ? Depth::i16 : depth_.value_or(preferred_depth(layout));
    const bool opens =
        imagej_opens_pixels(written.channels, written.depth) && !(compressed_ && imagej_misreads_compressed(written));
    return !has_channel_pages && imagej_holds_order(layout.page_axes) && !opens &&
           imagej_opens_pixels(1, written.depth);
  }

  /// Only a TIFF comes with one. All pages of another format share the first that is made.
  void give_a_stack(Header& header) const {
    if (header.image && header.image->stack) return;
    auto metadata = std::make_shared<ImageMetadata>(header.image ? *header.image : ImageMetadata());
    metadata->stack =
        source_
            ? source_
            : std::make_shared<const StackTags>(StackTags{.pages = header.pages, .samples = header.layout.channels});
    metadata->page = header.page;
    header.image = std::move(metadata);
  }

  /// Each channel's place among the stored ones. Null if they were mixed, or made of fewer.
  std::shared_ptr<const std::vector<std::int64_t>> stored_places() const {
    const Layout& layout = whole_.layout;
    if (layout.stored_channels ? layout.stored_channels->size() != layout.channels
                               : layout.channels != source_->samples)
      return nullptr;
    std::vector<std::int64_t> places(layout.channels);
    for (std::size_t at = 0; at < places.size(); ++at) {
      places[at] = std::int64_t(layout.stored_channels ? layout.stored_channels->at(at) : at);
    }
    return std::make_shared<const std::vector<std::int64_t>>(std::move(places));
  }

  Header header_of(std::size_t channel) const {
    Header header = whole_;
    Layout& layout = header.layout;
    const auto channels = static_cast<std::int64_t>(layout.channels);
    const auto places = stored_places();
    if (count_pages(layout.page_axes) != header.pages) layout.page_axes = plain_pages(header.pages);
    layout.page_axes.push_back({.name = AxisName::c, .size = channels, .stored = places});
    layout.length = spool_->size() / layout.row_bytes();
    layout.channels = 1;
    layout.colour = Colour::grey;
    layout.channel_names.clear();
    layout.stored_channels.reset();
    layout.alpha.reset();
    layout.premultiplied = false;
    const std::int64_t stored = header.stored_page.value_or(header.image->page);
    header.stored_page = stored < 0 || !places ? -1 : stored * std::int64_t(source_->samples) + (*places)[channel];
    header.page = header.page * channels + std::int64_t(channel);
    header.pages *= channels;
    auto metadata = std::make_shared<ImageMetadata>(*header.image);
    metadata->stack = parted_;
    TiffDirectory tags{std::move(metadata->tiff_tags)};
    std::vector<std::size_t> band;
    if (places) band.push_back(std::size_t((*places)[channel]));
    pick_gdal_bands(tags, band);
    metadata->tiff_tags = std::move(tags.tags);
    header.image = std::move(metadata);
    return header;
  }

  void write_channel(std::size_t channel) {
    const Layout& layout = whole_.layout;
    writer_->begin(header_of(channel));
    Array rows(layout.type, divide_up(kChunkBytes, layout.row_bytes()), layout.width, layout.channels);
    for (std::uint64_t offset = 0; offset < spool_->size(); offset += rows.bytes().size()) {
      Array plane(layout.type, spool_->read_at(offset, rows.bytes()) / layout.row_bytes(), layout.width, 1);
      visit_stored(layout.type, [&]<class T>() {
        const std::span<const T> from = rows.samples<T>();
        const std::span<T> to = plane.samples<T>();
        for (std::size_t at = 0; at < to.size(); ++at) to[at] = from[at * layout.channels + channel];
      });
      writer_->write(Chunk(std::move(plane)));
    }
    writer_->end();
  }

  std::unique_ptr<Writer> writer_;
  std::optional<Depth> depth_;
  Notify notify_;
  bool asked_;
  bool compressed_;
  std::shared_ptr<const StackTags> source_;
  std::shared_ptr<const StackTags> parted_;  // Pages are of one stack only if they share this.
  Header whole_;
  std::optional<OutputFile> spool_;
};

}  // namespace

std::unique_ptr<Writer> parting_channels_for_imagej(std::unique_ptr<Writer> writer, const WriteOptions& options) {
  return std::make_unique<ChannelPageWriter>(std::move(writer), options);
}

}  // namespace sigmill
