#include "io/sequence/archive.h"

#include <algorithm>
#include <cstring>

#include "io/data/chunk.h"
#include "io/data/damage.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

/// gzip's longest extra field, with room for a name and a comment. ISA-L forgets the flags of a header that arrives in
/// two parts.
constexpr std::size_t kMemberHeaderBytes = 68 << 10;

/// The window of `zstd --long=31`, the largest in use, and its decoder. An xz header may ask for twice that.
constexpr std::uint64_t kMaxDecoderBytes = std::uint64_t{2049} << 20;

class MemberSource : public Source {
 public:
  MemberSource(Archive archive, const Compression& compression, std::uint64_t max_bytes, std::int64_t text_before)
      : archive_(std::move(archive)),
        compression_(compression),
        max_bytes_(std::min(max_bytes, kMaxDecoderBytes)),
        decoder_(compression.make_decoder(max_bytes_)),
        given_(text_before),
        verified_(text_before) {}

  std::size_t read(std::span<char> bytes) override {
    std::size_t done = 0;
    while (done < bytes.size() && (in_member_ || start_member())) {
      done += decode(bytes.subspan(done, std::min(bytes.size() - done, kChunkBytes)));
    }
    return done;
  }

  void verify() override {
    Buffer<char> unused(kChunkBytes);
    while (in_member_) decode(unused);
  }

 private:
  /// False at the end of the archive.
  bool start_member() {
    archive_.skip_zeros();
    const std::string_view start = archive_.load(kMemberHeaderBytes);
    if (start.empty()) return false;
    if (!compression_.may_start(start)) {
      throw Damage(
          fmt::format(
              "byte {}: something other than {} follows the archive; compress each part alike before joining them",
              archive_.place(), compression_.name),
          first_text_bytes(verified_));
    }
    decoder_->start_member();
    in_member_ = true;
    return true;
  }

  std::size_t decode(std::span<char> bytes) {
    const std::string_view input = archive_.load(1);
    const Decoder::Step step = decoder_->decode(input, bytes);
    archive_.consume(step.taken);
    given_ += static_cast<std::int64_t>(step.given);
    // A cut changes nothing before it, but a wrong bit may garble much text before the decoder stumbles.
    switch (step.status) {
      case Decoder::Status::going:
        if (input.empty() && step.given == 0) refuse("cut short", given_);
        break;
      case Decoder::Status::member_ended:
        in_member_ = false;
        verified_ = given_;
        break;
      case Decoder::Status::corrupt: refuse("corrupt", verified_);
      case Decoder::Status::wrong_checksum: refuse("corrupt (its checksum is wrong)", verified_);
      case Decoder::Status::unsupported:
        fail("byte {}: the {} archive needs a filter or a dictionary that is not at hand; decompress it first",
             archive_.place(), compression_.name);
      case Decoder::Status::too_large:
        fail("byte {}: the {} archive needs more memory than the limit of {}; {}decompress it first", archive_.place(),
             compression_.name, describe_bytes(static_cast<double>(max_bytes_)),
             max_bytes_ < kMaxDecoderBytes ? "raise --max-memory, or " : "");
    }
    return step.given;
  }

  [[noreturn]] void refuse(std::string_view state, std::int64_t intact) const {
    throw Damage(fmt::format("byte {}: the {} archive is {}; copy or download it again", archive_.place(),
                             compression_.name, state),
                 first_text_bytes(intact));
  }

  Archive archive_;
  Compression compression_;
  std::uint64_t max_bytes_;
  std::unique_ptr<Decoder> decoder_;
  std::int64_t given_;     // Bytes of text.
  std::int64_t verified_;  // Those of the members that have ended.
  bool in_member_ = false;
};

}  // namespace

std::string_view Archive::load(std::size_t count) {
  if (at_hand_.size() >= count || ended_) return at_hand_;
  if (!at_hand_.empty()) std::memmove(window_.data(), at_hand_.data(), at_hand_.size());
  const std::span<char> room = window_.span().subspan(at_hand_.size());
  const std::size_t added = bytes_->read(room);
  ended_ = added < room.size();
  loaded_ += added;
  at_hand_ = {window_.data(), at_hand_.size() + added};
  return at_hand_;
}

std::unique_ptr<Source> open_members(Archive archive, const Compression& compression, std::uint64_t max_bytes,
                                     std::int64_t text_before) {
  return std::make_unique<MemberSource>(std::move(archive), compression, max_bytes, text_before);
}

}  // namespace sigmill
