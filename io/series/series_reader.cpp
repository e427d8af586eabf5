// Gives each group of a series as an item, from its earliest row.
#include <algorithm>

#include "io/data/text.h"
#include "io/series/columns/columns.h"
#include "io/series/order/arrangement.h"
#include "io/series/series_reader.h"
#include "io/series/value_parser.h"
#include "io/series/values.h"

namespace sigmill {
namespace {

Layout series_layout(const SeriesText& series) {
  Layout layout{.channels = series.filtered.size(), .type = SampleType::f64, .depth = Depth::f64};
  if (series.names.empty()) {
    number_channels(layout);
    return layout;
  }
  for (const std::size_t column : series.filtered) {
    const std::string name = column_name(series, column);
    layout.channel_names.push_back(name.empty() ? fmt::format("column {}", column + 1) : name);
  }
  return layout;
}

class SeriesReader final : public Reader {
 public:
  SeriesReader(Header header, const ReadOptions& options) : header_(std::move(header)), series_(*header_.series) {
    header_.layout = series_layout(series_);
    if (options.series.order == RowOrder::unread) return;
    if (options.series.order == RowOrder::as_stored && series_.group) {
      if (!series_.track) fail("files that are joined cannot be grouped; join them first, and give that file --group");
      options.notify("here its records follow each other as one series");
      series_.group.reset();
      series_.track.reset();
    }
    all_ = arrange_rows(series_, options);
    as_stored_ = options.series.order == RowOrder::as_stored;
    if (!all_->values) parser_.emplace(series_, options);
    if (series_.group) {
      const std::string name = column_name(series_, *series_.group);
      groups_.emplace(all_->groups().start());
      header_.group = {!name.empty() ? name : series_.track ? "seqID" : "group", "", -1, all_->groups().size()};
    }
    Places whole{.rows = series_.rows};
    if (all_->has_places() && all_->doubt.empty()) {
      whole.scale = all_->scan->scale;
      whole.starts = [scan = all_->scan](std::int64_t row, std::span<std::int64_t> out) {
        scan->starts.read(row, out);
      };
      whole.ends = [scan = all_->scan](std::int64_t row, std::span<std::int64_t> out) { scan->ends.read(row, out); };
    }
    whole.scattered = all_->values.has_value();
    series_.places = std::make_shared<const Places>(std::move(whole));
  }

  std::optional<Header> next_item() override {
    if (std::exchange(begun_, true) && (!header_.group || header_.group->is_last())) return std::nullopt;
    if (!all_) {
      header_.layout.places = std::make_shared<const Places>(Places{.scale = {place_kind_of(series_)}});
      return header_;
    }
    if (parser_) parser_->skip(rows_ - done_);
    first_ += rows_;
    rows_ = series_.rows - first_;
    done_ = 0;
    if (groups_ && header_.group) {
      const GroupList::Entry group = GroupList::next(*groups_);
      rows_ = std::min(rows_, group.rows);
      header_.group->label = name_in(group.label);
      ++header_.group->index;
    }
    Places places = places_of(all_, series_, first_, rows_);
    if (as_stored_ && !all_->has_rate) places.axis = series_.own_axis.value_or(Axis{});
    if (as_stored_) places = {.rows = rows_, .axis = places.axis, .uneven = places.uneven};
    header_.layout.length = rows_;
    header_.layout.axis = places.axis;
    header_.layout.places = std::make_shared<const Places>(std::move(places));
    return header_;
  }

  std::optional<Chunk> read() override {
    if (done_ == rows_) return std::nullopt;
    Array array = parser_ ? parser_->next(rows_ - done_) : read_stored();
    done_ += static_cast<std::int64_t>(array.rows());
    return array;
  }

 private:
  Array read_stored() const {
    const Layout& layout = header_.layout;
    const auto count = std::min(rows_ - done_, static_cast<std::int64_t>(kChunkBytes / layout.row_bytes()));
    const bool reversed = layout.places->reversed;
    Array array(SampleType::f64, count, 1, layout.channels);
    if (!all_->values) throw Error("internal fault: a series has no values");
    all_->values->read((first_ + (reversed ? rows_ - done_ - count : done_)) * layout.row_bytes(), array.bytes());
    const ImageView<double> view = array.view<double>();
    for (std::size_t row = 0; reversed && row < array.rows() / 2; ++row) {
      std::swap_ranges(view.row(row), view.row(row + 1), view.row(array.rows() - 1 - row));
    }
    return array;
  }

  Header header_;
  SeriesText& series_;
  std::shared_ptr<const Arrangement> all_;
  std::optional<ValueParser> parser_;
  std::optional<ScratchReader> groups_;
  bool as_stored_ = false;
  bool begun_ = false;
  std::int64_t first_ = 0;  // The item's, in the arrangement.
  std::int64_t rows_ = 0;
  std::int64_t done_ = 0;
};

}  // namespace

std::unique_ptr<Reader> make_series_reader(std::shared_ptr<SeriesText> series, std::string format,
                                           const ReadOptions& options) {
  return std::make_unique<SeriesReader>(Header{.format = std::move(format), .series = std::move(series)}, options);
}

}  // namespace sigmill
