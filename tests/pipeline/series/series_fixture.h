// Runs a stage on a series that the test types in.
#pragma once

#include "tests/support/shell.h"

namespace sigmill::test {

class TypedSeries : public ShellTest {
 protected:
  /// `line` gets the text as its input, and must succeed.
  Outcome on(const std::string& text, const std::string& line) {
    folder.write("in.csv", text);
    Outcome outcome = run("sigmill " + line + " in.csv -o -");
    EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome;
    return outcome;
  }

  /// Some columns of the result, without their header: cells are joined by commas, and rows by blanks.
  std::string cells(const std::string& text, const std::string& line, const std::string& columns) {
    folder.write("result", on(text, line).out);
    return output_of("tail -n +2 result | tr '\\t' , | cut -d, -f" + columns + " | xargs printf '%s ' | sed 's/ $//'");
  }

  void expect_refused(const std::string& text, const std::string& line, const std::string& words) {
    folder.write("in.csv", text);
    expect_refusal("sigmill -q " + line + " in.csv -o out.csv", 1, words);
  }
};

}  // namespace sigmill::test
