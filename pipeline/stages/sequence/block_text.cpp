#include "pipeline/stages/sequence/block_text.h"

namespace sigmill {

BlockText::BlockText(const InputBlock& in)
    : origin_(in.present().begin),
      places_{in.output().begin - origin_, in.output().end - origin_},
      storage_(in.symbols()),
      symbols_(storage_.data() + (origin_ - in.input().begin), in.present().size()) {
  const std::vector<RecordView> records = in.records();
  records_.reserve(records.size());
  for (const RecordView& record : records) {
    records_.push_back({record.begin - origin_, record.end - origin_});
    names_.push_back(record.name);
    widest_name_ = std::max(widest_name_, record.name.size());
  }
}

}  // namespace sigmill
