// The spellings of option values. Each parser throws Error with the cause and an example.
#pragma once

#include <string_view>

#include "pipeline/options/options.h"

namespace sigmill {

double parse_number(std::string_view text);
std::int64_t parse_integer(std::string_view text);

/// 500, 10kb, 1.5Mb.
std::int64_t parse_base_count(std::string_view text);
inline bool counts_bases(const Option& option) { return option.type == OptionType::integer && option.unit == "bases"; }

/// 200M, 1.5GiB: the prefixes are powers of 1,024.
std::int64_t parse_bytes(std::string_view text);

/// 4000, 4000Hz, 4k or 4kHz, in Hz. It is finite and not negative.
double parse_frequency(std::string_view text);

/// -90 or -90dB.
double parse_decibels(std::string_view text);

/// 5, 5x9 or 20ms, and if `in_hertz` allows it 50Hz or 4k.
Size parse_size(std::string_view text, bool in_hertz = false);

Position parse_position(std::string_view text);
Level parse_level(std::string_view text);
Pick parse_pick(std::string_view text);

/// A number, "input", or else a file. The job finds out which names are those of its stages.
Operand parse_operand(std::string_view text);

/// Whether the value of a matrix option is numbers, and not a path.
bool is_matrix_literal(std::string_view text);

}  // namespace sigmill
