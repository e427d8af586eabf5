// Maps whose results are known exactly, for tests of the engine.
#pragma once

#include <cmath>

#include "tests/support/memory_io.h"
#include "tests/support/testing.h"

namespace sigmill::test {

using Values = std::vector<double>;
inline constexpr std::size_t kThreadCounts[] = {1, 2, 8};

/// A weighted sum of each window. Its values are small integers, so it is exact and any misplaced sample shows.
struct Weigher {
  std::int64_t block, before, after, hop, extra;
  Border border;
  std::int64_t up = 1;  ///< There are `up` outputs for every `hop` inputs.

  static Weigher random(std::mt19937_64& engine) {
    const auto pick = [&](std::int64_t low, std::int64_t high) { return random_between(engine, low, high); };
    const std::int64_t reach = pick(0, 1) == 0 ? 3 : 90;
    Weigher weigher{pick(1, 40), pick(0, reach),    pick(0, reach), pick(0, 3) == 0 ? pick(2, 5) : 1,
                    0,           Border(pick(0, 3))};
    if (pick(0, 3) == 0) weigher.extra = weigher.before / weigher.hop;
    return weigher;
  }

  std::int64_t length(std::int64_t input) const { return (input * up + hop - 1) / hop + extra; }

  template <class At>
  double weigh(std::int64_t output, At at) const {
    double sum = 0;
    for (std::int64_t k = -before; k <= after; ++k) sum += double(k + before + 1) * at(output * hop / up + k);
    return std::fmod(sum, 1009);
  }

  Values whole(const Values& input) const {
    Values output(length(std::ssize(input)));
    for (std::int64_t i = 0; i < std::ssize(output); ++i) {
      output[i] = weigh(i, [&](std::int64_t at) {
        const auto source = border_index(at, std::ssize(input), border);
        return source ? input[*source] : 0;
      });
    }
    return output;
  }

  Map map() const {
    const auto run = [*this](const InputBlock& in, const Executor& executor) -> Chunk {
      const Buffer<double> frames = in.frames<double>();
      const PaddedRows<float> rows = in.rows<float>();
      Array array(SampleType::f64, in.output().size(), 1, 1);
      executor.for_each(array.rows(), [&](std::size_t i) {
        array.samples<double>()[i] = weigh(in.output().begin + std::int64_t(i), [&](std::int64_t at) {
          return at % 2 == 0 ? frames[at - in.input().begin] : *rows.pointers[at - in.input().begin];
        });
      });
      return array;
    };
    const auto needs = [*this](Range output) {
      return Range{output.begin * hop / up - before, (output.end - 1) * hop / up + 1 + after};
    };
    return {block, needs, border, [*this](std::int64_t input) { return length(input); }, 0, run};
  }
};

inline Binder chain_of(const std::vector<Weigher>& weighers) {
  return [weighers](const Layout& input) {
    Plan plan{input};
    for (const Weigher& weigher : weighers) {
      plan.steps.emplace_back(weigher.map());
      if (input.length) plan.output.length = weigher.length(*plan.output.length);
    }
    return plan;
  };
}

inline Binder stage_of(Step step) {
  return [step = std::move(step)](const Layout& input) { return Plan{input, {step}}; };
}

inline Item random_item(std::mt19937_64& engine) {
  Values values(random_between(engine, 1, random_between(engine, 0, 2) == 0 ? 5 : 300));
  for (double& value : values) value = double(random_between(engine, 0, 999));
  Item item = array_item(values, {}, random_between(engine, 1, 50));
  if (random_between(engine, 0, 1) == 0) item.layout.length.reset();
  return item;
}

}  // namespace sigmill::test
