#include "filters/correlation/scorer.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "filters/correlation/tile_scorer.h"

namespace sigmill {
namespace {

/// Gives each plane the mean 0, and all together the length 1.
void standardise(std::span<double> values, std::size_t area) {
  double peak = 0;
  for (std::size_t first = 0; first < values.size(); first += area) {
    const std::span<double> plane = values.subspan(first, area);
    const double start = plane[0];  // Taking it away first keeps the digits that a large offset would cost the mean.
    long double sum = 0;
    for (double& value : plane) sum += value -= start;
    const auto mean = static_cast<double>(sum / area);
    for (double& value : plane) peak = std::max(peak, std::abs(value -= mean));
  }
  if (peak == 0)
    throw Error("the template is constant, so nothing is more like it than the rest; give one that varies");
  long double squares = 0;
  for (double& value : values) {
    value /= peak;
    squares += value * value;
  }
  const auto length = static_cast<double>(std::sqrt(squares));
  if (!std::isfinite(length)) throw Error("the template's values are too large to subtract; scale them down");
  for (double& value : values) value /= length;
}

}  // namespace

TemplateScorer::TemplateScorer(SearchDesign design, std::vector<double> planes)
    : design_(std::move(design)), taps_(std::move(planes)) {
  const std::size_t width = design_.width;
  const std::size_t area = width * design_.height;
  if (const auto is_hole = [](double value) { return std::isnan(value); }; std::ranges::any_of(taps_, is_hole)) {
    std::vector<std::size_t> places;
    for (std::size_t place = 0; place < area; ++place) {
      if (!is_hole(taps_[place])) places.push_back(place);
    }
    std::erase_if(taps_, is_hole);
    standardise(taps_, places.size());
    masked_.emplace(design_, places, std::move(taps_));
    return;
  }
  standardise(taps_, area);
  if (design_.transform == 0) return;

  // A tile's rows are convolved end to end as one sequence, with the template reversed and laid out at their pitch.
  convolver_.emplace(design_.transform);
  std::vector<double> unwound((design_.height - 1) * design_.pitch() + width);
  for (std::size_t first = 0; first < taps_.size(); first += area) {
    for (std::size_t y = 0; y < design_.height; ++y) {
      std::copy_n(&taps_[first + y * width], width, unwound.rbegin() + y * design_.pitch());
    }
    spectra_.push_back(convolver_->spectrum(unwound));
  }
}

void TemplateScorer::score(const Patch& in, ImageView<Score> out, const Executor& executor) const {
  std::vector<ScoreTile> tiles;
  for (std::size_t y = 0; y < out.height; y += design_.tile_height) {
    for (std::size_t x = 0; x < out.width; x += design_.tile_width) {
      const std::size_t wide = std::min(design_.tile_width, out.width - x);
      const std::size_t high = std::min(design_.tile_height, out.height - y);
      tiles.push_back({in.crop(x, y, wide + design_.width - 1, high + design_.height - 1),
                       {out.row(y) + x, wide, high, 1, std::max(out.stride, out.width)}});
    }
  }
  if (masked_) {
    for (const ScoreTile& tile : tiles) masked_->score_tile(tile.in, tile.out, executor);
    return;
  }
  TileScorer scorer(*this, executor);
  for (std::size_t first = 0; first < tiles.size(); first += 2) {
    scorer.score(std::span(tiles).subspan(first, std::min<std::size_t>(2, tiles.size() - first)));
  }
}

}  // namespace sigmill
