// The streaming parser of FASTQ. Qualities are counted and dropped.
#pragma once

#include <memory>

#include "io/data/stream.h"
#include "io/sequence/source.h"

namespace sigmill {

std::unique_ptr<Reader> open_fastq(std::unique_ptr<Source> source);

}  // namespace sigmill
