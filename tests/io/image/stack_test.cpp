// Stacks are read as axes, and their descriptions are written from axes. The headers are changed here as stages do.
#include <tiff.h>

#include "io/image/stacks/imagej_blocks.h"
#include "pictures.h"

namespace sigmill::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::Not;
using Pages = std::vector<Picture>;

constexpr std::string_view kHyperstack =
    "ImageJ=1.54\nimages=12\nchannels=2\nslices=3\nframes=2\nhyperstack=true\nmode=composite\nunit=\\u00B5m\n"
    "finterval=250\ntunit=ms\nspacing=0.5\nmin=1.0\nmax=2.0\n";

/// 8-bit pages of 4 x 2 pixels, at 4 pixels a unit. The first has the description and the tags.
std::string stack_file(std::string_view description, std::size_t pages, const std::vector<TiffTag>& tags = {},
                       std::size_t samples = 1) {
  const std::string pixels(8 * samples * pages, '\7');
  TiffBuilder builder(8 + pixels.size(), false);
  for (std::size_t page = 0; page < pages; ++page) {
    TagTree tree;
    if (page == 0) {
      tree.main.tags = tags;
      tree.main.set_text(TIFFTAG_IMAGEDESCRIPTION, std::string(description));
      tree.main.set_ratio(TIFFTAG_XRESOLUTION, 4);
      tree.main.set_ratio(TIFFTAG_YRESOLUTION, 4);
    }
    tree.main.set_long(TIFFTAG_IMAGEWIDTH, 4);
    tree.main.set_long(TIFFTAG_IMAGELENGTH, 2);
    tree.main.set_short(TIFFTAG_BITSPERSAMPLE, 8);
    tree.main.set_short(TIFFTAG_SAMPLESPERPIXEL, samples);
    tree.main.set_short(TIFFTAG_PHOTOMETRIC, samples == 3 ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK);
    tree.main.set_long(TIFFTAG_STRIPOFFSETS, 8 + 8 * samples * page);
    tree.main.set_long(TIFFTAG_STRIPBYTECOUNTS, 8 * samples);
    builder.add(tree);
  }
  return builder.file_header() + pixels + builder.bytes();
}

std::string ome_xml(const std::string& attributes, const std::string& content = "<TiffData/>") {
  return R"(<OME UUID="urn:uuid:1"><Instrument ID="Instrument:0"/><Image><Pixels Type="uint8" SizeX="4" SizeY="2" )" +
         attributes + ">" + content + "</Pixels></Image></OME>";
}

std::string ome_hyperstack() {
  return ome_xml(R"(DimensionOrder="XYCZT" SizeC="2" SizeZ="3" SizeT="2" PhysicalSizeX="0.25" PhysicalSizeY="0.25" )"
                 R"(PhysicalSizeZ="500" PhysicalSizeZUnit="nm" TimeIncrement="2" TimeIncrementUnit="min")",
                 R"(<Channel Name="DAPI" Color="1"/><Channel Name="GFP" Color="2"/><TiffData/>)"
                 R"(<Plane TheC="0" TheZ="0" TheT="0" DeltaT="7"/>)"
                 R"(<Plane TheC="1" TheZ="2" TheT="1" DeltaT="9" PositionX="10" PositionXUnit="µm"/>)");
}

Layout layout_in(const std::string& file, const ReadOptions& options = {}) {
  return decode(file, options).header.layout;
}

std::string page_axes_in(const std::string& file, const ReadOptions& options = {}) {
  return describe(layout_in(file, options).page_axes);
}

std::string notices_on_reading(const std::string& file, ReadOptions options = {}) {
  std::string notices;
  options.notify = [&](const std::string& notice) { notices += notice; };
  decode_pages(file, options);
  return notices;
}

StackTags stack_after(const Pages& pages, const WriteOptions& options = {}) {
  return *decode(encode("tiff", pages, options)).header.image->stack;
}

