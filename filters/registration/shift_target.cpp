#include "filters/registration/shift_target.h"

#include "filters/core/huge_pages.h"
#include "filters/fft/transform_bytes.h"

namespace sigmill {
namespace {

using registration::TaperedPlane;

constexpr std::size_t kTransformBandRows = 64;

PixelShift sides_of(RowView<float> plane) { return {std::int64_t(plane.width), std::int64_t(plane.rows.size())}; }

/// In a transform that `wraps`, each shift has a second one a side away added to it.
PixelShift transform_size(PixelShift moving, PixelShift fixed, PixelShift most, bool wraps) {
  const auto side = [=](std::int64_t a, std::int64_t b, std::int64_t limit) {
    return std::int64_t(next_fast_size(std::max(a, b) + (wraps ? 0 : std::min(limit, std::min(a, b) - 1))));
  };
  return {side(moving.x, fixed.x, most.x), side(moving.y, fixed.y, most.y)};
}

}  // namespace

std::uint64_t ShiftTarget::bytes(PixelShift moving, PixelShift fixed, PixelShift most) {
  const PixelShift size = transform_size(moving, fixed, most, moving == fixed);
  return 2 * (size.x + 2) * size.y * sizeof(float) + fft::transform_bytes<float>(size.x, size.y, true);
}

std::optional<PlaneShift> ShiftTarget::find(RowView<float> moving, const Executor& executor) {
  const TaperedPlane tapered(moving);
  if (tapered.is_constant() || is_constant()) return std::nullopt;
  // Up to a quarter of a side, the windows leave the shift that wraps around a hundredth of the weight. So planes of
  // one size are padded, at four times the cost, only if their peak lies further out.
  const PixelShift sides = sides_of(moving);
  const bool wraps = sides == sides_of(fixed_.values());
  PixelShift whole = peak(tapered, wraps, executor);
  if (wraps && (4 * std::abs(whole.x) > sides.x || 4 * std::abs(whole.y) > sides.y))
    whole = peak(tapered, false, executor);
  return refine_shift(moving, fixed_.values(), whole, most_, executor);
}

void ShiftTarget::transform(const TaperedPlane& plane, Buffer<std::complex<float>>& spectrum,
                            const Executor& executor) {
  const std::span values(reinterpret_cast<float*>(spectrum.data()), fft_->size());
  executor.for_each(divide_up(size_.y, kTransformBandRows), [&](std::size_t band) {
    const std::size_t top = band * kTransformBandRows;
    for (std::size_t y = top; y < std::min<std::size_t>(top + kTransformBandRows, size_.y); ++y) {
      const std::span row = values.subspan(y * size_.x, size_.x);
      if (y < plane.values().rows.size()) plane.copy_row(y, row.data());
      std::ranges::fill(row.subspan(y < plane.values().rows.size() ? plane.values().width : 0), 0);
    }
  });
  fft_->forward(values, spectrum.span(), scratch_, executor);
}

PixelShift ShiftTarget::peak(const TaperedPlane& moving, bool wraps, const Executor& executor) {
  const PixelShift ours = sides_of(moving.values());
  const PixelShift theirs = sides_of(fixed_.values());
  if (const PixelShift size = transform_size(ours, theirs, most_, wraps); size != size_) {
    size_ = size;
    fft_.emplace(size.x, size.y);
    for (auto* buffer : {&fixed_spectrum_, &work_}) *buffer = {};
    for (auto* buffer : {&fixed_spectrum_, &work_}) {
      *buffer = Buffer<std::complex<float>>(fft_->bins());
      prefer_huge_pages(std::as_writable_bytes(buffer->span()));
    }
    transform(fixed_, fixed_spectrum_, executor);
  }
  transform(moving, work_, executor);
  registration::multiply_conjugate(work_.span(), fixed_spectrum_.data());
  const std::span correlation(reinterpret_cast<float*>(work_.data()), fft_->size());
  fft_->inverse(work_.span(), correlation, scratch_, executor);

  const auto limits = [&](PixelShift sides) {
    return PixelShift{std::min({sides.x - 1, most_.x, wraps ? size_.x / 2 : size_.x}),
                      std::min({sides.y - 1, most_.y, wraps ? size_.y / 2 : size_.y})};
  };
  const PixelShift before = limits(ours);
  const PixelShift after = limits(theirs);
  PixelShift best;
  float highest = correlation.front();
  for (std::int64_t y = -before.y; y <= after.y; ++y) {
    const std::span row = correlation.subspan((y + size_.y) % size_.y * size_.x, size_.x);
    for (const auto& [part, first] :
         {std::pair(row.last(before.x), -before.x), std::pair(row.first(after.x + 1), std::int64_t{0})}) {
      const float top = registration::survey_row(part).max;
      if (top <= highest) continue;
      highest = top;
      best = {first + (std::ranges::find(part, top) - part.begin()), y};
    }
  }
  return best;
}

}  // namespace sigmill
