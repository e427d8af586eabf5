// ImageJ's description of a hyperstack: lines of key=value. Its pages run through t, z and c, with c the fastest.
#pragma once

#include "io/image/written_stack.h"

namespace sigmill {

bool is_imagej(std::string_view description);

std::int64_t imagej_images(std::string_view description);

/// The size of a pixel is in the first page's `resolution`, and only its unit in the description.
StackAxes read_imagej_axes(const StackTags& tags, const std::optional<Resolution>& resolution);

bool imagej_holds_order(const PageAxes& axes);

/// Whether ImageJ opens a stack of such pages with their values and channels as they are.
bool imagej_holds_samples(const WrittenStack& stack);

/// Whether it opens a page of such pixels at all.
bool imagej_opens_pixels(std::size_t channels, Depth depth);

/// What ImageJ would say of the same stack with a page for each channel. `stack` is ImageJ's, and has no axis c.
StackTags imagej_stack_of_channel_pages(StackTags stack);

/// Corrects the source's description and blocks if they are ImageJ's, and else makes new ones, with `comment` if that
/// is ASCII. The axes must be in ImageJ's order.
StackDescription describe_for_imagej(const WrittenStack& stack, std::string_view comment);

}  // namespace sigmill
