// Files mean to us what they mean to ImageJ, GDAL, OME's readers and cameras, and outputs mean the same to those.
#include <tiff.h>

#include <cmath>
#include <map>

#include "io/image/bytes.h"
#include "io/image/metadata/exif.h"
#include "io/image/stacks/imagej_blocks.h"
#include "pictures.h"
#include "tests/support/memory_io.h"

namespace sigmill::test {
namespace {

using namespace std::string_literals;
using testing::AllOf;
using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsNan;
using testing::Not;

/// A directory and its one strip. It is a row of 8-bit grey, except where its tags say otherwise.
struct MadePage {
  std::string pixels;
  std::uint64_t width = 0;
  std::map<std::uint16_t, std::vector<std::uint64_t>> shorts;
  std::map<std::uint16_t, std::string> texts;
  std::vector<TiffTag> others;
};

std::string tiff_of(const std::vector<MadePage>& pages) {
  std::string pixels;
  for (const MadePage& page : pages) pixels += page.pixels;
  pixels.resize(round_up(pixels.size(), 2));
  TiffBuilder builder(8 + pixels.size(), false);
  std::uint64_t offset = 8;
  for (const MadePage& page : pages) {
    TagTree tree{{page.others}};
    tree.main.set_long(TIFFTAG_IMAGEWIDTH, page.width);
    tree.main.set_long(TIFFTAG_IMAGELENGTH, 1);
    tree.main.set_short(TIFFTAG_BITSPERSAMPLE, 8);
    tree.main.set_short(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    tree.main.set_long(TIFFTAG_STRIPOFFSETS, offset);
    tree.main.set_long(TIFFTAG_STRIPBYTECOUNTS, page.pixels.size());
    for (const auto& [id, values] : page.shorts) tree.main.set_integers(id, TIFF_SHORT, values);
    for (const auto& [id, text] : page.texts) tree.main.set_text(id, text);
    builder.add(tree);
    offset += page.pixels.size();
  }
  return builder.file_header() + pixels + builder.bytes();
}

MadePage deep_row(const std::vector<std::uint16_t>& values, std::uint64_t samples = 1) {
  MadePage page{"", values.size() / samples, {{TIFFTAG_BITSPERSAMPLE, {16}}, {TIFFTAG_SAMPLESPERPIXEL, {samples}}}};
  if (samples >= 3) page.shorts[TIFFTAG_PHOTOMETRIC] = {PHOTOMETRIC_RGB};
  for (const std::uint16_t value : values) page.pixels += little_endian_bytes(value, 2);
  return page;
}

MadePage from_imagej(MadePage page, const std::string& keys = "") {
  page.texts[TIFFTAG_IMAGEDESCRIPTION] = "ImageJ=1.53t\n" + keys;
  return page;
}

MadePage with_red_table(MadePage page, std::uint64_t photometric) {
  std::vector<std::uint64_t>& table = page.shorts[TIFFTAG_COLORMAP];
  table.resize(768);
  for (std::size_t level = 0; level < 256; ++level) table[level] = level << 8;
  page.shorts[TIFFTAG_PHOTOMETRIC] = {photometric};
  return page;
}

MadePage mask_of(const std::string& bits, std::uint64_t width) {
  return {bits,
          width,
          {{TIFFTAG_SUBFILETYPE, {FILETYPE_MASK}},
           {TIFFTAG_PHOTOMETRIC, {PHOTOMETRIC_MASK}},
           {TIFFTAG_BITSPERSAMPLE, {1}}}};
}

std::vector<TiffDirectory> directories_in(const std::string& file) {
  const TiffParser parser([&](std::uint64_t at, std::uint64_t count) { return file.substr(at, count); }, file.size());
  std::vector<TiffDirectory> directories;
  for (std::uint64_t at = parser.first_offset(); at != 0; at = directories.back().next) {
    directories.push_back(parser.directory(at, true));
  }
  return directories;
}

/// As `gain` leaves them.
std::vector<Picture> times(double factor, std::vector<Picture> pages, bool wants_float = false) {
  for (Picture& page : pages) {
    page.header.layout.type = SampleType::f32;
    page.header.layout.computed = true;
    page.header.layout.wants_float = wants_float;
    for (double& value : page.values) value *= factor;
  }
  return pages;
}

class Meaning : public testing::Test {
 protected:
  std::vector<Picture> load(const std::vector<MadePage>& pages) { return load(tiff_of(pages)); }
  std::vector<Picture> load(const std::string& file) { return decode_pages(file, {.notify = listener()}); }

  std::string save(const std::vector<Picture>& pages, WriteOptions options = {}, std::string_view format = "tiff") {
    options.notify = listener();
    return encode(format, pages, options);
  }

  std::string saved_text(const std::vector<Picture>& pages, const WriteOptions& options = {},
                         std::uint16_t id = TIFFTAG_IMAGEDESCRIPTION) {
    return directories_in(save(pages, options)).front().text(id);
  }

  Notify listener() {
    return [this](const std::string& notice) { notices += notice; };
  }

  std::string notices;
};

TEST_F(Meaning, ImageJsDisplayTableChangesNoValueAndPassesOn) {
  const MadePage plain = from_imagej({"\1\x70", 2});
  MadePage inverted = plain;
  inverted.shorts[TIFFTAG_PHOTOMETRIC] = {PHOTOMETRIC_MINISWHITE};
  for (const MadePage& page : {with_red_table(plain, PHOTOMETRIC_PALETTE), inverted,
                               with_red_table(from_imagej(deep_row({1, 0x70})), PHOTOMETRIC_MINISBLACK)}) {
    const std::string output = save(load({page, page}));
    const TiffDirectory before = directories_in(tiff_of({page})).front();
    for (const TiffDirectory& after : directories_in(output)) {
      EXPECT_EQ(after.bytes(TIFFTAG_COLORMAP), before.bytes(TIFFTAG_COLORMAP));
      EXPECT_EQ(after.number(TIFFTAG_PHOTOMETRIC), before.number(TIFFTAG_PHOTOMETRIC));
    }
    EXPECT_THAT(load(output).at(1).values, ElementsAre(1, 0x70));
  }
  EXPECT_EQ(notices, "");
}

TEST_F(Meaning, WithoutImageJsDescriptionATableIsDroppedAndTheValuesStay) {
  const std::vector<Picture> pages = load({with_red_table(from_imagej({"\1\x70", 2}), PHOTOMETRIC_PALETTE)});
  for (const char* format : {"png", "tiff"}) {
    EXPECT_THAT(decode(save(pages, {.name = "a.ome.tif"}, format)).values, ElementsAre(1, 0x70));
    EXPECT_THAT(std::exchange(notices, ""), HasSubstr("display table"));
  }
}

TEST_F(Meaning, ImageJsIndexedColourStaysColour) {
  const auto pages = load({with_red_table(from_imagej({"\x70", 1}, "8bitcolor=true\n"), PHOTOMETRIC_PALETTE)});
  EXPECT_THAT(pages[0].values, ElementsAre(0x70, 0, 0));
  EXPECT_THAT(saved_text(pages), Not(HasSubstr("8bitcolor")));
}

TEST_F(Meaning, ImageJsSignedValuesLoseTheirBiasOnce) {
  const auto pages = load({from_imagej(deep_row({0, 31768, 65535}), "cf=0\nc0=-32768.0\nc1=1.0\nvunit=HU\n")});
  EXPECT_THAT(pages[0].values, ElementsAre(-32768, -1000, 32767));
  const std::string output = save(pages);
  EXPECT_EQ(directories_in(output)[0].number(TIFFTAG_SAMPLEFORMAT), SAMPLEFORMAT_INT);
  EXPECT_EQ(load(output)[0].values, pages[0].values);
  EXPECT_EQ(notices, "");
  EXPECT_THAT(saved_text(pages, {.depth = Depth::u8}), AllOf(Not(HasSubstr("c0=")), Not(HasSubstr("HU"))));
}

TEST_F(Meaning, ImageJsOtherCalibrationsGiveFloats) {
  const auto calibrated = [&](const std::string& keys) {
    return load({from_imagej({"\2\x33", 2}, keys + "\nvunit=K\n")});
  };
  EXPECT_THAT(calibrated("cf=0\nc0=-2\nc1=0.5")[0].values, ElementsAre(-1, 23.5));
  EXPECT_THAT(notices, HasSubstr("calibration"));
  EXPECT_THAT(calibrated("cf=0\nc0=-2\nc1=0.5\nzeroclip=true")[0].values, ElementsAre(0, 23.5));
  EXPECT_THAT(calibrated("cf=5\nc0=3\nc1=2")[0].values, ElementsAre(12, 7803));
  EXPECT_NEAR(calibrated("cf=21")[0].values[1], std::log10(5), 1e-6);
  const std::string output = save(calibrated("cf=1\nc0=0.5\nc1=0\nc2=1"));
  EXPECT_THAT(load(output)[0].values, ElementsAre(4.5, 2601.5));
  EXPECT_THAT(directories_in(output)[0].text(TIFFTAG_IMAGEDESCRIPTION),
              AllOf(HasSubstr("vunit=K"), Not(HasSubstr("cf="))));
}

TEST_F(Meaning, ADisplayRangeStaysWhileItFits) {
  const auto pages = load({from_imagej(deep_row({10, 800}), "min=0.0\nmax=896.0\n")});
  EXPECT_THAT(saved_text(times(0.9, pages)), HasSubstr("min=0.0\nmax=896.0\n"));
  EXPECT_THAT(saved_text(times(50, pages)), HasSubstr("min=500\nmax=40000\n"));
  EXPECT_THAT(saved_text(times(0.1, pages)), HasSubstr("min=1\nmax=80\n"));
  EXPECT_THAT(saved_text(pages, {.depth = Depth::u8}), HasSubstr("min=0\nmax=3\n"));
  EXPECT_THAT(decode(save(times(50, pages), {}, "png")).header.image->description, Not(HasSubstr("max=")));
}

TEST_F(Meaning, EachChannelsDisplayRangeFitsItsOwnValues) {
  const auto block_of = [](const std::vector<double>& values) {
    return std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double));
  };
  MadePage first = from_imagej(deep_row({10, 40}), "images=2\nchannels=2\nmode=composite\nmin=0.0\nmax=100.0\n");
  first.others = tags_of_imagej_blocks(std::vector<ImageJBlocks>{{"rang", {block_of({0, 100, 0, 100})}}});
  const std::string output = save(times(2, load({first, deep_row({30, 90})})));
  EXPECT_EQ(read_imagej_blocks(directories_in(output)[0]).at(0).blocks.at(0), block_of({0, 100, 60, 180}));
}

TEST_F(Meaning, ImageJsRgbOfFloatsGetsAPageForEachChannel) {
  const MadePage rgb = deep_row({1, 2, 3, 4, 5, 6}, 3);
  const MadePage first = from_imagej(rgb, "channels=3\nframes=2\nmode=composite\n");
  const auto pages = load(save(times(-1, load({first, rgb}), true)));
  EXPECT_EQ(describe(pages.at(0).header.layout.page_axes), "2 t x 3 c");
  EXPECT_THAT(pages.at(4).values, ElementsAre(-2, -5));
  EXPECT_THAT(pages[0].header.image->stack->description, HasSubstr("images=6"));
  EXPECT_EQ(load(save(times(2, load({first, rgb})))).size(), 2);

  EXPECT_EQ(load(save(times(-1, load({rgb}), true))).size(), 1);
  EXPECT_THAT(notices, AllOf(HasSubstr("--depth 16"), HasSubstr(".ij.tif")));
}

TEST_F(Meaning, AnOutputNamedForImageJGetsAPageForEachChannelFromAnySource) {
  MadePage rgb = deep_row({1, 2, 3, 4, 5, 6}, 3);
  rgb.texts[TIFFTAG_IMAGEDESCRIPTION] = R"({"shape": [1, 2, 3]})";
  for (const auto& source : {load({rgb}), load(save(load({deep_row({1, 2, 3, 4, 5, 6}, 3)}), {}, "png"))}) {
    const auto pages = load(save(times(-1, source, true), {.name = "a.ij.tif"}));
    EXPECT_THAT(pages.at(1).values, ElementsAre(-2, -5));
    EXPECT_THAT(pages[0].header.image->stack->description, AllOf(HasSubstr("ImageJ="), HasSubstr("channels=3")));
    EXPECT_EQ(load(save(source, {.name = "a.ij.tif"})).size(), 1);
  }
  const auto four = load({deep_row({1, 2, 3, 4}, 4)});
  EXPECT_THAT(load(save(four, {.compression = "deflate", .name = "a.ij.tif"})).at(3).values, ElementsAre(4));
  EXPECT_EQ(notices, "");
  save(four, {.compression = "deflate"});
  EXPECT_THAT(notices, HasSubstr("four compressed channels"));
  save(four, {.depth = Depth::f64, .name = "a.ij.tif"});
  EXPECT_THAT(notices, HasSubstr("because of its samples"));
}

TEST_F(Meaning, NoOutputGetsAPredictorThatImageJMisreads) {
  const auto predictor = [&](const MadePage& page, const char* compression, std::optional<Depth> depth = {}) {
    const std::string output = save(load({page}), {.depth = depth, .compression = compression});
    return directories_in(output)[0].number(TIFFTAG_PREDICTOR).value_or(PREDICTOR_NONE);
  };
  const MadePage grey = deep_row({1, 2});
  for (const MadePage& page : {grey, from_imagej(grey)}) {
    EXPECT_EQ(predictor(page, "lzw"), PREDICTOR_HORIZONTAL);
    EXPECT_EQ(predictor(page, "deflate"), PREDICTOR_NONE);
    EXPECT_EQ(predictor(page, "lzw", Depth::f32), PREDICTOR_NONE);
    EXPECT_EQ(predictor(page, "deflate", Depth::f32), PREDICTOR_NONE);
  }
  EXPECT_EQ(predictor(deep_row({1, 2, 3}, 3), "lzw"), PREDICTOR_NONE);
  EXPECT_EQ(predictor(grey, "deflate", Depth::f64), PREDICTOR_FLOATINGPOINT);
  EXPECT_EQ(predictor(grey, "zstd"), PREDICTOR_HORIZONTAL);
  EXPECT_EQ(notices, "");
  save(load({from_imagej(grey)}), {.compression = "zstd"});
  EXPECT_THAT(notices, HasSubstr("because of its compression"));
}

TEST_F(Meaning, AMaskHidesPixelsAndIsKept) {
  const auto pages = load({{"\0\1\2"s, 3}, mask_of("\xa0", 3)});
  ASSERT_EQ(pages.size(), 1);
  EXPECT_THAT(pages[0].values, ElementsAre(0, IsNan(), 2));
  for (const WriteOptions& options :
       {WriteOptions(), WriteOptions{.depth = Depth::f32}, WriteOptions{.compression = "jpeg"}}) {
    const std::string output = save(pages, options);
    EXPECT_EQ(directories_in(output).at(1).number(TIFFTAG_SUBFILETYPE), FILETYPE_MASK);
    EXPECT_THAT(load(output)[0].values, ElementsAre(DoubleNear(0, 2), IsNan(), DoubleNear(2, 2)));
  }
  EXPECT_EQ(notices, "");
  save(pages, {}, "png");
  EXPECT_THAT(notices, HasSubstr("1 missing value"));
}

TEST_F(Meaning, AMaskDoesNotStartWhereImageJExpectsASecondPage) {
  const auto written = directories_in(save(load({{"\0\1\2\3"s, 4}, mask_of("\xa0", 4)})));
  EXPECT_GT(written.at(1).number(TIFFTAG_STRIPOFFSETS), *written[0].number(TIFFTAG_STRIPOFFSETS) + 4);
}

TEST_F(Meaning, EachPageAndEachSampleMayHaveAMaskOfItsOwn) {
  const MadePage page{"\1\2", 2};
  MadePage by_sample = mask_of("\xff\0\xff"s, 1);
  by_sample.shorts[TIFFTAG_BITSPERSAMPLE] = {8};
  by_sample.shorts[TIFFTAG_SAMPLESPERPIXEL] = {3};
  const auto second_only = load(save(load({page, page, mask_of("\x40", 2)})));
  EXPECT_THAT(second_only.at(0).values, ElementsAre(1, 2));
  EXPECT_THAT(second_only.at(1).values, ElementsAre(IsNan(), 2));
  const auto both = load(save(load({page, mask_of("\x80", 2), deep_row({1, 2, 3}, 3), by_sample})));
  EXPECT_THAT(both.at(0).values, ElementsAre(1, IsNan()));
  EXPECT_THAT(both.at(1).values, ElementsAre(1, IsNan(), 3));
}

TEST_F(Meaning, ALargeMaskKeepsInStepWithItsPageAfterASeek) {
  Picture picture = noise(1501, 1500, 1, Depth::i8);
  picture.header.image = std::make_shared<ImageMetadata>(ImageMetadata{.masking = Masking::by_pixel});
  for (double& value : picture.values) value = value < 0 ? NAN : value;
  const ScratchFolder folder;
  const std::string file = save({picture});
  EXPECT_EQ(largest_difference(decode(file).values, picture.values), 0);
  const std::unique_ptr<Reader> reader = open_tiff(InputFile(folder.write("a.tif", file)), {});
  reader->next_item();
  const auto first = picture.values.begin() + 1501 * reader->skip(1450);
  Array rows = std::get<Array>(*reader->read());
  const std::span<float> got = rows.samples<float>();
  EXPECT_EQ(largest_difference({got.begin(), got.end()}, {first, first + std::ssize(got)}), 0);
}

TEST_F(Meaning, AMaskThatIsNotAppliedGetsANotice) {
  EXPECT_THAT(load({{"\1\2", 2}, mask_of("\0"s, 4)})[0].values, ElementsAre(1, 2));
  EXPECT_THAT(notices, HasSubstr("mask is ignored"));
  const ScratchFolder folder;
  folder.write("a.tif.msk", "");
  open_tiff(InputFile(folder.write("a.tif", tiff_of({{"\1", 1}}))), {.notify = listener()})->next_item();
  EXPECT_THAT(notices, HasSubstr(".msk"));
}

TEST_F(Meaning, AMaskBesideTheFileHidesPixelsIfGdalWouldTakeIt) {
  const ScratchFolder folder;
  const auto path = folder.write("a.tif", tiff_of({deep_row({1, 2, 3, 4, 5, 6}, 3)}));
  const auto beside = [](MadePage mask, int bands) {
    std::string& items = mask.texts[TIFFTAG_GDAL_METADATA];
    for (int band = 1; band <= bands; ++band)
      items += "<Item name=\"INTERNAL_MASK_FLAGS_" + std::to_string(band) + "\"/>";
    return tiff_of({mask});
  };
  const auto values_with = [&](const std::string& mask) {
    folder.write("a.tif.msk", mask);
    return read_items(*open_tiff(InputFile(path), {.notify = listener()})).at(0).values();
  };
  const MadePage by_pixel{"\xff\0"s, 2};
  EXPECT_THAT(values_with(beside(by_pixel, 3)), ElementsAre(1, 2, 3, IsNan(), IsNan(), IsNan()));
  EXPECT_THAT(values_with(beside({"\1\0\1\1\1\0"s, 2, {{TIFFTAG_SAMPLESPERPIXEL, {3}}}}, 3)),
              ElementsAre(1, IsNan(), 3, 4, 5, IsNan()));
  EXPECT_THAT(notices, AllOf(HasSubstr("is applied"), Not(HasSubstr("ignored"))));
  EXPECT_THAT(values_with(beside(by_pixel, 0)), ElementsAre(1, 2, 3, 4, 5, 6));
  EXPECT_THAT(notices, HasSubstr("ignored"));
  EXPECT_THAT(error_of([&] { values_with(beside(by_pixel, 3).substr(0, 20)); }), HasSubstr("a.tif.msk"));
}

TEST_F(Meaning, ASalvagedPageSaysThatItsMaskMayBeLost) {
  const std::string whole = tiff_of({{"\7\1\2", 3}, mask_of("\xa0", 3)});
  const std::string cut = whole.substr(0, whole.size() - 20);
  EXPECT_THAT(decoding_error(cut), HasSubstr("cut short"));
  EXPECT_THAT(decode(cut, {.intact = IntactPart{.pages = 1}, .notify = listener()}).values, ElementsAre(7, 1, 2));
  EXPECT_THAT(notices, HasSubstr("the pixels that it hid are read as values"));
}

TEST_F(Meaning, GdalsScaleFollowsAChangeOfDepth) {
  MadePage page = deep_row({257, 514});
  page.texts[TIFFTAG_GDAL_METADATA] = R"(<GDALMetadata><Item name="SCALE" sample="0" role="scale">0.5</Item>)"
                                      R"(<Item name="OFFSET" sample="0" role="offset">-7</Item></GDALMetadata>)";
  const auto items = [&](const WriteOptions& options) {
    return saved_text(load({page}), options, TIFFTAG_GDAL_METADATA);
  };
  EXPECT_THAT(items({.depth = Depth::u8}), AllOf(HasSubstr(">128.5<"), HasSubstr(">-7<")));
  EXPECT_EQ(items({.depth = Depth::f32}), page.texts[TIFFTAG_GDAL_METADATA]);
  EXPECT_EQ(notices, "");
  page.texts[TIFFTAG_GDAL_METADATA] =
      R"(<GDALMetadata><Item name="UNITTYPE" sample="0" role="unittype">m</Item></GDALMetadata>)";
  EXPECT_THAT(items({.depth = Depth::u8}), HasSubstr(R"(role="scale">257<)"));
}

TEST_F(Meaning, ImageJsUnitGoesWhenTheValuesLeaveIt) {
  auto pages = times(2, load({from_imagej(deep_row({31768}), "cf=0\nc0=-32768.0\nc1=1.0\nvunit=HU\n")}));
  EXPECT_THAT(saved_text(pages), HasSubstr("vunit=HU"));
  EXPECT_EQ(notices, "");
  pages[0].header.layout.offset_gain.reset();
  EXPECT_THAT(saved_text(pages), Not(HasSubstr("HU")));
  EXPECT_THAT(notices, HasSubstr("unit 'HU' was dropped"));
  EXPECT_THAT(load(save(pages))[0].values, ElementsAre(-2000));
}

TEST_F(Meaning, SeveralAlphasAreNoAlpha) {
  MadePage page = deep_row({1, 2, 3, 4, 5}, 5);
  page.shorts[TIFFTAG_EXTRASAMPLES] = {EXTRASAMPLE_UNASSALPHA, EXTRASAMPLE_UNASSALPHA};
  EXPECT_FALSE(load({page})[0].header.layout.alpha);
  page.shorts[TIFFTAG_EXTRASAMPLES] = {EXTRASAMPLE_UNSPECIFIED, EXTRASAMPLE_UNASSALPHA};
  EXPECT_EQ(load({page})[0].header.layout.alpha, 4);
}

TEST_F(Meaning, ASlidesLabelIsNoPage) {
  const auto of_kind = [](std::uint64_t kind) { return MadePage{"\1", 1, {{TIFFTAG_SUBFILETYPE, {kind}}}}; };
  EXPECT_EQ(load({of_kind(0), of_kind(9), of_kind(1), of_kind(10)}).size(), 2);
}

TEST_F(Meaning, AStatedWhiteIsWhiteInEightBits) {
  const MadePage packed{"\xff\xf5\x55", 2, {{TIFFTAG_BITSPERSAMPLE, {12}}}};
  MadePage ome = deep_row({4095, 1365});
  ome.texts[TIFFTAG_IMAGEDESCRIPTION] = R"(<OME><Image><Pixels Type="uint16" SignificantBits="12"/></Image></OME>)";
  for (const MadePage& page : {packed, ome}) {
    const auto pages = load({page});
    EXPECT_THAT(decode(save(pages, {.depth = Depth::u8}, "png")).values, ElementsAre(255, 85));
    EXPECT_THAT(decode(save(pages, {}, "png")).values, ElementsAre(4095, 1365));
    EXPECT_THAT(decode(save(times(8, pages), {.depth = Depth::u8})).values, ElementsAre(127, 42));
  }
  EXPECT_THAT(saved_text(times(8, load({ome}))), Not(HasSubstr("SignificantBits")));
}

TEST_F(Meaning, TheOutputsOfAnOmeSetNameEachOther) {
  const auto output_of_file = [&](int number, const std::string& name, const std::string& content) {
    MadePage page{"\1", 1};
    page.texts[TIFFTAG_IMAGEDESCRIPTION] =
        "<OME UUID=\"urn:uuid:" + std::to_string(number) + "\">" + content + "</OME>";
    return saved_text(load({page}), {.title = "in/c" + std::to_string(number) + ".ome.tif", .name = name});
  };
  const std::string set =
      R"(<Image><Pixels Type="uint8" SizeX="1" SizeY="1" SizeC="2">)"
      R"(<TiffData><UUID FileName="c0.ome.tif">urn:uuid:0</UUID></TiffData>)"
      R"(<TiffData FirstC="1"><UUID FileName="c1.ome.tif"> urn:uuid:1 </UUID></TiffData></Pixels></Image>)";
  const auto own_uuid = [](const std::string& xml) { return xml.substr(xml.find("urn:"), 45); };
  const std::string first = output_of_file(0, "x-c0.ome.tiff", set);
  const std::string second = output_of_file(1, "x-c1.ome.tiff", set);
  EXPECT_NE(own_uuid(first), own_uuid(second));
  for (const std::string& xml : {first, second}) {
    EXPECT_THAT(xml, AllOf(HasSubstr("\"x-c0.ome.tiff\">" + own_uuid(first)),
                           HasSubstr("\"x-c1.ome.tiff\">" + own_uuid(second))));
  }
  EXPECT_THAT(output_of_file(1, "x-c1.ome.tiff", R"(<BinaryOnly MetadataFile="c0.ome.tif" UUID="urn:uuid:0"/>)"),
              AllOf(HasSubstr("\"x-c0.ome.tiff\" UUID=\"" + own_uuid(first)), HasSubstr(own_uuid(second))));
  EXPECT_EQ(notices, "");
  EXPECT_THAT(output_of_file(0, "alone.tif", set), AllOf(HasSubstr(R"(SizeC="1")"), Not(HasSubstr("FileName"))));
  EXPECT_THAT(notices, HasSubstr("only its own pages"));
}

TEST_F(Meaning, ExifPassesToTiffAndBackOrIsListed) {
  constexpr std::uint16_t kKeywordsTag = 0x9c9e;
  TagTree tree;
  tree.main.set_short(kRatingTag, 4);
  tree.main.set({kKeywordsTag, TIFF_BYTE, "c\0a\0t\0\0\0"s});
  tree.main.set_short(0xabcd, 1);
  tree.interop.set_text(1, "R03");
  tree.exif.set_short(EXIFTAG_PIXELXDIMENSION, 9);
  TiffBuilder builder(8, false);
  builder.add(tree);
  Picture picture = noise(3, 2, 1);
  picture.header.image =
      std::make_shared<ImageMetadata>(ImageMetadata{.exif = builder.file_header() + builder.bytes()});
  const TagTree back = tags_of_metadata(*decode(save(load(save({picture})), {}, "jpeg")).header.image);
  EXPECT_EQ(back.main.number(kRatingTag), 4);
  EXPECT_EQ(back.main.bytes(kKeywordsTag), tree.main.bytes(kKeywordsTag));
  EXPECT_EQ(back.exif.number(EXIFTAG_PIXELXDIMENSION), 3);
  EXPECT_EQ(back.interop.text(1), "R03");
  EXPECT_THAT(notices, AllOf(HasSubstr("tag 0xabcd"), Not(HasSubstr("Interop"))));
}

TEST_F(Meaning, FloatsAboveOneKeepZeroAsBlack) {
  EXPECT_THAT(decode(save({grey_row({500, 1500}, Depth::f32)}, {}, "png")).values, ElementsAre(21845, 65535));
}

}  // namespace
}  // namespace sigmill::test
