// A series is written with its other cells when stages pick or mix its channels, or join it to other files.
#include "io/formats/formats.h"
#include "io/series/series.h"
#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

Header series_header(std::string_view text) {
  return with_input(text, Via::file,
                    [](InputFile file) { return open_reader(std::move(file), {})->next_item().value(); });
}

std::string series_written(const Header& header, const std::vector<double>& values, std::string_view format = "csv") {
  return output_of(Via::file, [&](OutputFile& file) {
    write_items(*find_format(format)->make_writer(file, {}), {array_item(values, header.layout, 3)}, header);
  });
}

Header with_channels(std::string_view text, const std::vector<std::size_t>& channels) {
  Header header = series_header(text);
  header.layout.stored_channels = channels;
  header.layout.channels = std::max<std::size_t>(channels.size(), 1);
  header.layout.channel_names.assign(header.layout.channels, "mean");
  return header;
}

constexpr std::string_view kThreeColumns = "# a logger\ndate,a,b,note,c\n2024-01-01,1,2,x,3\n2024-01-02,4,5,y,6\n";

TEST(SeriesColumns, PickedColumnsComeInTheirOrderBesideTheOtherCells) {
  EXPECT_EQ(series_written(with_channels(kThreeColumns, {2, 0}), {3, 1, 6, 4}),
            "# a logger\ndate,c,note,a\n2024-01-01,3,x,1\n2024-01-02,6,y,4\n");
  EXPECT_EQ(series_written(with_channels(kThreeColumns, {1, 1}), {2, 2, 5, 5}, "tsv"),
            "date\tb\tb\tnote\n2024-01-01\t2\t2\tx\n2024-01-02\t5\t5\ty\n");
  EXPECT_EQ(series_written(with_channels("# time  a  b\n0  1  2\n1  3  4\n", {1}), {2, 4}, "txt"),
            "# time b\n0 2\n1 4\n");
}

TEST(SeriesColumns, AMixTakesThePlaceOfAllChannels) {
  EXPECT_EQ(series_written(with_channels(kThreeColumns, {}), {2, 5}),
            "# a logger\ndate,mean,note\n2024-01-01,2,x\n2024-01-02,5,y\n");
}

TEST(SeriesColumns, JoinedFilesEachGiveTheirCells) {
  Header header = series_header("date,v\n2024-01-01,1\n2024-01-02,2\n");
  append_series(*header.series, *series_header("date,v\r\n2024-02-01,3\r\n2024-02-02,4\r\n").series);
  append_series(*header.series, *series_header("date,v\n2024-03-01,5\n").series);
  EXPECT_EQ(series_written(header, {6, 7, 8, 9, 10}),
            "date,v\n2024-01-01,6\n2024-01-02,7\n2024-02-01,8\n2024-02-02,9\n2024-03-01,10\n");
  header.layout.axis.origin = header.layout.axis.at(3);
  EXPECT_EQ(series_written(header, {9, 10}), "date,v\n2024-02-02,9\n2024-03-01,10\n");
}

TEST(SeriesColumns, FilesWithOtherColumnsAreNotJoined) {
  const Header first = series_header("date,v\n2024-01-01,1\n");
  const auto refusal = [&](std::string_view text) {
    return error_of([&] { append_series(*first.series, *series_header(text).series); });
  };
  EXPECT_THAT(refusal("date,w\n2024-01-01,1\n"), testing::HasSubstr("column 2 is 'w'"));
  EXPECT_THAT(refusal("date,v,w\n2024-01-01,1,2\n"), testing::HasSubstr("3 columns"));
}

}  // namespace
}  // namespace sigmill::test
