#include "tests/support/testing.h"

#include <cstdlib>
#include <fstream>
#include <future>
#include <sstream>

namespace sigmill::test {

Executor thread_executor(int threads) {
  return Executor([threads](std::size_t count, const Executor::Body& body) {
    // Each thread has its indices from the start. A shared counter would order them, and hide races from TSan.
    std::vector<std::future<void>> workers(threads);
    for (int first = 0; first < threads; ++first) {
      workers[first] = std::async(std::launch::async, [&, first] {
        for (std::size_t index = first; index < count; index += threads) body(index);
      });
    }
    for (auto& worker : workers) worker.get();
  });
}

ScratchFolder::ScratchFolder() {
  std::string name = std::filesystem::temp_directory_path() / "sigmill-test-XXXXXX";
  if (::mkdtemp(name.data()) == nullptr) throw Error("cannot make " + name);
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path ScratchFolder::write(const std::filesystem::path& name, std::string_view bytes) const {
  std::filesystem::path path = path_ / name;
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

std::string read_file(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw Error("cannot open " + path.string());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return bytes.str();
}

std::filesystem::path data_folder() {
  const char* folder = std::getenv("SIGMILL_TEST_DATA");
  return folder != nullptr && std::filesystem::is_directory(folder) ? folder : "";
}

}  // namespace sigmill::test
