// NumPy's arrays as the library's views, and its results as NumPy's arrays.
#pragma once

#include <nanobind/nanobind.h>
#include <sigmill/pipeline.h>

namespace sigmill::python {

namespace nb = nanobind;

/// Keeps an array's memory in its place. It comes by the buffer protocol, which knows every byte order and stride.
class LockedArray {
 public:
  LockedArray(nb::handle array, bool writable);
  ~LockedArray() { PyBuffer_Release(&buffer_); }
  LockedArray(const LockedArray&) = delete;
  LockedArray& operator=(const LockedArray&) = delete;

  template <class View>
  View view() const;

  /// Throws unless the array is in C order and this machine's byte order.
  MutableArrayView packed() const;

 private:
  Py_buffer buffer_{};
};

/// From the kind and the size of a numpy.dtype.
DType dtype_from(char kind, std::size_t bytes);

/// An array, which takes over the result's memory, or a dict of columns: arrays of numbers, and lists of strings.
nb::object to_python(Result& result);

/// File names and other bytes need not be UTF-8, and go both ways as Python's own file names do.
nb::str to_python(std::string_view text);
std::string bytes_of(nb::handle text);

}  // namespace sigmill::python
