#include "pipeline/verify/compare/difference.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/data/text.h"
#include "io/table/table_reader.h"

namespace sigmill {
namespace {

using Complex = std::complex<double>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// Samples are widened this many at a time, which stays in the first cache.
constexpr std::size_t kBlockSamples = 1024;

/// From here on, different integers may be the same double.
constexpr double kFirstInexactInteger = 0x1p53;

template <class Value>
void widen(const Array& array, std::size_t start, std::span<Value> values) {
  const auto copy = [&]<class T>() { std::copy_n(array.samples<T>().data() + start, values.size(), values.data()); };
  if constexpr (std::is_same_v<Value, Complex>) {
    if (array.type() == SampleType::c64) return copy.template operator()<std::complex<float>>();
    if (array.type() == SampleType::c128) return copy.template operator()<Complex>();
  }
  visit_stored(array.type(), copy);
}

double gap_between(double a, double b) {
  if (a == b || (std::isnan(a) && std::isnan(b))) return 0;
  return std::isnan(a - b) ? kInfinity : std::abs(a - b);
}

double gap_between(Complex a, Complex b) {
  const auto is_nan = [](Complex z) { return std::isnan(z.real()) || std::isnan(z.imag()); };
  if (a == b || (is_nan(a) && is_nan(b))) return 0;
  return std::hypot(gap_between(a.real(), b.real()), gap_between(a.imag(), b.imag()));
}

long double finite_square(double value) { return std::isfinite(value) ? static_cast<long double>(value) * value : 0; }
long double finite_square(Complex value) { return finite_square(value.real()) + finite_square(value.imag()); }

double relative_norm(long double gap_squares, long double reference_squares) {
  if (gap_squares == 0) return 0;
  return reference_squares > 0 ? double(std::sqrt(gap_squares / reference_squares)) : kInfinity;
}

/// With the fewest digits that tell the value from its neighbours in its own type.
std::string spell(Complex value, SampleType type) {
  if (type == SampleType::c64) return fmt::format("{}{:+}i", float(value.real()), float(value.imag()));
  if (type == SampleType::c128) return fmt::format("{}{:+}i", value.real(), value.imag());
  return type == SampleType::f32 ? fmt::format("{}", float(value.real())) : fmt::format("{}", value.real());
}

std::string spell(const Table::Cells& cells, std::size_t row) {
  return std::visit([&](const auto& column) { return fmt::format("{}", column[row]); }, cells);
}

std::optional<double> number_at(const Table::Cells& cells, std::size_t row) {
  if (const auto* integers = std::get_if<std::vector<std::int64_t>>(&cells)) return double((*integers)[row]);
  if (const auto* reals = std::get_if<std::vector<double>>(&cells)) return (*reals)[row];
  return number_in(std::get<Strings>(cells)[row]);
}

bool are_different_integers(const std::string& a, const std::string& b) {
  return a != b && (a + b).find_first_not_of("-0123456789") == std::string::npos;
}

std::string describe_shape(const Layout& layout) {
  if (layout.kind == Kind::table) return "a table of " + counted(layout.columns.size(), "column");
  return describe(layout);
}

std::string_view row_noun(const Layout& layout) {
  if (layout.kind == Kind::signal) return "frame";
  return layout.kind == Kind::spectrum ? "bin" : "row";
}

bool can_pair(const Layout& a, const Layout& b) {
  if (a.kind == Kind::table && b.kind == Kind::table) return a.columns.size() == b.columns.size();
  return is_array(a.kind) && is_array(b.kind) && a.width == b.width && a.channels == b.channels;
}

}  // namespace

std::vector<Option> Allowance::options() {
  return {
      {.name = "tolerance", .type = OptionType::number, .help = "The largest absolute difference allowed", .min = 0},
      {.name = "relative", .type = OptionType::number, .help = "The relative L2 difference allowed", .min = 0}};
}

Allowance Allowance::from(const Settings& settings, const Allowance& fallback) {
  Allowance given;
  if (settings.has("tolerance")) given.absolute = settings.number("tolerance");
  if (settings.has("relative")) given.relative = settings.number("relative");
  return given.absolute || given.relative ? given : fallback;
}

bool Allowance::accepts(const Difference& difference) const {
  if (!difference.shape.empty()) return false;
  if (!absolute && !relative) return difference.differing == 0;
  return (!absolute || difference.largest <= *absolute) && (!relative || difference.relative <= *relative);
}

std::string describe(const Allowance& tolerance) {
  std::string text = tolerance.absolute ? fmt::format("largest difference {:g}", *tolerance.absolute) : "";
  if (tolerance.relative) text += fmt::format("{}relative L2 {:g}", text.empty() ? "" : ", ", *tolerance.relative);
  return text.empty() ? "exact" : text;
}

void DifferenceMeter::begin(const Layout& first_layout, const Layout& second_layout, std::optional<std::int64_t> page) {
  streams_[first] = {.layout = first_layout};
  streams_[second] = {.layout = second_layout};
  page_ = page ? fmt::format("page {}, ", *page + 1) : "";
  row_ = 0;
  comparable_ = can_pair(first_layout, second_layout);
  if (comparable_) return;
  differ_in_shape(
      fmt::format("{}({}) against ({})", page_, describe_shape(first_layout), describe_shape(second_layout)));
}

void DifferenceMeter::add(Side side, ChunkPtr chunk) {
  const std::int64_t rows = length_of(*chunk);
  if (!comparable_ || rows == 0) return;
  streams_[side].rows += rows;
  streams_[side].waiting.push_back(std::move(chunk));
  compare_waiting();
}

void DifferenceMeter::close(Side side) {
  streams_[side].closed = true;
  compare_waiting();
}

void DifferenceMeter::end() {
  auto& [a, b] = streams_;
  if (a.rows != b.rows) {
    differ_in_shape(fmt::format("{}{} against {}", page_, counted(a.rows, row_noun(a.layout)), b.rows));
  }
  a.waiting.clear();
  b.waiting.clear();
}

void DifferenceMeter::differ_in_shape(const std::string& how) {
  if (total_.shape.empty()) total_.shape = how;
}

Difference DifferenceMeter::result() const {
  Difference difference = total_;
  difference.relative = std::max(total_.relative, relative_norm(gap_squares_, reference_squares_));
  return difference;
}

void DifferenceMeter::compare_waiting() {
  auto& [a, b] = streams_;
  const auto rows_left = [](const Stream& stream) {
    return std::size_t(length_of(*stream.waiting.front())) - stream.used;
  };
  while (!a.waiting.empty() && !b.waiting.empty()) {
    const Chunk& from_a = *a.waiting.front();
    const Chunk& from_b = *b.waiting.front();
    const std::size_t rows = std::min(rows_left(a), rows_left(b));
    if (a.layout.kind == Kind::table) {
      compare_tables(std::get<Table>(from_a), std::get<Table>(from_b), rows);
    } else if (is_complex(std::get<Array>(from_a).type()) || is_complex(std::get<Array>(from_b).type())) {
      compare_arrays<Complex>(std::get<Array>(from_a), std::get<Array>(from_b), rows);
    } else {
      compare_arrays<double>(std::get<Array>(from_a), std::get<Array>(from_b), rows);
    }
    row_ += std::int64_t(rows);
    for (Stream& stream : streams_) {
      stream.used += rows;
      if (rows_left(stream) > 0) continue;
      stream.waiting.pop_front();
      stream.used = 0;
    }
  }
  if (a.closed && a.waiting.empty()) b.waiting.clear();
  if (b.closed && b.waiting.empty()) a.waiting.clear();
}

/// Adds a pair that differs, and tells whether it is the worst so far.
bool DifferenceMeter::count(double gap) {
  ++total_.differing;
  gap_squares_ += static_cast<long double>(gap) * gap;
  if (gap <= total_.largest) return false;
  total_.largest = gap;
  return true;
}

template <class Value>
void DifferenceMeter::compare_arrays(const Array& a, const Array& b, std::size_t rows) {
  const std::size_t across = a.row_samples();
  const std::size_t samples = rows * across;
  std::vector<Value> from_a(std::min(samples, kBlockSamples));
  std::vector<Value> from_b(from_a.size());
  for (std::size_t start = 0; start < samples; start += kBlockSamples) {
    const std::size_t size = std::min(kBlockSamples, samples - start);
    widen(a, streams_[first].used * across + start, std::span(from_a).first(size));
    widen(b, streams_[second].used * across + start, std::span(from_b).first(size));
    std::optional<std::size_t> worst;
    long double squares = 0;
    for (std::size_t i = 0; i < size; ++i) {
      squares += finite_square(from_b[i]);
      const double gap = gap_between(from_a[i], from_b[i]);
      if (gap > 0 && count(gap)) worst = i;
    }
    reference_squares_ += squares;
    if (!worst) continue;
    const std::size_t index = start + *worst;
    total_.worst = {place_of(row_ + std::int64_t(index / across), index % across), spell(from_a[*worst], a.type()),
                    spell(from_b[*worst], b.type())};
  }
  total_.values += samples;
}

void DifferenceMeter::compare_tables(const Table& a, const Table& b, std::size_t rows) {
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < a.columns.size(); ++column) {
      const std::size_t row_a = streams_[first].used + row;
      const std::size_t row_b = streams_[second].used + row;
      const auto text_a = [&] { return spell(a.columns[column], row_a); };
      const auto text_b = [&] { return spell(b.columns[column], row_b); };
      const std::optional<double> x = number_at(a.columns[column], row_a);
      const std::optional<double> y = number_at(b.columns[column], row_b);
      double gap = 0;
      const bool exact = by_row_ && !std::holds_alternative<std::vector<double>>(a.columns[column]);
      if (x && y) {
        if (!exact) reference_squares_ += finite_square(*y);
        gap = gap_between(*x, *y);
        if (gap == 0 && std::abs(*x) >= kFirstInexactInteger && are_different_integers(text_a(), text_b())) gap = 1;
      } else if (text_a() != text_b()) {
        gap = kInfinity;
      }
      if (gap > 0 && count(gap)) total_.worst = {place_of(row_ + std::int64_t(row), column), text_a(), text_b()};
      if (gap > 0 && exact) total_.relative = kInfinity;
    }
    if (!by_row_) continue;
    total_.relative =
        std::max(total_.relative, relative_norm(std::exchange(gap_squares_, 0), std::exchange(reference_squares_, 0)));
  }
  total_.values += rows * a.columns.size();
}

std::string DifferenceMeter::place_of(std::int64_t row, std::size_t index) const {
  const Layout& layout = streams_[first].layout;
  if (layout.kind == Kind::table) {
    const std::string& name = layout.columns[index].name;
    return fmt::format("{}row {}, column {}", page_, row + 1, name.empty() ? std::to_string(index + 1) : name);
  }
  std::string place = layout.kind == Kind::image ? fmt::format("{}x {}, y {}", page_, index / layout.channels, row)
                                                 : fmt::format("{}{} {}", page_, row_noun(layout), row);
  if (layout.channels > 1) place += fmt::format(", channel {}", index % layout.channels);
  return place;
}

}  // namespace sigmill
