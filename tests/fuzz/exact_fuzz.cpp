// The operands of `multiply` and `power`. What is parsed must come back from its decimal and its hexadecimal spelling.
#include "harness.h"
#include "pipeline/cli/exact_operand.h"

namespace sigmill::fuzz {

void run(Choices choices, std::string_view bytes) {
  accepts([&] {
    const Integer number = Integer::parse(bytes);
    expect(parse_exact_operand(bytes, UINT64_MAX).entries == std::vector{number},
           "the library's numeral is an operand");
  });
  const IntegerMatrix matrix = parse_exact_operand(bytes, choices.one_of<std::uint64_t>({kMemoryBytes, 1000}));
  expect(!matrix.entries.empty() && matrix.entries.size() == matrix.rows * matrix.columns, "a matrix has whole rows");
  const std::string_view between_entries = choices.one_of({",", "\t", ", "});
  const std::string_view between_rows = choices.one_of({"\n", ";", "\r\n"});
  for (const auto spell : {&Integer::decimal, &Integer::hexadecimal}) {
    std::string text;
    for (std::size_t i = 0; i < matrix.entries.size(); ++i) {
      if (i > 0) text += i % matrix.columns == 0 ? between_rows : between_entries;
      text += (matrix.entries[i].*spell)();
    }
    IntegerMatrix back;
    accepts([&] { back = parse_exact_operand(text, UINT64_MAX); });
    expect(back == matrix, "an operand comes back from its spelling");
  }
}

}  // namespace sigmill::fuzz
