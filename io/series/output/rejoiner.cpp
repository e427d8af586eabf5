#include "io/series/output/rejoiner.h"

#include <algorithm>
#include <atomic>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/series/later_rows.h"
#include "io/series/output/formulas.h"
#include "io/series/values.h"
#include "io/table/cells.h"

namespace sigmill {
namespace {

/// What stands between a cell's quotes, or nothing if they are missing or do not enclose all of it.
std::optional<std::string> within_quotes(std::string_view cell) {
  if (cell.size() < 2 || !cell.starts_with('"') || !cell.ends_with('"')) return std::nullopt;
  std::string text;
  for (std::size_t at = 1; at + 1 < cell.size(); ++at) {
    text += cell[at];
    if (cell[at] != '"') continue;
    ++at;
    if (cell[at] != '"' || at + 1 == cell.size()) return std::nullopt;
  }
  return text;
}

struct OutputColumn {
  std::size_t stored = 0;  ///< The input's column that it comes from.
  bool filtered = false;   ///< It takes the next channel.
};

/// Picked channels fill, in their own order, the places that they had. Mixed ones take the first channel's place.
std::vector<OutputColumn> output_columns(const SeriesText& series, const Layout& layout, bool appends) {
  std::vector<std::size_t> sources = series.filtered;
  if (layout.stored_channels) {
    sources.resize(layout.channels);
    std::ranges::transform(*layout.stored_channels, sources.begin(),
                           [&](std::size_t channel) { return series.filtered[channel]; });
  }
  std::vector<OutputColumn> columns;
  if (appends) {
    columns.resize(series.width + sources.size());
    for (std::size_t at = 0; at < columns.size(); ++at) {
      columns[at] = at < series.width ? OutputColumn{at} : OutputColumn{sources[at - series.width], true};
    }
    return columns;
  }
  std::vector<std::size_t> places = sources;
  std::ranges::sort(places);
  for (std::size_t column = 0, channel = 0; column < series.width; ++column) {
    if (!std::ranges::binary_search(series.filtered, column)) columns.push_back({column});
    while (channel < places.size() && places[channel] == column) columns.push_back({sources[channel++], true});
  }
  return columns;
}

/// Joins the rows of one signal with those of its input.
class Rejoiner final : public RowSink {
 public:
  Rejoiner(std::string_view format, const Header& header, OutputFile& file, const WriteOptions& options)
      : series_(header.series),
        file_(file),
        executor_(options.executor),
        notify_(options.notify),
        disarms_(format == "csv"),
        as_typed_(keeps_dialect(format, header)),
        dialect_(as_typed_ ? series_->dialect : SeriesDialect{.delimiter = format == "tsv" ? '\t' : ','}),
        columns_(output_columns(*series_, header.layout, !options.append.empty())),
        append_(options.append),
        picked_(header.layout.stored_channels || !append_.empty()),
        splices_(as_typed_ && !picked_ && dialect_.decimal == '.' && dialect_.delimiter != '.'),
        channels_(header.layout.channels),
        cursor_(*series_) {}

  void begin(const Header& header) override { put_head(header.layout); }
  void finish() override { file_.write(std::exchange(pending_, {})); }

  void write(std::int64_t first, const Array& array) override {
    row_ = first;
    // Files are appended as they are opened, so the rows before the first one may have come only now.
    const std::int64_t input_rows = cursor_.rows();
    while (rows_taken_ < std::min(row_, input_rows)) take_rows(std::min(row_, input_rows) - rows_taken_);
    for (std::size_t done = 0; done < array.rows();) {
      auto count = static_cast<std::int64_t>(array.rows() - done);
      std::span<const TextRow> rows;
      if (row_ < 0) {
        count = std::min(count, -row_);
      } else if (row_ < input_rows) {
        rows = take_rows(std::min(count, input_rows - row_));
        count = std::ssize(rows);
      }
      if (array.type() == SampleType::f64) {
        put_rows(rows, count, &array.samples<double>()[done * array.channels()]);
      } else {
        put_rows(rows, count, &array.samples<float>()[done * array.channels()]);
      }
      done += count;
      row_ += count;
    }
  }

 private:
  std::span<const TextRow> take_rows(std::size_t most) {
    const std::span<const TextRow> rows = cursor_.next(most);
    if (rows.empty()) fail("the input shrank while it was read; wait until it is complete");
    rows_taken_ += std::ssize(rows);
    return rows;
  }

  bool is_utf16() const { return as_typed_ && series_->encoding != TextEncoding::bytes; }

  void put(std::string_view text) {
    constexpr std::size_t kLeastWriteBytes = 16 << 10;  // A group may have a single row.
    if (!is_utf16() && pending_.empty() && text.size() >= kLeastWriteBytes) return file_.write(text);
    is_utf16() ? pending_ += as_utf16(text, series_->encoding) : pending_ += text;
    if (pending_.size() >= kLeastWriteBytes) finish();
  }

