// Reads TIFF page by page: settles how many there are, and gives each its axes, its metadata and its mask.
#include <fmt/ranges.h>

#include <set>

#include "io/image/image.h"
#include "io/image/metadata/geotiff.h"
#include "io/image/reading.h"
#include "io/image/stacks/imagej_blocks.h"
#include "io/image/stacks/stacks.h"
#include "io/image/tiff/tiff_chain.h"
#include "io/image/tiff/tiff_mask_reader.h"
#include "io/image/tiff/tiff_pixels.h"

namespace sigmill {
namespace {

class TiffReader final : public Reader {
 public:
  /// Reads the pages of a seekable file, or only the directory at `mask`.
  TiffReader(std::shared_ptr<const InputFile> file, ReadOptions options, std::optional<std::uint64_t> mask = {})
      : shared_file_(std::move(file)),
        file_(*shared_file_),
        options_(std::move(options)),
        is_mask_(mask.has_value()),
        chain_(file_, options_, mask),
        pages_(std::ssize(chain_.pages())),
        pixels_(file_, options_, page_, chain_.parser().swapped()) {}

  std::optional<Header> next_item() override {
    if (index_ + 1 >= pages_) return std::nullopt;
    ++index_;
    row_ = 0;
    pixels_.forget_rows();
    mask_.reset();
    on_this_page([&] { index_ < std::ssize(chain_.pages()) ? open_page() : advance_in_stack(); });
    if (index_ == 0) page_axes_ = choose_page_axes(*stack_, page_.header.layout.channels, options_);
    return placed_header();
  }

  std::int64_t skip(std::int64_t rows) override {
    if (row_ != 0 || rows <= 0) return 0;
    row_ = std::min<std::size_t>(rows, end_row() - 1);
    if (page_.route != TiffPage::Route::plain) row_ -= row_ % page_.block_height;
    if (mask_) mask_->skip(std::int64_t(row_));
    return std::int64_t(row_);
  }

  std::optional<Chunk> read() override {
    if (row_ == end_row()) return std::nullopt;
    Array rows;
    on_this_page([&] { rows = pixels_.read(row_, end_row()); });
    row_ += rows.rows();
    rows = page_.samples.interpret(std::move(rows));
    if (mask_) on_this_page([&] { mask_->apply(rows, page_.header.layout.alpha); });
    return rows;
  }

 private:
  template <class Body>
  void on_this_page(Body body) {
    try {
      body();
    } catch (const Damage& damage) {
      if (index_ == 0 && (pages_ == 1 || !chain_.damage().empty())) throw;
      // A part of a later page would not fit the others.
      throw Damage(fmt::format("page {}, {}", index_ + 1, damage.what()),
                   index_ > 0 ? first_pages(index_) : damage.intact());
    } catch (const Error& error) {
      if (pages_ == 1) throw;
      fail("page {}, {}", index_ + 1, error.what());
    }
  }

  std::size_t end_row() const { return std::min<std::size_t>(page_.height(), part_to_read(options_).rows); }

  void open_mask(const TiffDirectory& tags, const Notify& notify) {
    std::optional<MaskDirectory> mask;
    if (const std::optional<std::uint64_t> inside = chain_.mask_of(index_)) mask = {shared_file_, *inside};
    if (!mask && index_ == 0 && !is_mask_) mask = find_mask_file(file_, tags, notify);
    // ImageJ writes no masks.
    if (!mask && !chain_.damage().empty() && options_.intact && !imagej_) {
      notify("if a mask was among the lost directories, the pixels that it hid are read as values");
    }
    if (!mask) return;
    const ReadOptions options{.max_bytes = options_.max_bytes, .executor = options_.executor};
    mask_ = TiffMaskReader::open(std::make_unique<TiffReader>(mask->file, options, mask->offset), tags, notify);
  }

  void open_page() {
    std::vector<std::uint16_t> lost;
    TagTree tags = chain_.parser().tree(chain_.pages()[index_], &lost);
    if (chain_.parser().swapped()) swap_imagej_metadata(tags.main);
    const Notify tell_once = [&](const std::string& notice) {
      if (told_.insert(notice).second) options_.notify(notice);
    };
    if (index_ == 0) imagej_ = read_imagej_values(tags.main);
    open_mask(tags.main, tell_once);
    const TiffContext context{options_.all_types, mask_ ? mask_->masking() : Masking::none,
                              imagej_ ? &*imagej_ : nullptr};
    page_ = describe_tiff_page(pixels_.select(chain_.pages()[index_]), tags, file_, context, tell_once);
    if (page_.cut_row < end_row()) {
      // A plain strip is read by rows, and any other block whole.
      const std::size_t step = page_.route == TiffPage::Route::plain ? 1 : page_.block_height;
      throw Damage(fmt::format("row {} of {}: {}", page_.cut_row, page_.height(), kCutShort),
                   first_rows(std::int64_t(page_.cut_row - page_.cut_row % step)));
    }
    if (!lost.empty()) mention_lost_tags(lost);
    if (index_ == 0) count_images(announced_images(tags.main, page_.header.layout));
    if (index_ == 0) read_axes(tags.main);
    pixels_.claim_memory();
  }

