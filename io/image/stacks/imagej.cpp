// The keys and their meaning are those of ImageJ's FileSaver and FileOpener.
#include "io/image/stacks/imagej.h"

#include <algorithm>
#include <cmath>

#include "io/data/characters.h"
#include "io/data/text.h"
#include "io/image/bytes.h"
#include "io/image/stacks/imagej_blocks.h"
#include "io/image/stacks/imagej_keys.h"
#include "io/image/stacks/imagej_values.h"

namespace sigmill {
namespace {

constexpr std::string_view kNewImageJDescription = "ImageJ=1.11a\n";  // Programs other than ImageJ give this version.

struct ImageJCount {
  AxisName axis;
  std::string_view key;
};

constexpr ImageJCount kImageJCounts[] = {{AxisName::c, "channels"}, {AxisName::z, "slices"}, {AxisName::t, "frames"}};

/// ImageJ counts the samples of 16-bit RGB as channels, though they share a page.
bool counts_samples_as_channels(const ImageJKeys& keys, const StackTags& tags) {
  return tags.samples > 1 && std::cmp_equal(keys.count("channels"), tags.samples) &&
         keys.count("slices") * keys.count("frames") == tags.pages;
}

void set_imagej_counts(ImageJKeys& keys, const WrittenStack& stack, bool interleaved) {
  keys.erase({"images", "channels", "slices", "frames", "hyperstack"});
  if (!stack.alike) return keys.erase({"mode"});
  const bool has_samples = interleaved && stack.layout.channels > 1;
  if (!has_samples) keys.set("images", double(stack.pages.size()), 1);
  for (const auto& [axis, key] : kImageJCounts) keys.set(key, double(stack.size(axis)), 1);
  if (has_samples) keys.set("channels", double(stack.layout.channels), 1);
  if (stack.named && stack.pages.size() > 1) {
    keys.set("hyperstack", "true");
    if (stack.size(AxisName::page) > 1) keys.set("slices", double(stack.size(AxisName::page)), 1);
  }
  keys.count("channels") > 1 ? keys.set("mode", keys.get("mode", "grayscale")) : keys.erase({"mode"});
}

/// Returns the resolution if the pages' own does not fit the unit.
std::optional<Resolution> set_imagej_plane(ImageJKeys& keys, const WrittenStack& stack) {
  const Layout& layout = stack.layout;
  if (layout.reciprocal) {
    keys.erase({"unit", "yunit", "zunit", "xorigin", "yorigin", "inverty", "min", "max"});
    keys.erase({"cf", "c0", "c1", "c2", "c3", "c4", "vunit", "zeroclip"});
    return std::nullopt;
  }
  for (const auto& [key, change] : {std::pair("xorigin", stack.change.x), std::pair("yorigin", stack.change.y)}) {
    if (keys.get("unit").empty() && keys.get(key).empty()) continue;
    keys.set(key, change.to_output(keys.number(key, 0)), 0);
  }
  const bool is_map = layout.axis.step() < 0;
  if (is_map || layout.across.unit.empty() || layout.across.unit == keys.space('x', 1).unit) return std::nullopt;
  keys.set("unit", layout.across.unit);
  layout.axis.unit == layout.across.unit ? keys.erase({"yunit"}) : keys.set("yunit", layout.axis.unit);
  keys.set("xorigin", -layout.across.origin * layout.across.rate(), 0);
  keys.set("yorigin", -layout.axis.origin * layout.axis.rate(), 0);
  return Resolution{std::abs(layout.across.rate()), layout.axis.rate()};
}

void set_imagej_steps(ImageJKeys& keys, const WrittenStack& stack) {
  const std::optional<Axis> z = stack.scale(AxisName::z);
  if (!z && !stack.same_pages) keys.erase({"zorigin"});
  if (z && z != keys.z()) {
    keys.set("spacing", std::abs(z->step()), 1);
    keys.set("zorigin", -z->origin * z->rate(), 0);
    // Without a unit of its own, z has that of x, and a step of 1.
    if (z->unit != keys.z().unit) keys.set("zunit", z->unit.empty() ? "pixel" : z->unit);
  }
  const std::optional<Axis> t = stack.scale(AxisName::t);
  if (t && (t->unit != keys.t().unit || t->step() != keys.t().step())) {
    keys.erase({"tunit", "fps"});
    keys.set("finterval", t->unit == "s" && t->step() > 0 ? t->step() : 0, 0);
  }
}

/// None unless all are there.
std::vector<std::string> picked_blocks(const std::vector<std::string>& blocks, std::span<const std::int64_t> places) {
  std::vector<std::string> picked;
  for (const std::int64_t place : places) {
    if (place >= std::ssize(blocks)) return {};
    picked.push_back(blocks[place]);
  }
  return picked;
}

/// One block holds the lowest and highest value of every channel. The description repeats those of the first.
void pick_display_ranges(std::string& block, std::span<const std::int64_t> channels, ImageJKeys& keys) {
  std::vector<std::string> ranges;
  for (std::size_t at = 0; at + kDisplayRangeBytes <= block.size(); at += kDisplayRangeBytes) {
    ranges.push_back(block.substr(at, kDisplayRangeBytes));
  }
  block.clear();
  for (const std::string& range : picked_blocks(ranges, channels)) block += range;
  if (block.empty() || !keys.get("max").empty()) return;
  keys.set("min", fmt::format("{}", load_unaligned<double>(block.data())));
  keys.set("max", fmt::format("{}", load_unaligned<double>(&block[sizeof(double)])));
}

std::vector<TiffTag> fit_imagej_blocks(ImageJKeys& keys, const WrittenStack& stack, bool interleaved) {
  const Layout& layout = stack.layout;
  std::vector<std::int64_t> channels = stack.stored_places_along_c;
  std::int64_t stored_channels = size_along(stack.source.axes.pages, AxisName::c);
  if (interleaved) {
    stored_channels = std::int64_t(stack.source.samples);
    channels.clear();
    for (std::size_t at = 0; at < layout.channels && layout.stored_channels != std::vector<std::size_t>(); ++at) {
      channels.push_back(std::int64_t(layout.stored_channels ? layout.stored_channels->at(at) : at));
    }
  }
  if (stored_channels > 1 && (channels.empty() || channels.front() != 0)) keys.erase({"min", "max"});

  std::vector<ImageJBlocks> kinds = read_imagej_blocks({stack.source.imagej_tags});
  for (auto& [kind, blocks] : kinds) {
    if (kind == "labl") {
      const bool by_channel = interleaved && stack.source.pages == 1;
      blocks = picked_blocks(blocks, by_channel ? channels : stack.stored_pages);
      if (interleaved && !by_channel) blocks.clear();
    } else if (kind == "luts") {
      blocks = picked_blocks(blocks, channels);
    } else if (kind == "rang" && blocks.size() == 1 && !layout.reciprocal) {
      pick_display_ranges(blocks.front(), channels, keys);
      std::erase(blocks, "");
    } else if (kind != "info" && kind != "prop") {
      blocks.clear();  // Selections and overlays lie on certain pixels of certain pages.
    }
  }
  return tags_of_imagej_blocks(kinds);
}

std::vector<TiffTag> imagej_info(std::string_view comment) {
  std::string wide;
  for (const unsigned char letter : comment) {
    if (letter >= 0x80) return {};
    wide += little_endian_bytes(letter, 2);
  }
  if (wide.empty()) return {};
  return tags_of_imagej_blocks(std::vector<ImageJBlocks>{{"info", {wide}}});
}

}  // namespace

bool is_imagej(std::string_view description) { return description.starts_with("ImageJ="); }

std::int64_t imagej_images(std::string_view description) { return ImageJKeys(description).count("images"); }

StackAxes read_imagej_axes(const StackTags& tags, const std::optional<Resolution>& resolution) {
  const ImageJKeys keys(tags.description);
  StackAxes axes{.z = keys.z(), .t = keys.t()};
  const Resolution pixels = resolution.value_or(Resolution());
  const bool per_centimetre = pixels.unit == Resolution::Unit::centimetre && keys.get("unit") == "um";
  const double units = per_centimetre ? 1e4 : 1;
  axes.x = keys.space('x', units / pixels.x);
  axes.y = keys.space('y', units / pixels.y);
  double described = 1;
  for (const auto& [name, key] : kImageJCounts) {
    if (keys.count(key) == 1 || (name == AxisName::c && counts_samples_as_channels(keys, tags))) continue;
    axes.pages.insert(axes.pages.begin(), {.name = name, .size = keys.count(key), .scale = axes.along(name)});
    described *= double(keys.count(key));
  }
  if (!axes.pages.empty() && described != double(tags.pages)) {
    axes.misfit = fmt::format("ImageJ's description has {}", describe(std::exchange(axes.pages, {})));
  }
  return axes;
}

bool is_named_for_imagej(const WriteOptions& options) {
  const std::string name = lower_case(options.name);
  return name.ends_with(".ij.tif") || name.ends_with(".ij.tiff");
}

bool imagej_holds_order(const PageAxes& axes) {
  std::vector<AxisName> names;
  for (const PageAxis& axis : axes) {
    if (axis.size > 1) names.push_back(axis.name == AxisName::page ? AxisName::z : axis.name);
  }
  return std::ranges::adjacent_find(names, std::greater_equal()) == names.end();
}

bool imagej_holds_samples(const WrittenStack& stack) {
  const Layout& layout = stack.layout;
  if (layout.channels == 1)
    return layout.depth == Depth::u8 || layout.depth == Depth::u16 || layout.depth == Depth::f32;
  return layout.channels == 3 && layout.colour == Colour::rgb && layout.depth == Depth::u8 &&
         stack.size(AxisName::c) == 1;
}

bool imagej_opens_pixels(std::size_t channels, Depth depth) {
  if (channels == 1) return bits_of(depth) <= 32 && depth != Depth::i8;
  return (channels == 3 || channels == 4) && (depth == Depth::u8 || depth == Depth::u16);
}

bool imagej_refuses_pixels(const Layout& layout) {
  if (layout.channels == 1) return bits_of(layout.depth) > 32;
  return layout.channels < 3 || layout.channels > 4 || bits_of(layout.depth) > 16;
}

bool imagej_misreads_compressed(const Layout& layout) { return layout.channels == 4 && bits_of(layout.depth) == 16; }

StackTags imagej_stack_of_channel_pages(StackTags stack) {
  if (!is_imagej(stack.description)) stack.description.clear();
  if (stack.samples == 1) return stack;
  const auto channels = static_cast<std::int64_t>(stack.samples);
  std::vector<ImageJBlocks> kinds = read_imagej_blocks({stack.imagej_tags});
  // The labels of a stack are its pages'. Those of a single page are its channels' already.
  if (stack.pages > 1) std::erase_if(kinds, [](const ImageJBlocks& of) { return of.kind == "labl"; });
  stack.imagej_tags = tags_of_imagej_blocks(kinds);
  stack.samples = 1;
  stack.pages *= channels;
  stack.axes.pages.push_back({.name = AxisName::c, .size = channels});
  if (stack.description.empty()) return stack;
  ImageJKeys keys(stack.description);
  keys.set("images", double(stack.pages), 1);
  keys.set("channels", double(channels), 1);
  const std::int64_t slices = stack.pages / (channels * size_along(stack.axes.pages, AxisName::t));
  keys.set("slices", double(slices), 1);
  keys.set("mode", keys.get("mode", "composite"));
  stack.description = keys.text();
  return stack;
}

StackDescription describe_for_imagej(const WrittenStack& stack, std::string_view comment) {
  const StackTags& source = stack.source;
  const bool is_new = !is_imagej(source.description);
  ImageJKeys keys(is_new ? kNewImageJDescription : source.description);
  const bool interleaved = counts_samples_as_channels(keys, source);
  StackDescription written{.imagej_tags = is_new ? imagej_info(comment) : source.imagej_tags};
  const bool counts_hold = !is_new && stack.same_axes && keys.count("images") <= std::ssize(stack.pages);
  if (!is_new && !(counts_hold && stack.same_grid)) written.imagej_tags = fit_imagej_blocks(keys, stack, interleaved);
  if (!counts_hold) set_imagej_counts(keys, stack, interleaved);
  written.resolution = set_imagej_plane(keys, stack);
  set_imagej_steps(keys, stack);
  fit_imagej_values(keys, written.imagej_tags, stack);
  written.text = keys.text();
  return written;
}

}  // namespace sigmill
