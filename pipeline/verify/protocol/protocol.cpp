#include "pipeline/verify/protocol/protocol.h"

#include <algorithm>
#include <chrono>

#include "io/data/text.h"

namespace sigmill {
namespace {

/// Each function both sends and receives, so the two directions cannot disagree.
class Wire {
 public:
  Wire(std::FILE* pipe, Direction direction) : pipe_(pipe), sending_(direction == Direction::send) {}

  template <class... Fields>
  void message(Fields&... fields) {
    std::string version = SIGMILL_VERSION;
    carry(version);
    if (version != SIGMILL_VERSION) fail("sigmill and sigmill-reference are of different releases; install both again");
    (carry(fields), ...);
    if (sending_ && std::fflush(pipe_) != 0) broken();
  }

 private:
  [[noreturn]] static void broken() { fail("the exchange between sigmill and sigmill-reference broke off"); }

  void carry_bytes(void* data, std::size_t size) {
    if (size > 0 && (sending_ ? std::fwrite(data, 1, size, pipe_) : std::fread(data, 1, size, pipe_)) != size) broken();
  }

  std::size_t carried(std::size_t count) {
    carry(count);
    return count;
  }

  template <class T>
  void carry(T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    carry_bytes(&value, sizeof(T));
  }

  void carry(std::string& text) {
    text.resize(carried(text.size()));
    carry_bytes(text.data(), text.size());
  }

  template <class T>
  void carry(std::vector<T>& values) {
    values.resize(carried(values.size()));
    for (T& value : values) carry(value);
  }

  template <class T>
  void carry(std::map<std::string, T>& values) {
    std::vector<std::string> names;
    names.reserve(values.size());
    for (const auto& entry : values) names.push_back(entry.first);
    carry(names);
    for (const std::string& name : names) carry(values[name]);
  }

  void carry(Strings& strings) {
    const std::size_t count = carried(strings.size());
    for (std::size_t i = 0; i < count; ++i) {
      std::string text(sending_ ? strings[i] : "");
      carry(text);
      if (!sending_) strings.push_back(text);
    }
  }

  void carry(Table::Cells& cells) {
    const auto type = static_cast<ColumnType>(carried(cells.index()));
    if (!sending_ && type == ColumnType::real) cells = std::vector<double>();
    if (!sending_ && type == ColumnType::text) cells = Strings();
    std::visit([this](auto& column) { this->carry(column); }, cells);
  }

  void carry(Column& column) {
    carry(column.name);
    carry(column.type);
  }

  void carry(Array& array) {
    const auto type = static_cast<SampleType>(carried(static_cast<std::size_t>(array.type())));
    const std::size_t rows = carried(array.rows());
    const std::size_t width = carried(array.width());
    const std::size_t channels = carried(array.channels());
    if (!sending_) array = Array(type, rows, width, channels);
    carry_bytes(array.bytes().data(), array.bytes().size());
  }

  std::FILE* pipe_;
  bool sending_;
};

}  // namespace

void transfer(std::FILE* pipe, Direction direction, Request& request) {
  Layout& layout = request.layout;
  Wire(pipe, direction)
      .message(request.stage, layout.kind, layout.length, layout.width, layout.channels, layout.type, layout.depth,
               layout.audio, layout.computed, layout.wants_float, layout.axis.origin, layout.axis.span,
               layout.axis.steps, layout.axis.unit, layout.colour, layout.orientation, layout.alpha,
               layout.premultiplied, layout.channel_names, request.single, request.max_bytes, request.texts,
               request.numbers, request.symbols, request.record_starts, request.record_names, request.samples,
               request.second, request.second_alpha);
}

void transfer(std::FILE* pipe, Direction direction, Answer& answer) {
  Wire(pipe, direction)
      .message(answer.error, answer.name, answer.method, answer.timed, answer.seconds, answer.decibels_per_decade,
               answer.columns, answer.table.columns, answer.samples);
}

double seconds_taken(const std::function<void()>& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

double best_seconds(const std::function<double()>& run) {
  constexpr int kRuns = 3;
  constexpr double kSlowSeconds = 0.1;  // Past this, what a first call has to set up no longer shows.
  double best = run();
  for (int done = 1; done < kRuns && best < kSlowSeconds; ++done) best = std::min(best, run());
  return best;
}

}  // namespace sigmill
