#include "tests/support/versus.h"

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <map>
#include <vector>

#include "filters/core/simd.h"

namespace sigmill::test {
namespace {

constexpr double kTurnSeconds = 0.002;  // Short work is repeated for this long, so that the clock costs nothing.
constexpr double kBenchmarkSeconds = 0.2;
constexpr int kFewestTurns = 3;
constexpr double kSlowPeerSeconds = 1;  // A peer that takes longer runs once.

double seconds_for(const std::function<void()>& work, long repeats) {
  const auto start = std::chrono::steady_clock::now();
  for (long i = 0; i < repeats; ++i) work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// Times one side, turn by turn, and keeps its best.
struct Stopwatch {
  const std::function<void()>& work;
  long repeats = 1;
  double best = INFINITY;

  double turn() {
    const double seconds = seconds_for(work, repeats);
    best = std::min(best, seconds / static_cast<double>(repeats));
    if (seconds < kTurnSeconds) repeats *= seconds < kTurnSeconds / 8 ? 8 : 2;
    return seconds;
  }
};

std::string describe_seconds(double seconds) {
  if (seconds < 1e-6) return fmt::format("{:.3g} ns", seconds * 1e9);
  if (seconds < 1e-3) return fmt::format("{:.3g} µs", seconds * 1e6);
  return seconds < 1 ? fmt::format("{:.3g} ms", seconds * 1e3) : fmt::format("{:.3g} s", seconds);
}

std::string cpu_name() {
  std::map<std::string, std::string> facts;
  std::ifstream file("/proc/cpuinfo");
  for (std::string line; std::getline(file, line) && !line.empty();) {
    facts[line.substr(0, line.find('\t'))] = line.substr(std::min(line.find(':') + 2, line.size()));
  }
  return fmt::format("{} (family {}, model {})", facts["model name"], facts["cpu family"], facts["model"]);
}

class RatioReporter : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override {
    fmt::print("\n{}, SIMD level {}\n\n| Work | Peer | Ours | Peer's | Ratio | Target |\n|---|---|---|---|---|---|\n",
               cpu_name(), name_of(simd_level()));
    return true;
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      const std::string& name = run.run_name.function_name;
      const double ratio = run.counters.at("ratio");
      const double target = run.counters.at("target");
      if (const std::string group = name.substr(0, name.rfind('/')); group != group_) {
        Finalize();
        group_ = group;
      }
      ratios_.push_back(ratio);
      fmt::print("| {} | {} | {} | {} | {:.2f}× | {} |\n", name, run.report_label,
                 describe_seconds(run.counters.at("ours")), describe_seconds(run.counters.at("peer")), ratio,
                 target == 0 ? "" : fmt::format("{:.3g}×{}", target, ratio < target ? ", missed" : ""));
      std::fflush(stdout);
    }
  }

  void Finalize() override {
    double logs = 0;
    for (const double ratio : ratios_) logs += std::log(ratio);
    if (ratios_.size() > 1) {
      fmt::print("| {}, geometric mean | | | | {:.2f}× | |\n", group_, std::exp(logs / double(ratios_.size())));
    }
    ratios_.clear();
  }

 private:
  std::string group_;
  std::vector<double> ratios_;
};

}  // namespace

void add_benchmark(const std::string& name, const std::string& peer, double target,
                   std::function<Contestants()> setup) {
  const auto versus = [peer, target, setup = std::move(setup)](benchmark::State& state) {
    const Contestants contestants = setup();
    Stopwatch ours{contestants.ours};
    Stopwatch theirs{contestants.peer};
    Stopwatch rival{contestants.rival};
    for ([[maybe_unused]] const auto once : state) {
      double spent = 0;
      for (int turn = 0; turn < kFewestTurns || spent < kBenchmarkSeconds; ++turn) {
        spent += ours.turn();
        if (turn == 0 || theirs.best < kSlowPeerSeconds) spent += theirs.turn();
        if (contestants.rival) spent += rival.turn();
      }
      state.SetIterationTime(ours.best);
    }
    state.SetLabel(rival.best < theirs.best ? contestants.rival_name : peer);
    theirs.best = std::min(theirs.best, rival.best);
    state.counters = {
        {"ours", ours.best}, {"peer", theirs.best}, {"ratio", theirs.best / ours.best}, {"target", target}};
  };
  benchmark::RegisterBenchmark(name.c_str(), versus)->Iterations(1)->UseManualTime();
}

int run_benchmarks(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  RatioReporter reporter;
  benchmark::RunSpecifiedBenchmarks(&reporter);
  benchmark::Shutdown();
  return 0;
}

}  // namespace sigmill::test
