// What a pipeline takes from its caller, and what it gives back.
#pragma once

#include <sigmill/filters/core.h>

#include <complex>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>
#include <vector>

namespace sigmill {

/// The type of an array's elements. c64 and c128 are std::complex of float and of double.
enum class DType { boolean, u8, i8, u16, i16, u32, i32, u64, i64, f16, f32, f64, c64, c128 };

template <class T>
consteval DType dtype_of() {
  using enum DType;
  if constexpr (std::is_same_v<T, bool>) {
    return boolean;
  } else if constexpr (std::is_integral_v<T>) {
    if (std::is_signed_v<T>) return sizeof(T) == 1 ? i8 : sizeof(T) == 2 ? i16 : sizeof(T) == 4 ? i32 : i64;
    return sizeof(T) == 1 ? u8 : sizeof(T) == 2 ? u16 : sizeof(T) == 4 ? u32 : u64;
  } else if constexpr (std::is_same_v<T, float> || std::is_same_v<T, double>) {
    return sizeof(T) == sizeof(float) ? f32 : f64;
  } else {
    static_assert(std::is_same_v<T, std::complex<float>> || std::is_same_v<T, std::complex<double>>);
    return sizeof(T) == sizeof(std::complex<float>) ? c64 : c128;
  }
}

/// An array of any rank that someone else owns. Use it as ArrayView or MutableArrayView.
template <class Void>
struct BasicArrayView {
  BasicArrayView() = default;
  template <class T>
  BasicArrayView(T* first, std::vector<std::size_t> sizes)
      : data(first), type(dtype_of<std::remove_const_t<T>>()), shape(std::move(sizes)) {}

  Void* data = nullptr;
  DType type = DType::f32;
  std::vector<std::size_t> shape;       ///< The slowest axis first: rows, then columns.
  std::vector<std::ptrdiff_t> strides;  ///< In bytes, one for each axis. With none, it is packed in C order.
  bool byte_swapped = false;            ///< Its byte order is not this machine's.
};
using ArrayView = BasicArrayView<const void>;
using MutableArrayView = BasicArrayView<void>;

/// What a file of sequences would hold: bare symbols, FASTA or any other, compressed or not.
struct SequenceText {
  std::string_view bytes;
};

/// A path may name a file, a folder or a glob.
using Input = std::variant<ArrayView, std::filesystem::path, SequenceText>;

struct AxisInfo {
  std::string name;  ///< t, z, c, y, x, page or frequency.
  std::size_t size = 0;
  double origin = 0;
  double step = 1;  ///< NaN where the places lie at unequal distances.
  std::string unit;
  std::vector<double> positions;    ///< Of each place, where no step gives them and they are known.
  std::vector<std::string> labels;  ///< Of each place, or none.
};

/// What is known of an array beside its values. It also holds its file's tags, for Pipeline::write.
class [[gnu::visibility("default")]] Info {
 public:
  /// In the array's order. Where the array has one axis for all pages of a file, those that they count through.
  std::vector<AxisInfo> axes() const;

  /// The option `axes` for an array of those sizes.
  std::string letters() const;

  /// A signal's sample rate, in Hz.
  std::optional<double> rate() const;

  /// That of the file that was read, or empty.
  std::string format() const;

 private:
  friend struct PipelineAccess;
  struct State;
  std::shared_ptr<const State> state_;
};

struct TableColumn {
  std::string name;
  std::variant<std::vector<std::int64_t>, std::vector<double>, std::vector<std::string>> cells;
};

/// An array or a table. Copies share the array's memory.
struct Result {
  std::vector<TableColumn> table;  ///< Empty for an array.
  MutableArrayView array;          ///< Without gaps, in C order or, for a spectrogram or the axes `ct`, its reverse.
  std::shared_ptr<void> owner;     ///< Of the array's memory.
  Info info;

  /// The array's elements, as they lie in memory. Throws Error unless they are of type T.
  template <class T>
  std::span<T> values() const {
    if (!owner || array.type != dtype_of<T>()) throw Error("the result is no array of the type that was asked for");
    std::size_t count = 1;
    for (const std::size_t size : array.shape) count *= size;
    return {static_cast<T*>(array.data), count};
  }
};

}  // namespace sigmill
