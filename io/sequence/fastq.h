// The streaming parser of FASTQ. Qualities are counted and dropped.
#pragma once

#include <memory>

#include "io/sequence/parser.h"

namespace sigmill {

std::unique_ptr<Parser> open_fastq(std::unique_ptr<Source> source);

}  // namespace sigmill
