// Puts a stage's work to the reference program, which is a process of its own.
#pragma once

#include <filesystem>

#include "pipeline/options/settings.h"
#include "pipeline/verify/compare/held_item.h"
#include "pipeline/verify/protocol/protocol.h"

namespace sigmill {

/// Beside the running program, or in ../libexec/sigmill from there. Throws Error if it is in neither.
std::filesystem::path find_reference_program();

/// Throws Error if the reference cannot answer.
Answer ask_reference(const std::filesystem::path& program, std::string_view stage, const Settings& settings,
                     const HeldItem& input, const HeldItem* second, std::uint64_t max_bytes);

}  // namespace sigmill
