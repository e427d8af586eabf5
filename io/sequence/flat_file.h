// The streaming parser of GenBank and EMBL flat files. Of the annotations it keeps the name and checks the length.
#pragma once

#include <memory>
#include <string_view>

#include "io/sequence/parser.h"

namespace sigmill {

/// `format` is "genbank" or "embl". `notify` hears of the first record that comes without its sequence.
std::unique_ptr<Parser> open_flat_file(std::unique_ptr<Source> source, std::string_view format, Notify notify);

}  // namespace sigmill
