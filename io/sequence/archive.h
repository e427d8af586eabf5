// A compressed file, as a run of members that a Decoder turns into one text.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "filters/core/buffer.h"
#include "io/sequence/source.h"

namespace sigmill {

/// The compressed bytes, a window at a time.
class Archive {
 public:
  Archive(std::unique_ptr<Source> bytes, std::size_t capacity) : bytes_(std::move(bytes)), window_(capacity) {}

  /// The bytes at hand: at least `count`, which must fit the capacity, or all that remain. Valid until the next call.
  std::string_view load(std::size_t count);
  void consume(std::size_t count) { at_hand_.remove_prefix(count); }

  /// Tapes and some uploads pad an archive with zeros.
  void skip_zeros() {
    while (load(1).starts_with('\0')) consume(1);
  }

  /// How many bytes have been consumed.
  std::uint64_t place() const { return loaded_ - at_hand_.size(); }

 private:
  std::unique_ptr<Source> bytes_;
  Buffer<char> window_;
  std::string_view at_hand_;
  std::uint64_t loaded_ = 0;
  bool ended_ = false;
};

/// One compression library, as a stream.
class Decoder {
 public:
  enum class Status { going, member_ended, corrupt, wrong_checksum, unsupported, too_large };
  struct Step {
    std::size_t taken = 0;
    std::size_t given = 0;
    Status status = Status::going;
  };

  Decoder() = default;
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;
  virtual ~Decoder() = default;

  virtual void start_member() = 0;

  /// Takes or gives something unless `input` is empty. Both sizes fit 32 bits.
  virtual Step decode(std::string_view input, std::span<char> output) = 0;
};

struct Compression {
  std::string_view name;
  std::string_view extension;
  /// Whether a member starts with these bytes, or could if more followed.
  bool (*may_start)(std::string_view bytes);
  /// The decoder answers too_large for a member whose window takes more than `max_bytes`.
  std::unique_ptr<Decoder> (*make_decoder)(std::uint64_t max_bytes);
};

/// The text of all members that remain. Its reads throw Damage if the archive is cut short or corrupt, and that counts
/// the `text_before` these members too.
std::unique_ptr<Source> open_members(Archive archive, const Compression& compression, std::uint64_t max_bytes,
                                     std::int64_t text_before = 0);

}  // namespace sigmill
