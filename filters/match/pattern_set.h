// Patterns of every kind, sorted for the engines that find them.
#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "filters/match/pattern.h"
#include "filters/match/query.h"

namespace sigmill::match {

/// An alignment with so many edits takes 400 MB.
inline constexpr std::size_t kMaxEdits = 10'000;

/// A pattern whose length varies, or that is tied to an end of a record.
struct Shape {
  struct Element {
    std::size_t unit = 0;  ///< A pattern of PatternSet::units().
    Counts counts;
    bool exact = false;  ///< It allows no mismatch.
  };

  std::size_t pattern = 0;
  std::vector<Element> elements;
  Counts lengths;
  bool at_start = false;
  bool at_end = false;

  bool is_run() const { return lengths.most == kOpenRepeat; }
};

class PatternSet {
 public:
  /// Throws Error for rules that do not go together.
  explicit PatternSet(const Rules& rules);

  /// Throws Error, with the position, for a fault in the pattern.
  void add(std::string_view pattern);

  /// The most symbols that add() would store for a pattern.
  std::size_t stored_length(std::string_view pattern) const;

  const Rules& rules() const { return fixed_.rules(); }
  std::size_t strands() const { return fixed_.strands(); }
  std::size_t size() const { return size_; }

  /// The patterns of one length, and the number that each has among all.
  const Query& fixed() const { return fixed_; }
  Query take_fixed() { return std::exchange(fixed_, Query(rules())); }
  std::size_t number_of_fixed(std::size_t index) const { return shapes_.empty() ? index : fixed_numbers_[index]; }

  const std::vector<Shape>& shapes() const { return shapes_; }
  const Query& units() const { return units_; }

 private:
  Counts lengths_of(std::string_view pattern) const;
  void add_fixed(std::string_view pattern);
  void add_shape(std::string_view pattern, bool at_start, bool at_end);

  Query fixed_;
  Query units_;
  std::vector<Shape> shapes_;
  std::vector<std::uint32_t> fixed_numbers_;  // Kept only once there is a shape.
  std::size_t size_ = 0;
};

}  // namespace sigmill::match
