#include "pipeline/job/run/faults.h"

#include "io/formats/formats.h"
#include "pipeline/graph/engine.h"
#include "pipeline/stages/stage.h"

namespace sigmill {

bool is_unsuitable(const std::exception_ptr& error) { return is_a<UnknownFormat>(error) || is_a<WrongKind>(error); }

std::string_view unread_format_of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const UnknownFormat& unknown) {
    return unknown.format();
  } catch (...) {
    return "";
  }
}

std::string message_of(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const std::bad_alloc&) {
    return kMachineOutOfMemory;
  } catch (const Error& known) {
    return known.what();
  } catch (const std::exception& unknown) {
    return std::string("internal fault: ") + unknown.what();
  }
}

}  // namespace sigmill
