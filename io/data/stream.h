// What every file format implements: a reader, a writer, or both.
//
// Both throw Error with the place and the cause, as in "row 512: the file is cut short; copy it again". Their caller
// adds the file's name. One thread at a time calls them, though not always the same one.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "io/data/chunk.h"
#include "io/data/header.h"

namespace sigmill {

/// Tells the user something that is no error.
using Notify = std::function<void(const std::string& notice)>;

/// --as
enum class ReadAs { content, signal, image, pages, sequence };

/// --salvage. Where it is only `offered`, an error names it if it would help.
enum class Salvage { unavailable, offered, wanted };

/// The start of a damaged file, in the measure that suits its reader. What a reader does not set is unbounded.
struct IntactPart {
  std::int64_t pages = std::numeric_limits<std::int64_t>::max();
  std::int64_t rows = std::numeric_limits<std::int64_t>::max();        ///< Bounded only where there is one page.
  std::int64_t text_bytes = std::numeric_limits<std::int64_t>::max();  ///< Of sequences, once decompressed.
  bool operator==(const IntactPart&) const = default;
};

/// How the rows of a series come to the stages.
enum class RowOrder {
  by_time,    ///< A group at a time, and each from its earliest row.
  as_stored,  ///< As one item, without coordinates.
  unread,     ///< Only the first rows are looked at, for a header that says what kind of coordinates there are.
};

/// What only series and workbooks heed. Each is empty unless it was given.
struct SeriesOptions {
  std::string time_column;
  std::string time_unit;
  std::string date_order;
  std::string group;
  std::vector<std::string> missing;
  std::string sheet;
  bool from_workbook = false;  ///< The text was made of a sheet.
  RowOrder order = RowOrder::by_time;
};

struct ReadOptions {
  ReadAs as = ReadAs::content;
  std::optional<double> rate;        ///< For signals whose file has none.
  std::vector<std::string> columns;  ///< --columns: names, or numbers from 1.
  std::string delimiter;             ///< --delimiter; empty to detect it.
  std::string decimal;               ///< --decimal; empty to detect it.
  std::string header;                ///< --header; empty to detect it.
  std::string axes;                  ///< --axes: letters from tzcyx, each at most once.
  bool alpha = false;                ///< --alpha
  bool all_types = false;            ///< An image may come as i16 or u32, and need not have a kernel_type().
  std::string region;                ///< --region; empty for all of a sequence file.
  bool whole_records = false;        ///< Sequences come with their descriptions and qualities.
  Salvage salvage = Salvage::unavailable;
  std::optional<IntactPart> intact;  ///< What this reader's Damage named. It is read as if it were the whole file.
  std::uint64_t max_bytes = std::numeric_limits<std::uint64_t>::max();  ///< Refuse to allocate more than this.
  Executor executor;
  Notify notify = [](const std::string&) {};
  SeriesOptions series;
  std::string hdu;  ///< --hdu: a name or a number from 0; empty for the first image of a FITS file.
};

class Reader {
 public:
  virtual ~Reader() = default;

  /// Moves to the next item, read to its end or not. Nothing means the end of the file. It allocates nothing large.
  virtual std::optional<Header> next_item() = 0;

  /// The item's next chunk, of about kChunkBytes. Nothing means the end of the item.
  virtual std::optional<Chunk> read() = 0;

  /// Before the item's first read: passes over up to `rows` rows, fewer than it has, if that is quicker than reading
  /// them. Returns how many it passed.
  virtual std::int64_t skip(std::int64_t /*rows*/) { return 0; }
};

struct PlotOptions {
  std::string title;  ///< --title; empty for one made of the input's name.
  int width = 0;      ///< --plot-size; 0 for the plot's own.
  int height = 0;
  bool log_x = false;  ///< --log
  bool log_y = false;
};

struct WriteOptions {
  std::optional<Depth> depth;  ///< --depth. u8 and u16 mean 8 and 16 bits, signed if the format wants that.
  std::optional<int> quality;  ///< --quality, 1 to 100.
  std::string compression;     ///< --compression; empty for the format's default.
  bool dither = false;         ///< --dither
  std::string title;           ///< For a plot: the input's name.
  std::string name;            ///< The output's file name, whose ending may choose a variant of its format.
  bool clip_is_error = false;  ///< --clip error
  Executor executor;
  Notify notify = [](const std::string&) {};
  std::string append;  ///< With --append: the stage's name, which ends the names of the new columns.
  PlotOptions plot;
  std::uint64_t max_bytes = std::numeric_limits<std::uint64_t>::max();  ///< --max-memory
  bool bilevel = false;  ///< --depth 1: levels of 8 bits, of which only the highest bit is stored.
};

/// Rounds a chunk to the samples that a file stores. Any threads may call it, also once its writer is gone.
using Rounder = std::function<Array(const Array& rows)>;

/// Takes begin, any number of writes and end for each item, then finish. The bytes written do not depend on how the
/// data was cut into chunks. A writer may be destroyed at any point, when its input fails.
class Writer {
 public:
  virtual ~Writer() = default;
  virtual void begin(const Header& header) = 0;
  virtual void write(const Chunk& chunk) = 0;
  virtual void end() = 0;
  virtual void finish() = 0;

  /// After begin: the part of write's work on this item that need not be done in turn, if there is any. write takes
  /// chunks that went through it, and others.
  virtual Rounder rounder() { return {}; }
};

}  // namespace sigmill
