// Reads TIFF page by page. Uncompressed strips go from the file straight into chunks. Other strips and tiles are
// decoded a band at a time, in parallel; those that need libtiff each get a handle of their own.
#include <fmt/ranges.h>

#include <bit>
#include <cstring>
#include <map>
#include <mutex>
#include <set>

#include "io/image/geotiff.h"
#include "io/image/image.h"
#include "io/image/imagej_blocks.h"
#include "io/image/reading.h"
#include "io/image/stacks.h"
#include "io/image/tiff_deflate.h"
#include "io/image/tiff_mask_reader.h"
#include "io/image/tiff_page.h"

namespace sigmill {
namespace {

/// Blocks are decoded together until they fill this much, which gives every thread some.
constexpr std::size_t kDecodedBandBytes = 16 * kChunkBytes;

/// Large blocks are decoded this many at a time, which bounds their scratch memory.
constexpr std::size_t kLargeBlocksAtOnce = 4;

/// Tags are read through a window of this size, since small pages have many directories in one.
constexpr std::size_t kTagWindowBytes = 4096;

class TiffReader final : public Reader {
 public:
  /// Reads the pages of a seekable file, or only the directory at `mask`.
  TiffReader(std::shared_ptr<const InputFile> file, ReadOptions options, std::optional<std::uint64_t> mask = {})
      : shared_file_(std::move(file)),
        file_(*shared_file_),
        options_(std::move(options)),
        is_mask_(mask.has_value()),
        parser_([this](std::uint64_t at, std::uint64_t count) { return read_tag_bytes(at, count); }, *file_.size()) {
    mask ? directories_.push_back(*mask) : list_pages();
    pages_ = std::ssize(directories_);
  }

  std::optional<Header> next_item() override {
    if (index_ + 1 >= pages_) return std::nullopt;
    ++index_;
    row_ = band_top_ = 0;
    band_ = {};
    mask_.reset();
    on_this_page([&] { index_ < std::ssize(directories_) ? open_page() : advance_in_stack(); });
    if (index_ == 0) page_axes_ = choose_page_axes(*stack_, page_.header.layout.channels, options_);
    return placed_header();
  }

  std::int64_t skip(std::int64_t rows) override {
    if (row_ != 0 || rows <= 0) return 0;
    row_ = std::min<std::size_t>(rows, end_row() - 1);
    if (page_.route != TiffPage::Route::plain) row_ -= row_ % page_.block_height;
    band_top_ = row_;
    if (mask_) mask_->skip(std::int64_t(row_));
    return std::int64_t(row_);
  }

  std::optional<Chunk> read() override {
    if (row_ == end_row()) return std::nullopt;
    Array rows;
    on_this_page([&] { rows = page_.route == TiffPage::Route::plain ? read_plain() : read_from_band(); });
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
      if (index_ == 0 && (pages_ == 1 || !broken_chain_.empty())) throw;
      // A part of a later page would not fit the others.
      throw Damage(fmt::format("page {}, {}", index_ + 1, damage.what()),
                   index_ > 0 ? first_pages(index_) : damage.intact());
    } catch (const Error& error) {
      if (pages_ == 1) throw;
      fail("page {}, {}", index_ + 1, error.what());
    }
  }

  std::size_t end_row() const { return std::min<std::size_t>(page_.height(), part_to_read(options_).rows); }

  std::string read_tag_bytes(std::uint64_t at, std::uint64_t count) {
    if (count > kTagWindowBytes) return read_text_at(file_, at, count);
    if (at < tag_window_at_ || at + count > tag_window_at_ + tag_window_.size()) {
      tag_window_ = read_text_at(file_, at, kTagWindowBytes);
      tag_window_at_ = at;
    }
    return tag_window_.substr(at - tag_window_at_, count);
  }

