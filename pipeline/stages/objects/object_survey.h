// Feeds the rows of one image or volume to a RegionFinder, and makes a table or a label image of what that finds.
#pragma once

#include "filters/regions/region_finder.h"
#include "pipeline/graph/spool.h"
#include "pipeline/stages/measure/channel_rows.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

enum class ObjectReport { list, count, labels };

struct ObjectRules {
  RegionRules regions;
  ObjectReport report = ObjectReport::list;
  Layout output;
  std::optional<std::size_t> mask_alpha;
  std::optional<std::size_t> values_alpha;
};

std::vector<Column> object_columns(ObjectReport report, bool volume, const Layout* values);

class ObjectSurvey {
 public:
  /// It gives `out` its rows as they become known.
  ObjectSurvey(ObjectRules rules, Emitter& out);
  ObjectSurvey(const ObjectSurvey&) = delete;
  ObjectSurvey& operator=(const ObjectSurvey&) = delete;

  /// `values` has the same rows, or is null.
  void take(const Array& mask, const Array* values);
  void end_plane();
  void finish();

  /// After finish(), for ObjectReport::labels.
  void give_labels(std::size_t plane) const;

 private:
  std::span<const std::uint8_t> mask_row(const Array& mask, std::size_t y);
  void add_object(const RegionShape& shape, std::span<const RegionValues> values);
  void give_rows();

  ObjectRules rules_;
  Emitter& out_;
  RegionFinder finder_;
  std::vector<std::uint8_t> flags_;
  RowFiller rows_;
  std::int64_t count_ = 0;
  Spools painted_;  // For each plane.
  bool in_plane_ = false;
  std::shared_ptr<const std::vector<std::uint32_t>> labels_;
};

}  // namespace sigmill
