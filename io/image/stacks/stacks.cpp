#include "io/image/stacks/stacks.h"

#include <tiff.h>

#include <algorithm>

#include "io/data/text.h"
#include "io/image/stacks/imagej.h"
#include "io/image/stacks/imagej_blocks.h"
#include "io/image/stacks/ome.h"
#include "io/image/stacks/tifffile_shape.h"

namespace sigmill {
namespace {

constexpr std::uint16_t kMetaMorphPlanesTag = 33629;  // Claims one rational for each plane.

bool is_planar(const TiffDirectory& tags) { return tags.number(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE; }

/// A size for each of `letters`, which name plain pages.
std::vector<std::int64_t> sizes_for_letters(const StackTags& stack, std::string_view letters, std::string_view option) {
  if (stack.pages == 1 || letters.size() == 1) return std::vector<std::int64_t>(letters.size(), stack.pages);
  if (letters.empty()) {
    fail("--axes {0} has no letter for its {1} pages; put z, t or c first, as in z{0}", option, stack.pages);
  }
  if (stack.axes.unnamed_sizes.size() != letters.size()) {
    fail(
        "--axes {} has {} letters for its {} pages, and the file does not say how they divide; give one letter before "
        "yx, or reshape it as a .npy",
        option, letters.size(), stack.pages);
  }
  return stack.axes.unnamed_sizes;
}

/// A reader of a set opens the files that the XML names, so the inputs' names would give it the unfiltered planes.
std::string ome_among_outputs(const WrittenStack& stack, const StackTarget& target) {
  std::string xml = describe_for_ome(stack, target.comment);
  if (stack.source.axes.whole_ome_image || target.output.empty()) return xml;
  if (std::optional<std::string> renamed = rename_ome_set(xml, target.input, target.output)) return *renamed;
  target.notify(
      "the input is one of a set of OME files, and the output's OME-XML describes only its own pages; a set whose "
      "files each hold its XML stays one with {stem} in the outputs' name");
  return describe_anew_for_ome(stack, target.comment);
}

}  // namespace

bool is_stack_description(std::string_view description) {
  return is_imagej(description) || is_tifffile_shape(description) || is_ome(description);
}

std::int64_t announced_images(const TiffDirectory& tags, const Layout& layout) {
  const std::string description = tags.text(TIFFTAG_IMAGEDESCRIPTION);
  std::int64_t images = std::ssize(tags.bytes(kMetaMorphPlanesTag)) / 8;
  if (is_imagej(description)) images = imagej_images(description);
  if (is_tifffile_shape(description)) images = truncated_tifffile_pages(description, layout, is_planar(tags));
  return std::max<std::int64_t>(images, 1);
}

StackTags read_stack_tags(const TiffDirectory& tags, const ImageMetadata& metadata, const Layout& stored,
                          std::int64_t pages, const Notify& notify) {
  StackTags stack{.pages = pages, .samples = stored.channels};
  if (is_stack_description(metadata.description)) stack.description = metadata.description;
  for (const std::uint16_t id : {kImageJSizesTag, kImageJBlocksTag}) {
    if (const TiffTag* tag = tags.find(id)) stack.imagej_tags.push_back(*tag);
  }
  if (is_imagej(stack.description)) {
    stack.axes = read_imagej_axes(stack, metadata.resolution);
  } else if (is_tifffile_shape(stack.description)) {
    stack.axes = read_tifffile_axes(stack, stored, is_planar(tags));
  } else if (is_ome(stack.description)) {
    stack.axes = read_ome_axes(stack);
  }
  if (!stack.axes.misfit.empty() && pages > 1) {
    notify(fmt::format("{}, so the file's {} pages are read as plain pages", stack.axes.misfit, pages));
  } else if (!stack.axes.misfit.empty()) {
    notify(fmt::format("{}, so the file is read as one plain page", stack.axes.misfit));
  }
  if (stack.axes.pages.empty()) stack.axes.pages = plain_pages(pages);
  return stack;
}

PageAxes choose_page_axes(const StackTags& stack, std::size_t channels, const ReadOptions& options) {
  const PageAxes& own = stack.axes.pages;
  if (options.axes.empty()) return own;
  if (!own.empty() && own.front().name != AxisName::page) {
    options.notify(fmt::format("the file names its own axes, {}, so the letters of --axes are ignored", describe(own)));
    return own;
  }
  const std::string_view letters = page_letters(options.axes);
  if (channels > 1 && letters.find('c') != std::string_view::npos) {
    fail("--axes {} takes pages for channels, but each page has {} channels; put c last", options.axes, channels);
  }
  const std::vector<std::int64_t> sizes = sizes_for_letters(stack, letters, options.axes);
  PageAxes axes;
  for (std::size_t at = 0; at < letters.size(); ++at) {
    const AxisName name = axis_of_letter(letters[at]);
    axes.push_back({.name = name, .size = sizes[at], .scale = stack.axes.along(name)});
  }
  return axes;
}

StackDescription describe_stack(const WrittenStack& stack, const StackTarget& target) {
  const StackTags& source = stack.source;
  const bool was_imagej = is_imagej(source.description);
  const bool was_shape = is_tifffile_shape(source.description);
  const bool was_ome = !was_imagej && !was_shape && is_ome(source.description);
  const bool was_named = !source.axes.pages.empty() && source.axes.pages.front().name != AxisName::page;
  // Micro-Manager puts ImageJ's blocks beside its OME-XML.
  const auto with_blocks = [&](std::string text) {
    const bool kept = stack.same_axes && stack.same_grid && !was_imagej;
    return StackDescription{std::move(text), kept ? source.imagej_tags : std::vector<TiffTag>()};
  };
  const bool stays_ome = was_ome && (source.axes.whole_ome_image || stack.same_axes || stack.named);
  if (stays_ome || (target.wants_ome && ome_holds(stack))) return with_blocks(ome_among_outputs(stack, target));
  if (was_imagej && imagej_holds_order(stack.axes)) return describe_for_imagej(stack, "");
  if (stack.named && stack.alike && stack.pages.size() > 1 && !(was_shape && was_named)) {
    if (target.imagej_opens && imagej_holds_order(stack.axes) && imagej_holds_samples(stack)) {
      return describe_for_imagej(stack, target.comment);
    }
    if (ome_holds(stack)) return {describe_for_ome(stack, target.comment)};
  }
  return with_blocks(was_shape || stack.pages.size() > 1 ? describe_for_tifffile(stack) : "");
}

std::string describe_lone_page(const Header& header, const Layout& layout) {
  const WrittenPage page(header, layout);
  const std::string& stored = page.stack->description;
  if (stored.empty()) return header.image ? header.image->description : "";
  const WrittenStack stack({&page, 1});
  if (is_imagej(stored)) return describe_for_imagej(stack, "").text;
  return stack.same_axes ? describe_stack(stack, {}).text : "";
}

}  // namespace sigmill
