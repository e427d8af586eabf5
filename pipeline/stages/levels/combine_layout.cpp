#include "pipeline/stages/levels/combine_layout.h"

#include <cmath>

#include "filters/arithmetic/pointwise.h"
#include "pipeline/graph/broadcast.h"
#include "pipeline/stages/pages.h"

namespace sigmill {
namespace {

/// Whether both axes are calibrated, and their places lie more than half a step apart somewhere.
bool lie_apart(const Axis& a, const Axis& b, std::int64_t size) {
  if (a.unit.empty() || a.unit != b.unit) return false;
  return std::max(std::abs(a.origin - b.origin), std::abs(a.at(size) - b.at(size))) > std::abs(a.step()) / 2;
}

void fit_sizes(const Layout& first, const Layout& second, CombinedLayout& result) {
  if (first.kind != second.kind)
    fail("the input is {}, and the second is {}", describe_kinds({first.kind}), describe_kinds({second.kind}));
  const std::int64_t length = first.length.value_or(0);
  if (first.kind == Kind::image) {
    if (first.width != second.width || first.length != second.length) {
      fail("the input is {} x {} pixels, and the second is {} x {}; crop one of them to the other's size", first.width,
           length, second.width, second.length.value_or(0));
    }
    if (first.orientation != second.orientation)
      fail("the two are stored in different orientations; convert both to .npy or BMP, which turns them upright");
    if (count_pages(second.page_axes) > count_pages(first.page_axes)) {
      // The result has the pages of the second, and so its tags.
      partner_of(second.page_axes, 0, first.page_axes);
      result.output.page_axes = second.page_axes;
      result.output.flat_pages = second.flat_pages;
      result.output.axis = second.axis;
      result.output.across = second.across;
    } else {
      partner_of(first.page_axes, 0, second.page_axes);
    }
  } else {
    expect_same_step(first, second, "the input", "the second");
    result.pads = is_sound(first) && is_sound(second);
    if (first.length && second.length && first.length != second.length && !result.pads) {
      fail("the input has {}, and the second has {}; trim one of them to the other's length", counted(length, "row"),
           *second.length);
    }
    result.output.length = first.length && second.length ? std::max(first.length, second.length) : std::nullopt;
    if (!first.audio && result.output.length && first.length != second.length) {
      result.notices.push_back(
          fmt::format("the lengths are {} and {}, so the shorter is padded with zeros", length, *second.length));
    }
  }
  if (!first.audio && (lie_apart(first.axis, second.axis, length) ||
                       lie_apart(first.across, second.across, static_cast<std::int64_t>(first.width)))) {
    result.notices.emplace_back("the two lie at different coordinates, and are paired by row and column all the same");
  }
}

void fit_channels(const Layout& first, const Layout& second, CombinedLayout& result) {
  std::vector<std::size_t> theirs;
  for (std::size_t channel = 0; channel < second.channels; ++channel) {
    if (channel != second.alpha) theirs.push_back(channel);
  }
  Layout& output = result.output;
  if (first.channels == 1 && theirs.size() > 1) {
    output.channels = theirs.size();
    output.colour = second.colour;
    output.channel_names = second.alpha ? std::vector<std::string>() : second.channel_names;
    output.stored_channels.reset();
    result.first_picks.assign(theirs.size(), 0);
  }
  if (channel_pages(output) > 1 && output.channels > 1 && (channel_pages(first) == 1 || first.channels == 1)) {
    fail("the channels of one are pages, and those of the other are not; pick one of them with select --channel");
  }
  if (has_channel_names(first) && first.channel_names != second.channel_names &&
      std::ranges::is_permutation(first.channel_names, second.channel_names)) {
    result.notices.emplace_back(
        "the two have their columns in different orders, and are paired by place; select --channel reorders them");
  }
  const std::size_t ours = output.channels - (output.alpha ? 1 : 0);
  if (theirs.size() != 1 && theirs.size() != ours) {
    fail("the input has {}, and the second has {}; give one with one channel, or as many, as select or mono makes",
         counted(ours, "channel"), theirs.size());
  }
  if (second.channels == output.channels && second.alpha == output.alpha) return;
  for (std::size_t channel = 0, taken = 0; channel < output.channels; ++channel) {
    result.second_picks.push_back(theirs[theirs.size() == 1 || channel == output.alpha ? 0 : taken++]);
  }
}

}  // namespace

CombinedLayout combined_layout(const Settings& settings, const Layouts& inputs) {
  const Layout& first = inputs.all.front();
  const Layout& second = inputs.all.back();
  expect_real(first);
  expect_real(second);
  CombinedLayout result{first};
  if (inputs.all.size() > 1) {
    fit_sizes(first, second, result);
    fit_channels(first, second, result);
  }
  Layout& output = result.output;
  const auto operation = settings.choice<Operation>("using");
  output.type = settings.working_type(first);
  if (operation == Operation::mask) {
    if (settings.has("weight") && settings.number("weight") != 0)
      result.notices.emplace_back("--weight has no effect on --using mask");
    // A double that is not 0 may be 0 as a float.
    if (kernel_type(second.type) == SampleType::f64 && settings.precision == Precision::automatic)
      output.type = SampleType::f64;
    return result;
  }
  output.type = std::max(output.type, settings.working_type(second));
  output.computed = true;
  const bool picks_one = operation == Operation::min || operation == Operation::max;
  if (inputs.all.size() > 1) {
    // The second's calibration is unknown here, but whoever picks between two takes them to be alike.
    if (!picks_one || second.offset_gain != first.offset_gain) output.offset_gain.reset();
  } else if (operation == Operation::multiply || operation == Operation::divide) {
    const double factor = settings.number("weight") * settings.get<Operand>("with").number;
    output.apply_gain(operation == Operation::multiply ? factor : 1 / factor);
    if (!std::isfinite(output.offset_gain.value_or(0))) output.offset_gain.reset();
  }
  if (first.audio) {
    if (second.audio && (is_float(second.depth) || !is_float(first.depth)) &&
        bits_of(second.depth) > bits_of(first.depth))
      output.depth = second.depth;
  } else if (!picks_one || second.depth != first.depth || second.wants_float) {
    output.wants_float = true;
  }
  const bool has_whites = first.kind == Kind::image && std::min(first.depth, second.depth) == Depth::u8 &&
                          std::max(first.depth, second.depth) == Depth::u16;
  if (has_whites)
    result.notices.emplace_back("one has 8 bits and the other 16, and their values are taken as they are");
  return result;
}

}  // namespace sigmill
