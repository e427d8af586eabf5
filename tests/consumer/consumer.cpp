// Calls each family of filters through the public headers, so that a part missing from the library fails to link.
#include <sigmill/filters/convolution.h>
#include <sigmill/filters/exact.h>
#include <sigmill/filters/fft.h>
#include <sigmill/filters/match.h>
#include <sigmill/filters/median.h>

#include <iostream>

int main() {
  const std::vector<double> signal = {1, 2, 3, 4};
  const sigmill::RealFft<double> fft(signal.size());
  std::vector<std::complex<double>> bins(fft.bins());
  fft.forward(signal, bins);
  std::cout << "fft " << bins[0].real() << ", convolution";

  const sigmill::Convolution<double> pairs(std::vector<double>{1, 1});
  std::vector<double> sums(pairs.output_size(signal.size()));
  pairs.apply(signal, sums);
  for (const double sum : sums) std::cout << ' ' << sum;

  std::cout << ", median " << sigmill::value_at_rank<double>(signal, 2);
  std::cout << ", matches " << sigmill::PatternMatcher({"GA*TTC"}).find("CCGAATTCAA").size();
  std::cout << ", power " << sigmill::power(sigmill::Integer(2), 64).decimal();
  try {
    pairs.apply(signal, {});
  } catch (const sigmill::Error&) {
    std::cout << ", error caught\n";
  }
}
