#include "io/npy/npy.h"

#include <cmath>
#include <numeric>

#include "tests/support/file_io.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsNan;

/// The file that numpy.save makes of these parts.
std::string npy(const std::string& type, const std::string& shape, const std::string& data, bool fortran = false) {
  std::string dict =
      "{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") + ", 'shape': " + shape + ", }";
  dict.resize(117, ' ');
  return "\x93NUMPY\1\0v\0"s + dict + '\n' + data;
}

template <class T>
std::string raw(const std::vector<T>& values) {
  return values.empty() ? "" : std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
}

std::vector<Item> loaded(std::string_view bytes, const ReadOptions& options = {}, Via via = Via::file) {
  return with_input(bytes, via, [&](InputFile file) { return read_items(*open_npy(std::move(file), options)); });
}

std::vector<double> values_of(const std::string& type, const std::string& data) {
  return loaded(npy(type, "(2,)", data)).at(0).values();
}

std::string load_error(std::string_view bytes, const ReadOptions& options = {}, Via via = Via::file) {
  return error_of([&] { loaded(bytes, options, via); });
}

std::string saved(const std::vector<Item>& items, const WriteOptions& options = {}) {
  return output_of(Via::file, [&](OutputFile& file) { write_items(*make_npy_writer(file, options), items); });
}

TEST(Npy, EveryTypeComesBackByteForByte) {
  const std::pair<std::string, std::string> cases[] = {{"|u1", raw<std::uint8_t>({0, 255})},
                                                       {"|i1", raw<std::int8_t>({-128, 127})},
                                                       {"<u2", raw<std::uint16_t>({1, 65535})},
                                                       {"<i2", raw<std::int16_t>({-32768, 32767})},
                                                       {"<u4", raw<std::uint32_t>({1, UINT32_MAX})},
                                                       {"<i4", raw<std::int32_t>({INT32_MIN, INT32_MAX})},
                                                       {"<u8", raw<std::uint64_t>({1, UINT64_MAX})},
                                                       {"<i8", raw<std::int64_t>({INT64_MIN, INT64_MAX})},
                                                       {"<f4", raw<float>({0.1F, NAN})},
                                                       {"<f8", raw<double>({0.1, -INFINITY})},
                                                       {"<c8", raw<float>({1, 2, 3, 4})},
                                                       {"<c16", raw<double>({1, 2, 3, 4})}};
  for (const auto& [type, data] : cases) EXPECT_EQ(saved(loaded(npy(type, "(2,)", data))), npy(type, "(2,)", data));
}

TEST(Npy, ReadsBigEndianHalfAndBooleanValues) {
  EXPECT_THAT(values_of(">i2", "\1\2\xFF\xFE"), ElementsAre(258, -2));
  EXPECT_THAT(values_of("|b1", "\1\0"s), ElementsAre(1, 0));
  EXPECT_THAT(values_of("<f2", raw<std::uint16_t>({0xC100, 1})), ElementsAre(-2.5, 0x1p-24));
  EXPECT_THAT(values_of("<f2", raw<std::uint16_t>({0x7C00, 0x7E00})), ElementsAre(INFINITY, IsNan()));
  EXPECT_EQ(saved(loaded(npy(">c8", "(1,)", "\x3F\x80\0\0\x40\0\0\0"s))), npy("<c8", "(1,)", raw<float>({1, 2})));
}

TEST(Npy, ReadsTheHeadersOfOtherVersionsAndPrograms) {
  const std::string dict = R"({"shape":(2L,),"fortran_order":False,"descr":"u1"})";
  EXPECT_THAT(loaded("\x93NUMPY\2\0"s + static_cast<char>(dict.size()) + "\0\0\0"s + dict + "\5\6").at(0).values(),
              ElementsAre(5, 6));
}

TEST(Npy, SaysWhenIntegersAreRounded) {
  std::string notice;
  loaded(npy("<i8", "(1,)", raw<std::int64_t>({(1LL << 53) + 1})),
         {.notify = [&](const auto& text) { notice = text; }});
  EXPECT_THAT(notice, HasSubstr("2^53"));
}

