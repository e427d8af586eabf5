#include "io/sequence/two_bit.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "io/data/damage.h"
#include "io/data/stored_number.h"
#include "io/data/text.h"
#include "io/sequence/region.h"

namespace sigmill {
namespace {

constexpr std::string_view kTwoBitBigEndian = "\x1A\x41\x27\x43";
constexpr std::string_view kTwoBitLittleEndian = "\x43\x27\x41\x1A";

constexpr auto kFourBases = [] {
  std::array<std::array<char, 4>, 256> table{};
  for (std::size_t byte = 0; byte < table.size(); ++byte) {
    for (std::size_t i = 0; i < 4; ++i) table[byte][i] = "TCAG"[byte >> (6 - 2 * i) & 3];
  }
  return table;
}();

/// Stretches of a record, in order and apart.
class MarkedStretches {
 public:
  void add(std::uint64_t begin, std::uint64_t end) { stretches_.emplace_back(begin, end); }

  void tidy() {
    std::ranges::sort(stretches_);
    std::uint64_t covered = 0;
    for (auto& [begin, end] : stretches_) {
      begin = std::max(begin, covered);
      end = covered = std::max(begin, end);
    }
  }

  /// Changes those of `symbols`, which start at `first`, that lie in a stretch.
  template <class Change>
  void apply(std::span<char> symbols, std::uint64_t first, Change change) const {
    const std::uint64_t last = first + symbols.size();
    for (auto at = std::ranges::upper_bound(stretches_, first, {}, &Bounds::second);
         at != stretches_.end() && at->first < last; ++at) {
      const std::uint64_t begin = std::max(at->first, first);
      for (char& symbol : symbols.subspan(begin - first, std::min(at->second, last) - begin)) symbol = change(symbol);
    }
  }

 private:
  using Bounds = std::pair<std::uint64_t, std::uint64_t>;
  std::vector<Bounds> stretches_;
};

class TwoBitReader final : public Reader {
 public:
  TwoBitReader(InputFile file, std::optional<Region> region)
      : file_(std::move(file)), region_(std::move(region)), big_endian_(file_.peek(4) == kTwoBitBigEndian) {
    file_.make_seekable();
    index_ = 4;
    const std::uint64_t version = number(index_);
    if (version > 1) fail("it is 2bit of version {}, and only 0 and 1 are known; convert it with twoBitToFa", version);
    offset_bytes_ = version == 1 ? 8 : 4;
    records_left_ = number(index_);
    number(index_);
  }

  std::optional<Header> next_item() override {
    if (std::exchange(opened_, true)) return std::nullopt;
    return Header{.layout = {.kind = Kind::sequence}, .format = "2bit"};
  }

  std::optional<Chunk> read() override {
    Sequence chunk{.symbols = Buffer<char>(kChunkBytes)};
    std::size_t filled = 0;
    while (filled < kChunkBytes && chunk.names.bytes() < kChunkBytes && (next_ < length_ || open_record())) {
      chunk.starts.push_back(start_);
      chunk.names.push_back(name_);
      chunk.descriptions.push_back("");
      const std::size_t count = std::min<std::uint64_t>(length_ - next_, kChunkBytes - filled);
      unpack(chunk.symbols.span().subspan(filled, count));
      filled += count;
    }
    chunk.symbols.shrink(filled);
    return chunk.starts.empty() ? std::nullopt : std::optional<Chunk>(std::move(chunk));
  }

 private:
  void expect_bytes(std::uint64_t offset, std::uint64_t count) const {
    if (offset <= *file_.size() && count <= *file_.size() - offset) return;
    throw Damage(fmt::format("byte {}: the 2bit file is cut short {}; copy or download it again", *file_.size(),
                             name_.empty() ? "in its index" : "at record '" + name_ + "'"));
  }

  /// These move `offset` on.
  std::string bytes(std::uint64_t& offset, std::uint64_t count) const {
    expect_bytes(offset, count);
    std::string text(count, '\0');
    file_.read_at(std::exchange(offset, offset + count), std::as_writable_bytes(std::span(text)));
    return text;
  }
  std::uint64_t number(std::uint64_t& offset, std::size_t size = 4) const {
    return stored_number(bytes(offset, size), big_endian_);
  }

