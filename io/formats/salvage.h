// --salvage for every format. A reader only throws Damage, and can stop where that says; the rest is done here.
#pragma once

#include <memory>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

using OpenReader = std::unique_ptr<Reader> (*)(InputFile, const ReadOptions&);

/// A reader of the file's intact part, with a notice if that is not all. Headers state their lengths beforehand, so
/// the file is first read through to find that part.
std::unique_ptr<Reader> open_intact_part(OpenReader opener, InputFile file, const ReadOptions& options);

/// A reader whose errors name --salvage if that would give something.
std::unique_ptr<Reader> open_offering_salvage(OpenReader opener, InputFile file, const ReadOptions& options);

}  // namespace sigmill
