// Uses the pipeline through its public header: an array, a plot, which needs a plugin, and an error of its own type.
#include <sigmill/pipeline.h>

#include <iostream>

int main() {
  const float values[] = {1, 9, 2, 3};
  const sigmill::ArrayView signal(values, {4});
  const sigmill::Pipeline median = sigmill::Pipeline().then("median", {{"size", 3}});
  const sigmill::Result result = median.apply({signal});
  for (const float value : result.values<float>()) std::cout << value << ' ';
  median.write(signal, "plot.png");
  std::cout << sigmill::Pipeline().apply({"plot.png"}).info.letters();
  try {
    std::ignore = median.then("nothing");
  } catch (const sigmill::UsageError&) {
    std::cout << ", error caught\n";
  }
}
