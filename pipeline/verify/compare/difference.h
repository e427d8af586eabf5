// How far two streams of chunks differ, and where: the measure behind `sigmill diff` and `sigmill compare`.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/header.h"
#include "pipeline/options/options.h"

namespace sigmill {

/// One pair of values, in words.
struct Discrepancy {
  std::string place;  ///< "page 2, x 10, y 4, channel 1". Pages and table rows count from 1, all else from 0.
  std::string first;
  std::string second;
};

struct Difference {
  std::uint64_t values = 0;          ///< Pairs compared.
  std::uint64_t differing = 0;       ///< Pairs that are not equal. NaN equals NaN.
  double largest = 0;                ///< Of |first - second|. Infinite for NaN against a number, and for unequal text.
  double relative = 0;               ///< The L2 norm of first - second over that of second, which is the reference.
  std::optional<Discrepancy> worst;  ///< The first pair that differs by `largest`.
  std::string shape;                 ///< How the shapes differ, as in "10 frames against 12"; empty if they agree.
};

/// Every bound that is given must hold. With none, the values must be equal.
struct Allowance {
  std::optional<double> absolute;
  std::optional<double> relative;

  /// --tolerance and --relative.
  static std::vector<Option> options();

  /// What the user gave for options(); if neither, `default_value`.
  static Allowance from(const Settings& settings, const Allowance& fallback);

  bool accepts(const Difference& difference) const;
};

/// "exact", or "largest difference 1, relative L2 1e-06".
std::string describe(const Allowance& tolerance);

/// Takes begin, any number of adds and end for each pair of items. The two sides may be cut into chunks differently,
/// and hold different sample types. It keeps only the chunks by which one side is ahead.
///
/// Arrays must agree in length, width and channels, and tables in length and number of columns; column names are not
/// compared. A text cell that spells a number counts as that number.
class DifferenceMeter {
 public:
  enum Side { first, second };

  /// With `by_row`, a table's relative difference is that of its worst row's reals, and infinite if a count or a place
  /// differs. Else a large count, or one loud channel, would hide an error in all the rest.
  explicit DifferenceMeter(bool by_row = false) : by_row_(by_row) {}

  /// `page`, from 0, is for files that have several.
  void begin(const Layout& first_layout, const Layout& second_layout, std::optional<std::int64_t> page = {});
  void add(Side side, ChunkPtr chunk);
  void end();

  /// The side to feed next, to keep memory small.
  Side behind() const { return streams_[first].rows <= streams_[second].rows ? first : second; }

  /// No more of this side's item will come, so whatever the other has beyond it is only counted.
  void close(Side side);

  /// Whether the items that were begun are shaped so that their values can be paired.
  bool comparable() const { return comparable_; }

  /// Records a difference of shape that the caller found. Only the first is kept.
  void differ_in_shape(const std::string& how);

  /// Over all items so far.
  Difference result() const;

 private:
  struct Stream {
    Layout layout;
    std::deque<ChunkPtr> waiting;
    std::size_t used = 0;  // Rows of the oldest waiting chunk.
    std::int64_t rows = 0;
    bool closed = false;
  };

  void compare_waiting();
  template <class Value>
  void compare_arrays(const Array& a, const Array& b, std::size_t rows);
  void compare_tables(const Table& a, const Table& b, std::size_t rows);
  bool count(double gap);

  std::string place_of(std::int64_t row, std::size_t index) const;

  bool by_row_;
  std::array<Stream, 2> streams_;
  std::string page_;
  bool comparable_ = false;
  std::int64_t row_ = 0;  // The item's rows compared so far.
  Difference total_;
  // Wide enough that the square of any double neither overflows nor vanishes.
  long double gap_squares_ = 0;
  long double reference_squares_ = 0;
};

}  // namespace sigmill
