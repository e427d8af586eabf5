// Matrices of base counts, and the reader of their texts: JASPAR, MEME, and bare rows of numbers.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sigmill::match {

inline constexpr std::size_t kMaxMotifWidth = 500;
inline constexpr std::size_t kMaxMotifs = 100'000;

/// A number for each of A, C, G and T.
using BaseValues = std::array<double, 4>;

struct CountMatrix {
  std::string name;
  std::vector<BaseValues> columns;
};

/// A matrix is four rows, of A, C, G and T unless their labels say otherwise, or else a row of four for each column.
/// One whose columns all sum to 1 holds shares of MEME's `nsites`, or of 20 sites. Every call may throw Error, with
/// the line.
class CountMatrixReader {
 public:
  /// `bare_name` is for matrices that have none.
  explicit CountMatrixReader(std::string bare_name) : bare_name_(std::move(bare_name)) {}

  void add_line(std::string_view line, std::size_t number);
  std::vector<CountMatrix> finish();

 private:
  struct Row {
    std::optional<std::size_t> base;
    std::vector<double> values;
    std::size_t line;
  };

  bool take_meme_line(const std::vector<std::string>& words, std::size_t number);
  void take_row(const std::vector<std::string>& words, std::size_t number);
  void open(std::string name, std::size_t number);
  void close();
  std::vector<BaseValues> columns_of_rows() const;

  std::string bare_name_;
  std::vector<CountMatrix> matrices_;
  bool meme_ = false;
  bool in_meme_matrix_ = false;

  std::optional<std::string> name_;  // The open matrix.
  std::size_t first_line_ = 0;
  std::vector<Row> rows_;
  std::optional<std::array<std::size_t, 4>> heading_;  // The base of each number in a row, if rows are columns.
  std::optional<double> width_;
  std::optional<double> sites_;
};

}  // namespace sigmill::match