TEST(Npy, TheShapeAndAsDecideTheKind) {
  const auto seen = [](const std::string& shape, ReadAs as) {
    const std::string bytes = npy("|u1", shape, std::string(24, 'x'));
    const std::vector<Item> items = loaded(bytes, {.as = as});
    EXPECT_EQ(saved(items), bytes);
    const Layout& layout = items.at(0).layout;
    return std::tuple(layout.kind, items.size(), layout.length.value(), layout.width, layout.channels);
  };
  using ::testing::FieldsAre;
  EXPECT_THAT(seen("(24,)", ReadAs::content), FieldsAre(Kind::signal, 1, 24, 1, 1));
  EXPECT_THAT(seen("(12, 2)", ReadAs::content), FieldsAre(Kind::image, 1, 12, 2, 1));
  EXPECT_THAT(seen("(12, 2)", ReadAs::signal), FieldsAre(Kind::signal, 1, 12, 1, 2));
  EXPECT_THAT(seen("(2, 4, 3)", ReadAs::content), FieldsAre(Kind::image, 1, 2, 4, 3));
  EXPECT_THAT(seen("(2, 4, 3)", ReadAs::pages), FieldsAre(Kind::image, 2, 4, 3, 1));
  EXPECT_THAT(seen("(2, 2, 2, 3)", ReadAs::content), FieldsAre(Kind::image, 2, 2, 2, 3));
  EXPECT_EQ(loaded(npy("|u1", "(1,)", "x"), {.rate = 250}).at(0).layout.axis, (Axis{.steps = 250, .unit = "s"}));
}

TEST(Npy, NoRowIsLostAtAChunksEdgeInAFileOrAPipe) {
  constexpr std::size_t kEdge = kChunkBytes / sizeof(float);
  for (const std::size_t rows : {std::size_t{0}, kEdge - 1, kEdge, kEdge + 1}) {
    const std::string bytes = npy("<i2", "(" + std::to_string(rows) + ",)", raw(random_values<std::int16_t>(rows, 1)));
    for (const Via via : {Via::file, Via::pipe}) EXPECT_TRUE(saved(loaded(bytes, {}, via)) == bytes) << rows;
  }
}

