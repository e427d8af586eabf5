#include "io/fits/module.h"

#include "io/data/plugin.h"

namespace sigmill {

const FitsModule& fits_module() {
  constexpr std::size_t kResidentBytes = 10 << 20;  // Debian's CFITSIO loads curl and its ciphers.
  static const void* const module = load_plugin("sigmill-fits.so", "sigmill_start_fits", "FITS", kResidentBytes);
  return *static_cast<const FitsModule*>(module);
}

}  // namespace sigmill
