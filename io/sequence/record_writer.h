// Writes records as FASTA, in lines of 60, or as FASTQ, in four lines. It holds no more than a few chunks.
#pragma once

#include <functional>
#include <memory>
#include <string_view>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// The file for the records with this label. It is asked once for each.
using OpenLabelled = std::function<OutputFile&(std::string_view label)>;

/// `format` is "fasta" or "fastq". The second takes only what was read as FASTQ. Several files are written in
/// parallel, and so are compressed in parallel.
std::unique_ptr<Writer> make_record_writer(std::string_view format, OpenLabelled open, Executor executor = {});

}  // namespace sigmill
