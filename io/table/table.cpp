#include "io/table/table.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/data/display.h"
#include "io/data/stored_samples.h"
#include "io/data/text.h"
#include "io/table/bedgraph.h"
#include "io/table/features.h"

namespace sigmill {
namespace {

/// Cells formatted by one task: about half a millisecond of work, and text that stays in cache.
constexpr std::size_t kCellsPerTask = 16384;

template <class T>
struct Strided {
  const T* data;
  std::size_t stride;
  auto operator[](std::size_t row) const {
    return std::conditional_t<std::is_integral_v<T>, std::int64_t, T>{data[row * stride]};
  }
};

/// An array's axis as a column of T.
template <class T>
struct Positions {
  const Axis* axis;
  std::int64_t first_row;
  T operator[](std::size_t row) const { return static_cast<T>(axis->at(first_row + static_cast<std::int64_t>(row))); }
};

/// The axis of a sequence's spectrum.
struct Periods {
  double size;
  std::int64_t first_row;
  double operator[](std::size_t row) const { return size / static_cast<double>(first_row + row + 1); }
};

struct Texts {
  const Strings* strings;
  std::string_view operator[](std::size_t row) const { return (*strings)[row]; }

  /// The cells of at least one row, end to end.
  std::string_view joined(std::size_t begin, std::size_t end) const {
    return {(*strings)[begin].begin(), (*strings)[end - 1].end()};
  }
};

/// One column of a chunk, where it lies.
using ColumnView = std::variant<Strided<std::int64_t>, Strided<double>, Strided<float>, Strided<std::uint8_t>,
                                Strided<std::uint16_t>, Positions<std::int64_t>, Positions<double>, Periods, Texts>;

Column axis_column(const Layout& layout) {
  if (layout.kind == Kind::spectrum) return {layout.axis.unit == kPerBase ? "period" : "frequency", ColumnType::real};
  if (layout.axis.unit == "s") return {"time", ColumnType::real};
  const bool whole = layout.axis.span == layout.axis.steps && std::trunc(layout.axis.origin) == layout.axis.origin;
  return {"sample", whole ? ColumnType::integer : ColumnType::real};
}

std::vector<ColumnView> views_of(const Array& array, const Layout& layout, std::int64_t first_row) {
  std::vector<ColumnView> views;
  if (layout.axis.unit == kPerBase) {
    views.emplace_back(Periods{layout.axis.steps, first_row});
  } else if (axis_column(layout).type == ColumnType::integer) {
    views.emplace_back(Positions<std::int64_t>{&layout.axis, first_row});
  } else {
    views.emplace_back(Positions<double>{&layout.axis, first_row});
  }
  const SampleType part = real_part_of(array.type());
  const std::size_t parts = array.row_bytes() / size_of(part);
  visit_real(part, [&]<class T>() {
    const auto* data = reinterpret_cast<const T*>(array.bytes().data());
    for (std::size_t index = 0; index < parts; ++index) {
      views.emplace_back(Strided<T>{array.rows() == 0 ? nullptr : data + index, parts});
    }
  });
  return views;
}

std::vector<ColumnView> views_of(const Table& table) {
  std::vector<ColumnView> views;
  for (const Table::Cells& cells : table.columns) {
    std::visit(
        [&]<class Cells>(const Cells& column) {
          if constexpr (std::is_same_v<Cells, Strings>) {
            views.emplace_back(Texts{&column});
          } else {
            views.emplace_back(Strided<typename Cells::value_type>{column.data(), 1});
          }
        },
        cells);
  }
  return views;
}

TableStyle style_named(std::string_view format) {
  if (format == "txt" || format == "labels") return TableStyle::tsv;
  for (const TableStyle style : {TableStyle::tsv, TableStyle::csv, TableStyle::json, TableStyle::jsonl, TableStyle::bed,
                                 TableStyle::gtf, TableStyle::bedgraph}) {
    if (name_of(style) == format) return style;
  }
  fail("a table cannot be written as {}; choose tsv, csv, json or jsonl", format);
}

template <class Value>
std::string spelled(const Value& value, TableStyle style) {
  std::string text(kNumberRoom, '\0');
  if constexpr (!std::is_arithmetic_v<Value>) text.resize(text_room(value));
  text.resize(put_cell(text.data(), value, style) - text.data());
  return text;
}

/// Prefixes are mostly one byte, for which a call of memcpy would cost more than the cell.
char* put_prefix(char* out, std::string_view prefix) {
  if (prefix.size() > 1) return std::copy(prefix.begin(), prefix.end(), out);
  if (!prefix.empty()) *out++ = prefix.front();
  return out;
}

/// Copies a cell that lies in `joined`. A short one is copied with what follows it, since a fixed size needs no call.
char* put_plain(char* out, std::string_view cell, std::string_view joined) {
  constexpr std::size_t kShort = kNumberRoom;
  if (cell.size() > kShort || static_cast<std::size_t>(joined.data() + joined.size() - cell.data()) < kShort) {
    return std::copy(cell.begin(), cell.end(), out);
  }
  std::memcpy(out, cell.data(), kShort);
  return out + cell.size();
}

/// One column of the rows in hand.
struct ColumnSpeller {
  std::string_view prefix;
  const ColumnView* view;
  const Strings* plain = nullptr;  // Its texts, if one look at all of them has shown that they need no escapes.
  std::string_view joined;
};

/// Rows `begin` to `end`: each cell after its prefix, and then `ending`.
Buffer<char> spell_rows(const std::vector<ColumnView>& views, const std::vector<std::string>& prefixes,
                        std::string_view ending, TableStyle style, std::size_t begin, std::size_t end) {
  std::size_t room = (end - begin) * ending.size();
  std::vector<ColumnSpeller> columns(views.size());
  for (std::size_t index = 0; index < views.size(); ++index) {
    ColumnSpeller& column = columns[index] = {prefixes[index], &views[index]};
    room += (end - begin) * (column.prefix.size() + kNumberRoom);
    if (const auto* texts = std::get_if<Texts>(column.view)) {
      column.joined = texts->joined(begin, end);
      if (style == TableStyle::tsv && is_plain(column.joined)) column.plain = texts->strings;
      room += column.plain != nullptr ? column.joined.size() : text_room(column.joined);
    }
  }
  Buffer<char> text(room);
  char* out = text.data();
  for (std::size_t row = begin; row < end; ++row) {
    for (const ColumnSpeller& column : columns) {
      out = put_prefix(out, column.prefix);
      out = column.plain != nullptr
                ? put_plain(out, (*column.plain)[row], column.joined)
                : std::visit([&](const auto& view) { return put_cell(out, view[row], style); }, *column.view);
    }
    out = put_prefix(out, ending);
  }
  text.shrink(out - text.data());
  return text;
}

}  // namespace

std::vector<Column> table_columns(const Layout& layout) {
  if (layout.kind == Kind::table) return layout.columns;
  if (layout.kind != Kind::signal && layout.kind != Kind::spectrum) {
    fail("this {} cannot be written as a table; choose another format", name_of(layout.kind));
  }
  std::vector<Column> columns{axis_column(layout)};
  for (std::size_t channel = 0; channel < layout.channels; ++channel) {
    std::string name = layout.channels == 1 ? "value" : fmt::format("channel{}", channel + 1);
    if (channel < layout.channel_names.size() && has_channel_names(layout)) name = layout.channel_names[channel];
    if (is_complex(layout.type)) {
      columns.push_back({name + "_real", ColumnType::real});
      columns.push_back({name + "_imag", ColumnType::real});
    } else {
      columns.push_back({name, is_integer(layout.type) ? ColumnType::integer : ColumnType::real});
    }
  }
  return columns;
}

TableFormat::TableFormat(std::string_view format, std::vector<Column> columns)
    : style_(style_named(format)), has_head_(format != "labels"), columns_(std::move(columns)) {
  if (!has_head_ && !columns_.empty() &&
      (columns_.size() < 2 || columns_[0].name != "start" || columns_[1].name != "end"))
    fail("labels need the columns start and end, as the stage events gives them");
  if (is_feature_style(style_) && !columns_.empty()) {
    style_ == TableStyle::bedgraph ? expect_windows(columns_) : expect_features(columns_, style_);
  }
  const std::string_view between = style_ == TableStyle::tsv ? "\t" : ",";
  const std::string_view opening = style_ == TableStyle::json ? ",\n{" : is_json(style_) ? "{" : "";
  for (const Column& column : columns_) {
    std::string prefix(prefixes_.empty() ? opening : between);
    if (is_json(style_)) prefix += spelled(column.name, style_) + ':';
    prefixes_.push_back(std::move(prefix));
  }
}

std::string TableFormat::head() const {
  if (!has_head_ || is_json(style_) || is_feature_style(style_)) return style_ == TableStyle::json ? "[" : "";
  std::string text;
  for (std::size_t column = 0; column < columns_.size(); ++column) {
    text += prefixes_[column] + spelled(columns_[column].name, style_);
  }
  return columns_.empty() ? text : text + '\n';
}

std::string_view TableFormat::tail() const { return style_ == TableStyle::json ? "\n]\n" : ""; }

std::string TableFormat::rows(const Chunk& chunk, const Layout& layout, std::int64_t first_row,
                              const std::vector<Constant>& constants, const Executor& executor) const {
  const auto count = static_cast<std::size_t>(length_of(chunk));
  if (count == 0) return {};
  if (style_ == TableStyle::bedgraph) return spell_bedgraph(std::get<Table>(chunk), layout);
  if (is_feature_style(style_)) return spell_features(std::get<Table>(chunk), columns_, style_);
  const auto* array = std::get_if<Array>(&chunk);
  const auto views = array != nullptr ? views_of(*array, layout, first_row) : views_of(std::get<Table>(chunk));
  if (views.size() + constants.size() != columns_.size()) fail("internal fault: rows do not fit their table's columns");

  std::string ending;
  for (std::size_t index = 0; index < constants.size(); ++index) {
    ending += prefixes_[views.size() + index];
    ending += std::visit([&](const auto& value) { return spelled(value, style_); }, constants[index]);
  }
  if (is_json(style_)) ending += '}';
  if (style_ != TableStyle::json) ending += '\n';

  const std::size_t step = divide_up(kCellsPerTask, views.size());
  std::vector<Buffer<char>> parts(divide_up(count, step));
  executor.for_each(parts.size(), [&](std::size_t part) {
    parts[part] = spell_rows(views, prefixes_, ending, style_, part * step, std::min(count, (part + 1) * step));
  });
  std::size_t bytes = 0;
  for (const Buffer<char>& part : parts) bytes += part.size();
  std::string text;
  text.reserve(bytes);
  for (const Buffer<char>& part : parts) text.append(part.data(), part.size());
  return text;
}

}  // namespace sigmill