TEST(Npy, FortranOrderIsGatheredAcrossChunksAndPages) {
  constexpr std::size_t kPages = 2, kRows = 3000, kWidth = 5, kChannels = 3;
  std::vector<double> by_rows(kPages * kRows * kWidth * kChannels), by_columns(by_rows.size());
  std::iota(by_rows.begin(), by_rows.end(), 0);
  for (std::size_t i = 0; i < by_rows.size(); ++i) {
    const std::size_t pixel = i / kChannels, row = pixel / kWidth;
    by_columns[((i % kChannels * kWidth + pixel % kWidth) * kRows + row % kRows) * kPages + row / kRows] = by_rows[i];
  }
  const std::string bytes = npy("<f8", "(2, 3000, 5, 3)", raw(by_columns), true);
  EXPECT_TRUE(saved(loaded(bytes)) == npy("<f8", "(2, 3000, 5, 3)", raw(by_rows)));
  EXPECT_THAT(load_error(bytes, {.max_bytes = 500'000}), HasSubstr("--max-memory"));
}

/// With the headers that the reader gave.
std::string copied(std::string_view bytes, const ReadOptions& options = {}) {
  const Header header =
      with_input(bytes, Via::file, [&](InputFile file) { return *open_npy(std::move(file), options)->next_item(); });
  return output_of(Via::file,
                   [&](OutputFile& file) { write_items(*make_npy_writer(file, {}), loaded(bytes, options), header); });
}

TEST(Npy, TheShapeComesBackWithItsAxesOfSizeOne) {
  const std::pair<std::string, std::string> cases[] = {
      {"(1, 2, 3, 1)", ""},         {"(2, 3, 1)", ""},           {"(6, 1)", "tc"}, {"(1, 6)", "ct"},
      {"(1, 2, 1, 3, 1)", "tzcyx"}, {"(2, 1, 1, 3, 1)", "ztyxc"}};
  for (const auto& [shape, axes] : cases) {
    const std::string bytes = npy("|u1", shape, "abcdef");
    EXPECT_EQ(copied(bytes, {.axes = axes}), bytes);
  }
}

TEST(Npy, PagesFromElsewhereLieOnOneAxisUnlessTheirAxesWereAskedFor) {
  Item page = array_item<std::uint8_t>({7}, {.kind = Kind::image});
  page.layout.page_axes = {{AxisName::t, 2}, {AxisName::z, 1}, {AxisName::c, 2}};
  EXPECT_THAT(saved(std::vector(4, page)), HasSubstr("(2, 2, 1, 1)"));
  page.layout.flat_pages = true;
  EXPECT_THAT(saved(std::vector(4, page)), HasSubstr("(4, 1, 1)"));
}

TEST(Npy, NamedAxesAreReadInEitherOrderOfMemory) {
  const std::vector<Item> pages = loaded(npy("|u1", "(2, 3, 1, 1)", "\1\4\2\5\3\6", true), {.axes = "czyx"});
  EXPECT_EQ(describe(pages.at(0).layout.page_axes), "2 c x 3 z");
  EXPECT_EQ(saved(pages), npy("|u1", "(2, 3, 1, 1)", "\1\2\3\4\5\6"));
}

TEST(Npy, ASignalMayHaveItsChannelsFirst) {
  const std::string bytes = npy("|u1", "(2, 3)", "\1\2\3\4\5\6");
  for (const Via via : {Via::file, Via::pipe}) {
    EXPECT_THAT(loaded(bytes, {.axes = "ct"}, via).at(0).values(), ElementsAre(1, 4, 2, 5, 3, 6));
  }
  const std::string written = copied(bytes, {.axes = "ct"});
  EXPECT_EQ(written, npy("|u1", "(2, 3)", "\1\4\2\5\3\6", true));
  EXPECT_EQ(copied(written, {.axes = "ct"}), written);
}

TEST(Npy, AxesThatDoNotFitAreRefusedWithTheWayOut) {
  const std::string bytes = npy("|u1", "(1, 2, 3)", "abcdef");
  EXPECT_THAT(load_error(bytes, {.axes = "yx"}), HasSubstr("needs 3"));
  for (const char* axes : {"yxz", "xyc", "qyx"})
    EXPECT_THAT(load_error(bytes, {.axes = axes}), HasSubstr("numpy.transpose"));
  EXPECT_THAT(load_error(bytes, {.as = ReadAs::signal, .axes = "zyx"}), HasSubstr("leave --as out"));
}

TEST(Npy, APageMayBeSkipped) {
  const auto reader = open_npy(InputFile(ScratchFolder().write("a", npy("|u1", "(2, 1, 1, 1)", "\5\6"))), {});
  ASSERT_TRUE(reader->next_item());
  EXPECT_THAT(read_items(*reader).at(0).values(), ElementsAre(6));
}

TEST(Npy, AudioAndArithmeticAreWrittenAsFloatsUnlessADepthIsGiven) {
  Item item = array_item<float>({0.5, -1.25}, {.depth = Depth::i16, .audio = true});
  EXPECT_EQ(saved({item}), npy("<f4", "(2,)", raw<float>({0.5, -1.25})));
  EXPECT_EQ(saved({item}, {.depth = Depth::u16}), npy("<i2", "(2,)", raw<std::int16_t>({16384, -32768})));
  item = array_item<float>({2.5, 300}, {.kind = Kind::image, .width = 2, .computed = true});
  item.layout.depth = Depth::u8;
  EXPECT_EQ(saved({item}), npy("<f4", "(1, 2)", raw<float>({2.5, 300})));
  EXPECT_EQ(saved({item}, {.depth = Depth::u8}), npy("|u1", "(1, 2)", "\2\xFF"));
  EXPECT_THAT(error_of([&] { saved({item}, {.depth = Depth::u8, .clip_is_error = true}); }), HasSubstr("1 value clip"));
}

TEST(Npy, ACutFileIsAnErrorWhereverItEnds) {
  const std::string bytes = npy("<f4", "(2,)", raw<float>({1, 2}));
  for (std::size_t size = 0; size < bytes.size(); ++size) {
    for (const Via via : {Via::file, Via::pipe}) {
      EXPECT_THAT(load_error(bytes.substr(0, size), {}, via), HasSubstr("cut short")) << size;
    }
  }
}

TEST(Npy, WhatCannotBeReadIsRefusedByName) {
  EXPECT_THAT(load_error(npy("|O", "(1,)", "x")), HasSubstr("neither integers nor floats"));
  EXPECT_THAT(load_error(npy("|u1", "(-1,)", "x")), HasSubstr("damaged shape"));
  EXPECT_THAT(load_error(npy("|u1", "(0, 4)", "")), HasSubstr("holds no values"));
  EXPECT_THAT(load_error(npy("|u1", "(1, 1, 5)", "xxxxx")), HasSubstr("--as pages"));
  EXPECT_THAT(load_error(npy("|u1", "(1, 1, 1, 1, 1)", "x")), HasSubstr("more axes"));
  EXPECT_THAT(load_error(npy("|u1", "(2, 5000)", ""), {.as = ReadAs::signal}), HasSubstr("transpose"));
  EXPECT_THAT(load_error(npy("|u1", "(1, 4000000000)", "")), HasSubstr("pixels a side"));
  EXPECT_THAT(load_error(npy("<f8", "(9223372036854775807,)", ""), {}, Via::pipe), HasSubstr("too small"));
}

TEST(Npy, UnequalPagesAndTablesAreNotWritten) {
  const Item one = array_item<float>({1}), two = array_item<float>({1, 2});
  EXPECT_THAT(error_of([&] { saved({one, two}); }), HasSubstr("page 2 differs"));
  EXPECT_THAT(error_of([] { saved({Item{{.kind = Kind::table}}}); }), HasSubstr("a table cannot"));
}

}  // namespace
}  // namespace sigmill::test