  void put_head(const Layout& layout) {
    if (is_utf16()) put(kUtf8Mark);
    const bool mixed = append_.empty() && picked_ && layout.stored_channels->empty();
    if (!append_.empty() && layout.stored_channels && layout.stored_channels->empty()) mixed_name_ = append_;
    RawCells names(series_->names.begin(), series_->names.end());
    if (mixed && !names.empty()) {
      names.resize(series_->width);
      names[series_->filtered.front()] =
          layout.channel_names.empty() ? std::string_view("mono") : layout.channel_names.front();
    }
    std::string text = !as_typed_ ? head_line(names) : picked_ ? picked_head(names, mixed) : series_->head;
    if (disarms_ && disarm_formulas(text, dialect_.delimiter, CellRole::name)) mention_formulas();
    put(text);
  }

  /// The output's columns of `cells`, as a line. They are names, or else such as units.
  std::string head_line(const RawCells& cells, bool are_names = true) const {
    std::string text;
    for (const OutputColumn& column : columns_) {
      if (column.stored >= cells.size() && !picked_) break;
      if (&column != &columns_.front()) text += dialect_.delimiter;
      if (column.stored >= cells.size()) continue;
      const bool is_new = are_names && column.filtered && !append_.empty();
      append_cell(text, is_new ? appended_name(cells[column.stored]) : std::string(cells[column.stored]));
    }
    return cells.empty() ? "" : text + dialect_.newline;
  }

  /// NAME_mean, in quotes if NAME has them.
  std::string appended_name(std::string_view typed) const {
    if (!mixed_name_.empty()) return mixed_name_;
    std::string name(typed);
    const std::string_view bare = bare_cell(typed);
    return name.insert(bare.data() + bare.size() - typed.data(), "_" + append_);
  }

  /// Lines with a cell for each column, such as names and units, follow the columns. Others stay as typed.
  std::string picked_head(const RawCells& names, bool mixed) const {
    std::string_view rest = series_->head;
    std::string text(rest.starts_with(kUtf8Mark) ? kUtf8Mark : "");
    rest.remove_prefix(text.size());
    bool named = names.empty();
    RawCells cells;
    while (!rest.empty()) {
      const std::string_view whole = rest.substr(0, std::min(rest.find(dialect_.newline.back()), rest.size() - 1) + 1);
      rest.remove_prefix(whole.size());
      const std::string_view line = whole.substr(0, whole.find_last_not_of("\r\n") + 1);
      const bool comment = is_comment(line);
      split_cells(comment ? line.substr(1) : line, series_->dialect.delimiter, cells);
      const auto is_here = [&](const std::string& name) { return line.find(name) != line.npos; };
      if (!named && cells.size() + 1 >= names.size() && std::ranges::all_of(series_->names, is_here)) {
        text.append(comment && !names.front().starts_with('#') ? "# " : "").append(head_line(names));
        named = true;
      } else if (!comment && cells.size() == series_->width) {
        if (mixed) cells[series_->filtered.front()] = dialect_.delimiter == ' ' ? "-" : "";
        text += head_line(cells, false);
      } else {
        text += whole;
      }
    }
    return named ? text : head_line(names);
  }

  void mention_formulas() {
    if (std::exchange(mentioned_formulas_, true)) return;
    notify_("a ' was put before cells that a spreadsheet would run as formulas; --format txt keeps them as typed");
  }

  /// `rows` is empty outside the input.
  template <class T>
  void put_rows(std::span<const TextRow> rows, std::size_t count, const T* values) {
    const std::size_t step = divide_up(kSeriesCellsPerTask, series_->width);
    parts_.resize(divide_up(count, step));
    std::atomic<bool> disarmed = false;
    executor_.for_each(parts_.size(), [&](std::size_t part) {
      RawCells cells;
      std::string text = std::move(parts_[part]);  // Neighbours in parts_ share a cache line.
      text.clear();
      for (std::size_t row = part * step; row < std::min(count, (part + 1) * step); ++row) {
        const std::string_view typed = rows.empty() ? "" : rows[row].text;
        split_cells(typed, series_->dialect.delimiter, cells);
        if (!splice_row(text, typed, cells, values + row * channels_))
          append_row(text, typed, cells, values + row * channels_);
      }
      if (disarms_ && disarm_formulas(text, dialect_.delimiter, CellRole::data)) disarmed = true;
      parts_[part] = std::move(text);
    });
    if (disarmed) mention_formulas();
    for (const std::string& part : parts_) put(part);
  }

