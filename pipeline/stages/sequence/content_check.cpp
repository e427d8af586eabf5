#include "pipeline/stages/sequence/content_check.h"

#include <algorithm>

#include "io/data/text.h"

namespace sigmill {
namespace {

/// These six letters are no IUPAC codes, and make up a third of most proteins.
bool looks_like_protein(std::string_view symbols) {
  const auto count = [&](std::string_view letters) {
    return std::ranges::count_if(
        symbols, [&](char symbol) { return letters.find(char(symbol | 0x20)) != std::string_view::npos; });
  };
  return 10 * count("efilpq") > std::ssize(symbols) && 3 * count("acgtun") < 2 * std::ssize(symbols);
}

class ContentCheck : public Fold {
 public:
  explicit ContentCheck(ContentExpected expected) : unchecked_(expected) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    constexpr std::size_t kSample = 4096;
    const auto& sequence = std::get<Sequence>(*chunk);
    if (!sequence.symbols.empty() && std::exchange(unchecked_.dna, false) &&
        looks_like_protein({sequence.symbols.data(), std::min(sequence.symbols.size(), kSample)})) {
      out.notice("this looks like protein, and is taken for DNA; protein is searched with match --alphabet protein");
    }
    if (!sequence.circle.empty() && std::exchange(unchecked_.linear, false)) {
      out.notice(fmt::format("record '{}' is circular; --circular searches across its origin too", sequence.circle));
    }
    out.pass(chunk);
  }

  void finish(Emitter&) override {}

 private:
  ContentExpected unchecked_;
};

}  // namespace

MakeFold check_content(ContentExpected expected) {
  return [expected] { return std::make_unique<ContentCheck>(expected); };
}

void expect_whole_circles(const Layout& input) {
  if (input.rows_moved) fail("a part of a record is no circle; leave out --circular, or give --region only a name");
}

}  // namespace sigmill
