// The bit-parallel scan: a text becomes one bit plane for each symbol, and a probe a list of steps over those planes.
// Hundreds of places take a step at once, and on ordinary text all fail within a few steps, however long the probe.
// Periodic text, or many mismatches, make it O(nm).
#include <array>
#include <mutex>
#include <numeric>

#include "filters/match/planes.h"
#include "filters/match/scan.h"

namespace sigmill::match {
namespace {

/// A tile's planes should stay in the first-level cache while the probes take turns, but a tile also repeats the next
/// one's start, for as far as the longest probe reaches.
constexpr std::size_t kTileBits = std::size_t{1} << 17;
constexpr std::size_t kProbesInATile = 4;

/// The text is classified in parts of this size.
constexpr std::size_t kPartBytes = 4096;

/// What making a plane costs for each place.
constexpr double kPlaneNanoseconds = 0.02;

constexpr std::uint32_t kNoPlane = ~std::uint32_t{0};

class ScanEngine : public Engine {
 public:
  ScanEngine(const Query& query, const Classes& classes, std::vector<std::uint32_t> probes)
      : query_(query), classes_(classes), probes_(std::move(probes)) {
    if (probes_.empty()) {
      probes_.resize(query.probes());
      std::iota(probes_.begin(), probes_.end(), 0);
    }
    for (const std::uint32_t index : probes_) longest_ = std::max(longest_, query.probe(index).symbols.size());
    assign_planes();
    tile_places_ =
        round_up(std::max(kTileBits / std::max<std::size_t>(planes_, 1), kProbesInATile * longest_), kWidestGroup);
  }

  Estimate estimate() const override {
    const double planes = kPlaneNanoseconds * static_cast<double>(planes_);
    Estimate estimate{.method = "bit-parallel scan",
                      .nanoseconds = planes,
                      .worst_nanoseconds = planes,
                      .call_bytes = planes_ * words_for(tile_places_) * sizeof(std::uint64_t)};
    for (const std::uint32_t index : probes_) {
      const Probe probe = query_.probe(index);
      estimate.nanoseconds += scan_nanoseconds(probe);
      estimate.worst_nanoseconds += static_cast<double>(probe.symbols.size()) * step_nanoseconds(probe.max_mismatches);
      estimate.shared_bytes += probe.symbols.size() * sizeof(ScanStep) + sizeof(ScanProgram);
    }
    return estimate;
  }

  bool find(Block& block) const override {
    std::call_once(prepared_, [&] { prepare(); });
    const std::size_t words = words_for(std::min(tile_places_, block.places));
    Buffer<std::uint64_t> planes(planes_ * words + 1);
    const double share = 1 / (static_cast<double>(block.places) * static_cast<double>(programs_.size()));
    for (std::size_t origin = 0; origin < block.places; origin += tile_places_) {
      const ScanTile tile{planes.data(), words, origin, std::min(tile_places_, block.places - origin)};
      mark_classes(block.text.substr(origin, tile.places + longest_ - 1), tile);
      unite_classes(tile);
      for (const ScanProgram& program : programs_) {
        if (!scan_tile(tile, program, share, block)) return false;
      }
    }
    return true;
  }

 private:
  /// The plane of a class, or that of a symbol which accepts several classes.
  struct ClassPlane {
    std::uint32_t plane;
    std::uint8_t text_class;
  };
  struct UnionPlane {
    std::uint32_t plane;
    std::vector<std::uint32_t> parts;
  };

  std::size_t words_for(std::size_t places) const {
    return (round_up(places, kWidestGroup) + longest_) / kWordBits + 2;
  }

  void assign_planes() {
    std::vector<std::uint32_t> plane_of_class(classes_.count, kNoPlane);
    plane_of_symbol_.assign(classes_.symbols(), kNoPlane);
    for (std::size_t symbol = 0; symbol < classes_.symbols(); ++symbol) {
      const std::span row(classes_.row(static_cast<Symbol>(symbol)), classes_.count);
      if (std::ranges::count(row, 1) == 0) continue;
      std::vector<std::uint32_t> parts;
      for (std::size_t c = 0; c < row.size(); ++c) {
        if (row[c] != 0) continue;
        if (plane_of_class[c] == kNoPlane) {
          plane_of_class[c] = planes_++;
          class_planes_.push_back({plane_of_class[c], static_cast<std::uint8_t>(c)});
        }
        parts.push_back(plane_of_class[c]);
      }
      plane_of_symbol_[symbol] = parts.size() == 1 ? parts[0] : planes_++;
      if (parts.size() != 1) union_planes_.push_back({plane_of_symbol_[symbol], std::move(parts)});
    }
  }

