// The texts of count matrices. What they accept is scored.
#include "filters/match/motif/motif_scanner.h"
#include "harness.h"
#include "io/data/lines.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  match::CountMatrixReader reader("bare");
  const auto read = [&](std::span<char> piece) {
    const std::size_t count = bytes.copy(piece.data(), piece.size());
    bytes.remove_prefix(count);
    return count;
  };
  for_each_line(
      read, [](std::string_view, std::size_t) {},
      [&](auto line, std::size_t number) { reader.add_line(line, number); });
  std::vector<match::CountMatrix> matrices = reader.finish();
  matrices.resize(1);
  const match::MotifRules rules{.pseudocount = choices.one_of({0.25, 0.0}),
                                .min_score = choices.one_of<std::optional<double>>({std::nullopt, -3, 1e300}),
                                .max_chance = choices.one_of({1e-2, 1.0, 0.0})};
  const match::MotifScanner scanner(matrices, rules);
  constexpr std::string_view kText = "ACGTTGCAAACCGGTTNacguTATAAAAGCGCGATATCTCTAGAG";
  for (const match::MotifHit& hit : scanner.find(kText, kText.size())) {
    const double chance = scanner.motifs()[0].tail.chance_of(hit.score);
    expect(hit.start + scanner.widest() <= kText.size() && chance >= 0 && chance <= 1,
           "a hit has a place and a p-value");
  }
}

}  // namespace sigmill::fuzz
