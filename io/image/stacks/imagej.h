// ImageJ's description of a hyperstack: lines of key=value. Its pages run through t, z and c, with c the fastest.
#pragma once

#include "io/data/stream.h"
#include "io/image/stacks/written_stack.h"

namespace sigmill {

bool is_imagej(std::string_view description);

std::int64_t imagej_images(std::string_view description);

/// The size of a pixel is in the first page's `resolution`, and only its unit in the description.
StackAxes read_imagej_axes(const StackTags& tags, const std::optional<Resolution>& resolution);

/// The output's name asks for a file that ImageJ opens, whatever other programs make of it.
bool is_named_for_imagej(const WriteOptions& options);

bool imagej_holds_order(const PageAxes& axes);

/// Whether ImageJ opens a stack of such pages with their values and channels as they are.
bool imagej_holds_samples(const WrittenStack& stack);

/// Whether it opens a page of such pixels at all.
bool imagej_opens_pixels(std::size_t channels, Depth depth);

/// Whether it ends with an error. Signed samples that it does not open, it takes for unsigned ones.
bool imagej_refuses_pixels(const Layout& layout);

/// It takes compressed pixels of 16 bits for three channels, even if they have four.
bool imagej_misreads_compressed(const Layout& layout);

/// What ImageJ would say of the same stack with a page for each channel. `stack` has no axis c. Another program's
/// description is dropped.
StackTags imagej_stack_of_channel_pages(StackTags stack);

/// Corrects the source's description and blocks if they are ImageJ's, and else makes new ones, with `comment` if that
/// is ASCII. The axes must be in ImageJ's order.
StackDescription describe_for_imagej(const WrittenStack& stack, std::string_view comment);

}  // namespace sigmill