  /// The first page's axes serve for all, so that they share a plan.
  void read_axes(const TiffDirectory& tags) {
    Layout stored = page_.header.layout;
    stored.channels = page_.samples.channels;
    StackTags stack = read_stack_tags(tags, page_.metadata, stored, pages_, options_.notify);
    stack.display = page_.display;
    stack.calibrated = page_.samples.levels != nullptr;
    stack_ = std::make_shared<StackTags>(std::move(stack));
    if (!stack_->description.empty()) page_.metadata.description.clear();
    grid_ = {stack_->axes.x, stack_->axes.y};
    if (!grid_.x.unit.empty()) stack_resolution_ = page_.metadata.resolution;
    read_map_axes(tags, grid_);
  }

  Header placed_header() const {
    Header header = page_.header;
    header.page = index_;
    header.pages = pages_;
    if (mask_) header.reader_bytes += mask_->held_bytes();
    Layout& layout = header.layout;
    layout.page_axes = page_axes_;
    layout.flat_pages = options_.axes.empty();
    layout.across = grid_.x;
    layout.axis = grid_.y;
    auto metadata = std::make_shared<ImageMetadata>(page_.metadata);
    metadata->grid = {grid_.x, grid_.y, layout.width, *layout.length};
    metadata->stack = stack_;
    metadata->page = index_;
    if (stack_resolution_) metadata->resolution = stack_resolution_;
    if (const std::int64_t bits = stack_->axes.significant_bits; bits > 8 && bits < 16)
      metadata->white = (1 << bits) - 1;
    header.image = std::move(metadata);
    layout.length = end_row();
    header.layout.orientation = header.image->orientation;
    return header;
  }

  void mention_lost_tags(const std::vector<std::uint16_t>& lost) {
    const std::string fault =
        fmt::format("the value of TIFF tag {} lies past the end of the file", fmt::join(lost, ", "));
    // Only the description would tell of more images behind the first.
    const bool may_hide_images = chain_.pages().size() == 1 && std::ranges::count(lost, TIFFTAG_IMAGEDESCRIPTION) > 0 &&
                                 lies_before_pixels() && images_in_file() >= 2;
    if (may_hide_images && !options_.intact) throw Damage(fault + "; copy it again", first_pages(1));
    if (told_.insert(fault).second) options_.notify(fault + " and is left out, but every pixel is there");
  }

  bool lies_before_pixels() const { return !page_.offsets.empty() && chain_.pages().front() < page_.offsets.front(); }

  /// How many would fit from the first on.
  double images_in_file() const {
    if (page_.route != TiffPage::Route::plain || page_.offsets.empty()) return 1;
    return double(*file_.size() - page_.offsets.front()) / double(plain_page_bytes());
  }

  /// Settles the number of pages, once the first has told how many to expect.
  void count_images(std::int64_t announced) {
    // ImageJ puts the other directories behind all images, and needs none of them.
    const bool needs_no_chain = !chain_.damage().empty() && announced > 1 && page_.route == TiffPage::Route::plain &&
                                lies_before_pixels() &&
                                double(chain_.second_directory()) >=
                                    double(page_.offsets.front()) + double(announced) * double(plain_page_bytes());
    if (needs_no_chain) {
      chain_.keep_first_page();
      pages_ = 1;
    } else if (!chain_.damage().empty() && !options_.intact) {
      throw Damage(chain_.damage(), first_pages(pages_));
    }
    if (chain_.pages().size() > 1 || (!chain_.damage().empty() && !needs_no_chain)) return;
    find_stack(std::min(announced, part_to_read(options_).pages));
    if (!needs_no_chain || options_.intact) return;
    if (pages_ < announced) throw Damage(fmt::format("page 2 of {}: {}", announced, kCutShort), first_pages(1));
    options_.notify(fmt::format("{}, but every pixel is there", without_advice(chain_.damage())));
  }

  /// MetaMorph, and ImageJ past 4 GiB, write one directory and let all the images follow the first.
  void find_stack(std::int64_t images) {
    if (images == 1) return;
    if (images > kMaxPages) fail("the TIFF has more pages than the limit of {}", kMaxPages);
    const double held = images_in_file();
    if (held >= double(images)) {
      pages_ = images;
    } else if (held >= 2) {
      throw Damage(fmt::format("page {} of {}: {}", std::int64_t(held) + 1, images, kCutShort),
                   first_pages(std::int64_t(held)));
    } else {  // Programs save one image of a stack with the stack's description.
      options_.notify(fmt::format("the TIFF's tags announce {} images, but only one was found", images));
    }
  }

  void advance_in_stack() {
    for (std::uint64_t& offset : page_.offsets) offset += plain_page_bytes();
  }

  std::uint64_t plain_page_bytes() const { return page_.planes * page_.height() * page_.block_row_bytes(); }

  std::shared_ptr<const InputFile> shared_file_;  // With the reader of a mask.
  const InputFile& file_;
  ReadOptions options_;
  bool is_mask_;
  TiffChain chain_;
  std::int64_t pages_;
  std::int64_t index_ = -1;
  std::set<std::string> told_;

  std::shared_ptr<const StackTags> stack_;
  std::optional<ImageJValues> imagej_;
  PageAxes page_axes_;
  StoredGrid grid_;
  std::optional<Resolution> stack_resolution_;

  TiffPage page_;
  TiffPixels pixels_;
  std::unique_ptr<TiffMaskReader> mask_;
  std::size_t row_ = 0;
};

}  // namespace

std::unique_ptr<Reader> open_tiff(InputFile file, const ReadOptions& options) {
  file.make_seekable();
  return std::make_unique<TiffReader>(std::make_shared<const InputFile>(std::move(file)), options);
}

}  // namespace sigmill
