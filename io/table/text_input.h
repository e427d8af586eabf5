// A file of text as a sliding window of UTF-8, without its byte order mark.
#pragma once

#include <string>
#include <string_view>

#include "io/data/file.h"

namespace sigmill {

/// Whether the file starts as text does. It consumes nothing.
bool is_text(InputFile& file);

class TextInput {
 public:
  /// UTF-16, as Excel and PowerShell write it, is converted.
  explicit TextInput(InputFile file);

  /// What has been read and not yet consumed. The caller may change it through data().
  std::string_view rest() const { return std::string_view(text_).substr(start_); }
  char* data() { return text_.data() + start_; }
  void consume(std::size_t bytes) { start_ += bytes; }

  /// Lengthens rest() and moves it. False means the end of the file. Throws once rest() passes kMaxLineBytes.
  bool extend();

 private:
  enum class Encoding { utf8, utf16_little, utf16_big };

  bool append_utf16(std::size_t bytes);

  InputFile file_;
  Encoding encoding_ = Encoding::utf8;
  std::string text_;
  std::size_t start_ = 0;
  char32_t high_surrogate_ = 0;  // The half of a pair that ended the last read.
};

/// Appends a UTF-16 unit as UTF-8. The first half of a surrogate pair waits in `high` for the second.
void append_utf16_unit(std::string& text, char32_t unit, char32_t& high);

}  // namespace sigmill
