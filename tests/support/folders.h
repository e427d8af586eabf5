// Where the checkout and the built programs are. Only the tiny file that defines these differs between checkouts, so
// ccache serves all others.
#pragma once

namespace sigmill::test {

extern const char* const kSourceFolder;
extern const char* const kBinFolder;

}  // namespace sigmill::test
