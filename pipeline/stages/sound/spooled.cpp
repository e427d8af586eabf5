#include "pipeline/stages/sound/spooled.h"

#include <cmath>

namespace sigmill {

ReadPlane planes_of_spool(std::shared_ptr<const Spool> spool, ChannelMix mix) {
  return
      [spool = std::move(spool), mix = std::move(mix)](std::size_t plane, std::int64_t first, std::span<double> out) {
        const std::size_t channels = spool->layout().channels;
        if (channels == 1) return spool->read(first, out);
        Buffer<double> frames(out.size() * channels);
        spool->read(first, frames.span());
        mix.extract(frames.data(), channels, plane, out.size(), out.data());
      };
}

template <class Take>
void CentredSignal::for_each_piece(std::size_t plane, Range rows, Take take) const {
  Buffer<double> values(kPieceRows);
  for (std::int64_t first = rows.begin; first < rows.end; first += kPieceRows) {
    const std::span<double> piece = values.span().first(std::min(kPieceRows, rows.end - first));
    read(plane, first, piece);
    take(first, piece);
  }
}

CentredSignal::CentredSignal(ReadPlane read, std::size_t planes, std::int64_t length)
    : read_(std::move(read)), length_(length), means_(planes) {
  double widest = 0;
  for (std::size_t plane = 0; plane < planes; ++plane) {
    double sum = 0;
    double count = 0;
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for_each_piece(plane, {0, length}, [&](std::int64_t, std::span<const double> piece) {
      for (const double value : piece) {
        if (!std::isfinite(value)) continue;
        sum += value;
        count += 1;
        low = std::min(low, value);
        high = std::max(high, value);
      }
    });
    if (count > 0) means_[plane] = std::clamp(sum / count, low, high);
    widest = std::max(widest, high - low);
  }
  scale_ = widest > 0 ? 1 / widest : 0;
  if (varies()) scale_ /= std::sqrt(energy({0, length}));
}

void CentredSignal::read(std::size_t plane, std::int64_t first, std::span<double> out) const {
  read_(plane, first, out);
  for (double& value : out) value = (value - means_[plane]) * scale_;
}

StoredSignal CentredSignal::stored() const {
  return {
      length_, [this](std::size_t plane, std::int64_t first, std::span<float> out) {
        for_each_piece(plane, {first, first + std::ssize(out)}, [&](std::int64_t at, std::span<const double> piece) {
          std::ranges::transform(piece, &out[at - first],
                                 [](double value) { return std::isfinite(value) ? static_cast<float>(value) : 0; });
        });
      }};
}

double CentredSignal::energy(Range rows) const {
  double sum = 0;
  for (std::size_t plane = 0; plane < means_.size(); ++plane) {
    for_each_piece(plane, rows, [&](std::int64_t, std::span<const double> piece) {
      double part = 0;
      for (const double value : piece) part += std::isfinite(value) ? value * value : 0;
      sum += part;
    });
  }
  return sum;
}

std::function<FloatStore()> spooled_stores(Emitter& out) {
  return [&out]() -> FloatStore {
    const std::shared_ptr<Spool> spool = out.make_spool({});
    return {
        [spool](std::span<const float> values) {
          Array rows(SampleType::f32, values.size(), 1, 1);
          std::copy_n(values.data(), values.size(), rows.samples<float>().data());
          spool->append(std::make_shared<const Chunk>(std::move(rows)));
        },
        [spool](std::size_t first, std::span<float> values) { spool->read(static_cast<std::int64_t>(first), values); }};
  };
}

}  // namespace sigmill
