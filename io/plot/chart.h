// The two sorts of plot. Each takes an item's rows as they come, in bounded memory, and draws at the end.
#pragma once

#include <memory>
#include <string>

#include "io/data/chunk.h"
#include "io/data/header.h"

namespace sigmill {

class Chart {
 public:
  virtual ~Chart() = default;
  virtual void take(const Chunk& chunk) = 0;

  /// 8-bit RGB. It is called once.
  virtual Array draw(const std::string& title) = 0;
};

/// For a signal, a spectrum or a table of windows. Another table is an Error.
std::unique_ptr<Chart> make_line_chart(const Layout& layout);
std::unique_ptr<Chart> make_spectrogram_chart(const Layout& layout);

}  // namespace sigmill
