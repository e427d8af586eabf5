#include "io/sequence/region.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

std::optional<std::int64_t> place_in(std::string_view typed) {
  std::string text = lower_case(typed);
  std::erase(text, ',');
  double number = 0;
  const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const std::string_view unit(stop);
  if (error != std::errc() || !is_digit(text.front())) return std::nullopt;
  if (unit == "k" || unit == "kb") {
    number *= 1e3;
  } else if (unit == "m" || unit == "mb") {
    number *= 1e6;
  } else if (!unit.empty() || number != std::floor(number)) {
    return std::nullopt;
  }
  return std::llround(std::min(number, double{Region::kToTheEnd}));
}

/// The part of `bytes`, which start at `position`, that lies from `begin` up to `end`.
std::string_view overlap_of(std::string_view bytes, std::int64_t position, std::int64_t begin, std::int64_t end) {
  const std::int64_t first = std::clamp<std::int64_t>(begin - position, 0, std::ssize(bytes));
  return bytes.substr(first, std::clamp<std::int64_t>(end - position, first, std::ssize(bytes)) - first);
}

class RegionReader final : public Reader {
 public:
  RegionReader(Region region, std::unique_ptr<Reader> all, const ReadOptions& options, std::int64_t skipped)
      : region_(std::move(region)),
        all_(std::move(all)),
        notify_(options.notify),
        whole_records_(options.whole_records),
        skipped_(skipped) {}

  std::optional<Header> next_item() override {
    std::optional<Header> header = all_->next_item();
    if (!header) return header;
    has_qualities_ = whole_records_ && header->format == "fastq";
    header->layout.axis.origin = static_cast<double>(region_.begin);
    header->layout.rows_moved = region_.begin > 0 || region_.end != Region::kToTheEnd;
    return header;
  }

  std::optional<Chunk> read() override {
    while (!start_ || position_ < stop() || (has_qualities_ && rated_ < stop())) {
      const std::optional<Chunk> chunk = all_->read();
      if (!chunk) {
        if (!start_) refuse_name();
        if (!end_) end_record(position_);
        break;
      }
      Sequence part = cut(std::get<Sequence>(*chunk));
      if (!part.starts.empty() || !part.qualities.empty()) return part;
    }
    return std::nullopt;
  }

 private:
  std::int64_t stop() const { return std::min(*start_ + region_.end, end_.value_or(Region::kToTheEnd)); }

  void end_record(std::int64_t end) {
    end_ = end;
    const std::int64_t length = end - *start_;
    region_.expect_within(length);
    if (region_.end == Region::kToTheEnd || region_.end <= length) return;
    notify_(fmt::format("--region ends at {}, and record '{}' already at {}", region_.end, region_.record, length));
  }

  void look_for_record(const Sequence& chunk) {
    for (std::size_t i = 0; i < chunk.starts.size() && !end_; ++i) {
      if (chunk.starts[i] < position_) continue;
      if (start_) {
        end_record(chunk.starts[i]);
      } else if (chunk.names[i] == region_.record) {
        start_ = chunk.starts[i] - skipped_;
        if (whole_records_) description_ = chunk.descriptions[i];
      } else if (nearest_.empty() || is_spelling_of_record(chunk.names[i])) {
        nearest_ = chunk.names[i];
      }
    }
  }

  bool is_spelling_of_record(std::string_view name) const {
    const std::string wanted = lower_case(region_.record);
    const std::string found = lower_case(name);
    return found == wanted || found == "chr" + wanted || "chr" + found == wanted || found.starts_with(wanted + ".") ||
           found.starts_with(wanted + ":");
  }

  Sequence cut(const Sequence& chunk) {
    look_for_record(chunk);
    Sequence part;
    if (start_) {
      const std::int64_t first = *start_ + region_.begin;
      const std::string_view symbols =
          overlap_of({chunk.symbols.data(), chunk.symbols.size()}, position_, first, stop());
      part.qualities = overlap_of(chunk.qualities, rated_, first, stop());
      part.symbols = Buffer<char>(symbols.size());
      std::ranges::copy(symbols, part.symbols.begin());
      if (!symbols.empty()) {
        part.starts = {0};
        part.names.push_back(region_.record);
        if (whole_records_) part.descriptions.push_back(std::exchange(description_, ""));
      }
    }
    if (chunk.circle == region_.record) part.circle = chunk.circle;
    position_ += std::ssize(chunk.symbols);
    rated_ += std::ssize(chunk.qualities);
    return part;
  }

  [[noreturn]] void refuse_name() const {
    fail("--region: there is no record '{}'{}", region_.record,
         nearest_.empty() ? "" : fmt::format("; name one as its header does, as in {}:1-1000", nearest_));
  }

  Region region_;
  std::unique_ptr<Reader> all_;
  Notify notify_;
  bool whole_records_;
  bool has_qualities_ = false;
  std::int64_t skipped_;
  std::int64_t position_ = 0;  // Of the next symbol and the next quality, along the file's axis.
  std::int64_t rated_ = 0;
  std::optional<std::int64_t> start_;  // Of the record.
  std::optional<std::int64_t> end_;
  std::string description_;
  std::string nearest_;  // A record's name, for a message.
};

}  // namespace

Region Region::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  const std::string_view range = colon == std::string_view::npos ? "" : text.substr(colon + 1);
  if (range.empty() || !is_digit(range.front())) return {std::string(text)};
  const std::size_t dash = std::min(range.find('-'), range.size());
  const std::optional<std::int64_t> first = place_in(range.substr(0, dash));
  const std::optional<std::int64_t> last = dash + 1 >= range.size() ? kToTheEnd : place_in(range.substr(dash + 1));
  if (!first || !last || colon == 0) fail("'{}' is no region; write one as in X:1000-2000", text);
  if (*first == 0) fail("'{}' starts at 0; positions count from 1", text);
  if (*last < *first) fail("'{}' runs backwards; write the lower position first", text);
  return {std::string(text.substr(0, colon)), *first - 1, *last};
}

void Region::expect_within(std::int64_t length) const {
  if (begin < length) return;
  fail("--region starts at {}, and record '{}' has only {}", begin + 1, record, counted(length, "symbol"));
}

std::unique_ptr<Reader> limited_to(Region region, std::unique_ptr<Reader> all, const ReadOptions& options,
                                   std::int64_t skipped) {
  return std::make_unique<RegionReader>(std::move(region), std::move(all), options, skipped);
}

}  // namespace sigmill
