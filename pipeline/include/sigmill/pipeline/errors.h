// The errors that a caller of a pipeline may want to tell from the rest.
#pragma once

#include <sigmill/filters/core.h>

namespace sigmill {

/// A fault of the stages or their options, which shows without reading inputs. Nothing has been written.
class UsageError : public Error {
 public:
  using Error::Error;
};

/// The work was ended through its stop token.
class Stopped : public Error {
 public:
  Stopped() : Error("it was stopped") {}
};

}  // namespace sigmill