/// The pages at some places of an axis, with that axis as `select` leaves it.
Pages selected(const Pages& pages, AxisName name, const std::vector<std::int64_t>& places) {
  const PageAxes& stored = pages.front().header.layout.page_axes;
  const std::size_t at = find_axis(stored, name).value();
  PageAxes axes = stored;
  axes[at].size = std::ssize(places);
  axes[at].stored = std::make_shared<std::vector<std::int64_t>>(places);
  axes[at].labels = nullptr;
  axes[at].scale.origin = stored[at].scale.at(places.front());
  if (places.size() == 2) axes[at].scale.span *= double(places[1] - places[0]);
  axes[at].uneven = places.size() > 2;
  Pages kept;
  for (std::int64_t page = 0; page < count_pages(axes); ++page) {
    std::vector<std::int64_t> indices = indices_of_page(axes, page);
    indices[at] = places[indices[at]];
    Header& header = kept.emplace_back(pages[page_at(stored, indices)]).header;
    header.stored_page = header.page;
    header.layout.page_axes = axes;
  }
  return kept;
}

Pages projected(const Pages& pages, AxisName name) {
  Pages result = selected(pages, name, {0});
  for (Picture& page : result) {
    std::erase_if(page.header.layout.page_axes, [&](const PageAxis& axis) { return axis.name == name; });
    page.header.stored_page = -1;
  }
  return result;
}

Pages without_first_column(Pages pages) {
  for (Picture& page : pages) {
    Layout& layout = page.header.layout;
    layout.across.origin = layout.across.at(1);
    --layout.width;
    page.values.resize(layout.row_samples() * *layout.length);
  }
  return pages;
}

Pages named_pages(const PageAxes& axes, std::size_t channels = 1, Depth depth = Depth::u8) {
  Picture page = noise(4, 2, channels, depth);
  page.header.layout.page_axes = axes;
  Pages pages(count_pages(axes), page);
  return pages;
}

TEST(StackAxes, ImageJGivesAxesAndCalibrationToEveryPage) {
  const Pages pages = decode_pages(stack_file(kHyperstack, 12));
  const Layout& layout = pages.front().header.layout;
  EXPECT_EQ(describe(layout.page_axes), "2 t x 3 z x 2 c");
  EXPECT_EQ(layout.page_axes[0].scale.step(), 0.25);
  EXPECT_EQ(layout.page_axes[0].scale.unit, "s");
  EXPECT_EQ(layout.page_axes[1].scale, (Axis{.span = 0.5, .unit = "um"}));
  EXPECT_EQ(layout.across, (Axis{.span = 0.25, .unit = "um"}));
  EXPECT_TRUE(layout.flat_pages);
  EXPECT_EQ(pages.back().header.layout, layout);
  EXPECT_EQ(pages.back().header.image->stack, pages.front().header.image->stack);
}

TEST(StackAxes, AKymographIsNotTakenForASignal) {
  EXPECT_EQ(layout_in(stack_file("ImageJ=1.54\nunit=micron\nyunit=s\nyorigin=4\n", 1)).axis,
            (Axis{.origin = -1, .span = 0.25, .unit = "sec"}));
}

TEST(StackAxes, OmeGivesItsOrderUnitsAndChannelNames) {
  const Pages pages = decode_pages(stack_file(ome_hyperstack(), 12));
  const Layout& layout = pages.front().header.layout;
  EXPECT_EQ(describe(layout.page_axes), "2 t x 3 z x 2 c");
  EXPECT_EQ(layout.page_axes[0].scale, (Axis{.span = 120, .unit = "s"}));
  EXPECT_EQ(layout.page_axes[1].scale, (Axis{.span = 500, .unit = "nm"}));
  EXPECT_THAT(*layout.page_axes[2].labels, ElementsAre("DAPI", "GFP"));
  EXPECT_EQ(layout.axis, (Axis{.span = 0.25, .unit = "um"}));
  EXPECT_EQ(pages.back().header.layout, layout);
  EXPECT_EQ(page_axes_in(stack_file(ome_xml(R"(DimensionOrder="XYZTC" SizeC="2" SizeZ="3")"), 6)), "2 c x 3 z");
  EXPECT_EQ(page_axes_in(stack_file(ome_xml(R"(DimensionOrder="XYCZT" SizeC="3" SizeT="2")"), 2, {}, 3)), "2 t");
}

