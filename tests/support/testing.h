// What tests in every module share: SIMD levels, seeded data, scratch folders and the optional folder of real files.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sigmill/filters/core.h>

#include <filesystem>
#include <string>
#include <string_view>

#include "filters/core/simd.h"
#include "tests/support/random.h"

namespace sigmill::test {

/// Runs `body` once on each SIMD level that this CPU has. Make plans inside it.
template <class Body>
void for_each_simd_level(Body body) {
  for (const SimdLevel level : supported_simd_levels()) {
    const ScopedSimdLevel scope(level);
    SCOPED_TRACE(name_of(level));
    body();
  }
}

/// The message of the Error that `body` throws, or "no error".
template <class Body>
std::string error_of(Body body) {
  try {
    body();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

/// Spreads its calls over `threads` std::threads.
Executor thread_executor(int threads);

/// A new folder that is removed with all it holds.
class ScratchFolder {
 public:
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

  /// Makes a file here, and its folders, and returns its path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// The folder that SIGMILL_TEST_DATA names, or an empty path.
std::filesystem::path data_folder();

}  // namespace sigmill::test

#define SKIP_WITHOUT_DATA() \
  if (::sigmill::test::data_folder().empty()) GTEST_SKIP() << "SIGMILL_TEST_DATA names no folder of real files"
