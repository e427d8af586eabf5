// Hands a result to its writer, and checks that it is as long as its header promised.
#include "io/data/text.h"
#include "pipeline/graph/node.h"

namespace sigmill {
namespace {

class SinkNode : public Node {
 public:
  SinkNode(Lane& lane, std::size_t output) : Node(lane), place_{Place::Part::output, output} {}

 private:
  void advance(const Event& /*event*/) override {
    while (has_message()) {
      const Message message = receive();
      lane_.attempt(place_, [&] { std::visit([this](const auto& part) { write(part); }, message); });
      if (std::holds_alternative<Finish>(message)) {
        writer_.reset();
        send(message);
      }
    }
  }

  void write(const Begin& begin) {
    if (!writer_) writer_ = lane_.input_run().open_output(place_.index, lane_.executor());
    promised_ = begin.header->layout.length;
    written_ = 0;
    writer_->begin(*begin.header);
    pass_rounding_up(begin.header, writer_->rounder());
  }
  void write(const ChunkPtr& chunk) {
    written_ += length_of(*chunk);
    if (length_of(*chunk) > 0 || std::holds_alternative<Sequence>(*chunk)) writer_->write(*chunk);
  }
  void write(End /*end*/) {
    if (promised_ && *promised_ != written_)
      fail("internal fault: {} rows came, and {} were due", written_, *promised_);
    writer_->end();
  }
  void write(Finish /*finish*/) {
    if (!writer_) throw Error("internal fault: nothing came to write");
    writer_->finish();
  }

  Place place_;
  std::unique_ptr<Writer> writer_;
  std::optional<std::int64_t> promised_;
  std::int64_t written_ = 0;
};

}  // namespace

std::unique_ptr<Node> make_sink(Lane& lane, std::size_t output) { return std::make_unique<SinkNode>(lane, output); }

}  // namespace sigmill
