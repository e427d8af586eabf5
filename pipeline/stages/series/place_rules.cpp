#include "pipeline/stages/series/place_rules.h"

#include "io/data/places.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

bool counts_rows(const Column& column) {
  return column.name.starts_with("sample") || column.name == "rise_from" || column.name == "rise_to";
}

class PlaceRows final : public Fold {
 public:
  PlaceRows(Layout input, std::vector<Column> columns, PlaceKind added)
      : input_(std::move(input)), columns_(std::move(columns)), added_(added) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    Table table = std::get<Table>(*chunk);
    if (table.columns.empty()) return;
    if (added_ != PlaceKind::none) add_places(table);
    for (std::size_t column = 0; input_.places->reversed && column < columns_.size(); ++column) {
      if (counts_rows(columns_[column])) {
        for (std::int64_t& row : std::get<Rows>(table.columns[column])) row = row < 0 ? row : *input_.length - 1 - row;
      } else if (columns_[column].name.starts_with("time") && input_.axis.unit != "s") {
        const auto last = static_cast<double>(input_.places->rows - 1);
        for (double& time : std::get<std::vector<double>>(table.columns[column])) time = last - time;
      }
    }
    out.emit(std::move(table));
  }

  void finish(Emitter& /*out*/) override {}

 private:
  using Rows = std::vector<std::int64_t>;

  void add_places(Table& table) const {
    const Places& places = *input_.places;
    Rows starts(table.rows(), -1);
    Rows ends(table.rows(), -1);
    Strings dates;
    for (std::size_t at = 0; at < starts.size(); ++at) {
      const std::int64_t row = first_place(input_) + std::get<Rows>(table.columns.front())[at];
      const bool is_known = row >= 0 && row < places.rows;
      if (is_known) starts[at] = places.start_at(row);
      if (is_known && added_ == PlaceKind::bases) places.ends(row, {&ends[at], 1});
      if (added_ == PlaceKind::dates) dates.push_back(is_known ? spell_date(starts[at], places.scale) : "");
    }
    if (added_ == PlaceKind::dates) {
      table.columns.emplace_back(std::move(dates));
    } else {
      table.columns.insert(table.columns.end(), {starts, ends});
    }
  }

  Layout input_;
  std::vector<Column> columns_;
  PlaceKind added_;
};

void place_table_rows(Plan& plan, const Layout& input) {
  std::vector<Column>& columns = plan.output.columns;
  const PlaceKind kind = input.places->scale.kind;
  if (columns.front().name == "sample" && columns.front().type == ColumnType::real) return;  // A shift, and no place.
  const bool gains = columns.front().name == "sample" && input.places->starts && kind != PlaceKind::seconds;
  if (!gains && !input.places->reversed) return;
  const PlaceKind added = gains ? kind : PlaceKind::none;
  plan.steps.emplace_back(
      MakeFold([input, own = columns, added] { return std::make_unique<PlaceRows>(input, own, added); }));
  if (added == PlaceKind::dates) columns.push_back({"date"});
  if (added == PlaceKind::bases)
    columns.insert(columns.end(), {{"start", ColumnType::integer}, {"end", ColumnType::integer}});
}

/// Rows pair up from the earliest, which nothing tells in an input without times.
void heed_directions(Plan& plan, std::span<const Layout> inputs) {
  const auto descends = [](const Layout& input) { return input.places && input.places->reversed; };
  const auto is_timed = [](const Layout& input) {
    return input.places && input.places->starts && input.places->fault.empty();
  };
  if (std::ranges::none_of(inputs, descends) || std::ranges::all_of(inputs, descends)) return;
  if (!std::ranges::all_of(inputs, is_timed)) {
    fail(
        "one input's times descend and the other has none, so their rows could pair up from either end; give both "
        "their times, or sort the rows by time");
  }
  plan.notices.emplace_back("one input's times descend, and rows pair up from the earliest");
}

}  // namespace

void heed_places(Plan& plan, const Layouts& inputs, bool along_time) {
  heed_directions(plan, inputs.all);
  const Layout& input = inputs;
  if (!input.places || input.kind != Kind::signal) return;
  const Places& places = *input.places;
  if (along_time && !plan.heeds_places && !places.uneven.empty()) {
    const std::string_view way_out = places.scale.kind == PlaceKind::bases
                                         ? "mean, median and despike go by position with a size in bp or kb"
                                         : "resample --every puts them on a grid";
    const std::string notice = fmt::format("{}, and this takes the rows to lie evenly; {}", places.uneven, way_out);
    if (std::ranges::count(plan.notices, notice) == 0) plan.notices.push_back(notice);
  }
  if (plan.output.kind == Kind::table) place_table_rows(plan, input);
  // `trim` may leave nothing of a group.
  if (!places.grouped || input.length != 0) return;
  plan.steps.clear();
  if (is_array(plan.output.kind)) plan.output.length = 0;
}

}  // namespace sigmill
