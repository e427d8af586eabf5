// The trim stage: keeps a stretch of a signal, with zeros before it if it starts early.
#include <cmath>
#include <cstdlib>
#include <cstring>

#include "io/data/text.h"
#include "pipeline/options/values.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

/// A place as a size with a sign, which may be zero too.
struct Offset {
  double amount = 0;
  bool seconds = false;
};

Offset parse_offset(const std::string& text) try {
  char* unit = nullptr;
  if (std::strtod(text.c_str(), &unit) == 0 && unit != text.c_str()) {
    parse_sides(std::string("1") + unit, true);  // Zero is no size, but its unit must be one.
    return {};
  }
  const bool negative = text.starts_with('-');
  const Sides sides = parse_sides(text.substr(negative ? 1 : 0), true);
  if (sides.paired) throw Error("two sides");
  return {negative ? -sides.height : sides.height, sides.seconds};
} catch (const Error&) {
  fail("--start '{}' is not a number of samples, or a time such as 1.5s or -20ms", text);
}

class Trimmer : public Fold {
 public:
  Trimmer(Range kept, Layout layout) : kept_(kept), layout_(std::move(layout)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    if (!std::exchange(started_, true)) pad(out);
    const auto& rows = std::get<Array>(*chunk);
    const std::int64_t first = std::exchange(seen_, seen_ + length_of(*chunk));
    const Range part{std::max(first, kept_.begin), std::min(seen_, kept_.end)};
    if (part.begin >= part.end) return;
    if (part.size() == rows.rows()) return out.pass(chunk);
    Array piece(rows.type(), part.size(), 1, rows.channels());
    std::memcpy(piece.bytes().data(), &rows.bytes()[(part.begin - first) * rows.row_bytes()], piece.bytes().size());
    out.emit(std::move(piece));
  }

  void finish(Emitter& /*out*/) override { expect_start_inside(kept_.begin, seen_); }

  static void expect_start_inside(std::int64_t start, std::int64_t length) {
    if (length == 0) fail("there are no samples to work on");
    if (start >= length) fail("--start is at sample {}, and there are only {}", start, length);
  }

 private:
  void pad(Emitter& out) const {
    // A long silence is one chunk, passed on many times.
    const auto silence = [&](std::int64_t rows) {
      Array zeros(layout_.type, rows, 1, layout_.channels);
      std::ranges::fill(zeros.bytes(), std::byte{});
      return std::make_shared<const Chunk>(std::move(zeros));
    };
    const std::int64_t block = block_rows(layout_.row_bytes(), 0);
    std::int64_t left = std::min<std::int64_t>(kept_.end, 0) - kept_.begin;
    for (const ChunkPtr full = left >= block ? silence(block) : nullptr; left >= block; left -= block) out.pass(full);
    if (left > 0) out.pass(silence(left));
  }

  Range kept_;
  Layout layout_;
  bool started_ = false;
  std::int64_t seen_ = 0;
};

Plan plan_trim(const Settings& settings, Offset offset, const Layout& input) {
  if (offset.seconds && input.axis.unit != "s")
    fail("--start is a time, and this signal has no sample rate; give --rate, or a number of samples");
  constexpr double kMostPadding = 0x1p32;
  const double samples = offset.amount * (offset.seconds ? input.axis.rate() : 1);
  if (samples < -kMostPadding)
    fail("--start would pad {:.0f} samples, and the limit is {:.0f}", -samples, kMostPadding);
  const std::int64_t start = std::llround(std::min(samples, 0x1p61));
  const Range kept{start, settings.has("length") ? start + settings.size("length", input).height
                                                 : std::numeric_limits<std::int64_t>::max()};
  Layout output = input;
  output.axis.origin = input.axis.at(start);
  if (input.length) {
    Trimmer::expect_start_inside(start, *input.length);
    output.length = std::min(*input.length, kept.end) - start;
  }
  return {.output = output,
          .steps = {MakeFold([=] { return std::make_unique<Trimmer>(kept, input); })},
          .bytes = 2 * kChunkBytes};
}

}  // namespace

Stage trim_stage() {
  return {
      .name = "trim",
      .summary = "Keep a stretch of a signal",
      .details = "Samples count from 0, and pass unchanged. A length that reaches past the end keeps what there is.",
      .example = "trim --start 1.5s --length 30s take.wav -o part.wav",
      .takes = {Kind::signal},
      .reference = "that stretch of its input",
      .options = {{.name = "start",
                   .type = OptionType::text,
                   .help = "In samples, or a time such as 1.5s; a negative one pads with zeros",
                   .default_value = "0"},
                  {.name = "length", .type = OptionType::size, .help = "By default, all the rest"}},
      .configure = [](const Settings& settings) -> Binder {
        return [settings, offset = parse_offset(settings.text("start"))](const Layout& input) {
          return plan_trim(settings, offset, input);
        };
      }};
}

}  // namespace sigmill
