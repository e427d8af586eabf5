// The calls of a pipeline that have one input and one result.
#pragma once

#include "pipeline/api/array_writer.h"
#include "pipeline/api/configured.h"

namespace sigmill {

/// For arrays and texts.
void apply_in_memory(const Configured& configured, const std::vector<Input>& inputs, const Target& target,
                     const Monitor& monitor);

/// For paths.
void apply_to_files(const Job& whole, const std::vector<Input>& inputs, const Target& target, const Monitor& monitor);

void write_array(const Job& whole, const ArrayView& array, const std::filesystem::path& path,
                 const std::optional<Info>& like, const Monitor& monitor);

std::vector<std::size_t> margins_of(const Configured& configured, const std::vector<std::size_t>& shape, DType type);

}  // namespace sigmill
