// A JSON Schema of job files, made from the stage and option tables, so that editors can complete and check them.
#pragma once

#include <string>

namespace sigmill {

/// The text of docs/job.schema.json, in draft 7, which editors support best.
std::string job_schema();

}  // namespace sigmill
