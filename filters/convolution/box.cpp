// The mean by sums: down the columns first, where the rows are read as they lie, and then along each row of sums.
//
// Integers take running sums, which are exact. Floats never subtract, as that would remember an outlier. Their columns
// are cut into blocks as long as the window, which is then a suffix of one block and a prefix of the next: three
// additions whatever its size (van Herk 1992; Gil and Werman 1993). Along a row that would be serial, so there a window
// is put together from runs of 1, 4, 16... pixels, each made on vectors from the one before.
#include "filters/convolution/box.h"

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "filters/convolution/box_ops.h"
#include "filters/convolution/column_sums.h"
#include "filters/convolution/correlator.h"
#include "filters/convolution/short_kernel.h"

namespace sigmill {
namespace {

/// Up to this many rows or runs are quickest added one by one.
constexpr std::size_t kFewTerms = 7;
constexpr std::size_t kRunGrowth = 4;
/// Up to here the passes over runs stay in cache and beat the serial sums.
constexpr std::size_t kWidestByRuns = 1024;

/// Means along a row that stays in one place, so that the terms of every pass are listed once.
template <class T>
class RowMeans {
 public:
  RowMeans(const T* row, const Patch& in, const KernelShape& window)
      : row_(row), channels_(in.channels), window_(window) {
    const T* runs = row;
    std::size_t run = 1;
    std::size_t left = window.width;  // The pixels at the window's start that no term covers yet.
    if (window.width > kWidestByRuns) {
      by_blocks_ = Buffer<T>(in.row_samples());
      terms_.push_back(by_blocks_.data());
      return;
    }
    while (left > 0) {
      const std::size_t kept = left <= kFewTerms * run ? 0 : left - left % (kRunGrowth * run);
      for (; left > kept; left -= run) terms_.push_back(runs + (left - run) * channels_);
      if (left == 0) break;
      Pass& pass = passes_.emplace_back();
      for (std::size_t k = 0; k < kRunGrowth; ++k) pass.terms[k] = runs + k * run * channels_;
      run *= kRunGrowth;
      pass.runs = Buffer<T>((in.width - run + 1) * channels_);
      runs = pass.runs.data();
    }
  }

  /// False if a mean is not finite.
  bool make(const BoxOps<T>& ops, T* out, std::size_t pixels) {
    if (!by_blocks_.empty()) sum_by_blocks(row_, channels_, by_blocks_.data(), pixels);
    for (Pass& pass : passes_) ops.sum({pass.terms, kRunGrowth}, pass.runs.data(), pass.runs.size());
    return ops.average(terms_, static_cast<T>(window_.area()), out, pixels * channels_);
  }

 private:
  struct Pass {
    const T* terms[kRunGrowth];
    Buffer<T> runs;
  };

  void sum_by_blocks(const T* row, std::size_t channels, T* sums, std::size_t pixels) const {
    const std::size_t width = window_.width;
    for (std::size_t start = 0; start < pixels; start += width) {
      const std::size_t made = std::min(width, pixels - start);
      for (std::size_t first = start * channels; first < (start + 1) * channels; ++first) {
        double suffix = 0;
        for (std::size_t j = width; j-- > 0;) {
          suffix += row[first + j * channels];
          if (j < made) sums[first + j * channels] = static_cast<T>(suffix);
        }
        double prefix = 0;
        for (std::size_t j = 1; j < made; ++j) {
          prefix += row[first + (width + j - 1) * channels];
          sums[first + j * channels] += static_cast<T>(prefix);
        }
      }
    }
  }

  const T* row_;
  std::size_t channels_;
  KernelShape window_;
  std::vector<Pass> passes_;
  Buffer<T> by_blocks_;
  std::vector<const T*> terms_;
};

template <class T>
class BoxCorrelator final : public Correlator<T> {
 public:
  explicit BoxCorrelator(const KernelShape& shape) : shape_(shape) {}

  void apply(const Patch& in, ImageView<T> out) const override { run(in, out, false); }
  bool apply_if_finite(const Patch& in, ImageView<T> out) const override { return run(in, out, true); }

 private:
  bool run(const Patch& in, ImageView<T> out, bool only_finite) const {
    if constexpr (std::is_same_v<T, float>) {
      if (only_finite && suits_short_mean(shape_, in)) return try_short_mean(shape_, in, Canvas(out));
    }
    ColumnSums<T> columns(in);
    RowMeans<T> means(columns.at(in.left), in, shape_);
    const auto finish = [&](std::size_t y) {
      columns.fill_border();
      return means.make(ops_, out.row(y), out.width) || !only_finite;
    };
    return shape_.height <= kFewTerms ? down_by_rows(columns.source(), columns.sums(), out.height, finish)
                                      : down_by_blocks(columns.source(), columns.sums(), out.height, finish);
  }

  /// Both of these put each row of sums in `sums` and call `finish`, until that returns false.
  template <class Finish>
  bool down_by_rows(const Patch& in, T* sums, std::size_t rows, Finish finish) const {
    const std::size_t height = shape_.height;
    ScratchRows<T> ring(height, in.row_samples());
    const T* terms[kFewTerms] = {};
    for (std::size_t y = 0; y < rows + height - 1; ++y) {
      std::shift_left(terms, terms + height, 1);
      terms[height - 1] = in.row(y, ring[y % height]);
      if (y + 1 < height) continue;
      ops_.sum({terms, height}, sums, in.row_samples());
      if (!finish(y + 1 - height)) return false;
    }
    return true;
  }

