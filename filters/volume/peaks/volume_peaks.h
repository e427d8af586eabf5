// The local maxima of a volume, by the rules of filters/measure with 26 neighbours, and the distances between them.
#pragma once

#include <array>
#include <tuple>

#include "filters/volume/slab.h"

namespace sigmill::volume {

struct Summit {
  std::int64_t z = 0;
  std::int64_t y = 0;
  std::int64_t x = 0;
  double value = 0;

  auto operator<=>(const Summit&) const = default;  ///< Reading order.
};

/// Of equal peaks the earlier wins.
inline bool is_higher(const Summit& a, const Summit& b) { return a.value != b.value ? a.value > b.value : a < b; }

/// Takes one channel, plane after plane, and holds three of them.
class VolumeMaxima {
 public:
  /// Peaks lower than `height` are left out.
  VolumeMaxima(Sides sides, double height);

  void add(Buffer<double> plane);

  /// In reading order.
  std::vector<Summit> finish();

  /// The memory that the peaks so far take, with what is needed to thin them.
  double held_bytes() const;
  static constexpr std::size_t kBytesPerPixel = 4 * sizeof(double) + 2 * sizeof(std::uint32_t);

 private:
  /// Connected equal values of which none has a higher neighbour.
  struct Plateau {
    std::uint32_t parent;
    bool spoiled;  ///< It touches an edge, or an equal value that has a higher neighbour.
    std::int64_t count;
    Summit sums;  ///< Of its places; and its value.
  };

  enum class Standing { low, peak, level, level_at_edge };

  Standing standing(std::int64_t z, std::int64_t y, std::int64_t x) const;
  void search_plane(std::int64_t z);
  void join_earlier(std::int64_t y, std::int64_t x, bool is_level);
  std::uint32_t root_of(std::uint32_t label);

  Sides sides_;
  double height_;
  std::int64_t added_ = 0;
  std::array<Buffer<double>, 3> planes_;
  std::array<std::vector<std::uint32_t>, 2> labels_;  // Of the plane before and this one; 0 for none.
  std::array<std::vector<bool>, 2> labelled_rows_;
  std::vector<Plateau> plateaus_;
  std::vector<Summit> found_;
};

/// From the highest down, each peak that is left removes those inside the ellipsoid with these radii along x, y and z.
/// The result is highest first.
std::vector<Summit> thin_summits(std::vector<Summit> peaks, std::array<double, 3> radii);

/// The nearest two of peaks in reading order. Of equally near pairs the earliest wins.
std::optional<std::pair<Summit, Summit>> closest_summits(std::span<const Summit> peaks);

double distance_between(const Summit& a, const Summit& b);

}  // namespace sigmill::volume