TEST(StackAxes, TiffDataOverridesTheDeclaredOrder) {
  const auto file = [](const std::string& runs) {
    return stack_file(ome_xml(R"(DimensionOrder="XYCZT" SizeC="2" SizeZ="2")", runs), 4);
  };
  EXPECT_EQ(page_axes_in(file(R"(<TiffData IFD="0"/><TiffData IFD="1" FirstZ="1"/><TiffData IFD="2" FirstC="1"/>)"
                              R"(<TiffData IFD="3" FirstC="1" FirstZ="1"/>)")),
            "2 c x 2 z");
  const std::string backwards =
      file(R"(<TiffData IFD="0" FirstZ="1" PlaneCount="2"/><TiffData IFD="2" PlaneCount="2"/>)");
  EXPECT_EQ(page_axes_in(backwards), "4 pages");
  EXPECT_THAT(notices_on_reading(backwards), HasSubstr("no order"));
}

TEST(StackAxes, TifffileNamesAxesInItsShape) {
  EXPECT_EQ(page_axes_in(stack_file(R"({"shape": [3, 1, 2, 2, 4], "axes": "ZTCYX"})", 6)), "3 z x 2 c");
  EXPECT_EQ(page_axes_in(stack_file(R"({"shape": [3, 2, 2, 4], "axes": "QZYX"})", 6)), "6 pages");
}

TEST(StackAxes, AxesThatDoNotFitGivePlainPagesAndANotice) {
  for (const std::string& description : {std::string(kHyperstack), ome_hyperstack(), ome_hyperstack().substr(0, 99),
                                         ome_xml(R"(SizeZ="-5" SizeT="x")")}) {
    EXPECT_EQ(page_axes_in(stack_file(description, 5)), "5 pages");
    EXPECT_THAT(notices_on_reading(stack_file(description, 5)), HasSubstr("plain pages"));
  }
  EXPECT_EQ(page_axes_in(stack_file("ImageJ=1.54\nimages=5\n", 5)), "5 pages");
  EXPECT_EQ(notices_on_reading(stack_file("ImageJ=1.54\nimages=5\n", 5)), "");
}

TEST(StackAxes, TheAxesOptionNamesPlainPages) {
  const std::string plain = stack_file("", 6);
  EXPECT_EQ(page_axes_in(plain, {.axes = "tyx"}), "6 t");
  EXPECT_FALSE(layout_in(plain, {.axes = "zyxc"}).flat_pages);
  EXPECT_EQ(page_axes_in(stack_file(R"({"shape": [3, 2, 2, 4]})", 6), {.axes = "zcyx"}), "3 z x 2 c");
  EXPECT_THAT(decoding_error(plain, {.axes = "tzyx"}), HasSubstr("how they divide"));
  EXPECT_THAT(decoding_error(plain, {.axes = "yx"}), HasSubstr("as in zyx"));
  EXPECT_THAT(decoding_error(plain, {.axes = "zxy"}), HasSubstr("no order"));
  EXPECT_THAT(decoding_error(stack_file("", 2, {}, 3), {.axes = "cyx"}), HasSubstr("put c last"));
  EXPECT_THAT(notices_on_reading(stack_file(kHyperstack, 12), {.axes = "zyx"}), HasSubstr("names its own axes"));
}

TEST(StackTags, AStackThatPassesWholeKeepsItsDescription) {
  for (const std::string& description :
       {std::string(kHyperstack), ome_hyperstack(), std::string(R"({"shape": [12, 2, 4], "note": 1})")}) {
    EXPECT_EQ(stack_after(decode_pages(stack_file(description, 12))).description, description);
  }
}

TEST(StackTags, AProjectionKeepsTheOtherAxesAndTheCalibration) {
  for (const std::string& description : {std::string(kHyperstack), ome_hyperstack()}) {
    const Pages pages = projected(decode_pages(stack_file(description, 12)), AxisName::z);
    const Layout written = layout_in(encode("tiff", pages));
    EXPECT_EQ(describe(written.page_axes), "2 t x 2 c");
    EXPECT_EQ(written.page_axes[0].scale, pages[0].header.layout.page_axes[0].scale);
    EXPECT_EQ(written.across, (Axis{.span = 0.25, .unit = "um"}));
    EXPECT_THAT(stack_after(pages).description,
                AllOf(testing::StartsWith(description.substr(0, 4)), Not(HasSubstr("DeltaT"))));
  }
}

