// The container of a workbook: a ZIP archive (minizip) of XML parts, which are parsed as they inflate (expat).
#pragma once

#include <exception>
#include <functional>
#include <string>
#include <string_view>

#include "io/data/file.h"

namespace sigmill {

/// Names come without their prefix.
struct XmlElement {
  std::string_view name;
  const char** attributes;

  /// Empty if it has none of that name.
  std::string_view operator[](std::string_view attribute) const;
};

/// Any may be left out. What they throw is passed on.
struct XmlHandlers {
  std::function<void(const XmlElement&)> open;
  std::function<void(std::string_view)> text;
  std::function<void(std::string_view name)> close;
};

class Package {
 public:
  /// `file` must be seekable, and outlive this.
  explicit Package(const InputFile& file);
  ~Package();
  Package(const Package&) = delete;
  Package& operator=(const Package&) = delete;

  /// Whether the archive's directory could be read.
  bool is_open() const { return archive_ != nullptr; }
  bool has(const std::string& part) const;

  /// Throws Error if the part is missing, damaged or too large.
  void parse(const std::string& part, const XmlHandlers& handlers) const;

 private:
  void pass_on_fault() const;

  const InputFile& file_;
  std::uint64_t place_ = 0;
  std::exception_ptr fault_;  // Of a read. It cannot pass through minizip's frames.
  void* archive_ = nullptr;
};

}  // namespace sigmill
