// Series that must be unpacked before they are read: compressed text, and a sheet of a workbook.
#pragma once

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// The start of an archive's text, under the name that it would have unpacked. It consumes nothing.
InputFile start_of_text(InputFile& archive);

/// All of that text, in the temporary folder.
InputFile unpacked_text(InputFile archive, const ReadOptions& options);

std::unique_ptr<Reader> open_workbook(InputFile file, const ReadOptions& options);

}  // namespace sigmill
