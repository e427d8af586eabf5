// Runs one stage through the real engine, on data in memory or from a file.
#pragma once

#include <sstream>

#include "io/formats/formats.h"
#include "pipeline/job/inputs/option_files.h"
#include "pipeline/stages/stage.h"
#include "tests/support/memory_io.h"
#include "tests/support/testing.h"

namespace sigmill::test {

/// The first item of a file.
inline Item read_item(const std::filesystem::path& path, const ReadOptions& options = {}) {
  return read_items(*open_reader(InputFile(path), options)).at(0);
}

struct StageResult : Item {
  std::string method;
  std::vector<std::string> notices;
};

/// `options` is as in "size=5 border=zero no-flip precision=double". Throws what the stage throws.
inline StageResult run_stage(const Stage& stage, const std::string& options, const Item& input,
                             std::size_t threads = 2) {
  Settings settings(stage.options);
  std::istringstream words(options);
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    const std::string value = equals == std::string::npos ? "true" : word.substr(equals + 1);
    if (word.starts_with("precision=")) {
      settings.precision = value == "single" ? Precision::f32 : Precision::f64;
    } else {
      settings.set(word.substr(0, equals), value);
    }
  }
  load_option_files(settings);
  const Graph graph{{{std::nullopt, configure_stage(stage, settings)}}, {0}};
  const Outcome outcome = run_in_memory(graph, {{{input}}}, {threads, std::uint64_t{8} << 30}).front();
  if (outcome.failure) std::rethrow_exception(outcome.failure->error);
  return {outcome.outputs[0].at(0), outcome.methods.at(0), outcome.notices};
}

}  // namespace sigmill::test
