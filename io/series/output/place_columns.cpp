// Turns the results of a series into tables that say where each row lies.
#include <algorithm>
#include <numeric>

#include "io/data/display.h"
#include "io/data/places.h"
#include "io/data/text.h"
#include "io/series/columns/columns.h"
#include "io/series/later_rows.h"
#include "io/series/output/file_order.h"
#include "io/table/table.h"

namespace sigmill {
namespace {

using Integers = std::vector<std::int64_t>;

Strings repeated(std::string_view text, std::size_t rows) {
  Strings cells;
  for (std::size_t row = 0; row < rows; ++row) cells.push_back(text);
  return cells;
}

/// A column for each channel, or two if it is complex.
void add_channels(Table& table, const Array& array) {
  SampleType type = array.type();
  if (is_complex(type)) type = type == SampleType::c64 ? SampleType::f32 : SampleType::f64;
  const std::size_t parts = array.row_bytes() / size_of(type);
  visit_real(type, [&]<class T>() {
    const auto* samples = reinterpret_cast<const T*>(array.bytes().data());
    for (std::size_t part = 0; part < parts; ++part) {
      std::vector<std::conditional_t<std::is_integral_v<T>, std::int64_t, double>> cells(array.rows());
      for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = samples[row * parts + part];
      table.columns.emplace_back(std::move(cells));
    }
  });
}

Table::Cells axis_cells(const Column& column, const Axis& axis, std::int64_t first, std::size_t rows) {
  std::vector<double> places(rows);
  for (double& place : places) place = axis.at(first++);
  if (column.type == ColumnType::real) return places;
  return Integers(places.begin(), places.end());
}

Header table_header(const Header& header, std::vector<Column> columns) {
  Header table = header;
  table.group.reset();
  table.layout = {.kind = Kind::table, .display = header.layout.display, .columns = std::move(columns)};
  return table;
}

Strings spell_dates(const Places& places, std::int64_t first, std::size_t rows) {
  Strings dates;
  const std::int64_t end = first + static_cast<std::int64_t>(rows);
  const std::int64_t known = places.scale.kind == PlaceKind::dates ? places.rows : 0;
  const std::int64_t from = std::clamp<std::int64_t>(first, 0, known);
  Integers ticks(std::clamp(end, from, known) - from);
  if (!ticks.empty()) places.starts(from, ticks);
  for (std::int64_t row = first; row < end; ++row) {
    dates.push_back(row >= 0 && row < known ? spell_date(ticks[row - from], places.scale) : "");
  }
  return dates;
}

/// The rows of a series: their place, the channels, and then the group and the date.
class SeriesTableSink final : public RowSink {
 public:
  SeriesTableSink(std::unique_ptr<Writer> table, std::string append, bool dated)
      : table_(std::move(table)), append_(std::move(append)), dated_(dated) {}

  void begin(const Header& header) override {
    series_ = header.series;
    layout_ = header.layout;
    track_ = layout_.places->scale.kind == PlaceKind::bases;
    if (series_->group || layout_.places->scattered) layout_.axis = {};
    std::vector<Column> columns = table_columns(layout_);
    axis_ = columns.front();
    const auto display = std::make_shared<const Display>(Display{.track = columns[1].name});
    if (!append_.empty()) keep_input_columns(columns);
    if (track_) {
      columns.front() = {"end", ColumnType::integer};
      columns.insert(columns.begin(), {{"seqID"}, {"start", ColumnType::integer}});
    } else if (series_->group) {
      const std::string name = column_name(*series_, *series_->group);
      columns.push_back({name.empty() ? "group" : name});
    }
    if (dated_) columns.push_back({"date"});
    Header table = table_header(header, std::move(columns));
    table.layout.display = display;
    table_->begin(table);
    if (series_->group || !append_.empty()) cursor_.emplace(*series_);
  }

