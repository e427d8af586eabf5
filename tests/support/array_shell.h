// Runs command lines on small .npy arrays, and reads their results back.
#pragma once

#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <numeric>

#include "tests/support/shell.h"

namespace sigmill::test {

class ArrayShellTest : public ShellTest {
 protected:
  using Values = std::vector<double>;

  void write_values(const std::string& name, std::string_view shape, const Values& values) const {
    write_npy(name, "<f8", shape, std::as_bytes(std::span(values)));
  }

  /// An array whose values are `first`, `first` + 1 and so on.
  void write_counting(const std::string& name, std::string_view shape, std::size_t count, double first = 0) const {
    Values values(count);
    std::iota(values.begin(), values.end(), first);
    write_values(name, shape, values);
  }

  /// What the stages give, as "(2, 2) 1 2 3 4". It must be the same at any number of threads.
  std::string result_of(const std::string& stages) const {
    const std::string line = "sigmill " + stages + " --depth f64 --format npy -o - -j ";
    const std::string bytes = output_of(line + "1");
    EXPECT_TRUE(bytes == output_of(line + "8")) << stages;
    if (bytes.empty()) return "";
    const std::size_t shape = bytes.find('(');
    std::string text = bytes.substr(shape, bytes.find(')') + 1 - shape);
    for (std::size_t at = bytes.find('\n', 10) + 1; at < bytes.size(); at += sizeof(double)) {
      double value = 0;
      std::memcpy(&value, &bytes[at], sizeof value);
      text += std::isnan(value) ? " nan" : fmt::format(" {:g}", value);
    }
    return text;
  }

  std::string notices_of(const std::string& line) const {
    const ShellOutcome outcome = run(line);
    EXPECT_EQ(outcome.status, 0) << line << "\n" << outcome;
    return outcome.err;
  }
};

}  // namespace sigmill::test
