// generate_bases SEED COUNT: writes that many seeded random bases, in lines of 64, faster than sigmill reads them.
#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <random>
#include <vector>

namespace {

constexpr std::size_t kLineBases = 64;
constexpr std::size_t kLinesPerWrite = 1000;

/// The four bases that each byte stands for.
constexpr auto kQuads = [] {
  std::array<std::array<char, 4>, 256> quads{};
  for (std::size_t byte = 0; byte < quads.size(); ++byte) {
    for (std::size_t i = 0; i < 4; ++i) quads[byte][i] = "ACGT"[(byte >> (2 * i)) & 3];
  }
  return quads;
}();

void fill_line(std::mt19937_64& engine, char* line) {
  for (std::size_t first = 0; first < kLineBases; first += 32) {
    const std::uint64_t bits = engine();
    for (std::size_t i = 0; i < 8; ++i) std::memcpy(line + first + 4 * i, kQuads[(bits >> (8 * i)) & 255].data(), 4);
  }
}

}  // namespace

int main(int count, char** words) {
  if (count != 3) {
    std::fputs("usage: generate_bases SEED COUNT\n", stderr);
    return 2;
  }
  std::mt19937_64 engine(std::strtoull(words[1], nullptr, 10));
  std::vector<char> text(kLinesPerWrite * (kLineBases + 1));
  for (std::size_t left = std::strtoull(words[2], nullptr, 10); left > 0;) {
    std::size_t size = 0;
    while (size < text.size() && left > 0) {
      const std::size_t bases = std::min(left, kLineBases);
      fill_line(engine, &text[size]);
      size += bases;
      text[size++] = '\n';
      left -= bases;
    }
    if (std::fwrite(text.data(), 1, size, stdout) != size) return 1;
  }
  return 0;
}
