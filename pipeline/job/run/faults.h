// How messages name files, and what an exception means for the file that it concerns.
#pragma once

#include <exception>
#include <string>

#include "io/data/file.h"
#include "io/data/text.h"

namespace sigmill {

inline std::string input_name(const std::string& path) { return path == "-" ? "standard input" : path; }
inline std::string output_name(const std::string& path) { return path == "-" ? "standard output" : path; }

/// Runs `work`, and starts what it throws with the file's name.
template <class Work>
auto about_file(const std::string& name, Work work) {
  try {
    return work();
  } catch (const ClosedPipe&) {
    throw;
  } catch (const Error& error) {
    fail("{}: {}", name, error.what());
  }
}

template <class Exception>
bool is_a(const std::exception_ptr& error) {
  try {
    std::rethrow_exception(error);
  } catch (const Exception&) {
    return true;
  } catch (...) {
    return false;
  }
}

/// Whether this error means that a file is no input for the job, so that a scan skips it.
bool is_unsuitable(const std::exception_ptr& error);

/// The format that the error names as known but not read, as "PDF". Else empty.
std::string_view unread_format_of(const std::exception_ptr& error);

/// What went wrong, in words, whatever was thrown.
std::string message_of(const std::exception_ptr& error);

}  // namespace sigmill
