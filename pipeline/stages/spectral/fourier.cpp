// Each channel is gathered into a plane of its own and transformed in place. Real data keeps only the half of its
// spectrum that is not redundant; the other half is made a chunk at a time, on the way out.
#include "pipeline/stages/spectral/fourier.h"

#include <sigmill/filters/fft.h>

#include <cmath>
#include <deque>

#include "filters/fft/transform_bytes.h"
#include "io/data/text.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

constexpr std::int64_t kMaxFourierPoints = std::int64_t{1} << 31;

/// One channel as the transform sees it. A signal is a single row.
struct PlaneShape {
  std::size_t width = 0;
  std::size_t height = 0;
  bool real = false;

  std::size_t points() const { return width * height; }
  std::size_t stored_width() const { return real ? width / 2 + 1 : width; }
};

PlaneShape plane_shape(const Layout& input, std::int64_t length) {
  if (length == 0) fail("there are no samples to work on");
  if (length > kMaxFourierPoints / static_cast<std::int64_t>(input.width)) {
    fail("it passes the limit of {} points in one transform; transform a part of it", kMaxFourierPoints);
  }
  const auto rows = static_cast<std::size_t>(length);
  const bool real = !is_complex(input.type);
  return input.kind == Kind::image ? PlaneShape{input.width, rows, real} : PlaneShape{rows, 1, real};
}

template <class T>
std::uint64_t fourier_bytes(const PlaneShape& shape, std::size_t channels) {
  return channels * shape.stored_width() * shape.height * sizeof(std::complex<T>) +
         fft::transform_bytes<T>(shape.width, shape.height, shape.real);
}

/// Empty until it is made. Where the length is known, that is once for a plan, and not for each item.
template <class T>
using Transform = std::variant<std::monostate, Fft<T>, RealFft<T>>;

template <class T>
Transform<T> make_transform(const PlaneShape& shape) {
  if (shape.real) return RealFft<T>(shape.width, shape.height);
  return Fft<T>(shape.width, shape.height);
}

template <class T>
class FourierPlanes {
 public:
  using Complex = std::complex<T>;

  FourierPlanes(const PlaneShape& shape, std::vector<std::size_t> channels)
      : shape_(shape), channels_(std::move(channels)) {
    while (planes_.size() < channels_.size()) planes_.emplace_back(shape.stored_width() * shape.height);
  }

  void append(const Array& array) {
    const std::size_t count = array.rows() * array.width();
    if (filled_ + count > shape_.points()) fail("it holds more samples than its header says; copy it again");
    for (std::size_t plane = 0; plane < planes_.size(); ++plane) {
      const auto gather = [&]<class From, class To>(To* to) {
        const From* from = array.samples<From>().data() + channels_[plane];
        if (array.channels() == 1) {
          std::transform(from, from + count, to + filled_, [](From value) { return static_cast<To>(value); });
          return;
        }
        for (std::size_t i = 0; i < count; ++i) to[filled_ + i] = static_cast<To>(from[i * array.channels()]);
      };
      if (shape_.real) {
        visit_real(array.type(),
                   [&]<class From>() { gather.template operator()<From>(reals_of(planes_[plane]).data()); });
      } else if (array.type() == SampleType::c64) {
        gather.template operator()<std::complex<float>>(planes_[plane].data());
      } else {
        gather.template operator()<std::complex<double>>(planes_[plane].data());
      }
    }
    filled_ += count;
  }

  void transform(const Transform<T>& prepared, bool inverse, const Executor& executor) {
    if (filled_ != shape_.points()) fail("it holds fewer samples than its header says; copy it again");
    const Transform<T> made = prepared.index() > 0 ? prepared : make_transform<T>(shape_);
    if (!shape_.real) {
      const auto& fft = std::get<Fft<T>>(made);
      for (Buffer<Complex>& plane : planes_) {
        inverse ? fft.inverse(plane.span(), plane.span(), executor) : fft.forward(plane.span(), plane.span(), executor);
      }
      return;
    }
    const auto& fft = std::get<RealFft<T>>(made);
    for (Buffer<Complex>& plane : planes_) {
      fft.forward(reals_of(plane), plane.span(), executor);
      if (!inverse) continue;
      // The inverse transform of real data is the conjugate of its forward one, over the size.
      for (Complex& value : plane) value = std::conj(value) / static_cast<T>(shape_.points());
    }
  }

  /// Fills rows from `first` on with the transform.
  void copy_values(std::size_t first, Array& out) const {
    const std::span<Complex> to = out.samples<Complex>();
    std::size_t x = first * out.width() % shape_.width;
    std::size_t y = first * out.width() / shape_.width;
    for (std::size_t done = 0; done < to.size(); x = 0, ++y) {
      const std::size_t count = std::min(shape_.width - x, (to.size() - done) / planes_.size());
      for (std::size_t plane = 0; plane < planes_.size(); ++plane)
        copy_run(planes_[plane], x, x + count, y, &to[done + plane]);
      done += count * planes_.size();
    }
  }

  /// The same with an image's log-magnitude, shifted as by numpy.fft.fftshift.
  void copy_log_magnitudes(std::size_t first, Array& out) const {
    const auto unshifted = [](std::size_t at, std::size_t size) {
      return at < size / 2 ? at + size - size / 2 : at - size / 2;
    };
    T* to = out.samples<T>().data();
    for (std::size_t y = first; y < first + out.rows(); ++y) {
      for (std::size_t x = 0; x < shape_.width; ++x) {
        for (const Buffer<Complex>& plane : planes_) {
          *to++ = std::log1p(std::abs(at(plane, unshifted(x, shape_.width), unshifted(y, shape_.height))));
        }
      }
    }
  }