  MarkedStretches read_stretches(std::uint64_t& offset) const {
    const std::uint64_t count = number(offset);
    const std::string lists = bytes(offset, 8 * count);
    const auto at = [&](std::uint64_t i) {
      return stored_number(std::string_view(lists).substr(4 * i, 4), big_endian_);
    };
    MarkedStretches stretches;
    for (std::uint64_t i = 0; i < count; ++i) {
      if (at(i) + at(count + i) > length_) refuse_record("marks bases past its end");
      stretches.add(at(i), at(i) + at(count + i));
    }
    stretches.tidy();
    return stretches;
  }

  [[noreturn]] void refuse_record(std::string_view fault) const {
    throw Damage(fmt::format("record '{}' of the 2bit file {}; copy or download it again", name_, fault));
  }

  /// False if none is left.
  bool open_record() {
    if (records_left_ == 0) return false;
    --records_left_;
    name_.clear();
    std::string name = bytes(index_, number(index_, 1));
    std::uint64_t offset = number(index_, offset_bytes_);
    name_ = std::move(name);
    start_ = position_;
    next_ = length_ = 0;
    if (region_ && name_ != region_->record) return true;  // Its name alone serves a message.
    const std::uint64_t first = offset;
    length_ = number(offset);
    unknown_ = read_stretches(offset);
    masked_ = read_stretches(offset);
    number(offset);
    packed_ = offset;
    expect_bytes(packed_, divide_up(length_, 4));
    // Else a small file could name one large record without end.
    taken_bytes_ += packed_ + divide_up(length_, 4) - first;
    if (first < index_ || taken_bytes_ > *file_.size()) refuse_record("overlaps another part");
    if (region_) {
      region_->expect_within(static_cast<std::int64_t>(length_));
      next_ = region_->begin;
      records_left_ = 0;
    }
    return true;
  }

  void unpack(std::span<char> symbols) {
    std::uint64_t offset = packed_ + next_ / 4;
    const std::string packed = bytes(offset, divide_up(next_ % 4 + symbols.size(), 4));
    Buffer<char> bases(4 * packed.size());
    char* next = bases.data();
    for (const unsigned char byte : packed) std::memcpy(std::exchange(next, next + 4), kFourBases[byte].data(), 4);
    std::copy_n(bases.data() + next_ % 4, symbols.size(), symbols.begin());
    unknown_.apply(symbols, next_, [](char) { return 'N'; });
    masked_.apply(symbols, next_, [](char base) { return static_cast<char>(base | 0x20); });
    next_ += symbols.size();
    position_ += std::ssize(symbols);
  }

  InputFile file_;
  std::optional<Region> region_;
  bool big_endian_;
  bool opened_ = false;
  std::size_t offset_bytes_ = 4;
  std::uint64_t index_ = 0;  // The offset of the next entry.
  std::uint64_t records_left_ = 0;
  std::uint64_t taken_bytes_ = 0;  // By the records so far.
  std::int64_t position_ = 0;

  std::string name_;  // The open record.
  std::int64_t start_ = 0;
  std::uint64_t length_ = 0;
  std::uint64_t next_ = 0;
  std::uint64_t packed_ = 0;
  MarkedStretches unknown_;
  MarkedStretches masked_;
};

}  // namespace

bool is_two_bit(InputFile& file) { return file.peek(4) == kTwoBitBigEndian || file.peek(4) == kTwoBitLittleEndian; }

std::unique_ptr<Reader> open_two_bit(InputFile file, const ReadOptions& options) {
  if (options.region.empty()) return std::make_unique<TwoBitReader>(std::move(file), std::nullopt);
  const Region region = Region::parse(options.region);
  return limited_to(region, std::make_unique<TwoBitReader>(std::move(file), region), options, region.begin);
}

}  // namespace sigmill
