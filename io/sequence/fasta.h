// The streaming parser of FASTA, and of text without a header.
#pragma once

#include <memory>
#include <string>

#include "io/sequence/parser.h"

namespace sigmill {

enum class Dialect {
  fasta,
  pir,       ///< FASTA with a type before each name, a title on the next line, and a * at the end.
  bare,      ///< FASTA without its first header.
  verbatim,  ///< Any text: one record of all but the line breaks.
};

/// `bare_name` names the symbols that come before any header.
std::unique_ptr<Parser> open_fasta(std::unique_ptr<Source> source, Dialect dialect, std::string bare_name);

}  // namespace sigmill