  void write(std::int64_t first, const Array& rows) override {
    const Places& places = *layout_.places;
    Strings labels;
    std::vector<std::vector<double>> inputs(append_.empty() ? 0 : series_->filtered.size());
    if (cursor_) read_cells(first, rows.rows(), labels, inputs);
    Table table;
    if (track_) {
      table.columns.emplace_back(labels);
      for (const ReadPlaces* edges : {&places.starts, &places.ends}) {
        (*edges)(first, std::get<Integers>(table.columns.emplace_back(Integers(rows.rows()))));
      }
    } else {
      table.columns.push_back(axis_cells(axis_, layout_.axis, first - first_place(layout_), rows.rows()));
    }
    for (std::vector<double>& input : inputs) table.columns.emplace_back(std::move(input));
    add_channels(table, rows);
    if (series_->group && !track_) table.columns.emplace_back(std::move(labels));
    if (dated_) table.columns.emplace_back(spell_dates(places, first, rows.rows()));
    table_->write(std::move(table));
  }

  void finish() override {
    table_->end();
    table_->finish();
  }

 private:
  void keep_input_columns(std::vector<Column>& columns) const {
    std::vector<Column> inputs(series_->filtered.size());
    for (std::size_t at = 0; at < inputs.size(); ++at) {
      const std::string name = column_name(*series_, series_->filtered[at]);
      inputs[at] = {!name.empty()        ? name
                    : inputs.size() == 1 ? "value"
                                         : fmt::format("channel{}", at + 1),
                    ColumnType::real};
    }
    for (Column& column : std::span(columns).subspan(1)) column.name += '_' + append_;
    columns.insert(columns.begin() + 1, inputs.begin(), inputs.end());
  }

  void read_cells(std::int64_t first, std::size_t count, Strings& labels, std::vector<std::vector<double>>& inputs) {
    RawCells cells;
    for (std::int64_t row = first; row < first + static_cast<std::int64_t>(count); ++row) {
      cells.clear();
      for (; taken_ <= row && taken_ < cursor_->rows(); ++taken_) {
        const std::span<const TextRow> text = cursor_->next(1);
        if (text.empty()) fail("the input shrank while it was read; wait until it is complete");
        if (taken_ == row) split_cells(text.front().text, series_->dialect.delimiter, cells);
      }
      cells.resize(series_->width);
      if (series_->group) labels.push_back(name_in(cells[*series_->group]));
      for (std::size_t at = 0; at < inputs.size(); ++at) {
        inputs[at].push_back(series_->value(cells[series_->filtered[at]], series_->filtered[at]).value_or(NAN));
      }
    }
  }

  std::unique_ptr<Writer> table_;
  std::string append_;
  bool dated_;
  bool track_ = false;
  std::shared_ptr<const SeriesText> series_;
  Layout layout_;
  Column axis_;
  std::optional<JoinedCursor> cursor_;
  std::int64_t taken_ = 0;
};

/// Rows that a stage has made: their group, their time, and the channels.
class MadeRowsWriter final : public Writer {
 public:
  explicit MadeRowsWriter(std::unique_ptr<Writer> table) : table_(std::move(table)) {}

  void begin(const Header& header) override {
    places_ = header.layout.places;
    group_ = header.group;
    row_ = first_place(header.layout);
    std::vector<Column> columns = table_columns(header.layout);
    columns.front() = {places_->name.empty() ? "time" : places_->name, is_text() ? ColumnType::text : ColumnType::real};
    if (group_) columns.insert(columns.begin(), {group_->column});
    if (!group_ || group_->index == 0) table_->begin(table_header(header, std::move(columns)));
  }

  void write(const Chunk& chunk) override {
    const auto& rows = std::get<Array>(chunk);
    Integers ticks(rows.rows());
    places_->starts(std::exchange(row_, row_ + length_of(chunk)), ticks);
    Table table;
    if (group_) table.columns.emplace_back(repeated(group_->label, rows.rows()));
    table.columns.push_back(spell_times(ticks));
    add_channels(table, rows);
    table_->write(std::move(table));
  }

  void end() override {
    if (!group_ || group_->is_last()) table_->end();
  }
  void finish() override { table_->finish(); }

 private:
  bool is_text() const { return places_->scale.kind == PlaceKind::dates || places_->scale.has_clock; }

