// The library's way into the public FftScratch.
#pragma once

#include <sigmill/filters/fft.h>

#include <cstdint>

#include "filters/core/buffer.h"

namespace sigmill {

struct FftScratchAccess {
  /// Aligned room for `values`. What an earlier call gave is void.
  template <class T>
  static T* reserve(FftScratch& scratch, std::size_t values) {
    const std::size_t bytes = values * sizeof(T) + kAlignment;
    if (scratch.size_ < bytes || scratch.bytes_ == nullptr) {
      scratch.bytes_.reset();
      scratch.bytes_ = std::make_unique_for_overwrite<std::byte[]>(bytes);
      scratch.size_ = bytes;
    }
    std::byte* start = scratch.bytes_.get();
    return reinterpret_cast<T*>(start + -reinterpret_cast<std::uintptr_t>(start) % kAlignment);
  }
};

}  // namespace sigmill