  void prepare() const {
    std::size_t length = 0;
    for (const std::uint32_t index : probes_) length += query_.probe(index).symbols.size();
    steps_ = Buffer<ScanStep>(length);
    programs_.clear();
    ScanStep* next = steps_.data();
    for (const std::uint32_t index : probes_) {
      const Probe probe = query_.probe(index);
      const ScanStep* first = next;
      next = write_steps(probe, 0, probe.loose_begin, next);
      next = write_steps(probe, probe.loose_end, probe.symbols.size(), next);
      const ScanStep* loose = next;
      next = write_steps(probe, probe.loose_begin, probe.loose_end, next);
      programs_.push_back({index, static_cast<std::uint32_t>(probe.max_mismatches), {first, loose}, {loose, next}});
    }
  }

  ScanStep* write_steps(const Probe& probe, std::size_t begin, std::size_t end, ScanStep* next) const {
    for (std::size_t offset = begin; offset < end; ++offset) {
      const std::uint32_t plane = plane_of_symbol_[probe.symbols[offset]];
      *next = {static_cast<std::uint32_t>(offset), plane};
      next += plane != kNoPlane ? 1 : 0;
    }
    return next;
  }

  void mark_classes(std::string_view text, const ScanTile& tile) const {
    alignas(kAlignment) std::array<std::uint8_t, kPartBytes> part{};
    for (std::size_t first = 0; first < text.size(); first += kPartBytes) {
      const std::string_view bytes = text.substr(first, kPartBytes);
      classify(bytes, classes_.of_byte, part.data());
      for (const auto [plane, text_class] : class_planes_) {
        mark_class(part.data(), divide_up(bytes.size(), kWordBits), text_class, tile.plane(plane) + first / kWordBits);
      }
    }
    for (const ClassPlane& marked : class_planes_) {
      std::fill(tile.plane(marked.plane) + divide_up(text.size(), kWordBits), tile.plane(marked.plane + 1), 0);
    }
  }

  void unite_classes(const ScanTile& tile) const {
    const std::size_t words = tile.words;
    for (const UnionPlane& united : union_planes_) {
      std::uint64_t* plane = tile.plane(united.plane);
      std::fill_n(plane, words, 0);
      for (const std::uint32_t part : united.parts) {
        std::transform(plane, plane + words, tile.plane(part), plane, std::bit_or());
      }
    }
  }

  const Query& query_;
  const Classes& classes_;
  std::vector<std::uint32_t> probes_;
  std::size_t longest_ = 0;
  std::size_t tile_places_ = 0;
  std::uint32_t planes_ = 0;
  std::vector<std::uint32_t> plane_of_symbol_;  // A wildcard has none.
  std::vector<ClassPlane> class_planes_;
  std::vector<UnionPlane> union_planes_;

  mutable std::once_flag prepared_;
  mutable Buffer<ScanStep> steps_;
  mutable std::vector<ScanProgram> programs_;
};

}  // namespace

double scan_nanoseconds(const Probe& probe) {
  // Three bases in four mismatch; the luckiest place of a group takes a few more steps to fail than the mean one.
  const std::size_t steps = round_up(kCheckEvery + probe.max_mismatches * 3 / 2, kCheckEvery);
  return static_cast<double>(std::min(steps, probe.symbols.size())) * step_nanoseconds(probe.max_mismatches);
}

std::unique_ptr<Engine> make_scan_engine(const Query& query, const Classes& classes,
                                         std::vector<std::uint32_t> probes) {
  return std::make_unique<ScanEngine>(query, classes, std::move(probes));
}

}  // namespace sigmill::match
