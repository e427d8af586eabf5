// The XML of OME-TIFF, as the OME-TIFF specification and the schema of 2016-06 define it.
#pragma once

#include "io/image/stacks/written_stack.h"

namespace sigmill {

bool is_ome(std::string_view description);

/// Pages have names only where the file holds one image, and all of it.
StackAxes read_ome_axes(const StackTags& tags);

/// Whether it has a type for the samples, and an axis for each of the pages'.
bool ome_holds(const WrittenStack& stack);

/// Corrects the source's XML if it has one, and else makes a new one with `comment`. Empty if nothing true can be said.
std::string describe_for_ome(const WrittenStack& stack, std::string_view comment);

/// A new one, whatever the source has.
std::string describe_anew_for_ome(const WrittenStack& stack, std::string_view comment);

/// The XML of one file of a set, with every file's name changed as `input` became `output`. Nothing if those two do not
/// tell how. Any other XML is returned as it is.
std::optional<std::string> rename_ome_set(const std::string& xml, std::string_view input, std::string_view output);

}  // namespace sigmill
