#include "pipeline/stages/series/windows.h"

#include "io/data/display.h"
#include "io/data/places.h"
#include "pipeline/graph/inline_run.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

constexpr std::size_t kPlaceColumns = 3;
constexpr int kMostRecordNotices = 10;

struct RecordWindows {
  std::string name;
  std::vector<std::int64_t> starts;
  std::vector<std::int64_t> ends;
  std::vector<double> values;
};

Layout track_layout(const Layout& table, const std::shared_ptr<const RecordWindows>& record) {
  const auto reader = [record](std::vector<std::int64_t> RecordWindows::* column) -> ReadPlaces {
    return [=](std::int64_t first, std::span<std::int64_t> out) {
      std::copy_n(((*record).*column).begin() + first, out.size(), out.begin());
    };
  };
  Places places;
  places.scale.kind = PlaceKind::bases;
  places.rows = std::ssize(record->starts);
  places.starts = reader(&RecordWindows::starts);
  places.ends = reader(&RecordWindows::ends);
  places.spans = places.grouped = true;
  if (places.rows > 1 && record->starts[1] < record->ends[0])
    places.fault = "the windows overlap, as --step is below --size";
  Layout layout{.length = places.rows,
                .channels = table.columns.size() - kPlaceColumns,
                .type = SampleType::f64,
                .depth = Depth::f64,
                .places = std::make_shared<const Places>(std::move(places))};
  for (const Column& column : std::span(table.columns).subspan(kPlaceColumns))
    layout.channel_names.push_back(column.name);
  return layout;
}

/// Feeds one record to the stage, and passes on its results as rows of a table.
class RecordRun final : public InputRun, public Reader {
 public:
  RecordRun(const RecordWindows& record, std::size_t channels, Emitter& out, int& notices)
      : record_(record), channels_(channels), out_(out), notices_(notices) {}

  std::optional<Header> next_item() override { return std::nullopt; }
  std::optional<Chunk> read() override {
    if (std::exchange(was_read_, true)) return std::nullopt;
    return Array(SampleType::f64, record_.starts.size(), 1, channels_, record_.values.data());
  }

  std::unique_ptr<Reader> open_input(const Executor&) override { return nullptr; }
  std::unique_ptr<Writer> open_output(std::size_t, const Executor&) override { return std::make_unique<Rows>(*this); }
  void planned(std::size_t, const Layout&, const Plan&) override {}
  void notice(std::size_t, const std::string& text) override {
    if (++notices_ <= kMostRecordNotices) out_.notice(record_.name + ": " + text);
    if (notices_ == kMostRecordNotices + 1) out_.notice("the notices of further records are left out");
  }
  void done(const std::optional<Failure>&) override {}

 private:
  struct Rows final : Writer {
    explicit Rows(RecordRun& of) : run(of) {}
    void begin(const Header&) override {}
    void write(const Chunk& chunk) override { run.pass_on(chunk); }
    void end() override {}
    void finish() override {}
    RecordRun& run;
  };

  void pass_on(const Chunk& chunk) {
    const std::int64_t rows = length_of(chunk);
    Strings names;
    for (std::int64_t row = 0; row < rows; ++row) names.push_back(record_.name);
    if (const auto* own = std::get_if<Table>(&chunk)) {
      Table table = *own;
      table.columns.emplace_back(std::move(names));
      return out_.emit(std::move(table));
    }
    const auto part = [&](const auto& all) { return std::vector(all.begin() + done_, all.begin() + done_ + rows); };
    Table table{{std::move(names), part(record_.starts), part(record_.ends)}};
    const auto& array = std::get<Array>(chunk);
    for (std::size_t channel = 0; channel < channels_; ++channel) {
      std::vector<double> cells(rows);
      visit_float(array.type(), [&]<class T>() {
        for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = array.samples<T>()[row * channels_ + channel];
      });
      table.columns.emplace_back(std::move(cells));
    }
    done_ += rows;
    out_.emit(std::move(table));
  }

  const RecordWindows& record_;
  std::size_t channels_;
  Emitter& out_;
  int& notices_;
  bool was_read_ = false;
  std::int64_t done_ = 0;
};

class RecordByRecord final : public Fold {
 public:
  RecordByRecord(Binder on_signal, Layout input)
      : chain_{{{{}, std::move(on_signal)}}, {0}}, input_(std::move(input)) {}

  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& table = std::get<Table>(*chunk);
    for (std::size_t row = 0; row < table.rows(); ++row) {
      const std::string_view name = std::get<Strings>(table.columns[0])[row];
      const std::int64_t start = std::get<std::vector<std::int64_t>>(table.columns[1])[row];
      if (record_ && (name != record_->name || start <= record_->starts.back())) finish(out);
      if (!record_) record_ = std::make_shared<RecordWindows>(RecordWindows{std::string(name)});
      record_->starts.push_back(start);
      record_->ends.push_back(std::get<std::vector<std::int64_t>>(table.columns[2])[row]);
      for (const Table::Cells& cells : std::span(table.columns).subspan(kPlaceColumns)) {
        record_->values.push_back(std::get<std::vector<double>>(cells)[row]);
      }
    }
    // The windows, and their results with a name each.
    if (record_)
      out.expect_memory(3.0 * sizeof(double) * static_cast<double>(record_->starts.size() * table.columns.size()));
  }

  void finish(Emitter& out) override {
    if (!record_) return;
    const std::shared_ptr<const RecordWindows> record = std::exchange(record_, nullptr);
    const Header header{.layout = track_layout(input_, record)};
    const Plans plans = {std::make_shared<BoundPlan>(header.layout, chain_.stages.front().binder(header.layout))};
    RecordRun run(*record, header.layout.channels, out, notices_);
    const std::optional<Failure> failure = run_inline(chain_, plans, run, header, run, UINT64_MAX / 2);
    if (failure) std::rethrow_exception(failure->error);
  }

 private:
  Graph chain_;
  Layout input_;
  std::shared_ptr<RecordWindows> record_;
  int notices_ = 0;
};

}  // namespace

bool is_windows(const Layout& layout) {
  return layout.kind == Kind::table && layout.display && !layout.display->panels.empty();
}

Plan plan_on_windows(const Binder& on_signal, const Layout& input) {
  const Plan probe = on_signal(track_layout(input, std::make_shared<const RecordWindows>(RecordWindows{"", {0}, {1}})));
  Plan plan{.output = probe.output.kind == Kind::table ? probe.output : input,
            .steps = {MakeFold([=] { return std::make_unique<RecordByRecord>(on_signal, input); })},
            .method = "a record at a time",
            .bytes = probe.bytes + 4 * kChunkBytes,
            .lacks_reference = true};
  if (probe.output.kind == Kind::table) plan.output.columns.push_back(input.columns.front());
  return plan;
}

}  // namespace sigmill