  /// Thumbnails, the overviews of a pyramid and masks are not pages.
  void list_pages() {
    std::vector<MaskPlace> masks;
    std::uint64_t count = 0;
    std::uint64_t landmark = 0;  // A loop comes back to it, as it moves ever more rarely (Brent 1980).
    for (std::uint64_t offset = parser_.first_offset(); offset != 0;) {
      if (offset == landmark) fail("the pages form a loop at byte {}: the file is damaged", offset);
      if (std::has_single_bit(++count)) landmark = offset;
      if (count > kMaxPages) fail("the TIFF has more pages than the limit of {}", kMaxPages);
      if (count == 2) second_directory_ = offset;
      TiffDirectory directory;
      try {
        directory = parser_.directory(offset, false);
      } catch (const Damage& damage) {
        if (directories_.empty()) throw;
        broken_chain_ = damage.what();
        break;
      }
      const TiffRole role = role_of_directory(directory);
      if (role == TiffRole::page) directories_.push_back(offset);
      if (role == TiffRole::mask) masks.push_back({offset, std::ssize(directories_)});
      offset = directory.next;
    }
    if (count == 0) fail("the TIFF has no pages: its writing never ended; make it again");
    masks_ = masks_of_pages(masks, std::ssize(directories_));
    if (directories_.empty()) {
      options_.notify("the TIFF has only thumbnails or masks as pages, as a camera's raw file does; the first is read");
      directories_.push_back(parser_.first_offset());
    }
    directories_.resize(std::min<std::size_t>(directories_.size(), part_to_read(options_).pages));
  }

  void open_mask(const TiffDirectory& tags, const Notify& notify) {
    std::optional<MaskDirectory> mask;
    if (const auto found = masks_.find(index_); found != masks_.end()) mask = {shared_file_, found->second};
    if (!mask && index_ == 0 && !is_mask_) mask = find_mask_file(file_, tags, notify);
    // ImageJ writes no masks.
    if (!mask && !broken_chain_.empty() && options_.intact && !imagej_) {
      notify("if a mask was among the lost directories, the pixels that it hid are read as values");
    }
    if (!mask) return;
    const ReadOptions options{.max_bytes = options_.max_bytes, .executor = options_.executor};
    mask_ = TiffMaskReader::open(std::make_unique<TiffReader>(mask->file, options, mask->offset), tags, notify);
  }

  void open_page() {
    std::vector<std::uint16_t> lost;
    TagTree tags = parser_.tree(directories_[index_], &lost);
    if (parser_.swapped()) swap_imagej_metadata(tags.main);
    const Notify tell_once = [&](const std::string& notice) {
      if (told_.insert(notice).second) options_.notify(notice);
    };
    if (index_ == 0) imagej_ = read_imagej_values(tags.main);
    open_mask(tags.main, tell_once);
    const TiffContext context{options_.all_types, mask_ ? mask_->masking() : Masking::none,
                              imagej_ ? &*imagej_ : nullptr};
    std::unique_ptr<TiffHandle> handle = borrow_handle();
    page_ = describe_tiff_page(*handle, tags, file_, context, tell_once);
    idle_handles_.push_back(std::move(handle));
    if (page_.cut_row < end_row()) {
      // A plain strip is read by rows, and any other block whole.
      const std::size_t step = page_.route == TiffPage::Route::plain ? 1 : page_.block_height;
      throw Damage(fmt::format("row {} of {}: {}", page_.cut_row, page_.height(), kCutShort),
                   first_rows(std::int64_t(page_.cut_row - page_.cut_row % step)));
    }
    if (!lost.empty()) mention_lost_tags(lost);
    if (index_ == 0) count_images(announced_images(tags.main, page_.header.layout));
    if (index_ == 0) read_axes(tags.main);
    if (page_.route != TiffPage::Route::plain) return plan_bands();
    claim_reader_bytes(page_.header, 0, "a row", options_);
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
    const bool may_hide_images = directories_.size() == 1 && std::ranges::count(lost, TIFFTAG_IMAGEDESCRIPTION) > 0 &&
                                 lies_before_pixels() && images_in_file() >= 2;
    if (may_hide_images && !options_.intact) throw Damage(fault + "; copy it again", first_pages(1));
    if (told_.insert(fault).second) options_.notify(fault + " and is left out, but every pixel is there");
  }

  bool lies_before_pixels() const { return !page_.offsets.empty() && directories_.front() < page_.offsets.front(); }

  /// How many would fit from the first on.
  double images_in_file() const {
    if (page_.route != TiffPage::Route::plain || page_.offsets.empty()) return 1;
    return double(*file_.size() - page_.offsets.front()) / double(plain_page_bytes());
  }