  Table::Cells spell_times(const Integers& ticks) const {
    const PlaceScale& scale = places_->scale;
    if (!is_text()) {
      std::vector<double> seconds(ticks.size());
      std::ranges::transform(ticks, seconds.begin(), [&](std::int64_t time) {
        return static_cast<double>(static_cast<long double>(time) / scale.ticks_per_second);
      });
      return seconds;
    }
    Strings texts;
    for (const std::int64_t time : ticks) {
      const std::string date = spell_date(time, scale);
      const auto hours = [&] { return divide_down(time, 3600 * scale.ticks_per_second); };
      texts.push_back(scale.kind == PlaceKind::dates ? date
                                                     : fmt::format("{:02}{}", hours(), date.substr(date.find(':'))));
    }
    return texts;
  }

  std::unique_ptr<Writer> table_;
  std::shared_ptr<const Places> places_;
  std::optional<Group> group_;
  std::int64_t row_ = 0;
};

/// Any other result gains its group before the date, and gains or loses the date as its table has one.
class LabelledWriter final : public Writer {
 public:
  LabelledWriter(std::unique_ptr<Writer> table, DateColumn dates) : table_(std::move(table)), dates_(dates) {}

  void begin(const Header& header) override {
    layout_ = header.layout;
    group_ = header.group;
    row_ = 0;
    std::vector<Column> columns = table_columns(layout_);
    axis_ = columns.front();
    has_date_ = layout_.kind == Kind::table && columns.back().name == "date";
    if (has_date_) columns.pop_back();
    if (group_) columns.push_back({group_->column});
    if (writes_date()) columns.push_back({"date"});
    table_->begin(table_header(header, std::move(columns)));
  }

  void write(const Chunk& chunk) override {
    const auto rows = static_cast<std::size_t>(length_of(chunk));
    Table table;
    if (const auto* array = std::get_if<Array>(&chunk)) {
      table.columns.push_back(axis_cells(axis_, layout_.axis, std::exchange(row_, row_ + length_of(chunk)), rows));
      add_channels(table, *array);
    } else {
      table = std::get<Table>(chunk);
    }
    Table::Cells dates = has_date_ ? std::move(table.columns.back()) : repeated("", rows);
    if (has_date_) table.columns.pop_back();
    if (group_) table.columns.emplace_back(repeated(group_->label, rows));
    if (writes_date()) table.columns.push_back(std::move(dates));
    table_->write(std::move(table));
  }

  void end() override { table_->end(); }
  void finish() override { table_->finish(); }

 private:
  bool writes_date() const { return dates_ == DateColumn::always || (has_date_ && dates_ != DateColumn::never); }

  std::unique_ptr<Writer> table_;
  DateColumn dates_;
  Layout layout_;
  Column axis_;
  std::optional<Group> group_;
  std::int64_t row_ = 0;
  bool has_date_ = false;
};

std::unique_ptr<Writer> place_writer_for(const Header& header, std::unique_ptr<Writer> table,
                                         const WriteOptions& options, DateColumn dates) {
  const Layout& layout = header.layout;
  if (layout.kind == Kind::signal && layout.places && layout.places->made) {
    return std::make_unique<MadeRowsWriter>(std::move(table));
  }
  if (has_file_rows(header)) {
    const bool own_dates = layout.places->scale.kind == PlaceKind::dates;
    const bool dated = dates == DateColumn::if_dated ? own_dates : dates == DateColumn::always;
    if (!dated && !header.group && !layout.places->scattered && options.append.empty()) return table;
    return in_file_order(std::make_unique<SeriesTableSink>(std::move(table), options.append, dated), options.max_bytes);
  }
  const bool has_date = layout.kind == Kind::table && !layout.columns.empty() && layout.columns.back().name == "date";
  if (!header.group && dates != (has_date ? DateColumn::never : DateColumn::always)) return table;
  return std::make_unique<LabelledWriter>(std::move(table), dates);
}

}  // namespace

std::unique_ptr<Writer> with_place_columns(std::unique_ptr<Writer> table, const WriteOptions& options,
                                           DateColumn dates) {
  const auto held = std::make_shared<std::unique_ptr<Writer>>(std::move(table));
  return chosen_by_header(
      [=](const Header& header) { return place_writer_for(header, std::move(*held), options, dates); });
}

}  // namespace sigmill
