// What ImageJ, OME, tifffile and MetaMorph say of a stack of images in a TIFF's first page. It is read as axes, and
// written from axes: their readers believe it over the pages that they find, so it must be true.
#pragma once

#include "io/data/stream.h"
#include "io/image/metadata/tiff_directory.h"
#include "io/image/stacks/written_stack.h"

namespace sigmill {

bool is_stack_description(std::string_view description);

/// The images that the tags announce for a file of one directory, which then lie end to end. 1 if they announce none.
std::int64_t announced_images(const TiffDirectory& tags, const Layout& layout);

/// From the first page of `pages`. `stored` is its layout with the channels that the file stores.
StackTags read_stack_tags(const TiffDirectory& tags, const ImageMetadata& metadata, const Layout& stored,
                          std::int64_t pages, const Notify& notify);

/// The file's own axes, or those that --axes gives to its plain pages of `channels` channels.
PageAxes choose_page_axes(const StackTags& stack, std::size_t channels, const ReadOptions& options);

struct StackTarget {
  bool wants_ome = false;    ///< Its name says so.
  bool imagej_opens = true;  ///< Its compression and its size are within ImageJ's reach.
  std::string_view comment;  ///< The first page's description, if that is about no stack.
  std::string_view input;    ///< The names of the file that was read and of this one; empty if they have none.
  std::string_view output;
  Notify notify = [](const std::string&) {};
};

/// What a TIFF's first page says of all of them. An empty text leaves the page's comment in place.
StackDescription describe_stack(const WrittenStack& stack, const StackTarget& target);

/// The description for a PNG or a JPEG: the page's comment, or else what is left of ImageJ's.
std::string describe_lone_page(const Header& header, const Layout& layout);

}  // namespace sigmill