TEST(StackTags, PickedSlicesHaveTheirOwnSpacingOrNone) {
  for (const std::string& description : {std::string(kHyperstack), ome_hyperstack()}) {
    const Pages pages = decode_pages(stack_file(description, 12));
    EXPECT_EQ(stack_after(selected(pages, AxisName::z, {0, 2})).axes.z.step(),
              2 * pages[0].header.layout.page_axes[1].scale.step());
    EXPECT_EQ(stack_after(selected(pages, AxisName::z, {0, 2, 1})).axes.z, Axis());
  }
}

TEST(StackTags, ImageJsLabelsTablesAndRangesFollowAChannel) {
  const auto ranges = [](const std::vector<double>& values) {
    return std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(double));
  };
  const std::vector<ImageJBlocks> stored{{"info", {"ii"}},
                                         {"labl", {"aa", "bb", "cc", "dd"}},
                                         {"rang", {ranges({1, 2, 30, 40})}},
                                         {"luts", {"red", "green"}},
                                         {"over", {"arrow"}}};
  const Pages pages = decode_pages(stack_file(
      "ImageJ=1.54\nimages=4\nchannels=2\nslices=2\nunit=um\nmin=1.0\nmax=2.0\n", 4, tags_of_imagej_blocks(stored)));
  EXPECT_EQ(stack_after(pages).imagej_tags, tags_of_imagej_blocks(stored));
  const StackTags written = stack_after(selected(pages, AxisName::c, {1}));
  EXPECT_THAT(written.description, AllOf(HasSubstr("min=30\nmax=40\n"), Not(HasSubstr("channels"))));
  EXPECT_EQ(written.axes.x.step(), 0.25);
  EXPECT_THAT(read_imagej_blocks({written.imagej_tags}),
              ElementsAre(FieldsAre("info", ElementsAre("ii")), FieldsAre("labl", ElementsAre("bb", "dd")),
                          FieldsAre("rang", ElementsAre(ranges({30, 40}))), FieldsAre("luts", ElementsAre("green"))));
}

TEST(StackTags, OmesChannelsAndPlanesFollowASelection) {
  const Pages pages = selected(decode_pages(stack_file(ome_hyperstack(), 12)), AxisName::c, {1});
  EXPECT_THAT(
      stack_after(pages).description,
      AllOf(HasSubstr(R"(Name="GFP" Color="2")"), HasSubstr(R"(TheC="0" TheZ="2" TheT="1" DeltaT="9")"),
            HasSubstr("<Instrument"), Not(HasSubstr("DAPI")), Not(HasSubstr(R"(DeltaT="7")")), Not(HasSubstr("UUID"))));
}

TEST(StackTags, APageInAFileOfItsOwnIsNoStack) {
  const auto alone = [](std::string_view description) {
    Picture page = decode_pages(stack_file(description, 12)).back();
    page.header.page = 0;
    page.header.pages = 1;
    return page;
  };
  for (const std::string& description : {std::string(kHyperstack), ome_hyperstack()}) {
    const std::string file = encode("tiff", {alone(description)});
    EXPECT_EQ(notices_on_reading(file), "");
    EXPECT_EQ(layout_in(file).across.step(), 0.25);
  }
  EXPECT_THAT(stack_after({alone(ome_hyperstack())}).description, AllOf(HasSubstr("GFP"), Not(HasSubstr("DAPI"))));
  EXPECT_EQ(stack_after({alone(R"({"shape": [12, 2, 4]})")}).description, "");
  EXPECT_THAT(decode(encode("png", {alone(kHyperstack)})).header.image->description,
              AllOf(HasSubstr("unit="), Not(HasSubstr("slices"))));
}

TEST(StackTags, ACropMovesTheOrigin) {
  const auto cropped = [](std::string_view description) {
    return stack_after(without_first_column(decode_pages(stack_file(description, 12))));
  };
  EXPECT_EQ(cropped(kHyperstack).axes.x.origin, 0.25);
  EXPECT_THAT(cropped(ome_hyperstack()).description,
              AllOf(HasSubstr(R"(SizeX="3")"), HasSubstr(R"(PositionX="10.25")")));
}

TEST(StackTags, ANewStepIsANewPixelSize) {
  for (const std::string& description : {std::string(kHyperstack), ome_hyperstack()}) {
    Pages pages = decode_pages(stack_file(description, 12));
    for (Picture& page : pages) page.header.layout.across.span *= 2;
    EXPECT_EQ(stack_after(pages).axes.x.step(), 0.5);
  }
}

