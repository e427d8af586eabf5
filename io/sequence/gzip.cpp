#include "io/sequence/gzip.h"

#include <isa-l/igzip_lib.h>

#include <cstring>

#include "io/data/chunk.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

class GzipSource : public Source {
 public:
  explicit GzipSource(std::unique_ptr<Source> archive) : archive_(std::move(archive)) {
    isal_inflate_init(&state_);
    state_.next_in = input_.data();
  }

  std::size_t read(std::span<char> bytes) override {
    std::size_t done = 0;
    while (done < bytes.size() && (in_member_ || start_member())) done += inflate(bytes.subspan(done));
    return done;
  }

 private:
  std::uint64_t place() const { return loaded_ - state_.avail_in; }

  /// Leaves `count` bytes of the archive at hand, or all that remain.
  void load(std::size_t count) {
    if (state_.avail_in >= count || archive_ended_) return;
    std::memmove(input_.data(), state_.next_in, state_.avail_in);
    const std::span room(reinterpret_cast<char*>(input_.data()) + state_.avail_in, input_.size() - state_.avail_in);
    const std::size_t added = archive_->read(room);
    archive_ended_ = added < room.size();
    loaded_ += added;
    state_.next_in = input_.data();
    state_.avail_in += static_cast<std::uint32_t>(added);
  }

  /// False at the end of the archive.
  bool start_member() {
    // Tapes and some uploads pad an archive with zeros.
    for (load(1); state_.avail_in > 0 && *state_.next_in == 0; load(1)) {
      ++state_.next_in;
      --state_.avail_in;
    }
    // ISA-L forgets a header's flags when the header arrives in two parts.
    load(kMaxGzipHeaderBytes);
    std::uint8_t* const next = state_.next_in;
    const std::uint32_t available = state_.avail_in;
    if (available == 0) return false;
    if (!kGzipMagic.starts_with(std::string_view(reinterpret_cast<char*>(next), available).substr(0, 2))) {
      fail("byte {}: something other than gzip follows the archive; compress each part before joining them", place());
    }
    isal_inflate_reset(&state_);
    state_.crc_flag = ISAL_GZIP;
    state_.next_in = next;
    state_.avail_in = available;
    in_member_ = true;
    return true;
  }

  std::size_t inflate(std::span<char> bytes) {
    load(1);
    const auto room = static_cast<std::uint32_t>(std::min(bytes.size(), kChunkBytes));
    state_.next_out = reinterpret_cast<std::uint8_t*>(bytes.data());
    state_.avail_out = room;
    const bool starved = state_.avail_in == 0;
    if (const int status = isal_inflate(&state_); status != ISAL_DECOMP_OK) {
      fail("byte {}: the gzip archive is corrupt ({}); copy or download it again", place(),
           status == ISAL_INCORRECT_CHECKSUM ? "its checksum is wrong" : "its data cannot be inflated");
    }
    in_member_ = state_.block_state != ISAL_BLOCK_FINISH;
    if (in_member_ && starved && state_.avail_out == room) {
      fail("byte {}: the gzip archive is cut short; copy or download it again", place());
    }
    return room - state_.avail_out;
  }

  std::unique_ptr<Source> archive_;
  Buffer<std::uint8_t> input_{kChunkBytes};
  inflate_state state_{};
  std::uint64_t loaded_ = 0;
  bool archive_ended_ = false;
  bool in_member_ = false;
};

}  // namespace

std::unique_ptr<Source> open_gzip(std::unique_ptr<Source> archive) {
  return std::make_unique<GzipSource>(std::move(archive));
}

}  // namespace sigmill