 private:
  std::span<T> reals_of(Buffer<Complex>& plane) const { return {reinterpret_cast<T*>(plane.data()), shape_.points()}; }

  /// A part of a row, into every planes_.size()-th value: first what is stored, and then what mirrors that.
  void copy_run(const Buffer<Complex>& plane, std::size_t x, std::size_t end, std::size_t y, Complex* to) const {
    const std::size_t stored = shape_.stored_width();
    const std::size_t step = planes_.size();
    for (const Complex* row = &plane[y * stored]; x < std::min(end, stored); ++x, to += step) *to = row[x];
    const Complex* mirror = &plane[(y == 0 ? 0 : shape_.height - y) * stored];
    for (const std::size_t width = shape_.width; x < end; ++x, to += step) *to = std::conj(mirror[width - x]);
  }

  Complex at(const Buffer<Complex>& plane, std::size_t x, std::size_t y) const {
    const std::size_t stored = shape_.stored_width();
    if (x < stored) return plane[y * stored + x];
    return std::conj(plane[(y == 0 ? 0 : shape_.height - y) * stored + shape_.width - x]);
  }

  PlaneShape shape_;
  std::vector<std::size_t> channels_;  // Of the input, for each plane.
  std::vector<Buffer<Complex>> planes_;
  std::size_t filled_ = 0;
};

template <class T>
class FourierFold final : public Fold {
 public:
  FourierFold(FourierResult result, Layout input, Layout output, Transform<T> prepared)
      : result_(result), input_(std::move(input)), output_(std::move(output)), prepared_(std::move(prepared)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    waiting_.push_back(chunk);
    rows_ += length_of(*chunk);
    if (input_.length) return gather(*input_.length);
    // A stream's length is known only at its end, so its chunks wait, beside the planes that they will fill.
    const std::size_t bytes = input_.row_bytes() + input_.row_samples() * sizeof(T) * (is_complex(input_.type) ? 2 : 1);
    out.expect_memory(static_cast<double>(rows_) * static_cast<double>(bytes));
  }

  void finish(Emitter& out) override {
    if (input_.length != rows_)
      out.expect_memory(static_cast<double>(fourier_bytes<T>(plane_shape(input_, rows_), output_.channels)));
    gather(rows_);
    planes_->transform(prepared_, result_ == FourierResult::inverse, out.executor());
    output_.length = rows_;
    out.relayout(output_);
    const std::int64_t block = block_rows(output_.row_bytes(), 0);
    for (std::int64_t first = 0; first < rows_; first += block) {
      const std::size_t rows = std::min(block, rows_ - first);
      const auto make = [planes = planes_, first, rows, type = output_.type, width = output_.width,
                         channels = output_.channels](const Executor& /*executor*/) -> Chunk {
        Array array(type, rows, width, channels);
        is_complex(type) ? planes->copy_values(first, array) : planes->copy_log_magnitudes(first, array);
        return array;
      };
      out.defer(make, rows * output_.row_bytes());
    }
  }

 private:
  void gather(std::int64_t length) {
    if (!planes_) {
      std::vector<std::size_t> channels;
      for (std::size_t channel = 0; channel < input_.channels; ++channel) {
        if (output_.channels == input_.channels || channel != input_.alpha) channels.push_back(channel);
      }
      planes_ = std::make_shared<FourierPlanes<T>>(plane_shape(input_, length), std::move(channels));
    }
    for (; !waiting_.empty(); waiting_.pop_front()) planes_->append(std::get<Array>(*waiting_.front()));
  }

  FourierResult result_;
  Layout input_;
  Layout output_;
  Transform<T> prepared_;
  std::deque<ChunkPtr> waiting_;
  std::int64_t rows_ = 0;
  std::shared_ptr<FourierPlanes<T>> planes_;
};

Layout fourier_layout(FourierResult result, const Layout& input, SampleType real_type) {
  const bool single = real_type == SampleType::f32;
  Layout output{.kind = input.kind,
                .length = input.length,
                .width = input.width,
                .channels = input.channels,
                .type = single ? SampleType::c64 : SampleType::c128,
                .depth = single ? Depth::f32 : Depth::f64,
                .computed = true,
                .colour = input.colour};
  if (result == FourierResult::log_magnitude) {
    output.type = real_type;
    if (input.alpha) --output.channels;
  } else {
    output.channel_names = input.channel_names;
  }
  if (result != FourierResult::log_magnitude) output.stored_channels = input.stored_channels;
  output.page_axes = input.page_axes;
  output.flat_pages = input.flat_pages;
  output.orientation = input.orientation;
  output.reciprocal = input.kind == Kind::image && result != FourierResult::inverse;
  if (result == FourierResult::inverse) {
    output.axis = input.axis;
    output.across = input.across;
  }
  return output;
}

}  // namespace

Plan plan_fourier(FourierResult result, const Settings& settings, const Layout& input) {
  const SampleType type = settings.working_type(input);
  Plan plan{.output = fourier_layout(result, input, type)};
  plan.method = fmt::format("{}{} FFT, {} precision", is_complex(input.type) ? "complex" : "real",
                            input.kind == Kind::image ? " 2-D" : "", type == SampleType::f32 ? "single" : "double");
  visit_float(type, [&]<class T>() {
    const auto transform = std::make_shared<Transform<T>>();
    if (input.length) {
      const PlaneShape shape = plane_shape(input, *input.length);
      plan.bytes = fourier_bytes<T>(shape, plan.output.channels);
      plan.prepare = [transform, shape] { *transform = make_transform<T>(shape); };
    }
    plan.steps.emplace_back(MakeFold([result, input, output = plan.output, transform] {
      return std::make_unique<FourierFold<T>>(result, input, output, *transform);
    }));
  });
  return plan;
}

}  // namespace sigmill
