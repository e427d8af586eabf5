// The few types that every public sigmill header shares.
#pragma once

#include <cstddef>
#include <functional>
#include <stdexcept>
#include <utility>

namespace sigmill {

/// What sigmill throws for a wrong argument or bad data. The message says what to change.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A parallel for-each that large kernels hand their independent parts to. The default one is a plain loop.
/// Kernels cut their work the same way whatever the executor, so results never depend on it.
class Executor {
 public:
  using Body = std::function<void(std::size_t index)>;
  using ForEach = std::function<void(std::size_t count, const Body& body)>;

  Executor() = default;

  /// `for_each` must call `body` once for each index below `count`, on any threads, return when all calls have ended,
  /// and pass on an exception that one of them throws.
  explicit Executor(ForEach for_each) : for_each_(std::move(for_each)) {}

  void for_each(std::size_t count, const Body& body) const {
    if (for_each_ && count > 1) return for_each_(count, body);
    for (std::size_t index = 0; index < count; ++index) body(index);
  }

 private:
  ForEach for_each_;
};

/// What lies past the ends of `a b c d`.
enum class Border {
  mirror,   ///< c b | a b c d | c b
  reflect,  ///< b a | a b c d | d c
  nearest,  ///< a a | a b c d | d d
  zero,     ///< 0 0 | a b c d | 0 0
};

/// What a window does with NaN.
enum class NanPolicy {
  omit,       ///< It uses the values that it has, and a NaN stays where it was.
  fill,       ///< The same, but a NaN is replaced too.
  propagate,  ///< Every window that holds a NaN gives NaN.
};

/// Pixels that someone else owns, with their channels interleaved.
template <class T>
struct ImageView {
  T* data = nullptr;
  std::size_t width = 0;
  std::size_t height = 0;
  std::size_t channels = 1;
  std::size_t stride = 0;  ///< Samples from one row to the next; 0 means width × channels.

  T* row(std::size_t y) const { return data + y * (stride != 0 ? stride : width * channels); }
  operator ImageView<const T>() const { return {data, width, height, channels, stride}; }
};

}  // namespace sigmill
