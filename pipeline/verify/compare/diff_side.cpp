#include "pipeline/verify/compare/diff_side.h"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>

#include "io/data/characters.h"
#include "io/data/stored_samples.h"
#include "io/data/text.h"
#include "io/formats/formats.h"
#include "io/npy/npy.h"
#include "io/table/table_reader.h"
#include "io/table/text_input.h"
#include "pipeline/job/run/faults.h"

namespace sigmill {
namespace {

/// Whether a first column of this name holds positions. pandas and R leave their index without a name.
bool names_an_axis(std::string name) {
  constexpr std::string_view kAxes[] = {"",      "t",     "f", "time", "sample",    "frame", "index",
                                        "freqs", "times", "n", "freq", "frequency", "bin",   "hz"};
  name = lower_case(name);
  return std::ranges::count(kAxes, name.substr(0, name.find_first_of(" _(["))) != 0;
}

bool is_single(SampleType type) { return type == SampleType::f32 || type == SampleType::c64; }

SampleType float_type(bool single, bool complex) {
  if (complex) return single ? SampleType::c64 : SampleType::c128;
  return single ? SampleType::f32 : SampleType::f64;
}

/// A complex value counts as two.
std::size_t numbers_in_row(const Layout& layout) { return layout.row_samples() * (is_complex(layout.type) ? 2 : 1); }

bool is_table_text(InputFile& file) {
  const std::string_view start = file.peek(1);
  if (start.empty()) return find_format(file.path().extension().string().erase(0, 1)) == find_format("jsonl");
  return start != ">" && start != "@" && is_text(file);
}

}  // namespace

DiffSide::DiffSide(const std::string& path, ReadOptions options)
    : name_(input_name(path)), options_(std::move(options)) {
  options_.notify = [name = name_, notify = options_.notify](const std::string& text) { notify(name + ": " + text); };
  about_file(name_, [&] { bare_array_ = is_npy(file_.emplace(path)); });
}

void DiffSide::open(const std::optional<Header>& other) {
  about_file(name_, [&] {
    if (bare_array_) {
      open_array(other);
    } else {
      options_.as = ReadAs::content;
      options_.series.order = RowOrder::as_stored;
      reader_ = is_table_text(*file_) ? open_table(std::move(*file_)) : open_reader(std::move(*file_), options_);
    }
    item_ = reader_->next_item();
    if (!item_) fail("it holds no data");
    if (item_->layout.kind == Kind::sequence) fail("it holds sequences, and diff takes arrays and tables; use cmp");
  });
}

void DiffSide::open_array(const std::optional<Header>& other) {
  if (options_.as == ReadAs::content && other && other->layout.kind == Kind::image) {
    if (other->pages > 1) options_.as = ReadAs::pages;
    if (other->pages == 1 && other->layout.channels > 1) options_.as = ReadAs::image;
  }
  const std::filesystem::path path = file_->path();
  const bool may_retry = options_.as == ReadAs::content && file_->size() && path != "-";
  try {
    reader_ = open_npy(std::move(*file_), options_);
  } catch (const Error&) {
    // Three long axes are ambiguous to a filter, but any reading of them pairs the same values.
    if (!may_retry) throw;
    options_.as = ReadAs::pages;
    reader_ = open_npy(InputFile(path), options_);
  }
}

void DiffSide::next_item() {
  scale_ = 1;
  item_ = about_file(name_, [&] { return reader_->next_item(); });
}

void DiffSide::fit_to(const Layout& other) {
  if (item_->layout.kind == Kind::table) {
    fit_table(other);
  } else if (bare_array_ && is_array(other.kind)) {
    fit_array(other);
  }
}

void DiffSide::scale_by(double factor) {
  if (factor == 1) return;
  Layout& layout = item_->layout;
  if (layout.kind == Kind::table) fail("--scale is for arrays, and {} is compared as a table; leave it out", name_);
  scale_ *= factor;
  layout.type = float_type(false, is_complex(layout.type));
}

void DiffSide::fit_array(const Layout& other) {
  Layout& layout = item_->layout;
  // FFTW and OpenCV keep a complex value as two reals in a last axis.
  const bool pairs = is_complex(other.type) && !is_complex(layout.type) && is_float(layout.depth) &&
                     layout.row_samples() == numbers_in_row(other) &&
                     (other.kind == Kind::signal || layout.width == other.width || layout.channels == 1);
  const bool frames = other.kind == Kind::signal && layout.channels == 1 && layout.width == other.channels;
  if (pairs) layout.type = float_type(is_single(layout.type), true);
  if (pairs || frames) {
    layout.kind = other.kind;
    layout.width = other.width;
    layout.channels = other.channels;
  }
  if (other.audio && !is_float(layout.depth) && is_signed(layout.depth) && bits_of(layout.depth) <= 32) {
    const double full_scale = std::ldexp(1, bits_of(layout.depth) - 1);
    options_.notify(fmt::format("its integers are divided by {:.0f}, since audio runs from -1 to 1", full_scale));
    scale_by(1 / full_scale);
  }
}

void DiffSide::skip_axis_column(std::size_t wanted) {
  std::vector<Column>& columns = item_->layout.columns;
  if (columns.size() != wanted + 1 || columns.back().name.empty() || !names_an_axis(columns.front().name)) return;
  options_.notify(fmt::format("the first column, '{}', is left out, since the other file lacks it", columns[0].name));
  columns.erase(columns.begin());
  picked_.erase(picked_.begin());
}

void DiffSide::fit_table(const Layout& other) {
  Layout& layout = item_->layout;
  picked_.resize(layout.columns.size());
  std::iota(picked_.begin(), picked_.end(), 0);
  if (is_array(other.kind)) {
    skip_axis_column(numbers_in_row(other));
    if (picked_.size() != numbers_in_row(other)) return;
    // The shortest digits of a float give that float back, but not the double that equals it.
    layout = other;
    layout.type = float_type(is_single(other.type), is_complex(other.type));
    layout.audio = false;
    return;
  }
  if (layout.columns.empty()) layout.columns = other.columns;  // JSON without rows names none.
  skip_axis_column(other.columns.size());
  if (!std::ranges::is_permutation(layout.columns, other.columns, {}, &Column::name, &Column::name) ||
      std::ranges::equal(layout.columns, other.columns, {}, &Column::name, &Column::name)) {
    return;
  }
  for (std::size_t place = 0; place < picked_.size(); ++place) {
    const auto rest = std::span(layout.columns).subspan(place);
    const auto found = std::ranges::find(rest, other.columns[place].name, &Column::name);
    std::swap(picked_[place], picked_[place + (found - rest.begin())]);
    std::swap(rest.front(), *found);
  }
}

std::optional<Chunk> DiffSide::read() {
  return about_file(name_, [&]() -> std::optional<Chunk> {
    std::optional<Chunk> chunk = reader_->read();
    if (!chunk) return std::nullopt;
    if (auto* array = std::get_if<Array>(&*chunk)) return refit(std::move(*array));
    auto& table = std::get<Table>(*chunk);
    if (is_array(item_->layout.kind)) return refit(numbers_of(table));
    Table picked;
    for (const std::size_t column : picked_) picked.columns.push_back(std::move(table.columns[column]));
    return picked;
  });
}

Array DiffSide::numbers_of(const Table& table) {
  Array array(SampleType::f64, table.rows(), 1, picked_.size());
  double* to = array.samples<double>().data();
  for (std::size_t row = 0; row < array.rows(); ++row, ++rows_) {
    for (const std::size_t column : picked_) {
      const std::string_view cell = std::get<Strings>(table.columns[column])[row];
      const std::optional<double> number = number_in(cell);
      if (!number) {
        fail("row {}, column {}: '{}' is no number, and the other file is an array; correct it", rows_ + 1, column + 1,
             cell);
      }
      *to++ = *number;
    }
  }
  return array;
}

/// The same numbers, scaled, in the type and the shape of the fitted layout.
Array DiffSide::refit(Array array) const {
  const Layout& layout = item_->layout;
  if (array.type() == layout.type && scale_ == 1) return array;
  Array fitted(layout.type, array.rows(), layout.width, layout.channels);
  visit_real(real_part_of(array.type()), [&]<class From>() {
    visit_float(real_part_of(layout.type), [&]<class To>() {
      std::ranges::transform(bytes_as<From>(array.bytes()), bytes_as<To>(fitted.bytes()).begin(),
                             [&](double value) { return static_cast<To>(value * scale_); });
    });
  });
  return fitted;
}

}  // namespace sigmill
