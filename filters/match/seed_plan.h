// How probes are cut into seeds. If a probe has at most k mismatches, and its disjoint pieces allow e1, e2, ... with
// (e1 + 1) + (e2 + 1) + ... > k, then one piece keeps within its allowance (the pigeonhole principle). A piece goes
// into the index as every key that it accepts, so sets, wildcards and its own mismatches all just add keys.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "filters/match/query.h"

namespace sigmill::match {

inline constexpr std::size_t kKeyBits = 32;

/// The few bits that stand for a byte in a key. Bytes may share a code, since each candidate is checked on the text.
struct SeedCodes {
  SeedCodes(const Query& query, const Classes& classes);

  std::size_t bits = 0;
  double variety = 0;  ///< One over the chance that two codes of a text are equal.
  std::array<std::uint8_t, 256> of_byte{};
  std::uint16_t used = 0;                ///< A bit for each code that some byte has.
  std::vector<std::uint16_t> of_symbol;  ///< The same for the bytes that a symbol accepts.

  /// 1 for a byte that matches several plain symbols, as N does under Ambiguity::any. No code can stand for it.
  std::array<std::uint8_t, 256> uncoded{};
};

struct Piece {
  std::size_t offset = 0;
  std::size_t mismatches = 0;
};

/// The length of all pieces and the mismatches in each, chosen by the cost of a sample of the probes.
class SeedPlan {
 public:
  SeedPlan(const Query& query, const Classes& classes, bool wherever_possible);

  const SeedCodes& codes() const { return codes_; }
  std::size_t length() const { return shape_.length; }
  double nanoseconds() const { return totals_.nanoseconds; }  ///< For each place, the scanned probes included.
  double expected_keys() const { return totals_.keys; }
  double expected_pieces() const { return totals_.pieces; }
  std::size_t max_keys() const { return max_keys_; }

  struct Cut {
    std::vector<Piece> pieces;  ///< None if the probe is left to the scan.
    double keys = 0;
    double nanoseconds = 0;
  };
  Cut cut(const Probe& probe) const { return cut(probe, shape_); }

  /// Appends each key of the piece. Its first symbol is in the lowest bits.
  void list_keys(const Probe& probe, const Piece& piece, std::vector<std::uint32_t>& keys) const;

 private:
  struct Shape {
    std::size_t length = kKeyBits;
    std::size_t mismatches = 0;
  };
  struct Totals {
    double nanoseconds = 0;
    double keys = 0;
    double pieces = 0;
  };

  Totals sample(const Query& query, const Shape& shape) const;
  Cut cut(const Probe& probe, const Shape& shape) const;
  std::vector<Piece> pieces_of(const Probe& probe, const Shape& shape) const;
  std::size_t plainest_offset(const Probe& probe, std::size_t begin, std::size_t end, std::size_t length) const;
  double count_keys(const Probe& probe, const Piece& piece, std::size_t length) const;
  void extend_key(const Probe& probe, Piece rest, std::size_t depth, std::uint32_t key,
                  std::vector<std::uint32_t>& keys) const;

  SeedCodes codes_;
  bool wherever_possible_;
  std::size_t max_keys_;
  Shape shape_;
  Totals totals_;
};

}  // namespace sigmill::match
