// Spells a finite double with the fewest digits that read back, byte for byte as fmt's "{}" does, but faster.
#pragma once

namespace sigmill {

/// Writes at most 24 bytes, and returns their end.
char* put_shortest(char* out, double value);

}  // namespace sigmill
