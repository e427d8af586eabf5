#include "io/table/table.h"

#include <bit>
#include <charconv>
#include <cmath>
#include <complex>

#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using namespace std::string_view_literals;
using ::testing::HasSubstr;
using enum TableStyle;

template <class T>
std::string number_cell(T value, TableStyle style = tsv) {
  std::vector<char> room(kNumberRoom);
  return {room.data(), put_cell(room.data(), value, style)};
}

std::string text_cell(std::string_view text, TableStyle style) {
  std::vector<char> room(text_room(text));
  return {room.data(), put_cell(room.data(), text, style)};
}

std::string written(std::string_view format, const std::vector<Item>& items, const WriteOptions& options = {}) {
  return output_of(Via::pipe, [&](OutputFile& file) { write_items(*make_table_writer(format, file, options), items); });
}

ChunkPtr one_row(std::string_view name, std::int64_t count, double score) {
  Strings names;
  names.push_back(name);
  return std::make_shared<const Chunk>(Table{{names, std::vector{count}, std::vector{score}}});
}

Item scores(std::vector<ChunkPtr> chunks) {
  return {{.kind = Kind::table, .columns = {{"name"}, {"n", ColumnType::integer}, {"a,b", ColumnType::real}}},
          std::move(chunks)};
}

TEST(Table, EachFormatSpellsTheSameRows) {
  const Item item = scores({std::make_shared<const Chunk>(Table{}), one_row("x", 1, 0.5), one_row("y z", -2, NAN)});
  EXPECT_EQ(written("tsv", {item}), "name\tn\ta,b\nx\t1\t0.5\ny z\t-2\tNaN\n");
  EXPECT_EQ(written("csv", {item}), "name,n,\"a,b\"\nx,1,0.5\ny z,-2,NaN\n");
  const std::string first = R"({"name":"x","n":1,"a,b":0.5})", second = R"({"name":"y z","n":-2,"a,b":null})";
  EXPECT_EQ(written("json", {item}), "[\n" + first + ",\n" + second + "\n]\n");
  EXPECT_EQ(written("jsonl", {item}), first + '\n' + second + '\n');
}

TEST(Table, WithNoRowsItIsStillAValidFile) {
  EXPECT_EQ(written("tsv", {scores({})}), "name\tn\ta,b\n");
  EXPECT_EQ(written("json", {scores({})}), "[\n]\n");
  EXPECT_EQ(written("json", {}), "[\n]\n");
  EXPECT_EQ(written("jsonl", {scores({})}), "");
}

TEST(Table, CsvQuotesAsRfc4180AndDisarmsFormulas) {
  EXPECT_EQ(text_cell("say \"hi\"", csv), R"("say ""hi""")");
  EXPECT_EQ(text_cell("a\r\nb", csv), "\"a\r\nb\"");
  EXPECT_EQ(text_cell("a;b", csv), "\"a;b\"");
  EXPECT_EQ(text_cell("=SUM(1,2)", csv), "\"'=SUM(1,2)\"");
  EXPECT_EQ(text_cell("-x", csv), "'-x");
  for (const std::string_view text : {"+", "-", "-1.5", "é\\", ""}) EXPECT_EQ(text_cell(text, csv), text);
}

TEST(Table, TsvEscapesWhatWouldSplitACellOrDriveATerminal) {
  EXPECT_EQ(text_cell("a\tb\r\n\\", tsv), R"(a\tb\r\n\\)");
  EXPECT_EQ(text_cell("\"5\" é", tsv), R"(\"5" é)");
  EXPECT_EQ(text_cell("\x1B[0m\xFF\xC2\x9B", tsv), R"(\x1b[0m\xff\xc2\x9b)");
}

TEST(Table, JsonTextIsAlwaysValidUtf8) {
  EXPECT_EQ(text_cell("\"\\\n\0é😀"sv, json), R"("\"\\\n\u0000é😀")");
  for (const std::string_view bad : {"\x80", "\xC0\x80", "\xE2\x82", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
    std::string expected;
    while (expected.size() < 6 * bad.size()) expected += "\\ufffd";
    EXPECT_EQ(text_cell(bad, json), '"' + expected + '"');
  }
}

TEST(Table, NumbersAreShortAndReadBackExactly) {
  EXPECT_EQ(number_cell(0.1F), "0.1");
  EXPECT_EQ(number_cell(48000.0), "48000");
  EXPECT_EQ(number_cell(std::int64_t{INT64_MIN}), "-9223372036854775808");
  EXPECT_EQ(number_cell(-INFINITY), "-Inf");
  EXPECT_EQ(number_cell(INFINITY, jsonl), "null");
  for (const std::uint64_t bits : random_values<std::uint64_t>(5000, 1)) {
    const auto value = std::bit_cast<double>(bits);
    if (!std::isfinite(value)) continue;
    const std::string text = number_cell(value);
    double back = 0;
    std::from_chars(text.data(), text.data() + text.size(), back);
    ASSERT_EQ(back, value);
  }
}

TEST(Table, AnArrayGivesItsAxisAndThenItsChannels) {
  EXPECT_EQ(written("csv", {array_item<float>({0.1F, 2, 3, 4}, {.channels = 2, .axis = {.steps = 4, .unit = "s"}}, 1)}),
            "time,channel1,channel2\n0,0.1,2\n0.25,3,4\n");
  EXPECT_EQ(written("csv", {array_item<std::uint8_t>({65, 66}, {.channel_names = {"level"}})}),
            "sample,level\n0,65\n1,66\n");
  EXPECT_EQ(written("csv", {array_item<std::complex<double>>({{1, 2}}, {.kind = Kind::spectrum})}),
            "frequency,value_real,value_imag\n0,1,2\n");
}

TEST(Table, BytesDependOnNeitherChunksNorThreads) {
  const std::vector<float> values = random_values<float>(2 * 8192 + 1, 2);
  for (const std::string_view format : {"tsv", "json"}) {
    EXPECT_TRUE(written(format, {array_item(values, {}, 777)}) ==
                written(format, {array_item(values, {}, values.size())}, {.executor = thread_executor(3)}));
  }
}

TEST(Table, ConstantsEndEveryRow) {
  const TableFormat format("jsonl", {{"name"}, {"n"}, {"score"}, {"page"}, {"file"}});
  EXPECT_EQ(format.rows(*one_row("x", 1, 2), {}, 0, {std::int64_t{3}, "a\"b"}),
            "{\"name\":\"x\",\"n\":1,\"score\":2,\"page\":3,\"file\":\"a\\\"b\"}\n");
}

TEST(Table, ItemsShareOneHeadOrAreRefused) {
  const Item item = scores({one_row("x", 1, 2)});
  EXPECT_EQ(written("tsv", {item, item}), "name\tn\ta,b\nx\t1\t2\nx\t1\t2\n");
  EXPECT_THAT(error_of([&] { written("tsv", {item, Item{}}); }), HasSubstr("page 2 has other columns"));
  EXPECT_THAT(error_of([] { written("tsv", {Item{{.kind = Kind::image}}}); }), HasSubstr("image cannot be written"));
  EXPECT_THAT(error_of([] { written("xlsx", {}); }), HasSubstr("choose tsv, csv, json or jsonl"));
}

}  // namespace
}  // namespace sigmill::test
