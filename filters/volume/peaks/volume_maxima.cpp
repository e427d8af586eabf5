// A voxel above all of its neighbours is a peak at once. Those that only equal some are labelled, and joined to their
// earlier neighbours in a union-find.
#include "filters/volume/peaks/volume_peaks.h"

namespace sigmill::volume {

VolumeMaxima::VolumeMaxima(Sides sides, double height) : sides_(sides), height_(height), plateaus_(1) {
  for (auto& labels : labels_) labels.resize(sides.width * sides.height);
  for (auto& rows : labelled_rows_) rows.resize(sides.height);
}

void VolumeMaxima::add(Buffer<double> plane) {
  std::rotate(planes_.begin(), planes_.begin() + 1, planes_.end());
  planes_.back() = std::move(plane);
  if (++added_ >= 3) search_plane(added_ - 2);
}

auto VolumeMaxima::standing(std::int64_t z, std::int64_t y, std::int64_t x) const -> Standing {
  const std::int64_t at = y * sides_.width + x;
  const double value = planes_[1][at];
  Standing found = Standing::peak;
  for (const std::int64_t dz : {0, -1, 1}) {
    for (const std::int64_t dy : {0, -1, 1}) {
      const double* row = &planes_[1 + dz][at + dy * sides_.width];
      for (const std::int64_t dx : {-1, 0, 1}) {
        if (row[dx] < value || (dz == 0 && dy == 0 && dx == 0)) continue;
        if (row[dx] != value) return Standing::low;
        const auto is_end = [](std::int64_t place, std::int64_t length) { return place == 0 || place + 1 == length; };
        const bool at_edge =
            is_end(x + dx, sides_.width) || is_end(y + dy, sides_.height) || is_end(z + dz, sides_.depth);
        found = std::max(found, at_edge ? Standing::level_at_edge : Standing::level);
      }
    }
  }
  return found;
}

void VolumeMaxima::search_plane(std::int64_t z) {
  labels_[0].swap(labels_[1]);
  labelled_rows_[0].swap(labelled_rows_[1]);
  std::ranges::fill(labels_[1], 0);
  labelled_rows_[1].assign(sides_.height, false);
  for (std::int64_t y = 1; y + 1 < sides_.height; ++y) {
    bool near_labels =
        labelled_rows_[1][y - 1] || labelled_rows_[0][y - 1] || labelled_rows_[0][y] || labelled_rows_[0][y + 1];
    for (std::int64_t x = 1; x + 1 < sides_.width; ++x) {
      const double value = planes_[1][y * sides_.width + x];
      if (!(value >= height_)) continue;
      const Standing stands = standing(z, y, x);
      if (stands == Standing::peak) found_.push_back({z, y, x, value});
      if (stands == Standing::low && near_labels) join_earlier(y, x, false);
      if (stands < Standing::level) continue;
      near_labels = true;
      labelled_rows_[1][y] = true;
      join_earlier(y, x, true);
      Plateau& plateau = plateaus_[root_of(labels_[1][y * sides_.width + x])];
      plateau.spoiled = plateau.spoiled || stands == Standing::level_at_edge;
      plateau.sums = {plateau.sums.z + z, plateau.sums.y + y, plateau.sums.x + x, value};
      ++plateau.count;
    }
  }
}

/// Looks at the 13 neighbours that come before a voxel. Two equal ones spoil a plateau if only one has a label.
void VolumeMaxima::join_earlier(std::int64_t y, std::int64_t x, bool is_level) {
  const std::int64_t at = y * sides_.width + x;
  std::uint32_t own = 0;
  bool spoiled = false;
  for (std::int64_t i = 0; i < 13; ++i) {
    const std::int64_t other = at + (i / 3 % 3 - 1) * sides_.width + i % 3 - 1;
    if (planes_[i / 9][other] != planes_[1][at]) continue;
    const std::uint32_t root = root_of(labels_[i / 9][other]);
    spoiled = spoiled || root == 0;
    if (root == 0 || root == own) continue;
    Plateau& joined = plateaus_[root];
    if (!is_level) {
      joined.spoiled = true;
    } else if (own == 0) {
      own = root;
    } else {
      Plateau& into = plateaus_[joined.parent = own];
      into.spoiled = into.spoiled || joined.spoiled;
      into.count += joined.count;
      into.sums = {into.sums.z + joined.sums.z, into.sums.y + joined.sums.y, into.sums.x + joined.sums.x};
    }
  }
  if (!is_level) return;
  if (own == 0) {
    if (plateaus_.size() > UINT32_MAX) throw Error("it has more than 2^32 plateaus; give a --height");
    own = static_cast<std::uint32_t>(plateaus_.size());
    plateaus_.push_back({own, false, 0, {}});
  }
  plateaus_[own].spoiled = plateaus_[own].spoiled || spoiled;
  labels_[1][at] = own;
}

std::uint32_t VolumeMaxima::root_of(std::uint32_t label) {
  while (plateaus_[label].parent != label) label = plateaus_[label].parent = plateaus_[plateaus_[label].parent].parent;
  return label;
}

std::vector<Summit> VolumeMaxima::finish() {
  for (std::size_t label = 1; label < plateaus_.size(); ++label) {
    const auto& [parent, spoiled, count, sums] = plateaus_[label];
    if (parent == label && !spoiled) found_.push_back({sums.z / count, sums.y / count, sums.x / count, sums.value});
  }
  std::sort(found_.begin(), found_.end());
  return std::move(found_);
}

double VolumeMaxima::held_bytes() const {
  constexpr double kBytesPerPeak = 160;
  return kBytesPerPeak * static_cast<double>(found_.size() + plateaus_.size());
}

}  // namespace sigmill::volume