  template <class Finish>
  bool down_by_blocks(const Patch& in, T* sums, std::size_t rows, Finish finish) const {
    const std::size_t height = shape_.height;
    const std::size_t count = in.row_samples();
    ScratchRows<T> suffixes(std::min(height, rows), count);
    Buffer<T> prefix(count);
    Buffer<T> scratch(count);
    for (std::size_t top = 0; top < rows; top += height) {
      const std::size_t made = std::min(height, rows - top);
      const T* below = nullptr;
      for (std::size_t j = height; j-- > 0;) {
        const T* terms[] = {in.row(top + j, scratch.data()), below};
        T* suffix = j == 0 ? sums : suffixes[std::min(j, made - 1)];
        ops_.sum({terms, below == nullptr ? 1U : 2U}, suffix, count);
        below = suffix;
      }
      if (!finish(top)) return false;
      std::ranges::fill(prefix, T{0});
      for (std::size_t j = 1; j < made; ++j) {
        ops_.extend(in.row(top + height + j - 1, scratch.data()), suffixes[j], prefix.data(), sums, count);
        if (!finish(top + j)) return false;
      }
    }
    return true;
  }

  const BoxOps<T>& ops_ = box_ops<T>();
  KernelShape shape_;
};

/// A mean of bytes whose sums, and their division, fit lanes of 16 bits.
void small_mean(const Patch& in, const KernelShape& window, ImageView<std::uint8_t> out) {
  const SmallMeanOps& ops = small_mean_ops();
  ColumnSums<std::uint16_t> columns(in);
  const Patch& source = columns.source();
  const auto row = [&](std::size_t y) {
    return static_cast<const std::uint8_t*>(source.rows[y]) + source.left * in.channels;
  };
  for (std::size_t y = 0; y < in.height(); ++y) {
    ops.slide(row(y), y < window.height ? nullptr : row(y - window.height), columns.sums(), source.row_samples());
    if (y + 1 < window.height) continue;
    columns.fill_border();
    ops.average[window.width / 2](columns.at(in.left), in.channels, window.area(), out.row(y + 1 - window.height),
                                  out.width * out.channels);
  }
}

template <class In, class Out>
void running_mean(const Patch& in, const KernelShape& window, ImageView<Out> out) {
  if constexpr (std::is_same_v<Out, std::uint8_t>) {
    if (SmallMeanOps::takes(window.width, window.area())) return small_mean(in, window, out);
  }
  const IntegerBoxOps<In, Out>& ops = integer_box_ops<In, Out>();
  ColumnSums<std::uint32_t> columns(in);
  const Patch& source = columns.source();
  const auto row = [&](std::size_t y) { return static_cast<const In*>(source.rows[y]) + source.left * in.channels; };
  const std::size_t count = out.width * out.channels;
  Buffer<std::uint32_t> scratch((columns.pixels() + kIntegralGroup) * in.channels, 0);
  Buffer<std::uint32_t> totals(columns.pixels() * in.channels);

  // A narrow window is the sum of its columns, less nothing; a wide one is the difference of two totals.
  const bool narrow = window.width <= kFewTerms;
  std::vector<const std::uint32_t*> terms;
  for (std::size_t x = 0; narrow && x < window.width; ++x) terms.push_back(columns.at(in.left) + x * in.channels);
  const std::uint32_t* low = narrow ? scratch.data() : totals.data() + (columns.at(in.left) - columns.all());
  const std::uint32_t* high = narrow ? totals.data() : low + window.width * in.channels;

  for (std::size_t y = 0; y < in.height(); ++y) {
    ops.slide(row(y), y < window.height ? nullptr : row(y - window.height), columns.sums(), source.row_samples());
    if (y + 1 < window.height) continue;
    columns.fill_border();
    if (narrow) {
      ops.sum(terms, totals.data(), count);
    } else {
      ops.integrate(columns.all(), columns.pixels(), in.channels, scratch.data(), totals.data());
    }
    ops.divide(high, low, static_cast<std::int32_t>(window.area()), out.row(y + 1 - window.height), count);
  }
}

}  // namespace

bool suits_integer_mean(SampleType type, const KernelShape& window) {
  constexpr std::size_t kLargestSum = std::numeric_limits<std::int32_t>::max();
  return (type == SampleType::u8 && window.area() <= kLargestSum >> 8) ||
         (type == SampleType::u16 && window.area() <= kLargestSum >> 16);
}

void integer_mean(const Patch& in, const KernelShape& window, const Canvas& out) {
  if (suits_short_mean(window, in) && try_short_mean(window, in, out)) return;
  const auto mean = [&]<class In>(In) {
    if (out.type == SampleType::f32) return running_mean<In>(in, window, out.view<float>());
    running_mean<In>(in, window, out.view<In>());
  };
  in.type == SampleType::u8 ? mean(std::uint8_t{}) : mean(std::uint16_t{});
}

template <class T>
std::unique_ptr<Correlator<T>> make_box_correlator(const KernelShape& shape) {
  return std::make_unique<BoxCorrelator<T>>(shape);
}
template std::unique_ptr<Correlator<float>> make_box_correlator(const KernelShape&);
template std::unique_ptr<Correlator<double>> make_box_correlator(const KernelShape&);

}  // namespace sigmill
