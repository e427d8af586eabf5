// The two sorts of plot. Each takes an item's rows as they come, in bounded memory, and draws at the end.
#pragma once

#include <memory>
#include <string>

#include "io/data/stream.h"
#include "io/plot/pen.h"

namespace sigmill {

class Chart {
 public:
  virtual ~Chart() = default;

  /// Comes before the rows of each group of a series, or record of a track.
  virtual void begin_group(const Layout& layout, const Group& group) = 0;
  virtual void take(const Chunk& chunk) = 0;

  /// It is called once.
  virtual Drawing draw(const std::string& title) = 0;
};

/// For a signal, a spectrum or a table of windows. Another table is an Error.
std::unique_ptr<Chart> make_line_chart(const Layout& layout, const WriteOptions& options = {});
std::unique_ptr<Chart> make_spectrogram_chart(const Layout& layout, const WriteOptions& options = {});

}  // namespace sigmill
