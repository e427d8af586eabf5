#include "pipeline/stages/measure/find_template.h"

#include <algorithm>
#include <cmath>

#include "io/data/text.h"
#include "pipeline/stages/common.h"

namespace sigmill {
namespace {

/// All channels but alpha. If they must become one plane, colour gives its luma (BT.601) and all else its mean.
ChannelMix mix_to(std::size_t planes, std::size_t channels, std::optional<std::size_t> alpha, Kind kind) {
  ChannelMix mix;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    if (channel != alpha) mix.channels.push_back(channel);
  }
  const std::size_t count = mix.channels.size();
  if (count == planes) return mix;
  mix.weights.assign(count, 1 / static_cast<double>(count));
  if (kind == Kind::image && count == 3) mix.weights = {0.299, 0.587, 0.114};
  return mix;
}

}  // namespace

FindTemplate::FindTemplate(const Settings& settings, std::shared_ptr<const Matrix> matrix)
    : loaded_(std::move(matrix)), matrix_(*loaded_) {
  const std::vector<double>& values = matrix_.values;
  has_holes_ = std::ranges::any_of(values, [](double value) { return std::isnan(value); });
  if (!std::equal(values.begin() + matrix_.channels, values.end(), values.begin())) return;
  fail("--template {}: it is constant, so nothing is more like it than the rest; give one that varies",
       settings.text("template"));
}

/// For a signal, the columns of a table are channels, and a single row is one channel.
std::size_t FindTemplate::channels_for(Kind kind) const {
  return kind != Kind::image && matrix_.height() > 1 ? matrix_.width * matrix_.channels : matrix_.channels;
}

SearchDesign FindTemplate::design_for(const Layout& input, LinearMethod method) const {
  const bool image = input.kind == Kind::image;
  expect_real(input);
  if (image && matrix_.rate) fail("the template is a signal and the input a picture; give a picture as the template");
  if (!image && has_holes_)
    fail("the template has transparent pixels and the input is no picture; give a signal as the template");
  expect_same_rate("template", matrix_, input);
  const std::size_t ours = channels_for(input.kind);
  const std::size_t theirs = input.channels - (input.alpha ? 1 : 0);
  // Columns of a series measure different things, so their mean would be no answer.
  const bool mixes = image || (input.audio && (matrix_.rate || ours == 1));
  if (ours != theirs && !(mixes && std::min(ours, theirs) == 1)) {
    fail("the template has {} and the input has {}; give a template with {}", counted(ours, "channel"), theirs,
         mixes ? "as many, or with one" : "a column for each, or pick the input's with --columns");
  }
  SearchDesign design{.width = image ? matrix_.width : matrix_.values.size() / ours,
                      .height = image ? matrix_.height() : 1,
                      .mix = mix_to(std::min(ours, theirs), input.channels, input.alpha, input.kind)};
  const auto length = static_cast<std::size_t>(input.length.value_or(std::int64_t{1} << 40));
  const std::size_t width = image ? input.width : length;
  const std::size_t height = image ? length : 1;
  if (image && (design.width > width || design.height > height)) {
    fail("the {}x{} template does not fit in the {}x{} image; crop it, or swap the two", design.width, design.height,
         width, height);
  }
  if (design.width > width) {
    fail("the template has {} and the input only {}; trim it, or swap the two", counted(design.width, "frame"), width);
  }
  design.fit(width - design.width + 1, height - design.height + 1, method);
  return design;
}

ReadPlane FindTemplate::planes(std::size_t count) const {
  const std::size_t channels = channels_for(Kind::signal);
  return [matrix = loaded_, channels, mix = mix_to(count, channels, std::nullopt, Kind::signal)](
             std::size_t plane, std::int64_t first, std::span<double> out) {
    mix.extract(&matrix->values[first * channels], channels, plane, out.size(), out.data());
  };
}

std::shared_ptr<const TemplateScorer> FindTemplate::scorer_for(const SearchDesign& design, Kind kind) {
  const std::scoped_lock lock(mutex_);
  if (latest_ && latest_->design() == design) return latest_;
  latest_.reset();
  const std::size_t channels = channels_for(kind);
  const ChannelMix mix = mix_to(design.mix.planes(), channels, std::nullopt, kind);
  const std::size_t area = design.width * design.height;
  std::vector<double> planes(mix.planes() * area);
  for (std::size_t plane = 0; plane < mix.planes(); ++plane) {
    mix.extract(matrix_.values.data(), channels, plane, area, &planes[plane * area]);
  }
  return latest_ = std::make_shared<const TemplateScorer>(design, std::move(planes));
}

}  // namespace sigmill
