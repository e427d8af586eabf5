// A writer's Rounder, and the count of what its calls have clipped.
#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include "filters/core/convert.h"
#include "io/data/stream.h"

namespace sigmill {

class LevelRounder {
 public:
  /// From floats times `scale` to Level.
  template <class Level>
  Rounder to(double scale = 1) const {
    return [count = count_, scale](const Array& rows) {
      Array levels(sample_type_of<Level>(), rows.rows(), rows.width(), rows.channels());
      const Clipping clipping = visit_float(rows.type(), [&]<class T>() {
        return round_samples(rows.samples<T>(), levels.samples<Level>(), static_cast<T>(scale));
      });
      const std::scoped_lock lock(count->mutex);
      count->clipping += clipping;
      return levels;
    };
  }

  /// Once all that was rounded has been written.
  Clipping take_clipping() { return std::exchange(count_->clipping, {}); }

 private:
  struct Count {
    std::mutex mutex;
    Clipping clipping;
  };

  std::shared_ptr<Count> count_ = std::make_shared<Count>();
};

}  // namespace sigmill
