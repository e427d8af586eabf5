// Readers pass over rows without reading them where their format allows, and the rest is what it would have been.
#include "io/formats/formats.h"
#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

constexpr std::int64_t kSkipRows = 3000;

std::string file_to_skip_in(std::string_view name, const WriteOptions& options = {}) {
  const Format& format = *find_format(name);
  const Item item =
      name == "tiff" ? array_item(random_values<std::uint8_t>(kSkipRows * 500, 1), {.kind = Kind::image, .width = 500})
                     : array_item(random_values<float>(kSkipRows * 20, 1),
                                  {.depth = Depth::i16, .audio = true, .axis = {.steps = 48000, .unit = "s"}});
  return output_of(Via::file, [&](OutputFile& file) { write_items(*format.make_writer(file, options), {item}); });
}

/// The rows that were passed.
std::int64_t skipped_rows(const std::string& bytes, std::int64_t rows, Via via = Via::file) {
  const Item whole =
      with_input(bytes, Via::file, [](InputFile file) { return read_items(*open_reader(std::move(file), {})).at(0); });
  return with_input(bytes, via, [&](InputFile file) {
    const auto reader = open_reader(std::move(file), {});
    Item rest{reader->next_item().value().layout};
    const std::int64_t skipped = reader->skip(rows);
    while (std::optional<Chunk> chunk = reader->read())
      rest.chunks.push_back(std::make_shared<Chunk>(std::move(*chunk)));
    const std::vector<double> all = whole.values();
    EXPECT_TRUE(std::ranges::equal(rest.values(), std::span(all).subspan(skipped * rest.layout.row_samples())));
    return skipped;
  });
}

TEST(Skipping, PlainAndLosslessFilesSeekToTheRow) {
  for (const char* name : {"wav", "aiff", "flac", "caf", "w64", "au", "npy", "tiff"}) {
    EXPECT_EQ(skipped_rows(file_to_skip_in(name), 2345), 2345) << name;
  }
}

TEST(Skipping, TheLastRowIsAlwaysLeft) {
  for (const char* name : {"wav", "flac", "npy"})
    EXPECT_EQ(skipped_rows(file_to_skip_in(name), INT64_MAX), kSkipRows * 20 - 1);
  EXPECT_EQ(skipped_rows(file_to_skip_in("tiff"), INT64_MAX), kSkipRows - 1);
}

TEST(Skipping, ACompressedTiffPassesWholeStrips) {
  for (const char* compression : {"deflate", "lzw"}) {
    EXPECT_THAT(skipped_rows(file_to_skip_in("tiff", {.compression = compression}), 2345),
                testing::AllOf(testing::Gt(1500), testing::Le(2345)));
  }
}

TEST(Skipping, PipesAndLossyCodecsPassNothing) {
  for (const char* name : {"wav", "npy"}) EXPECT_EQ(skipped_rows(file_to_skip_in(name), 2345, Via::pipe), 0);
  for (const char* name : {"ogg", "mp3"}) EXPECT_EQ(skipped_rows(file_to_skip_in(name), 2345), 0);
}

}  // namespace
}  // namespace sigmill::test
