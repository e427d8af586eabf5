#include "pipeline/stages/objects/object_survey.h"

#include "pipeline/stages/geometry/selection.h"
#include "pipeline/stages/page_sets.h"

namespace sigmill {
namespace {

constexpr std::int64_t kObjectsPerChunk = 4096;

}  // namespace

std::vector<Column> object_columns(ObjectReport report, bool volume, const Layout* values) {
  using enum ColumnType;
  if (report == ObjectReport::count) return {{"count", integer}};
  std::vector<Column> columns = {{"label", integer}, {"area", integer}, {"x", real},        {"y", real},
                                 {"left", integer},  {"top", integer},  {"width", integer}, {"height", integer}};
  if (volume) columns.insert(columns.end(), {{"z", real}, {"front", integer}, {"depth", integer}});
  if (values == nullptr) return columns;
  const std::vector<std::string> names = names_of_channels(*values);
  for (std::size_t channel = 0; channel < values->channels; ++channel) {
    if (channel == values->alpha) continue;
    const bool alone = values->channels == (values->alpha ? 2 : 1);
    const std::string ending =
        alone ? "" : "_" + (channel < names.size() ? names[channel] : std::to_string(channel + 1));
    for (const char* name : {"mean", "min", "max", "sum"}) columns.push_back({name + ending, real});
  }
  return columns;
}

ObjectSurvey::ObjectSurvey(ObjectRules rules, Emitter& out)
    : rules_(std::move(rules)),
      out_(out),
      finder_(rules_.regions, std::bind_front(&ObjectSurvey::add_object, this)),
      rows_(rules_.output.columns) {}

std::span<const std::uint8_t> ObjectSurvey::mask_row(const Array& mask, std::size_t y) {
  const std::size_t width = mask.width();
  const std::size_t channels = mask.channels();
  if (mask.type() == SampleType::u8 && channels == 1) return mask.samples<std::uint8_t>().subspan(y * width, width);
  flags_.assign(width, 0);
  visit_stored(mask.type(), [&]<class T>() {
    const T* row = &mask.samples<T>()[y * mask.row_samples()];
    std::uint8_t* flags = flags_.data();
    const auto is_set = [](T value) -> std::uint8_t { return value != 0 && !std::isnan(value); };
    if (channels == 1) return void(std::transform(row, row + width, flags, is_set));
    for (std::size_t channel = 0; channel < channels; ++channel) {
      if (channel == rules_.mask_alpha) continue;
      for (std::size_t x = 0; x < width; ++x) flags[x] |= is_set(row[x * channels + channel]);
    }
  });
  return flags_;
}

void ObjectSurvey::take(const Array& mask, const Array* values) {
  const bool paints = rules_.regions.labels;
  Array painted(SampleType::u32, paints ? mask.rows() : 0, mask.width(), 1);
  for (std::size_t y = 0; y < mask.rows(); ++y) {
    finder_.add_row(mask_row(mask, y));
    if (paints) finder_.paint_row(painted.samples<std::uint32_t>().subspan(y * mask.width(), mask.width()));
    if (rules_.regions.channels == 0) continue;
    visit_stored(values->type(), [&]<class T>() {
      const T* row = &values->samples<T>()[y * values->row_samples()];
      for (std::size_t channel = 0, measured = 0; channel < values->channels(); ++channel) {
        if (channel != rules_.values_alpha) finder_.measure_row(measured++, row + channel, values->channels());
      }
    });
  }
  out_.expect_memory(static_cast<double>(finder_.bytes()));
  if (!paints) return;
  if (!std::exchange(in_plane_, true)) {
    painted_.push_back(painted_.empty() ? out_.make_spool(rules_.output) : painted_.front()->sibling(rules_.output));
  }
  painted_.back()->append(std::make_shared<const Chunk>(std::move(painted)));
}

void ObjectSurvey::end_plane() {
  finder_.end_plane();
  in_plane_ = false;
}

void ObjectSurvey::add_object(const RegionShape& shape, std::span<const RegionValues> values) {
  ++count_;
  if (rules_.report != ObjectReport::list) return;
  const auto middle = [&](const RegionShape::Along& along) { return along.sum / static_cast<double>(shape.area); };
  const auto first = [](const RegionShape::Along& along) { return std::int64_t{along.first}; };
  const auto size = [](const RegionShape::Along& along) { return std::int64_t{along.last} - along.first + 1; };
  rows_.add(count_, shape.area, middle(shape.x), middle(shape.y), first(shape.x), first(shape.y), size(shape.x),
            size(shape.y));
  if (rules_.regions.volume) rows_.add(middle(shape.z), first(shape.z), size(shape.z));
  for (const RegionValues& of : values) {
    const auto known = [&](double value) { return of.count > 0 ? value : NAN; };
    rows_.add(known(of.sum / static_cast<double>(std::max<std::int64_t>(of.count, 1))), known(of.min), known(of.max),
              known(of.sum));
  }
  if (count_ % kObjectsPerChunk == 0) give_rows();
}

void ObjectSurvey::give_rows() { out_.emit(std::exchange(rows_, RowFiller(rules_.output.columns)).take()); }

void ObjectSurvey::finish() {
  finder_.finish();
  if (rules_.report == ObjectReport::labels) {
    labels_ = std::make_shared<const std::vector<std::uint32_t>>(std::move(finder_).labels());
    return;
  }
  if (rules_.report == ObjectReport::count) rows_.add(count_);
  give_rows();
}

void ObjectSurvey::give_labels(std::size_t plane) const {
  if (plane >= painted_.size()) throw Error("there are no samples to work on");
  map_page_rows(painted_[plane], rules_.output.row_bytes(), out_, [labels = labels_](const Array& painted) {
    Array rows(SampleType::u32, painted.rows(), painted.width(), 1);
    std::ranges::transform(painted.samples<std::uint32_t>(), rows.samples<std::uint32_t>().begin(),
                           [&](std::uint32_t index) { return (*labels)[index]; });
    return rows;
  });
}

}  // namespace sigmill
