#include "filters/fft/row_passes.h"

#include <algorithm>

namespace sigmill::fft {
namespace {

// Chosen with fft_bench.
struct Least {
  std::size_t matrix_bytes;
  std::size_t row_bytes;
};
constexpr Least kLeastAligned = {std::size_t{64} << 10, 256};
constexpr Least kLeastUnaligned = {std::size_t{512} << 10, 1024};  // Such rows have their ends to do.
constexpr std::size_t kLargestBandBytes = std::size_t{9} << 20;
constexpr std::size_t kPiecesBytes = std::size_t{256} << 10;  // A piece of a row from each band.
constexpr std::size_t kShortestPieceBytes = 4096;

}  // namespace

template <class T>
auto RowPasses<T>::make(std::size_t height, std::size_t width) -> std::optional<RowPasses> {
  const std::size_t row_bytes = 2 * width * sizeof(T);
  const std::vector<const PackedKernels<T>*> allowed = allowed_packed_kernels<T>();
  const Least least = row_bytes % kAlignment == 0 ? kLeastAligned : kLeastUnaligned;
  if (allowed.empty() || row_bytes < least.row_bytes || height * row_bytes < least.matrix_bytes) return std::nullopt;
  const std::vector<std::size_t> radices = plan_row_passes(*allowed.front(), height, row_bytes);
  if (radices.empty()) return std::nullopt;
  return RowPasses(*allowed.front(), radices, width);
}

template <class T>
RowPasses<T>::RowPasses(const PackedKernels<T>& kernels, std::span<const std::size_t> radices, std::size_t width)
    : row_values_(2 * width), sources_{0} {
  const std::size_t row_bytes = row_values_ * sizeof(T);
  for (const std::size_t radix : radices) {
    const std::size_t steps = sources_.size();
    const auto merge =
        std::ranges::find(kernels.radices, radix, &PackedKernels<T>::Radix::radix)->merge_rows[steps > 1];
    passes_.push_back({merge, radix, steps, Twiddles<T>(TwiddleForm::shared, radix * steps, radix, 1)});
    // The kth shorter transform takes the rows k, k + radix and so on.
    sources_.resize(radix * steps);
    for (std::size_t place = sources_.size(); place-- > 0;)
      sources_[place] = sources_[place % steps] * radix + place / steps;
    if (passes_.size() < radices.size() && sources_.size() * row_bytes <= kLargestBandBytes) {
      band_passes_ = passes_.size();
      band_rows_ = sources_.size();
    }
  }
  pieces_ = divide_up(row_bytes, std::max(kPiecesBytes / (sources_.size() / band_rows_), kShortestPieceBytes));
}

template <class T>
void RowPasses<T>::butterfly(const Pass& pass, std::size_t step, T sign, T* block, std::size_t values) const {
  pass.merge(block + step * row_values_, pass.steps * row_values_, values,
             pass.twiddles.scalars.data() + 2 * step * (pass.radix - 1), sign);
}

template <class T>
void RowPasses<T>::make_band(std::size_t band, const MakeRow& make_row, T sign, T* out, Workspace<T> work) const {
  for (std::size_t made = band * band_rows_ + 1; made <= (band + 1) * band_rows_; ++made) {
    make_row(sources_[made - 1], sources_[std::min(made, sources_.size() - 1)], out + (made - 1) * row_values_, work);
    for (const Pass& pass : std::span(passes_).first(band_passes_)) {
      if (made % pass.rows() != 0) break;
      for (std::size_t step = 0; step < pass.steps; ++step)
        butterfly(pass, step, sign, out + (made - pass.rows()) * row_values_, row_values_);
    }
  }
}

template <class T>
void RowPasses<T>::merge_bands(std::size_t piece, T sign, T* out) const {
  const auto start_of = [&](std::size_t part) {
    constexpr std::size_t kLine = kAlignment / sizeof(T);
    return part == pieces_ ? row_values_ : row_values_ / kLine * part / pieces_ * kLine;
  };
  const std::size_t first = start_of(piece % pieces_);
  const std::size_t values = start_of(piece % pieces_ + 1) - first;
  for (const Pass& pass : std::span(passes_).subspan(band_passes_)) {
    for (std::size_t block = 0; block < sources_.size(); block += pass.rows()) {
      for (std::size_t step = piece / pieces_; step < pass.steps; step += band_rows_)
        butterfly(pass, step, sign, out + block * row_values_ + first, values);
    }
  }
}

template <class T>
void RowPasses<T>::run(const MakeRow& make_row, std::size_t scratch_values, T sign, T* out, Workspace<T> work) const {
  const std::size_t bytes = sources_.size() * row_values_ * sizeof(T);
  const std::size_t bands = sources_.size() / band_rows_;
  if (band_rows_ == 1 && bands < kManyPieces) {
    for (std::size_t band = 0; band < bands; ++band) make_band(band, make_row, sign, out, work);
  } else {
    share_out(bands, bytes, scratch_values, work, [&](std::size_t from, std::size_t to, T* scratch) {
      for (std::size_t band = from; band < to; ++band) make_band(band, make_row, sign, out, {scratch, Executor()});
    });
  }
  share_out(band_rows_ * pieces_, bytes, 0, work, [&](std::size_t from, std::size_t to, T* /*scratch*/) {
    for (std::size_t piece = from; piece < to; ++piece) merge_bands(piece, sign, out);
  });
}

template class RowPasses<float>;
template class RowPasses<double>;

}  // namespace sigmill::fft
