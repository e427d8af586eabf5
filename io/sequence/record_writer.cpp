#include "io/sequence/record_writer.h"

#include <map>

#include "io/data/text.h"

namespace sigmill {
namespace {

constexpr std::size_t kFastaColumns = 60;

/// With several files, text is gathered from so many chunks, so that the files' shares are worth a task and a write.
constexpr std::size_t kChunksSortedAtOnce = 16;

class RecordWriter final : public Writer {
 public:
  RecordWriter(bool fastq, OpenLabelled open, Executor executor)
      : fastq_(fastq), open_(std::move(open)), executor_(std::move(executor)) {}

  void begin(const Header& header) override {
    if (fastq_ && header.format != "fastq") {
      fail("FASTQ needs qualities, and the input, which is {}, has none; write FASTA (.fa)", header.format);
    }
    position_ = rated_ = 0;
  }

  void write(const Chunk& given) override {
    const auto& chunk = std::get<Sequence>(given);
    const std::string_view symbols(chunk.symbols.data(), chunk.symbols.size());
    std::string_view qualities = chunk.qualities;
    const std::int64_t first = position_;
    for (std::size_t i = 0; i < chunk.starts.size(); ++i) {
      if (chunk.starts[i] >= first) {
        close_record(qualities);
        open_record(chunk, i);
      }
      const std::int64_t end = i + 1 < chunk.starts.size() ? chunk.starts[i + 1] : first + std::ssize(symbols);
      add_symbols(symbols.substr(position_ - first, end - position_));
    }
    if (fastq_ && !qualities.empty()) add_qualities(qualities);
    if (targets_.size() == 1 || ++chunks_ % kChunksSortedAtOnce == 0) flush();
  }

  void end() override {
    std::string_view none;
    close_record(none);
    flush();
  }

  void finish() override {}

 private:
  struct Target {
    OutputFile* file = nullptr;
    std::string text;
  };

  void open_record(const Sequence& chunk, std::size_t index) {
    const std::string_view label = chunk.labels.size() > 0 ? chunk.labels[index] : "";
    auto found = targets_.find(label);
    if (found == targets_.end()) found = targets_.emplace(label, Target{&open_(label)}).first;
    text_ = &found->second.text;
    *text_ += fastq_ ? '@' : '>';
    *text_ += chunk.names[index];
    if (chunk.descriptions.size() > 0) *text_ += chunk.descriptions[index];
    *text_ += '\n';
    column_ = 0;
    in_qualities_ = false;
  }

  void add_symbols(std::string_view symbols) {
    position_ += std::ssize(symbols);
    while (!symbols.empty()) {
      const std::string_view line = fastq_ ? symbols : symbols.substr(0, kFastaColumns - column_);
      symbols.remove_prefix(line.size());
      *text_ += line;
      column_ = (column_ + line.size()) % kFastaColumns;
      if (!fastq_ && column_ == 0) *text_ += '\n';
    }
  }

  /// Takes those of the open record.
  void add_qualities(std::string_view& qualities) {
    if (!std::exchange(in_qualities_, true)) *text_ += "\n+\n";
    const std::string_view own = qualities.substr(0, position_ - rated_);
    qualities.remove_prefix(own.size());
    *text_ += own;
    rated_ += std::ssize(own);
  }

  void close_record(std::string_view& qualities) {
    if (text_ == nullptr) return;
    if (fastq_) {
      add_qualities(qualities);
      if (rated_ != position_) fail("internal fault: a read came without its qualities");
    }
    if (fastq_ || column_ > 0) *text_ += '\n';
    text_ = nullptr;
  }

  void flush() {
    std::vector<Target*> due;
    for (auto& [label, target] : targets_) {
      if (!target.text.empty()) due.push_back(&target);
    }
    executor_.for_each(due.size(), [&](std::size_t index) {
      due[index]->file->write(due[index]->text);
      due[index]->text.clear();
      if (targets_.size() > 1) due[index]->text.shrink_to_fit();
    });
  }

  bool fastq_;
  OpenLabelled open_;
  Executor executor_;
  std::size_t chunks_ = 0;
  std::map<std::string, Target, std::less<>> targets_;
  std::string* text_ = nullptr;  // That of the open record's file.
  std::int64_t position_ = 0;    // How many symbols, and how many qualities, have been taken.
  std::int64_t rated_ = 0;
  std::size_t column_ = 0;
  bool in_qualities_ = false;
};

}  // namespace

std::unique_ptr<Writer> make_record_writer(std::string_view format, OpenLabelled open, Executor executor) {
  return std::make_unique<RecordWriter>(format == "fastq", std::move(open), std::move(executor));
}

}  // namespace sigmill
