// The operands of `multiply` and `power` as text. Every form is read as a matrix: an integer has one entry, and a
// polynomial one row.
#pragma once

#include <sigmill/filters/exact.h>

#include <string_view>

namespace sigmill {

/// Commas or tabs part entries, and semicolons or line breaks part rows. A line that ends in a comma or a backslash
/// goes on in the next. Throws Error with the place, also for entries that would take more than `max_bytes`.
IntegerMatrix parse_exact_operand(std::string_view text, std::uint64_t max_bytes);

}  // namespace sigmill
