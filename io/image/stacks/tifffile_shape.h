// The description that Python's tifffile writes: a JSON object that starts with an array's shape, and may name its
// axes.
#pragma once

#include "io/image/stacks/written_stack.h"

namespace sigmill {

bool is_tifffile_shape(std::string_view description);

/// The pages that follow the first without directories of their own, counting it; or 0.
std::int64_t truncated_tifffile_pages(std::string_view description, const Layout& layout, bool planar);

/// `layout` is the first page's, as it is stored.
StackAxes read_tifffile_axes(const StackTags& tags, const Layout& layout, bool planar);

/// The source's description while that is true, else a new one, or none for plain pages.
std::string describe_for_tifffile(const WrittenStack& stack);

}  // namespace sigmill
