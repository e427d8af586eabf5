#include "arrays.h"

#include <nanobind/ndarray.h>

#include <algorithm>
#include <bit>

namespace sigmill::python {
namespace {

struct NumpyType {
  char kind;
  std::size_t bytes;
  bool operator==(const NumpyType&) const = default;
};

/// In the order of DType.
constexpr NumpyType kNumpyTypes[] = {{'b', 1}, {'u', 1}, {'i', 1}, {'u', 2}, {'i', 2}, {'u', 4}, {'i', 4},
                                     {'u', 8}, {'i', 8}, {'f', 2}, {'f', 4}, {'f', 8}, {'c', 8}, {'c', 16}};

/// Of a format of the module struct, without its byte order.
char kind_of(std::string_view format) {
  if (format == "Zf" || format == "Zd") return 'c';
  const auto is_one_of = [&](std::string_view codes) { return format.size() == 1 && codes.find(format) != codes.npos; };
  return is_one_of("efd") ? 'f' : is_one_of("BHILQ") ? 'u' : is_one_of("bhilq") ? 'i' : format == "?" ? 'b' : '?';
}

template <class Owner>
nb::object numpy_array(const MutableArrayView& array, Owner owner) {
  using Code = nb::dlpack::dtype_code;
  const auto [kind, bytes] = kNumpyTypes[static_cast<std::size_t>(array.type)];
  const Code code = kind == 'f'   ? Code::Float
                    : kind == 'u' ? Code::UInt
                    : kind == 'i' ? Code::Int
                    : kind == 'c' ? Code::Complex
                                  : Code::Bool;
  std::vector<std::int64_t> steps(array.strides.begin(), array.strides.end());
  for (std::int64_t& step : steps) step /= static_cast<std::int64_t>(bytes);
  auto held = std::make_unique<Owner>(std::move(owner));
  const nb::capsule base(held.get(), [](void* pointer) noexcept { delete static_cast<Owner*>(pointer); });
  std::ignore = held.release();
  const nb::dlpack::dtype type{static_cast<std::uint8_t>(code), static_cast<std::uint8_t>(8 * bytes), 1};
  nb::object made = nb::ndarray<nb::numpy>(array.data, array.shape.size(), array.shape.data(), base,
                                           steps.empty() ? nullptr : steps.data(), type)
                        .cast();
  // These come as NumPy's longlong, whose elements are no instances of numpy.int64.
  if (array.type == DType::i64 || array.type == DType::u64) return made.attr("view")(kind == 'i' ? "i8" : "u8");
  return made;
}

template <class T>
nb::object column_of(std::vector<T>& numbers) {
  numbers.reserve(1);  // An array without rows needs an address too.
  const MutableArrayView view(numbers.data(), {numbers.size()});
  return numpy_array(view, std::move(numbers));
}

/// Names of records and patterns come in long runs, which share one string.
nb::object column_of(std::vector<std::string>& texts) {
  nb::list cells;
  nb::object last;
  for (std::size_t row = 0; row < texts.size(); ++row) {
    if (row == 0 || texts[row] != texts[row - 1]) last = to_python(texts[row]);
    cells.append(last);
  }
  texts = std::vector<std::string>();
  return cells;
}

}  // namespace

LockedArray::LockedArray(nb::handle array, bool writable) {
  if (PyObject_GetBuffer(array.ptr(), &buffer_, writable ? PyBUF_RECORDS : PyBUF_RECORDS_RO) != 0)
    throw nb::python_error();
}

template <class View>
View LockedArray::view() const {
  std::string_view format = buffer_.format;
  View view;
  view.byte_swapped = format.starts_with(std::endian::native == std::endian::little ? '>' : '<');
  format.remove_prefix(std::min(format.find_first_not_of("@=<>^"), format.size()));
  view.data = buffer_.buf;
  view.type = dtype_from(kind_of(format), buffer_.itemsize);
  view.shape.assign(buffer_.shape, buffer_.shape + buffer_.ndim);
  view.strides.assign(buffer_.strides, buffer_.strides + buffer_.ndim);
  return view;
}
template ArrayView LockedArray::view() const;
template MutableArrayView LockedArray::view() const;

MutableArrayView LockedArray::packed() const {
  auto array = view<MutableArrayView>();
  if (array.byte_swapped || PyBuffer_IsContiguous(&buffer_, 'C') == 0) throw UsageError("an array is not in C order");
  return array;
}

DType dtype_from(char kind, std::size_t bytes) {
  const auto* found = std::ranges::find(kNumpyTypes, NumpyType{kind, bytes});
  if (found == std::end(kNumpyTypes)) throw UsageError("the array's dtype is no integer, float or complex number");
  return static_cast<DType>(found - kNumpyTypes);
}

nb::object to_python(Result& result) {
  if (result.owner) return numpy_array(result.array, std::move(result.owner));
  nb::dict table;
  for (TableColumn& column : result.table) {
    table[to_python(column.name)] = std::visit([](auto& cells) { return column_of(cells); }, column.cells);
  }
  return table;
}

nb::str to_python(std::string_view text) {
  PyObject* decoded = PyUnicode_DecodeFSDefaultAndSize(text.data(), static_cast<Py_ssize_t>(text.size()));
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(decoded);
}

std::string bytes_of(nb::handle text) {
  PyObject* encoded = PyUnicode_EncodeFSDefault(text.ptr());
  if (encoded == nullptr) throw nb::python_error();
  const auto bytes = nb::steal<nb::bytes>(encoded);
  std::string copy(bytes.c_str(), bytes.size());
  if (copy.find('\0') != std::string::npos) throw UsageError("a name or a text holds a NUL character");
  return copy;
}

}  // namespace sigmill::python
