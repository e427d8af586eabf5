// One of the two files of a diff, read in the shape and the scale of the other.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// Its errors and notices name the file.
class DiffSide {
 public:
  DiffSide(const std::string& path, ReadOptions options);

  /// A .npy file does not say what its axes mean, so it takes their meaning from the other file.
  bool is_bare_array() const { return bare_array_; }

  /// Moves to the first item. `other` is the other file's, if that is open already.
  void open(const std::optional<Header>& other);
  void next_item();

  /// Nothing after the last item. fit_to changes its layout.
  const std::optional<Header>& item() const { return item_; }

  /// Arranges to read this item as `other` is laid out, where both can hold the same values.
  void fit_to(const Layout& other);
  void scale_by(double factor);

  std::optional<Chunk> read();

 private:
  void open_array(const std::optional<Header>& other);
  void fit_array(const Layout& other);
  void fit_table(const Layout& other);
  void skip_axis_column(std::size_t wanted);
  Array numbers_of(const Table& table);
  Array refit(Array array) const;

  std::string name_;
  ReadOptions options_;
  std::optional<InputFile> file_;  // Until the reader takes it.
  bool bare_array_ = false;
  std::unique_ptr<Reader> reader_;
  std::optional<Header> item_;
  std::vector<std::size_t> picked_;  // A table's columns, in the order of the layout.
  std::int64_t rows_ = 0;
  double scale_ = 1;
};

}  // namespace sigmill
