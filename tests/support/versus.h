// Benchmarks as ratios: ours and a peer take turns on the same work in one run, and the result is their ratio.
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
  std::function<void()> rival;  ///< A second peer, if any. The faster of the two counts.
  std::string rival_name;
};

/// Registers a Google Benchmark whose counter `ratio` is the peer's best time over ours. `setup` is not timed, and
/// runs only if the benchmark is selected. `target` is the ratio aimed at, or 0 for none.
void add_benchmark(const std::string& name, const std::string& peer, double target, std::function<Contestants()> setup);

/// Runs the benchmarks that --benchmark_filter selects, and prints the CPU, the SIMD level and a Markdown table.
/// Benchmarks whose names differ only after the last '/' also get their geometric mean.
int run_benchmarks(int argc, char** argv);

}  // namespace sigmill::test
