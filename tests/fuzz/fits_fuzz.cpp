// The cards of a FITS header and its world coordinates. The file's structure and pixels are CFITSIO's to decode.
#include "harness.h"
#include "io/fits/module.h"
#include "io/fits/world.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  FitsCards header = FitsCards::parse(bytes);
  header.erase(describes_storage);
  header.text("ROWORDER");
  const auto change = [&] { return AxisChange{choices.one_of({0.0, 2.0, -0.25}), choices.one_of({1.0, 0.5, 3.0})}; };
  follow_world(header, {{1, change()}, {2, change()}, {choices.one_of({3, 0, 4}), change()}});
  for (const std::string& card : header.cards) expect(card.size() == kFitsCardBytes, "a card keeps its length");
  expect(header.bytes().size() % kFitsBlockBytes == 0, "a header fills whole blocks");
}

}  // namespace sigmill::fuzz
