#include "pipeline/stages/geometry/selection.h"

#include <algorithm>

#include "io/data/characters.h"
#include "io/data/text.h"

namespace sigmill {
namespace {

std::int64_t index_of_name(const std::string& name, const std::vector<std::string>& names) {
  if (names.empty()) fail("'{}' is not a number or a range such as 5-20, and this axis has no names", name);
  for (const bool exact : {true, false}) {
    const auto is_it = [&](const std::string& own) {
      return exact ? own == name : lower_case(own) == lower_case(name);
    };
    const auto count = std::ranges::count_if(names, is_it);
    if (count == 1) return std::ranges::find_if(names, is_it) - names.begin();
    if (count > 1) fail("{} are called '{}'; give a number", count, name);
  }
  fail("none is called '{}'; the names are {}", name, fmt::join(names, ", "));
}

template <class T, class Index>
std::vector<T> gathered(const std::vector<T>& all, const std::vector<Index>& indices) {
  std::vector<T> some;
  some.reserve(indices.size());
  for (const Index index : indices) some.push_back(all.at(index));
  return some;
}

}  // namespace

std::vector<std::int64_t> indices_picked(const Settings& settings, std::string_view option, std::int64_t size,
                                         const std::vector<std::string>& names) try {
  std::vector<std::int64_t> indices;
  for (const Pick& pick : settings.get<std::vector<Pick>>(option)) {
    if (const std::int64_t highest = std::max(pick.first, pick.last); highest > size) {
      fail("{} is out of range; there {} only {}", highest, size == 1 ? "is" : "are", size);
    }
    if (pick.first == 0) indices.push_back(index_of_name(pick.name, names));
    for (std::int64_t number = pick.first; number > 0 && number <= (pick.last > 0 ? pick.last : size); ++number)
      indices.push_back(number - 1);
    if (std::ssize(indices) > kMaxPages) fail("the limit is {} of them", kMaxPages);
  }
  return indices;
} catch (const Error& error) {
  fail("--{}: {}", option, error.what());
}

std::vector<std::string> names_of_channels(const Layout& layout) {
  if (has_channel_names(layout)) return layout.channel_names;
  if (layout.audio && layout.channels == 2) return {"left", "right"};
  std::vector<std::string> names;
  if (layout.colour == Colour::rgb) names = {"red", "green", "blue"};
  if (layout.colour == Colour::cmyk) names = {"cyan", "magenta", "yellow", "black"};
  if (!layout.alpha) return names;
  while (names.size() < *layout.alpha) names.push_back(std::to_string(names.size() + 1));
  names.emplace_back("alpha");
  return names;
}

void keep_places(PageAxis& axis, const std::vector<std::int64_t>& indices) {
  const std::int64_t stride = indices.size() > 1 ? indices[1] - indices[0] : 1;
  const auto is_other_stride = [=](std::int64_t a, std::int64_t b) { return b - a != stride; };
  axis.uneven = axis.uneven || stride <= 0 || std::ranges::adjacent_find(indices, is_other_stride) != indices.end();
  axis.size = std::ssize(indices);
  axis.scale.origin = axis.scale.at(indices.front());
  if (!axis.uneven) axis.scale.span *= static_cast<double>(stride);
  if (axis.labels) axis.labels = std::make_shared<const std::vector<std::string>>(gathered(*axis.labels, indices));
  axis.stored =
      std::make_shared<const std::vector<std::int64_t>>(axis.stored ? gathered(*axis.stored, indices) : indices);
}

void keep_channels(Layout& layout, const std::vector<std::size_t>& indices) {
  if (indices.size() > kMaxChannels) fail("--channel: the limit is {} channels", kMaxChannels);
  // Alpha stays alpha only behind something to weight.
  const bool alpha =
      indices.size() > 1 && indices.back() == layout.alpha && std::ranges::count(indices, indices.back()) == 1;
  const std::size_t colours = layout.colour == Colour::rgb ? 3 : 4;
  const bool all_colours = indices.size() >= colours && std::all_of(indices.begin(), indices.begin() + colours,
                                                                    [&](std::size_t index) { return index < colours; });
  if (!all_colours) layout.colour = Colour::grey;
  layout.alpha = alpha ? std::optional(indices.size() - 1) : std::nullopt;
  layout.premultiplied = layout.premultiplied && alpha;
  layout.channels = indices.size();
  if (has_channel_names(layout)) {
    layout.channel_names = gathered(layout.channel_names, indices);
  } else if (!layout.channel_names.empty()) {
    layout.channel_names.clear();
    number_channels(layout);
  }
  if (!layout.stored_channels) {
    layout.stored_channels = indices;
  } else if (!layout.stored_channels->empty()) {
    layout.stored_channels = gathered(*layout.stored_channels, indices);
  }
}

}  // namespace sigmill
