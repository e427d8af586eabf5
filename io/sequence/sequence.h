// Files of DNA, protein or other symbols: FASTA, FASTQ, GenBank, EMBL, PIR and bare text, plain or compressed,
// and 2bit.
#pragma once

#include <memory>
#include <optional>
#include <string_view>

#include "io/data/file.h"
#include "io/data/stream.h"

namespace sigmill {

/// Whether the file, seen through its compression, starts as a sequence does. It consumes nothing. Text without a
/// header counts only if it reads as bases or residues. Throws Error for an archive that is damaged at its very start.
bool is_sequence(InputFile& file);

/// "BED" or "bedGraph" if the file is named so, or if its text starts so. These hold intervals, and are never read.
std::optional<std::string_view> interval_format_by_name(const std::filesystem::path& path);
std::optional<std::string_view> interval_format_by_content(InputFile& file);

/// The file is one item. A record's name is its header up to the first blank; bare text is named after the file.
/// With ReadAs::sequence any text is taken, and text that is no sequence keeps all but its line breaks.
std::unique_ptr<Reader> open_sequence(InputFile file, const ReadOptions& options);

}  // namespace sigmill
