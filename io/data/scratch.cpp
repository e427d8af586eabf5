#include "io/data/scratch.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>

#include "io/data/chunk.h"
#include "io/data/text.h"

namespace sigmill {

void Scratch::append(std::string_view bytes) {
  if (tail_.size() + bytes.size() > kChunkBytes) {
    store(tail_);
    tail_.clear();
    if (bytes.size() > kChunkBytes) return store(bytes);
  }
  tail_ += bytes;
}

void Scratch::store(std::string_view bytes) try {
  if (!file_) {
    descriptor_ = make_scratch_file();
    file_.emplace(Descriptor(::fcntl(descriptor_.number(), F_DUPFD_CLOEXEC, 0)), true);
  }
  file_->write(bytes);
  stored_ += bytes.size();
} catch (const Error& error) {
  fail("a scratch file failed ({}); TMPDIR names another folder", error.what());
}

void Scratch::read(std::uint64_t offset, std::span<std::byte> bytes) const {
  if (offset + bytes.size() > size()) throw Error("internal fault: a read past the end of a scratch file");
  const std::size_t on_disk = std::min<std::uint64_t>(stored_ - std::min(offset, stored_), bytes.size());
  if (on_disk > 0 && file_->read_at(offset, bytes.first(on_disk)) != on_disk) fail("a scratch file was cut short");
  if (on_disk == bytes.size()) return;
  std::memcpy(&bytes[on_disk], &tail_[offset + on_disk - stored_], bytes.size() - on_disk);
}

InputFile Scratch::as_input(std::filesystem::path path) && {
  store(tail_);
  if (::lseek(descriptor_.number(), 0, SEEK_SET) != 0) fail_with_errno("rewind a scratch file");
  return {std::move(descriptor_), std::move(path)};
}

void ScratchReader::refill(std::size_t bytes) {
  block_.erase(0, std::exchange(used_, 0));
  const std::size_t kept = block_.size();
  const std::size_t more = std::max<std::uint64_t>(bytes - kept, std::min<std::uint64_t>(block_bytes_, end_ - offset_));
  block_.resize(kept + more);
  scratch_->read(offset_, std::as_writable_bytes(std::span(block_).subspan(kept)));
  offset_ += more;
}

}  // namespace sigmill
