// The survey of an Ogg file, which must be one stream of pages with true checksums.
#pragma once

#include "io/audio/survey.h"

namespace sigmill {

Survey survey_ogg(InputFile& file, std::uint64_t size);

}  // namespace sigmill