  /// The common case: a short, whole row stays as typed around bare numbers. Returns whether this is one.
  template <class T>
  bool splice_row(std::string& text, std::string_view row, const RawCells& cells, const T* values) const {
    char line[1024];
    if (!splices_ || cells.size() < columns_.size() || row.size() + channels_ * kNumberRoom + 2 > sizeof line)
      return false;
    char* out = line;
    const char* typed = row.data();
    for (const std::size_t column : series_->filtered) {
      if (std::isnan(*values) || cells[column].starts_with('"')) return false;
      out = put_cell(std::copy_n(typed, cells[column].data() - typed, out), *values++, TableStyle::csv);
      typed = cells[column].data() + cells[column].size();
    }
    out = std::copy(typed, cells.back().data() + cells.back().size(), out);
    for (const char symbol : dialect_.newline) *out++ = symbol;
    text.append(line, out - line);
    return true;
  }

  template <class T>
  void append_row(std::string& text, std::string_view row, const RawCells& cells, const T* values) const {
    const char* typed = row.data();
    const std::size_t count = picked_ ? columns_.size() : std::max(cells.size(), columns_.size());
    for (std::size_t place = 0; place < count; ++place) {
      const OutputColumn column = place < columns_.size() ? columns_[place] : OutputColumn{place};
      const bool present = column.stored < cells.size();
      const std::string_view cell = present ? cells[column.stored] : dialect_.delimiter == ' ' ? "NA" : "";
      if (as_typed_ && present && dialect_.delimiter == ' ' && !picked_) {
        text.append(typed, cell.data() - typed);
        typed = cell.data() + cell.size();
      } else if (place > 0) {
        text += dialect_.delimiter;
      }
      column.filtered ? append_value(text, *values++, cell, column.stored) : append_cell(text, cell);
    }
    for (const char symbol : dialect_.newline) text += symbol;
  }

  void append_cell(std::string& text, std::string_view cell) const {
    if (as_typed_ || is_plain(cell)) {
      text += cell;
      return;
    }
    const std::optional<std::string> inner = within_quotes(cell);
    if (std::ranges::any_of(cell, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; })) {
      const std::string_view content = inner ? *inner : cell;
      std::string spelled(text_room(content), '\0');
      text.append(spelled.data(),
                  put_cell(spelled.data(), content, dialect_.delimiter == ',' ? TableStyle::csv : TableStyle::tsv));
      return;
    }
    if (inner || (!cell.starts_with('"') && cell.find(dialect_.delimiter) == cell.npos)) {
      text += cell;
      return;
    }
    text += '"';
    for (const char symbol : cell) text.append(symbol == '"' ? 2 : 1, symbol);
    text += '"';
  }

  /// A value that is still missing keeps its spelling.
  template <class T>
  void append_value(std::string& text, T value, std::string_view typed, std::size_t column) const {
    if (std::isnan(value) && columns_.size() + typed.size() > 1 &&
        std::isnan(series_->value(typed, column).value_or(0))) {
      text += typed;
      return;
    }
    char digits[kNumberRoom];
    char* const end = put_cell(digits, value, TableStyle::csv);
    if (dialect_.decimal != '.') std::replace(digits, end, '.', dialect_.decimal);
    const bool quoted = dialect_.decimal == dialect_.delimiter || (as_typed_ && typed.starts_with('"'));
    if (quoted) text += '"';
    text.append(digits, end - digits);
    if (quoted) text += '"';
  }

  std::shared_ptr<const SeriesText> series_;
  OutputFile& file_;
  Executor executor_;
  Notify notify_;
  bool disarms_;
  bool mentioned_formulas_ = false;
  bool as_typed_;
  SeriesDialect dialect_;
  std::vector<OutputColumn> columns_;
  std::string append_;
  std::string mixed_name_;
  bool picked_;  // The columns are not the input's, one for one.
  bool splices_;
  std::size_t channels_;
  JoinedCursor cursor_;
  std::int64_t rows_taken_ = 0;
  std::int64_t row_ = 0;  // The input's row that the next one joins.
  std::vector<std::string> parts_;
  std::string pending_;
};

}  // namespace

bool fits_columns(const SeriesText& series, const Layout& layout) {
  if (!layout.stored_channels) return layout.channels == series.filtered.size();
  const std::vector<std::size_t>& picked = *layout.stored_channels;
  return layout.channels == std::max<std::size_t>(picked.size(), 1) &&
         std::ranges::all_of(picked, [&](std::size_t channel) { return channel < series.filtered.size(); });
}

bool keeps_dialect(std::string_view format, const Header& header) {
  const char delimiter = header.series->dialect.delimiter;
  if (format == "txt" || format == header.format) return true;
  return format == "tsv" ? delimiter == '\t' : delimiter == ',' || delimiter == ';';
}

std::unique_ptr<RowSink> make_rejoiner(std::string_view format, const Header& header, OutputFile& file,
                                       const WriteOptions& options) {
  return std::make_unique<Rejoiner>(format, header, file, options);
}

}  // namespace sigmill
