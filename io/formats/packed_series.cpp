#include "io/formats/packed_series.h"

#include "io/data/scratch.h"
#include "io/formats/formats.h"
#include "io/sequence/source.h"
#include "io/series/series.h"
#include "io/workbook/workbook.h"

namespace sigmill {

InputFile start_of_text(InputFile& archive) {
  Scratch text;
  text.append(peek_text(archive, 2 * kChunkBytes));
  return std::move(text).as_input(without_compression(archive.path()));
}

InputFile unpacked_text(InputFile archive, const ReadOptions& options) {
  std::filesystem::path name = without_compression(archive.path());
  const std::unique_ptr<Source> source = open_source(std::move(archive), options);
  Scratch text;
  std::string held;
  for (std::string block(2 * kChunkBytes, '\0'); !block.empty();) {
    block.resize(source->read(block));
    // What is intact of a damaged archive may end within a number.
    const std::size_t whole = source->stops_early() ? block.find_last_of("\r\n") + 1 : block.size();
    if (whole > 0) text.append(std::exchange(held, {}));
    text.append(std::string_view(block).substr(0, whole));
    held.append(block, whole);
  }
  return std::move(text).as_input(std::move(name));
}

std::unique_ptr<Reader> open_workbook(InputFile file, const ReadOptions& options) {
  ReadOptions as_text = options;
  as_text.delimiter = "comma";
  as_text.series.from_workbook = true;
  if (!options.delimiter.empty()) options.notify("--delimiter is ignored, as a workbook has its own cells");
  std::string sheets;
  const Notify notify = [&](const std::string& notice) {
    if (notice.find("--sheet") != notice.npos) sheets = notice;
    options.notify(notice);
  };
  InputFile text = sheet_as_csv(file, options.series.sheet, notify);
  if (!is_series(text, as_text)) {
    throw UnknownFormat("its sheet holds no columns of numbers; " +
                        (sheets.empty() ? "--sheet picks another" : sheets));
  }
  try {
    return open_series(std::move(text), as_text);
  } catch (const Error& error) {
    if (sheets.empty()) throw;
    fail("{} ({})", error.what(), sheets);  // An input that fails gives no notices.
  }
}

}  // namespace sigmill
