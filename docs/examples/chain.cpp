// Takes the spikes out of a signal in memory, and lists the peaks that are left.
#include <sigmill/pipeline.h>

#include <cmath>
#include <iostream>

int main() try {
  std::vector<float> signal(1000);
  for (std::size_t i = 0; i < signal.size(); ++i) signal[i] = std::sin(static_cast<float>(i) * 0.0157F);
  signal[300] = 9;

  const sigmill::Pipeline peaks =
      sigmill::Pipeline().then("median", {{"size", "5ms"}}).then("peaks", {{"height", 0.5}}).with({{"rate", 1000}});
  const sigmill::Result result = peaks.apply({sigmill::ArrayView(signal.data(), {signal.size()})});

  const sigmill::TableColumn& times = result.table.at(1);
  std::cout << times.name << ':';
  for (const double time : std::get<std::vector<double>>(times.cells)) std::cout << ' ' << time;
  std::cout << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
