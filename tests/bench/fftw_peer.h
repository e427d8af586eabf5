// FFTW's transforms on one thread. Its wisdom is kept beside the program, so only the first run waits for its planner.
#pragma once

#include <fftw3.h>

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace sigmill::test {

template <class T>
struct FftwApi;

template <>
struct FftwApi<float> {
  static constexpr auto complex = fftwf_plan_many_dft;
  static constexpr auto real = fftwf_plan_many_dft_r2c;
  static constexpr auto execute = fftwf_execute;
  static constexpr auto destroy = fftwf_destroy_plan;
  static constexpr auto load_wisdom = fftwf_import_wisdom_from_filename;
  static constexpr auto save_wisdom = fftwf_export_wisdom_to_filename;
  static constexpr const char* version = fftwf_version;
  static constexpr const char* type = "float";
};

template <>
struct FftwApi<double> {
  static constexpr auto complex = fftw_plan_many_dft;
  static constexpr auto real = fftw_plan_many_dft_r2c;
  static constexpr auto execute = fftw_execute;
  static constexpr auto destroy = fftw_destroy_plan;
  static constexpr auto load_wisdom = fftw_import_wisdom_from_filename;
  static constexpr auto save_wisdom = fftw_export_wisdom_to_filename;
  static constexpr const char* version = fftw_version;
  static constexpr const char* type = "double";
};

template <class T>
class Fftw : public FftwApi<T> {
  using Api = FftwApi<T>;

 public:
  explicit Fftw(const std::string& program) : wisdom_(program + "." + Api::type + ".wisdom") {
    Api::load_wisdom(wisdom_.c_str());
  }

  static auto* numbers(T* parts) { return reinterpret_cast<T(*)[2]>(parts); }

  /// A function that transforms `frames` arrays of this shape, and owns its plan, made with FFTW_MEASURE. Planning
  /// overwrites the arrays.
  std::function<void()> plan(const std::vector<int>& shape, int frames, bool is_real, T* in, T* out,
                             int sign = FFTW_FORWARD) const {
    const auto rank = static_cast<int>(shape.size());
    int size = 1;
    for (const int side : shape) size *= side;
    const int bins = size / shape.back() * (shape.back() / 2 + 1);
    auto* made = is_real ? Api::real(rank, shape.data(), frames, in, nullptr, 1, size, numbers(out), nullptr, 1, bins,
                                     FFTW_MEASURE)
                         : Api::complex(rank, shape.data(), frames, numbers(in), nullptr, 1, size, numbers(out),
                                        nullptr, 1, size, sign, FFTW_MEASURE);
    Api::save_wisdom(wisdom_.c_str());
    return [owner = std::shared_ptr<std::remove_pointer_t<decltype(made)>>(made, Api::destroy)] {
      Api::execute(owner.get());
    };
  }

 private:
  std::string wisdom_;
};

}  // namespace sigmill::test
