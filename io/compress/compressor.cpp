#include "io/compress/compressor.h"

#include <vector>

#include "filters/core/buffer.h"

namespace sigmill {
namespace {

class BlockCompressor final : public OutputEncoder {
 public:
  BlockCompressor(const OutputCompression& compression, Executor executor)
      : codec_(*compression.codec), level_(compression.level), executor_(std::move(executor)) {}

  void add(std::string_view text, const Put& put) override {
    const std::size_t batch = codec_.block_bytes * codec_.batch_blocks;
    while (!text.empty()) {
      const std::string_view part = text.substr(0, batch - held_.size());
      text.remove_prefix(part.size());
      if (2 * (held_.size() + part.size()) > codec_.block_bytes) held_.reserve(batch);
      held_ += part;
      if (held_.size() == batch) flush(put);
    }
  }

  /// A file with no text is still an archive.
  void finish(const Put& put) override {
    if (!held_.empty() || !started_) flush(put);
    put(codec_.end_mark);
  }

 private:
  void flush(const Put& put) {
    const std::size_t block = codec_.block_bytes;
    std::vector<std::string> members(std::max<std::size_t>(divide_up(held_.size(), block), 1));
    executor_.for_each(members.size(), [&](std::size_t index) {
      members[index] = codec_.compress(std::string_view(held_).substr(index * block, block), level_);
    });
    for (const std::string& member : members) put(member);
    held_.clear();
    started_ = true;
  }

  OutputCodec codec_;
  std::optional<int> level_;
  Executor executor_;
  std::string held_;
  bool started_ = false;
};

}  // namespace

void compress_output(OutputFile& file, const OutputCompression& compression, Executor executor) {
  if (compression.codec != nullptr)
    file.encode_with(std::make_unique<BlockCompressor>(compression, std::move(executor)));
}

}  // namespace sigmill
