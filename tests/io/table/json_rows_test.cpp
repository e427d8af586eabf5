#include "io/table/json_rows.h"

#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using JsonCells = std::vector<std::vector<std::string>>;

JsonCells json_cells_of(const std::string& text) {
  return with_input(text, Via::file, [](InputFile file) {
    JsonCells rows;
    for (JsonRows json{TextInput(std::move(file))}; json.next();) {
      rows.emplace_back(json.cells().begin(), json.cells().end());
    }
    return rows;
  });
}

TEST(JsonRows, KeepValuesBeyondStrictJsonAsTyped) {
  EXPECT_EQ(json_cells_of("[NaN, -Infinity, 1e999]\n[+1, .5, -0]\n[\"caf\xE9\", \"a\tb\", \"\\u00E9\\u00ff\"]\n"),
            (JsonCells{{"NaN", "-Infinity", "1e999"}, {"+1", ".5", "-0"}, {"caf\xE9", "a\tb", "éÿ"}}));
}

TEST(JsonRows, NameTheLineOfAFault) {
  const auto fault_in = [](const std::string& text) { return error_of([&] { json_cells_of(text); }); };
  EXPECT_THAT(fault_in("[1,\n\"\\u00g0\"]"), ::testing::HasSubstr("line 2: 'g' stands where JSON needs a hex"));
  EXPECT_THAT(fault_in("[1,\n\n@]"), ::testing::HasSubstr("line 3: '@' stands where JSON needs a value"));
  EXPECT_THAT(fault_in("[1,\n2"), ::testing::HasSubstr("line 2: the JSON is cut short"));
}

}  // namespace
}  // namespace sigmill::test
