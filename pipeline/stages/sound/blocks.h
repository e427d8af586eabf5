// What the stages for sound share: a Map's input as the kernels take it, and options that must be one value.
#pragma once

#include "filters/resample/stretch.h"
#include "pipeline/graph/copy_samples.h"
#include "pipeline/stages/common.h"

namespace sigmill {

/// The rows of a block that are data and not border, as T. They are not copied if they lie together in that type.
template <class T>
class PresentRows {
 public:
  explicit PresentRows(const InputBlock& in) : rows_(in.array()), first_(in.input().begin), present_(in.present()) {
    if (rows_.type() != sample_type_of<T>()) rows_ = converted(rows_, sample_type_of<T>());
  }

  std::span<const T> samples() const {
    return rows_.samples<T>().subspan((present_.begin - first_) * rows_.channels(), present_.size() * rows_.channels());
  }
  Stretch<const T> stretch() const { return Stretch<const T>::of(samples(), present_.begin, rows_.channels()); }

 private:
  Array rows_;
  std::int64_t first_;
  Range present_;
};

/// A block's result, which `fill` makes of its input.
template <class T, class Fill>
Chunk filled_block(const InputBlock& in, std::size_t channels, const Fill& fill) {
  const PresentRows<T> rows(in);
  Array out = in.make_output(sample_type_of<T>(), 1, channels);
  fill(rows.stretch(), Stretch<T>::of(out.samples<T>(), in.output().begin, channels));
  return out;
}

/// For a signal, the columns of a table are channels, and a single row is one channel.
inline std::size_t channels_as_signal(const Matrix& matrix) {
  return matrix.height() > 1 ? matrix.width * matrix.channels : matrix.channels;
}

/// Of an option whose type is a list.
inline double single_number(const Settings& settings, std::string_view option) {
  if (settings.numbers(option).size() != 1) fail("--{} {}: give one value", option, settings.text(option));
  return settings.numbers(option).front();
}

/// An option of the type position, as a length in rows. It may be 0.
inline double rows_in_duration(const Settings& settings, std::string_view option, const Layout& input) {
  const Position length = settings.get<Position>(option);
  if (length.unit == Unit::samples) return length.amount;
  if (length.unit != Unit::seconds)
    fail("--{} {}: give samples, or a time such as 50ms", option, settings.text(option));
  if (input.axis.unit != "s") fail("--{} {} is a time, and {}", option, settings.text(option), why_no_rate(input));
  return std::min(length.amount * input.axis.rate(), kLargestSide);
}

}  // namespace sigmill
