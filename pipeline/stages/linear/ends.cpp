#include "pipeline/stages/linear/ends.h"

#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

class LooseEnds final : public Fold {
 public:
  void take(const ChunkPtr& chunk, Emitter& out) override {
    const auto& rows = std::get<Array>(*chunk);
    channels_.resize(rows.channels());
    visit_real(rows.type(), [&]<class T>() {
      const std::span<const T> samples = rows.samples<T>();
      for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
        Course course = channels_[channel];
        for (std::size_t at = channel; at < samples.size(); at += channels_.size()) course.add(samples[at]);
        channels_[channel] = course;
      }
    });
    out.pass(chunk);
  }

  void finish(Emitter& out) override {
    for (const Course& course : channels_) {
      const bool starts = std::abs(course.first) >= std::abs(course.last);
      const double end = starts ? course.first : course.last;
      if (!(std::abs(end) > 0.75 * (course.highest - course.lowest))) continue;
      return out.notice(
          fmt::format("it {} at {:g}, and the filter takes 0 to lie past the ends, which bends them; "
                      "--border odd continues the series",
                      starts ? "starts" : "ends", end));
    }
  }

 private:
  struct Course {
    double first = NAN;
    double last = NAN;
    double lowest = HUGE_VAL;
    double highest = -HUGE_VAL;

    void add(double value) {
      if (std::isnan(value)) return;
      if (std::isnan(first)) first = value;
      last = value;
      lowest = std::min(lowest, value);
      highest = std::max(highest, value);
    }
  };

  std::vector<Course> channels_;
};

}  // namespace

MakeFold watch_for_loose_ends() {
  return [] { return std::make_unique<LooseEnds>(); };
}

}  // namespace sigmill