  /// Settles the number of pages, once the first has told how many to expect.
  void count_images(std::int64_t announced) {
    // ImageJ puts the other directories behind all images, and needs none of them.
    const bool needs_no_chain =
        !broken_chain_.empty() && announced > 1 && page_.route == TiffPage::Route::plain && lies_before_pixels() &&
        double(second_directory_) >= double(page_.offsets.front()) + double(announced) * double(plain_page_bytes());
    if (needs_no_chain) {
      directories_.resize(1);
      pages_ = 1;
    } else if (!broken_chain_.empty() && !options_.intact) {
      throw Damage(broken_chain_, first_pages(pages_));
    }
    if (directories_.size() > 1 || (!broken_chain_.empty() && !needs_no_chain)) return;
    find_stack(std::min(announced, part_to_read(options_).pages));
    if (!needs_no_chain || options_.intact) return;
    if (pages_ < announced) throw Damage(fmt::format("page 2 of {}: {}", announced, kCutShort), first_pages(1));
    options_.notify(fmt::format("{}, but every pixel is there", without_advice(broken_chain_)));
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

  void plan_bands() {
    const Layout& layout = page_.header.layout;
    const std::size_t blocks_down =
        std::max<std::size_t>(kDecodedBandBytes / layout.row_bytes() / page_.block_height, 1);
    band_height_ = std::min(blocks_down * page_.block_height, page_.height());
    const std::size_t blocks = blocks_down * page_.blocks_across() * page_.planes;
    const double scratch = decodes_in_place() ? 0 : double(page_.block_row_bytes()) * double(page_.block_height);
    const double rendering = page_.route == TiffPage::Route::rendered ? 2 * scratch : 0;
    const double block_bytes = scratch + rendering + double(page_.largest_block);
    blocks_at_once_ =
        std::min(blocks, std::max(std::size_t(kDecodedBandBytes / (block_bytes + 1)), kLargeBlocksAtOnce));
    claim_reader_bytes(page_.header,
                       double(band_height_) * double(layout.row_bytes()) + double(blocks_at_once_) * block_bytes,
                       page_.tiled ? "a row of tiles" : "a strip", options_);
  }

  bool decodes_in_place() const {
    return page_.route != TiffPage::Route::rendered && !page_.tiled && page_.planes == 1 && page_.samples.is_verbatim();
  }

  Array stored_rows(std::size_t count) const {
    return {page_.samples.type(), count, page_.header.layout.width, page_.samples.channels};
  }

  /// Unpacks `count` rows of a block into `rows`, from the row `top` and the pixel `left` on.
  void place(const std::byte* block, std::size_t count, Array& rows, std::size_t top, std::size_t left,
             std::size_t plane) const {
    const std::size_t samples = std::min(page_.block_width, rows.width() - left) * page_.block_channels();
    const std::size_t start = (left * rows.channels() + plane) * size_of(rows.type());
    for (std::size_t y = 0; y < count; ++y) {
      page_.samples.unpack(block + y * page_.block_row_bytes(), samples,
                           &rows.bytes()[(top + y) * rows.row_bytes() + start], page_.planes);
    }
  }

  Array read_plain() const {
    Array rows = stored_rows(std::min(rows_in_chunk(page_.header.layout, row_), end_row() - row_));
    if (decodes_in_place()) {
      read_plane(0, rows.bytes());
      return rows;
    }
    Buffer<std::byte> stored(rows.rows() * page_.block_row_bytes());
    for (std::size_t plane = 0; plane < page_.planes; ++plane) {
      read_plane(plane, stored);
      place(stored.data(), rows.rows(), rows, 0, 0, plane);
    }
    return rows;
  }

  /// Fills `bytes` with a plane's rows from row_ on. Strips that follow each other in the file take one read.
  void read_plane(std::size_t plane, std::span<std::byte> bytes) const {
    const std::size_t row_bytes = page_.block_row_bytes();
    const auto offset_of = [&](std::size_t row) {
      return page_.offsets[page_.block_index(plane, row, 0)] + row % page_.block_height * row_bytes;
    };
    const std::size_t end = row_ + bytes.size() / row_bytes;
    for (std::size_t first = row_, last = row_; first < end; first = last) {
      while (last < end && offset_of(last) == offset_of(first) + (last - first) * row_bytes) {
        last = std::min(round_up(last + 1, page_.block_height), end);
      }
      const std::span run = bytes.subspan((first - row_) * row_bytes, (last - first) * row_bytes);
      const std::size_t done = file_.read_at(offset_of(first), run);
      if (done < run.size()) fail("row {}: {}", first + done / row_bytes, kCutShort);
    }
    if (parser_.swapped()) page_.samples.swap_bytes(bytes);
  }

  Array read_from_band() {
    if (row_ == band_top_ + band_.rows()) decode_band();
    const std::size_t left = band_top_ + band_.rows() - row_;
    const std::size_t count = std::min(rows_in_chunk(page_.header.layout, row_), left);
    if (count == band_.rows()) {
      band_top_ += count;
      return std::exchange(band_, {});
    }
    Array rows = stored_rows(count);
    std::ranges::copy(band_.bytes().subspan((row_ - band_top_) * rows.row_bytes(), rows.bytes().size()),
                      rows.bytes().begin());
    return rows;
  }

  void decode_band() {
    band_top_ = row_;
    const std::size_t height = std::min(band_height_, end_row() - row_);
    if (band_.rows() < height) band_ = stored_rows(height);
    band_.shrink(height);
    const std::size_t across = page_.blocks_across();
    const std::size_t per_plane = divide_up(height, page_.block_height) * across;
    const std::size_t blocks = per_plane * page_.planes;
    for (std::size_t first = 0; first < blocks; first += blocks_at_once_) {
      std::vector<std::string> faults(std::min(blocks_at_once_, blocks - first));
      const auto row_of = [&](std::size_t task) {
        return row_ + (first + task) % per_plane / across * page_.block_height;
      };
      options_.executor.for_each(faults.size(), [&](std::size_t task) {
        const std::size_t block = first + task;
        faults[task] = decode_block(block / per_plane, row_of(task), block % across * page_.block_width);
      });
      for (std::size_t task = 0; task < faults.size(); ++task) {
        if (faults[task].empty()) continue;
        throw Damage(fmt::format("row {}: the TIFF is damaged ({}); copy it again", row_of(task), faults[task]),
                     first_rows(std::int64_t(row_of(task))));
      }
    }
  }

  /// Decodes into band_, and returns what went wrong, so that the first fault is reported whatever the threads did.
  std::string decode_block(std::size_t plane, std::size_t row, std::size_t column) {
    const std::size_t count = std::min(page_.block_height, page_.height() - row);
    const auto index = std::uint32_t(page_.block_index(plane, row, column));
    if (index < page_.offsets.size() && page_.offsets[index] == 0) {
      fill_absent_block(plane, row, column, count);
      return "";
    }
    const std::size_t size = (page_.tiled ? page_.block_height : count) * page_.block_row_bytes();
    Buffer<std::byte> scratch(decodes_in_place() ? 0 : size);
    std::byte* bytes = scratch.empty() ? &band_.bytes()[(row - band_top_) * band_.row_bytes()] : scratch.data();

    std::string fault;
    if (page_.deflated && page_.route == TiffPage::Route::decoded) {
      const bool last_strip = !page_.tiled && row + count == page_.height();
      fault = inflate_block(index, {bytes, size}, last_strip);
      if (fault.empty()) undo_tiff_predictor(page_, parser_.swapped(), {bytes, size});
    } else {
      fault = decode_with_libtiff(index, row, column, count, {bytes, size});
    }
    if (fault.empty() && !scratch.empty()) place(bytes, count, band_, row - band_top_, column, plane);
    return fault;
  }

  std::string_view inflate_block(std::size_t index, std::span<std::byte> bytes, bool padded) const {
    Buffer<std::byte> packed(page_.sizes[index]);
    if (file_.read_at(page_.offsets[index], packed) < packed.size()) return "it is cut short";
    if (page_.reversed_bits) TIFFReverseBits(reinterpret_cast<std::uint8_t*>(packed.data()), tmsize_t(packed.size()));
    return inflate_tiff_block(packed, bytes, padded);
  }

  std::string decode_with_libtiff(std::uint32_t index, std::size_t row, std::size_t column, std::size_t count,
                                  std::span<std::byte> bytes) {
    // libtiff inflates a block that it renders, so the checksums of its planes are tested first.
    const std::size_t per_plane = page_.blocks_across() * page_.blocks_down();
    for (std::size_t block = index; page_.deflated && block < page_.offsets.size(); block += per_plane) {
      if (const std::string_view fault = inflate_block(block, bytes.first(0), true); !fault.empty()) {
        return std::string(fault);
      }
    }
    std::unique_ptr<TiffHandle> handle = borrow_handle();
    if (page_.jpeg_to_rgb) TIFFSetField(handle->get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    // What libdeflate gives libtiff for a padded strip is undefined.
    if (page_.deflated) TIFFSetField(handle->get(), TIFFTAG_DEFLATE_SUBCODEC, DEFLATE_SUBCODEC_ZLIB);
    const auto decode = page_.tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    const bool complete = page_.route == TiffPage::Route::rendered
                              ? render_block(handle->get(), row, column, count, bytes.data())
                              : decode(handle->get(), index, bytes.data(), std::ssize(bytes)) == std::ssize(bytes);
    std::string fault = handle->take_fault();
    if (!complete && fault.empty()) fault = "pixels are missing";
    const std::scoped_lock lock(handles_mutex_);
    idle_handles_.push_back(std::move(handle));
    return fault;
  }

  bool render_block(TIFF* tiff, std::size_t row, std::size_t column, std::size_t count, std::byte* rgb) const {
    const std::size_t width = std::min(page_.block_width, band_.width() - column);
    Buffer<std::uint32_t> pixels(width * count);
    TIFFRGBAImage image;
    char reason[1024];
    if (TIFFRGBAImageBegin(&image, tiff, 1, reason) == 0) return false;
    image.req_orientation = image.orientation = ORIENTATION_TOPLEFT;  // Keeps the stored order.
    image.row_offset = int(row);
    image.col_offset = int(column);
    const bool complete = TIFFRGBAImageGet(&image, pixels.data(), std::uint32_t(width), std::uint32_t(count)) != 0;
    TIFFRGBAImageEnd(&image);
    for (std::size_t y = 0; y < count && complete; ++y) {
      for (std::size_t x = 0; x < width; ++x) {
        std::memcpy(rgb + y * page_.block_row_bytes() + 3 * x, &pixels[y * width + x], 3);
      }
    }
    return complete;
  }

  /// GDAL leaves out blocks that hold only the no-data value, or only zeros.
  void fill_absent_block(std::size_t plane, std::size_t row, std::size_t column, std::size_t count) {
    const std::size_t end = std::min(column + page_.block_width, band_.width()) * band_.channels();
    visit_stored(band_.type(), [&]<class T>() {
      const T value = page_.samples.no_data ? std::numeric_limits<T>::quiet_NaN() : 0;
      for (std::size_t y = 0; y < count; ++y) {
        T* line = band_.view<T>().row(row - band_top_ + y);
        for (std::size_t at = column * band_.channels() + plane; at < end; at += page_.planes) line[at] = value;
      }
    });
  }

  std::unique_ptr<TiffHandle> borrow_handle() {
    std::unique_ptr<TiffHandle> handle;
    if (const std::scoped_lock lock(handles_mutex_); !idle_handles_.empty()) {
      handle = std::move(idle_handles_.back());
      idle_handles_.pop_back();
    }
    if (!handle) handle = std::make_unique<TiffHandle>(file_);
    handle->select(directories_[index_]);
    return handle;
  }

  std::shared_ptr<const InputFile> shared_file_;  // With the reader of a mask.
  const InputFile& file_;
  ReadOptions options_;
  bool is_mask_;
  std::string tag_window_;
  std::uint64_t tag_window_at_ = 0;
  TiffParser parser_;
  std::vector<std::uint64_t> directories_;
  std::uint64_t second_directory_ = 0;
  std::string broken_chain_;                     // The message, if directories are lost after those.
  std::map<std::int64_t, std::uint64_t> masks_;  // The directory of each page's that has one.
  std::int64_t pages_ = 0;
  std::int64_t index_ = -1;
  std::set<std::string> told_;
  std::mutex handles_mutex_;
  std::vector<std::unique_ptr<TiffHandle>> idle_handles_;

  std::shared_ptr<const StackTags> stack_;
  std::optional<ImageJValues> imagej_;
  PageAxes page_axes_;
  StoredGrid grid_;
  std::optional<Resolution> stack_resolution_;

  TiffPage page_;
  std::unique_ptr<TiffMaskReader> mask_;
  std::size_t row_ = 0;
  Array band_;  // Unpacked rows from band_top_ on.
  std::size_t band_top_ = 0;
  std::size_t band_height_ = 0;
  std::size_t blocks_at_once_ = 1;
};

}  // namespace

std::unique_ptr<Reader> open_tiff(InputFile file, const ReadOptions& options) {
  file.make_seekable();
  return std::make_unique<TiffReader>(std::make_shared<const InputFile>(std::move(file)), options);
}

}  // namespace sigmill
