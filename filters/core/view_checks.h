// The checks that the public filters make of a caller's memory. Each throws Error.
#pragma once

#include <sigmill/filters/core.h>

#include <cstdint>
#include <string>

namespace sigmill {

template <class T>
void check_view(ImageView<T> image, const std::string& name) {
  if (image.data == nullptr || image.width == 0 || image.height == 0 || image.channels == 0) {
    throw Error(name + " is empty; give it data, a width, a height and channels");
  }
  if (image.stride != 0 && image.stride < image.width * image.channels) {
    throw Error(name + " has a stride shorter than its rows; count the stride in samples");
  }
}

/// Row by row, since two parts of one image may interleave without sharing a sample.
template <class In, class Out>
void check_apart(ImageView<In> in, ImageView<Out> out) {
  const auto address = [](const void* pointer) { return reinterpret_cast<std::uintptr_t>(pointer); };
  for (std::size_t i = 0, o = 0; i < in.height && o < out.height;) {
    if (address(in.row(i) + in.width * in.channels) <= address(out.row(o))) {
      ++i;
    } else if (address(out.row(o) + out.width * out.channels) <= address(in.row(i))) {
      ++o;
    } else {
      throw Error("the input and the output overlap; give the output memory of its own");
    }
  }
}

template <class T>
std::string spell_size(ImageView<T> image) {
  return std::to_string(image.width) + " x " + std::to_string(image.height) + " x " + std::to_string(image.channels);
}

/// The input and output of an image filter.
template <class In, class Out>
void check_views(ImageView<In> in, ImageView<Out> out) {
  check_view(in, "the input");
  check_view(out, "the output");
  if (in.width != out.width || in.height != out.height || in.channels != out.channels) {
    throw Error("the input is " + spell_size(in) + " and the output " + spell_size(out) + "; make them equal");
  }
  check_apart(in, out);
}

}  // namespace sigmill
