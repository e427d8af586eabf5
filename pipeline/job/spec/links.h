// The edges of a job's graph, as its stages name them.
#pragma once

#include "pipeline/job/spec/job.h"

namespace sigmill {

/// The stage that stage `user` means by `name`. Throws Error unless there is exactly one, and that above it.
From find_source(const Job& job, std::size_t user, const std::string& name);

/// Whether `stage` is made of the result of `source`, directly or not.
bool depends_on(const Job& job, std::size_t stage, std::size_t source);

}  // namespace sigmill
