#include "io/image/tiff/tiff_chain.h"

#include <bit>

#include "io/image/reading.h"
#include "io/image/tiff/tiff_mask_reader.h"

namespace sigmill {
namespace {

/// Tags are read through a window of this size, since small pages have many directories in one.
constexpr std::size_t kTagWindowBytes = 4096;

}  // namespace

TiffChain::TiffChain(const InputFile& file, const ReadOptions& options, std::optional<std::uint64_t> only)
    : file_(file),
      parser_([this](std::uint64_t at, std::uint64_t count) { return read_tag_bytes(at, count); }, *file.size()) {
  only ? pages_.push_back(*only) : list_pages(options);
}

std::optional<std::uint64_t> TiffChain::mask_of(std::int64_t page) const {
  const auto found = masks_.find(page);
  return found != masks_.end() ? std::optional(found->second) : std::nullopt;
}

std::string TiffChain::read_tag_bytes(std::uint64_t at, std::uint64_t count) {
  if (count > kTagWindowBytes) return read_text_at(file_, at, count);
  if (at < tag_window_at_ || at + count > tag_window_at_ + tag_window_.size()) {
    tag_window_ = read_text_at(file_, at, kTagWindowBytes);
    tag_window_at_ = at;
  }
  return tag_window_.substr(at - tag_window_at_, count);
}

void TiffChain::list_pages(const ReadOptions& options) {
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
      if (pages_.empty()) throw;
      damage_ = damage.what();
      break;
    }
    const TiffRole role = role_of_directory(directory);
    if (role == TiffRole::page) pages_.push_back(offset);
    if (role == TiffRole::mask) masks.push_back({offset, std::ssize(pages_)});
    offset = directory.next;
  }
  if (count == 0) fail("the TIFF has no pages: its writing never ended; make it again");
  masks_ = masks_of_pages(masks, std::ssize(pages_));
  if (pages_.empty()) {
    options.notify("the TIFF has only thumbnails or masks as pages, as a camera's raw file does; the first is read");
    pages_.push_back(parser_.first_offset());
  }
  pages_.resize(std::min<std::size_t>(pages_.size(), part_to_read(options).pages));
}

}  // namespace sigmill
