// Each sample of a tile is replaced by its place in the sorted list, so that a window is a set of bits. The window
// winds through the tile, and only the samples on its rim enter and leave.
#include "filters/rank/order.h"
#include "filters/rank/ordinal.h"
#include "filters/rank/select.h"
#include "filters/rank/word_bits.h"
#include "filters/volume/median_tiles.h"

namespace sigmill::volume {
namespace {

/// What a window gains and loses in one move, as offsets from its corner before the move.
struct Rim {
  std::vector<std::uint32_t> entering;
  std::vector<std::uint32_t> leaving;
};

/// The ordinals in a window. Those from `numbers` on stand for NaN.
class WindowBits {
 public:
  WindowBits(std::size_t ordinals, std::uint32_t numbers)
      : words_(divide_up(ordinals, 64)), numbers_(numbers), has_gaps_(numbers < ordinals) {}

  /// `sign` is 1 for those that enter, and −1 for those that leave.
  void flip(const std::uint32_t* corner, std::span<const std::uint32_t> offsets, std::int64_t sign) {
    std::uint64_t* words = words_.data();
    const std::size_t cursor = cursor_;
    std::int64_t below = 0;
#pragma GCC unroll 4
    for (const std::uint32_t offset : offsets) {
      const std::uint32_t ordinal = corner[offset];
      words[ordinal / 64] ^= std::uint64_t{1} << ordinal % 64;
      below += ordinal / 64 < cursor ? 1 : 0;
    }
    below_ += sign * below;
    for (std::size_t i = 0; has_gaps_ && i < offsets.size(); ++i) gaps_ += corner[offsets[i]] >= numbers_ ? sign : 0;
  }

  std::size_t gaps() const { return gaps_; }

  std::size_t member(std::int64_t rank) {
    while (rank < below_) below_ -= rank::WordBits(words_[--cursor_]).count();
    for (;; ++cursor_) {
      const rank::WordBits bits(words_[cursor_]);
      if (rank - below_ < bits.count()) return 64 * cursor_ + bits.place_of(rank - below_);
      below_ += bits.count();
    }
  }

 private:
  std::vector<std::uint64_t> words_;
  std::uint32_t numbers_;
  bool has_gaps_;
  std::size_t cursor_ = 0;
  std::int64_t below_ = 0;  // The members in the words before the cursor.
  std::int64_t gaps_ = 0;
};

struct Moves {
  Moves(const Window& window, std::size_t width, std::size_t height) {
    const std::vector<WindowRun> runs = window.runs();
    const auto rows = static_cast<std::size_t>(window.sides.height);
    const auto covers = [](WindowRun run, std::size_t x) { return x >= run.first && x < run.first + run.length; };
    for (std::size_t row = 0; row < runs.size(); ++row) {
      const WindowRun run = runs[row];
      const std::size_t y = row % rows;
      const auto at = [&](std::size_t x) { return static_cast<std::uint32_t>((row / rows * height + y) * width + x); };
      if (run.length == 0) continue;
      right.leaving.push_back(at(run.first));
      right.entering.push_back(at(run.first + run.length));
      for (std::size_t x = run.first; x < run.first + run.length; ++x) {
        all.push_back(at(x));
        if (y == 0 || !covers(runs[row - 1], x)) down.leaving.push_back(at(x));
        if (y + 1 == rows || !covers(runs[row + 1], x)) down.entering.push_back(at(x + width));
      }
    }
  }

  std::vector<std::uint32_t> all;
  Rim right;
  Rim down;
};

/// `samples` is one channel, plane below plane.
template <class T>
void slide_window(ImageView<const T> samples, const Moves& moves, const Ranking& ranking, ImageView<T> out) {
  const rank::TurnedTile<T> tile{samples, false};
  Buffer<rank::Place> places(samples.width * samples.height);
  const auto numbers = static_cast<std::uint32_t>(rank::sort_places(tile, places.data()));
  Buffer<std::uint32_t> ordinals(places.size(), rank::kNoOrdinal);
  for (std::uint32_t i = 0; i < numbers; ++i)
    ordinals[rank::row_of(places[i]) * samples.width + rank::column_of(places[i])] = i;
  for (std::uint32_t i = 0, next = numbers; next < ordinals.size(); ++i) {
    if (ordinals[i] == rank::kNoOrdinal) ordinals[i] = next++;
  }

  WindowBits bits(ordinals.size(), numbers);
  const auto move = [&](const std::uint32_t* corner, const Rim& rim, std::int64_t sign) {
    bits.flip(corner, rim.entering, sign);
    bits.flip(corner, rim.leaving, -sign);
  };
  const std::uint32_t* corner = ordinals.data();
  bits.flip(corner, moves.all, 1);
  for (std::size_t y = 0; y < out.height; ++y) {
    if (y > 0) move(std::exchange(corner, corner + samples.width), moves.down, 1);
    const bool back = y % 2 == 1;
    for (std::size_t step = 0; step < out.width; ++step) {
      if (step > 0) move(back ? --corner : corner++, moves.right, back ? -1 : 1);
      const std::size_t present = moves.all.size() - bits.gaps();
      const bool missing = present == 0 || (bits.gaps() > 0 && ranking.nan == NanPolicy::propagate);
      out.row(y)[(back ? out.width - 1 - step : step) * out.channels] =
          missing
              ? std::numeric_limits<T>::quiet_NaN()
              : tile.at(places[bits.member(static_cast<std::int64_t>(percentile_rank(present, ranking.percentile)))]);
    }
  }
}

}  // namespace

Sides sorted_tile_for(Sides window) {
  // With more results, less of the sort goes on margins; with fewer, the bits lie closer together.
  const auto side = [](std::int64_t of) { return std::clamp<std::int64_t>(3 * of, 32, 128); };
  const std::int64_t most_rows = ((std::int64_t{1} << rank::kPlaceBits) - 1) / window.depth;
  return {side(window.width), std::clamp<std::int64_t>(most_rows - window.height + 1, 1, side(window.height))};
}

double sorted_tile_bytes(Sides window, std::size_t channels) {
  const Sides tile = sorted_tile_for(window);
  const double samples = Sides{tile.width + window.width, tile.height + window.height, window.depth}.volume();
  return 3 * sizeof(double) * (samples + static_cast<double>(channels * (tile.width + window.width))) +
         static_cast<double>(rank::sort_places_bytes(static_cast<std::size_t>(samples)));
}

template <class T>
void rank_by_sorting(const RankTile<T>& tile, const Ranking& ranking) {
  const std::size_t width = tile.columns.size();
  const std::size_t rows = tile.in.rows.size();
  const std::size_t channels = tile.in.channels;
  const Moves moves(ranking.window, width, rows / ranking.window.sides.depth);
  Buffer<T> samples(width * rows);
  Buffer<T> pixels(width * channels);
  for (std::size_t channel = 0; channel < channels; ++channel) {
    for (std::size_t row = 0; row < rows; ++row) {
      tile.copy_row(row, pixels.data());
      for (std::size_t x = 0; x < width; ++x) samples[row * width + x] = pixels[x * channels + channel];
    }
    ImageView<T> out = tile.out;
    out.data += channel;
    slide_window<T>({samples.data(), width, rows}, moves, ranking, out);
  }
}

#define SIGMILL_INSTANTIATE_RANK_BY_SORTING(T) template void rank_by_sorting(const RankTile<T>&, const Ranking&);
SIGMILL_RANKED_TYPES(SIGMILL_INSTANTIATE_RANK_BY_SORTING)

}  // namespace sigmill::volume