TEST(StackTags, ASpectrumHasNoCalibration) {
  for (const std::string& description : {std::string(kHyperstack), ome_hyperstack()}) {
    Pages pages = decode_pages(stack_file(description, 12));
    for (Picture& page : pages) page.header.layout.reciprocal = true;
    const StackTags written = stack_after(pages);
    EXPECT_EQ(describe(written.axes.pages), "2 t x 3 z x 2 c");
    EXPECT_THAT(written.description, AllOf(Not(HasSubstr("unit=")), Not(HasSubstr("PhysicalSize"))));
    EXPECT_FALSE(decode(encode("png", {pages[0]})).header.image->resolution);
  }
}

TEST(StackTags, NewAxesGoToImageJIfItHoldsThemAndElseToOme) {
  const PageAxis z{AxisName::z, 3};
  const PageAxis c{AxisName::c, 2};
  const auto expect_kind = [](const Pages& pages, const WriteOptions& options, const char* mark) {
    const StackTags written = stack_after(pages, options);
    EXPECT_THAT(written.description, HasSubstr(mark));
    EXPECT_EQ(written.axes.pages, pages[0].header.layout.page_axes) << written.description;
  };
  expect_kind(named_pages({z, c}), {}, "ImageJ=");
  expect_kind(named_pages({z}, 3), {}, "ImageJ=");
  expect_kind(named_pages({c, z}), {}, "<OME");
  expect_kind(named_pages({z, c}, 3), {}, "<OME");
  expect_kind(named_pages({z}, 1, Depth::f64), {}, "<OME");
  expect_kind(named_pages({z}), {.compression = "zstd"}, "<OME");
  expect_kind(named_pages({z}), {.name = "a.OME.tiff"}, "<OME");
  expect_kind(named_pages({z}, 1, Depth::i64), {}, "ZYX");
  EXPECT_EQ(stack_after(named_pages(plain_pages(3))).description, "");
}

TEST(StackTags, PagesOfSeveralFilesTakeTheFirstOnesKind) {
  Pages pages = decode_pages(stack_file("ImageJ=1.54\nunit=um\n", 1));
  pages.push_back(decode(stack_file(ome_xml(""), 1)));
  for (Picture& page : pages) {
    page.header.layout.page_axes = {{AxisName::z, 2}};
    page.header.stored_page = -1;
  }
  const Pages written = decode_pages(encode("tiff", pages));
  EXPECT_EQ(written[0].header.layout.page_axes, pages[0].header.layout.page_axes);
  EXPECT_EQ(written[0].header.layout.across.unit, "um");
  EXPECT_EQ(written[1].header.image->description, "");
}

TEST(StackTags, OmeNamesOtherFilesOfASetButNeverTheInputAsItself) {
  const std::string own = R"(<TiffData IFD="0"><UUID FileName="a.ome.tif">urn:uuid:1</UUID></TiffData>)";
  const std::string other = R"(<TiffData IFD="0" FirstC="1"><UUID FileName="b.ome.tif">urn:uuid:2</UUID></TiffData>)";
  const std::string set = ome_xml(R"(SizeC="2")", own + other);
  EXPECT_EQ(notices_on_reading(stack_file(set, 1)), "");
  EXPECT_EQ(stack_after(decode_pages(stack_file(set, 1))).description, set);
  EXPECT_THAT(stack_after(decode_pages(stack_file(ome_xml("", own), 1))).description, Not(HasSubstr("a.ome.tif")));
}

TEST(StackTags, SeveralOmeImagesArePlainPagesThatFollowTheirSizeAndDepth) {
  const std::string image = R"(<Image><Pixels Type="uint8" SizeX="4" SizeY="2"/></Image>)";
  const std::string after = R"(<Image><Pixels Type="uint16" SizeX="3" SizeY="2"/></Image>)";
  const Pages pages = decode_pages(stack_file("<OME>" + image + image + "</OME>", 2));
  EXPECT_EQ(describe(pages[0].header.layout.page_axes), "2 pages");
  EXPECT_EQ(stack_after(without_first_column(pages), {.depth = Depth::u16}).description,
            "<OME>" + after + after + "</OME>");
  EXPECT_EQ(stack_after({pages[1]}).description, "");
}

}  // namespace
}  // namespace sigmill::test
