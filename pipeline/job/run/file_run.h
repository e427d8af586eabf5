// Takes one input of a batch through the engine, and commits its files if it succeeds.
#pragma once

#include <deque>

#include "pipeline/job/run/batch.h"
#include "pipeline/job/run/input_result.h"

namespace sigmill {

/// Takes the result, and an error that ends the whole run, if there is one. It must not throw.
using TakeResult = std::function<void(InputResult result, const std::exception_ptr& fatal)>;

std::unique_ptr<InputRun> make_file_run(Batch& batch, std::size_t index, std::deque<SharedTable>& tables,
                                        TakeResult take);

}  // namespace sigmill
