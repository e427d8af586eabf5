// Benchmarks as races: ours and a peer take turns on the same work in one run, and the result is their ratio.
#pragma once

#include <functional>
#include <string>

// The loops around a peer's transforms are ours to write, so they get the widest vectors too.
#ifdef __x86_64__
#define WIDEST_VECTORS __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define WIDEST_VECTORS
#endif

namespace sigmill::test {

struct Contestants {
  std::function<void()> ours;
  std::function<void()> peer;
};

/// Registers a Google Benchmark whose counter `ratio` is the peer's best time over ours. `setup` is not timed, and
/// runs only if the race is selected. `target` is the ratio aimed at, or 0 for none.
void add_race(const std::string& name, const std::string& peer, double target, std::function<Contestants()> setup);

/// Runs the races that --benchmark_filter selects, and prints the CPU, the SIMD level and a Markdown table. Races
/// whose names differ only after the last '/' also get their geometric mean.
int run_races(int argc, char** argv);

}  // namespace sigmill::test
