// A drawing as SVG. Its words stay text, which can be searched and edited; Cairo's own SVG would make outlines of them.
#pragma once

#include "io/data/file.h"
#include "io/plot/pen.h"

namespace sigmill {

void write_svg(const Drawing& drawing, OutputFile& file);

}  // namespace sigmill
