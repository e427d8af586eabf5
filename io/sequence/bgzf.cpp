// Inflates a batch of blocks at a time with libdeflate. From the first thing that is no sound block, the gzip stream
// takes over: it reads what is legal and names what is not.
#include "io/sequence/bgzf.h"

#include <libdeflate.h>

#include <limits>
#include <new>
#include <vector>

#include "io/data/damage.h"
#include "io/data/stored_number.h"
#include "io/data/text.h"
#include "io/sequence/compressions.h"

namespace sigmill {
namespace {

constexpr std::size_t kMaxBlockBytes = 64 << 10;
constexpr std::size_t kTrailerBytes = 8;

/// A batch takes some milliseconds, which hides the cost of waking the threads.
constexpr std::size_t kBatchBlocks = 64;
constexpr std::size_t kBatchInputBytes = 1 << 20;

struct Block {
  std::string_view member;
  std::span<char> text;
  bool sound = false;
};

void inflate_block(Block& block) {
  const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
      libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
  if (!inflater) throw std::bad_alloc();
  std::size_t taken = 0;
  block.sound =
      libdeflate_gzip_decompress_ex(inflater.get(), block.member.data(), block.member.size(), block.text.data(),
                                    block.text.size(), &taken, nullptr) == LIBDEFLATE_SUCCESS &&
      taken == block.member.size();
}

class BgzfSource : public Source {
 public:
  BgzfSource(std::unique_ptr<Source> bytes, Executor executor)
      : archive_(std::move(bytes), kBatchInputBytes), executor_(std::move(executor)) {}

  std::size_t read(std::span<char> bytes) override {
    std::size_t done = 0;
    while (done < bytes.size()) {
      if (rest_) return done + rest_->read(bytes.subspan(done));
      if (ready_.empty() && !inflate_batch()) leave_blocks();
      const std::size_t count = ready_.copy(bytes.data() + done, bytes.size() - done);
      ready_.remove_prefix(count);
      done += count;
    }
    return done;
  }

  void verify() override {
    if (rest_) rest_->verify();
  }

 private:
  /// The whole blocks at hand, each with its place in the text.
  std::vector<Block> list_blocks() {
    std::vector<Block> blocks;
    std::string_view input = archive_.load(kBatchInputBytes / 2);
    std::span<char> room = text_;
    while (blocks.size() < kBatchBlocks && starts_bgzf_block(input)) {
      const std::size_t size = stored_number(input.substr(kBgzfHeaderBytes - 2, 2), false) + 1;
      if (size > input.size() || size < kBgzfHeaderBytes + kTrailerBytes) break;
      const std::size_t text_size = stored_number(input.substr(size - 4, 4), false);
      if (text_size > kMaxBlockBytes) break;
      blocks.push_back({input.substr(0, size), room.first(text_size)});
      input.remove_prefix(size);
      room = room.subspan(text_size);
    }
    return blocks;
  }

  /// False if no sound block comes next.
  bool inflate_batch() {
    std::vector<Block> blocks = list_blocks();
    executor_.for_each(blocks.size(), [&](std::size_t index) { inflate_block(blocks[index]); });
    for (const Block& block : blocks) {
      if (!block.sound) break;
      archive_.consume(block.member.size());
      ready_ = {text_.data(), ready_.size() + block.text.size()};
      inflated_ += std::ssize(block.text);
      closed_ = block.text.empty();
    }
    return !blocks.empty() && blocks.front().sound;
  }

  void leave_blocks() {
    archive_.skip_zeros();
    // A writer that is killed stops between two blocks, which only the missing empty block at the end betrays.
    if (!closed_ && archive_.load(1).empty()) {
      throw Damage(
          fmt::format("byte {}: the BGZF archive is cut short, as its end marker is missing; copy or download it again",
                      archive_.place()),
          first_text_bytes(inflated_));
    }
    rest_ = open_members(std::move(archive_), gzip_compression(), std::numeric_limits<std::uint64_t>::max(), inflated_);
  }

  Archive archive_;
  Executor executor_;
  Buffer<char> text_{kBatchBlocks * kMaxBlockBytes};
  std::string_view ready_;
  std::int64_t inflated_ = 0;
  bool closed_ = false;
  std::unique_ptr<Source> rest_;
};

}  // namespace

bool starts_bgzf_block(std::string_view bytes) {
  // Deflate with an extra field, whose first entry is "BC" and holds two bytes.
  return bytes.size() >= kBgzfHeaderBytes && bytes.starts_with("\x1F\x8B\x08\x04") && bytes.substr(12, 2) == "BC" &&
         stored_number(bytes.substr(14, 2), false) == 2;
}

std::unique_ptr<Source> open_bgzf(std::unique_ptr<Source> bytes, Executor executor) {
  return std::make_unique<BgzfSource>(std::move(bytes), std::move(executor));
}

}  // namespace sigmill
