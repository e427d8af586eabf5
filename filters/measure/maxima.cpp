// In a plane, call a pixel a top if no neighbour is higher. Tops that touch are equal, so runs of them are joined from
// row to row by union-find. Such a group is a whole plateau, and so a peak, unless it touches an equal pixel that is no
// top.
#include "filters/measure/maxima.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace sigmill {
namespace {

class LineMaxima : public Maxima {
 public:
  explicit LineMaxima(const MaximaOf& of) : of_(of) {}

  void add(std::span<const double> rows, std::vector<Peak>& found) override {
    for (std::size_t i = of_.channel; i < rows.size(); i += of_.channels, ++next_) {
      const double value = rows[i];
      if (value == level_) continue;
      if (rose_ && value < level_) found.push_back({frontier(), 0, of_.channel, level_});
      rose_ = value > level_ && value >= of_.height;
      level_ = value;
      start_ = next_;
    }
  }

  std::int64_t frontier() const override { return rose_ ? std::midpoint(start_, next_ - 1) : next_; }

 private:
  MaximaOf of_;
  std::int64_t next_ = 0;
  std::int64_t start_ = 0;  // Of the plateau in hand.
  double level_ = std::numeric_limits<double>::quiet_NaN();
  bool rose_ = false;
};

class PlaneMaxima : public Maxima {
 public:
  PlaneMaxima(const MaximaOf& of, std::size_t width)
      : of_(of), width_(width), above_(width), middle_(width), below_(width), tops_above_(width), tops_(width) {}

  void add(std::span<const double> rows, std::vector<Peak>& found) override {
    for (; !rows.empty(); rows = rows.subspan(width_ * of_.channels)) {
      std::swap(above_, middle_);
      std::swap(middle_, below_);
      for (std::size_t x = 0; x < width_; ++x) below_[x] = rows[x * of_.channels + of_.channel];
      if (++y_ < 1) continue;
      mark_tops();
      join_runs();
      close_plateaus(found);
    }
  }

  void finish(std::vector<Peak>& found) override {
    // The last row is an edge, and so has no tops.
    std::swap(above_, middle_);
    std::swap(middle_, below_);
    std::ranges::fill(tops_, 0);
    join_runs();
    close_plateaus(found);
  }

  std::int64_t frontier() const override {
    std::int64_t row = y_ + 1;
    for (const Plateau& plateau : plateaus_) row = plateau.spoiled ? row : std::min(row, plateau.first_row);
    return row;
  }

 private:
  struct Plateau {
    long double pixels = 0;  // Sums of coordinates may pass 64 bits.
    long double sum_x = 0;
    long double sum_y = 0;
    double value = 0;
    std::int64_t first_row = 0;
    std::size_t parent = 0;
    bool spoiled = false;
  };

  struct Run {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t plateau = 0;
  };

  void mark_tops() {
    std::swap(tops_above_, tops_);
    for (std::size_t x = 1; x + 1 < width_; ++x) {
      const double value = middle_[x];
      const auto covers = [&](const std::vector<double>& row) {
        return int{value >= row[x - 1]} & int{value >= row[x]} & int{value >= row[x + 1]};
      };
      tops_[x] =
          static_cast<std::uint8_t>(covers(above_) & covers(middle_) & covers(below_) & int{value >= of_.height});
    }
  }

  /// Whether a pixel of `row` beside the run has its value and is no top.
  static bool leaks(const Run& run, double value, std::span<const double> row, std::span<const std::uint8_t> tops) {
    for (std::size_t x = run.begin - 1; x <= run.end; ++x) {
      if (row[x] == value && tops[x] == 0) return true;
    }
    return false;
  }

  std::size_t root_of(std::size_t index) {
    while (plateaus_[index].parent != index)
      index = plateaus_[index].parent = plateaus_[plateaus_[index].parent].parent;
    return index;
  }

  void unite(std::size_t a, std::size_t b) {
    Plateau& kept = plateaus_[root_of(a)];
    Plateau& joined = plateaus_[root_of(b)];
    if (&kept == &joined) return;
    kept.pixels += joined.pixels;
    kept.sum_x += joined.sum_x;
    kept.sum_y += joined.sum_y;
    kept.first_row = std::min(kept.first_row, joined.first_row);
    kept.spoiled |= joined.spoiled;
    joined.parent = kept.parent;
  }

  void join_runs() {
    const std::vector<Run> earlier = std::exchange(runs_, {});
    for (const Run& run : earlier) plateaus_[run.plateau].spoiled |= leaks(run, above_[run.begin], middle_, tops_);
    auto first_near = earlier.begin();
    for (auto at = tops_.begin(); (at = std::find(at, tops_.end(), 1)) != tops_.end();) {
      const std::size_t begin = at - tops_.begin();
      at = std::find(at, tops_.end(), 0);
      const Run& run = runs_.emplace_back(Run{begin, static_cast<std::size_t>(at - tops_.begin()), plateaus_.size()});
      const double value = middle_[begin];
      const long double pixels = run.end - begin;
      plateaus_.push_back({pixels, pixels * (begin + run.end - 1) / 2, pixels * y_, value, y_, run.plateau,
                           leaks(run, value, above_, tops_above_) || leaks(run, value, middle_, tops_)});
      while (first_near != earlier.end() && first_near->end < begin) ++first_near;
      for (auto near = first_near; near != earlier.end() && near->begin <= run.end; ++near) {
        unite(near->plateau, run.plateau);
      }
    }
  }

  /// Keeps the plateaus that reach the middle row, and reports the others.
  void close_plateaus(std::vector<Peak>& found) {
    constexpr std::size_t kClosed = SIZE_MAX;
    std::vector<Plateau> open;
    std::vector<std::size_t> places(plateaus_.size(), kClosed);
    for (Run& run : runs_) {
      const std::size_t root = root_of(run.plateau);
      if (places[root] == kClosed) {
        places[root] = open.size();
        open.emplace_back(plateaus_[root]).parent = places[root];
      }
      run.plateau = places[root];
    }
    for (std::size_t i = 0; i < plateaus_.size(); ++i) {
      if (plateaus_[i].parent == i && places[i] == kClosed) report(plateaus_[i], found);
    }
    plateaus_ = std::move(open);
  }

  void report(const Plateau& plateau, std::vector<Peak>& found) const {
    if (plateau.spoiled) return;
    found.push_back({static_cast<std::int64_t>(plateau.sum_y / plateau.pixels),
                     static_cast<std::int64_t>(plateau.sum_x / plateau.pixels), of_.channel, plateau.value});
  }

  MaximaOf of_;
  std::size_t width_;
  std::int64_t y_ = -2;  // The middle row.
  std::vector<double> above_, middle_, below_;
  std::vector<std::uint8_t> tops_above_, tops_;
  std::vector<Run> runs_;
  std::vector<Plateau> plateaus_;
};

}  // namespace

std::unique_ptr<Maxima> make_line_maxima(const MaximaOf& of) { return std::make_unique<LineMaxima>(of); }

std::unique_ptr<Maxima> make_plane_maxima(const MaximaOf& of, std::size_t width) {
  return std::make_unique<PlaneMaxima>(of, width);
}

}  // namespace sigmill
