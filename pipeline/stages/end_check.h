// A last step for what shows only at the end of a stream, such as that it was too short.
#pragma once

#include <functional>
#include <utility>

#include "pipeline/graph/plan.h"

namespace sigmill {

/// Passes all chunks on, and then calls `check` with their total length.
inline MakeFold check_at_end(std::function<void(std::int64_t length, Emitter& out)> check) {
  class Counter final : public Fold {
   public:
    explicit Counter(std::function<void(std::int64_t, Emitter&)> at_end) : at_end_(std::move(at_end)) {}

    void take(const ChunkPtr& chunk, Emitter& out) override {
      length_ += length_of(*chunk);
      out.pass(chunk);
    }
    void finish(Emitter& out) override { at_end_(length_, out); }

   private:
    std::function<void(std::int64_t, Emitter&)> at_end_;
    std::int64_t length_ = 0;
  };
  return [at_end = std::move(check)] { return std::make_unique<Counter>(at_end); };
}

}  // namespace sigmill
