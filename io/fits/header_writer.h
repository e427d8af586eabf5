// The header of a FITS file that is written.
#pragma once

#include "io/data/stream.h"
#include "io/fits/cards.h"

namespace sigmill {

/// `written` is what the file holds of each of the pages of `source`. `no_data` marks missing integers.
FitsCards fits_header_for(const Header& source, const Layout& written, std::optional<double> no_data,
                          const Notify& notify);

}  // namespace sigmill
