// Intel MKL's transforms on one thread, loaded from the library that SIGMILL_MKL names. `./dev bench` installs it.
#pragma once

#include <dlfcn.h>

#include <cstdlib>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "filters/core/simd.h"

/// MKL asks this whether the CPU is Intel's, and otherwise runs kernels that take 1.7 times as long. The program must
/// export it, and include this header once.
// NOLINTNEXTLINE(misc-definitions-in-headers)
extern "C" __attribute__((visibility("default"))) int (*mkl_serv_get_cpu_true())() {
  return [] { return 1; };
}

namespace sigmill::test {

class Mkl {
 public:
  /// It gets no wider vectors than we do.
  Mkl() {
    setenv("MKL_THREADING_LAYER", "sequential", 1);
    if (simd_level() < SimdLevel::avx512)
      setenv("MKL_ENABLE_INSTRUCTIONS", simd_level() == SimdLevel::avx2 ? "AVX2" : "SSE4_2", 1);
    const char* path = std::getenv("SIGMILL_MKL");
    if (path == nullptr) return;
    library_ = dlopen(path, RTLD_NOW);
    if (library_ == nullptr) throw std::runtime_error(dlerror());
  }

  bool is_loaded() const { return library_ != nullptr; }

  std::string describe() const {
    struct {
      int major, minor, update, patch;
      const char *status, *build, *processor, *platform;
    } version{};
    find<void(void*)>("MKL_Get_Version")(&version);
    return "MKL " + std::to_string(version.major) + "." + std::to_string(version.update);
  }

  /// A function that transforms `frames` arrays of this shape forward, and owns its plan.
  template <class T>
  std::function<void()> plan(const std::vector<int>& sides, int frames, bool real, T* in, T* out) const {
    const std::vector<long> shape(sides.begin(), sides.end());
    const int domain = real ? kReal : kComplex;
    const std::string create = std::string("DftiCreateDescriptor_") + (sizeof(T) == sizeof(float) ? "s" : "d");
    void* made = nullptr;
    check(shape.size() == 1 ? find<long(void**, int, long)>(create + "_1d")(&made, domain, shape[0])
                            : find<long(void**, int, long, const long*)>(create + "_md")(
                                  &made, domain, static_cast<long>(shape.size()), shape.data()));
    const std::shared_ptr<void> owner(made, [free = find<long(void**)>("DftiFreeDescriptor")](void* p) { free(&p); });

    // Each list of strides starts with an offset of 0.
    std::vector<long> in_strides(shape.size() + 1);
    std::vector<long> out_strides(shape.size() + 1);
    long in_size = 1;
    long out_size = 1;
    for (std::size_t axis = shape.size(); axis > 0; --axis) {
      in_strides[axis] = in_size;
      out_strides[axis] = out_size;
      in_size *= shape[axis - 1];
      out_size *= real && axis == shape.size() ? shape[axis - 1] / 2 + 1 : shape[axis - 1];
    }
    const auto set = [&](int setting, auto value) {
      check(find<long(void*, int, ...)>("DftiSetValue")(made, setting, value));
    };
    set(kPlacement, kNotInPlace);
    if (real) set(kConjugateEvenStorage, kComplexComplex);
    set(kInputStrides, in_strides.data());
    set(kOutputStrides, out_strides.data());
    if (frames > 1) {
      set(kTransforms, long{frames});
      set(kInputDistance, in_size);
      set(kOutputDistance, out_size);
    }
    check(find<long(void*)>("DftiCommitDescriptor")(made));
    return [owner, in, out, forward = find<long(void*, void*, ...)>("DftiComputeForward")] {
      forward(owner.get(), in, out);
    };
  }

 private:
  // The values of MKL's enumerations.
  static constexpr int kTransforms = 7;
  static constexpr int kConjugateEvenStorage = 10;
  static constexpr int kPlacement = 11;
  static constexpr int kInputStrides = 12;
  static constexpr int kOutputStrides = 13;
  static constexpr int kInputDistance = 14;
  static constexpr int kOutputDistance = 15;
  static constexpr int kComplex = 32;
  static constexpr int kReal = 33;
  static constexpr int kComplexComplex = 39;
  static constexpr int kNotInPlace = 44;

  template <class Function>
  Function* find(const std::string& name) const {
    void* symbol = dlsym(library_, name.c_str());
    if (symbol == nullptr) throw std::runtime_error("MKL has no " + name);
    return reinterpret_cast<Function*>(symbol);
  }

  static void check(long status) {
    if (status != 0) throw std::runtime_error("MKL failed with status " + std::to_string(status));
  }

  void* library_ = nullptr;
};

}  // namespace sigmill::test
