// The axes of inputs, as a user names and sees them.
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

class AxesOfInputs : public ShellTest {
 protected:
  void write_bytes(std::string_view shape, const std::vector<std::uint8_t>& values) const {
    write_npy("in.npy", "|u1", shape, std::as_bytes(std::span(values)));
  }
};

TEST_F(AxesOfInputs, InfoPrintsEachAxisWithItsSizeAndStep) {
  EXPECT_THAT(output_of("sigmill info notes.wav"), testing::ContainsRegex("axes: t [0-9]+ .step 6.25e-05 s."));
  write_bytes("(2, 3, 1, 4)", std::vector<std::uint8_t>(24));
  for (const std::string name : {"out.tif", "out.ome.tif"}) {
    output_of("sigmill convert --axes tzyx in.npy -o " + name);
    EXPECT_THAT(output_of("sigmill info " + name), testing::HasSubstr("axes: t 2, z 3, y 1, x 4"));
    EXPECT_THAT(read(name), testing::HasSubstr(name == "out.tif" ? "ImageJ=" : "<OME"));
  }
}

TEST_F(AxesOfInputs, AnArrayKeepsAxesOfSizeOneThroughAFilter) {
  write_bytes("(1, 4, 5, 1)", std::vector<std::uint8_t>(20));
  output_of("sigmill mean --size 3 in.npy -o out.npy");
  EXPECT_THAT(read("out.npy"), testing::HasSubstr("(1, 4, 5, 1)"));
}

TEST_F(AxesOfInputs, AnArraysLastChannelWeightsTheOthersOnlyWithAlpha) {
  write_bytes("(1, 3, 2)", {90, 255, 0, 0, 90, 255});
  const auto middle = [&](const std::string& options) {
    output_of("sigmill mean --size 3x1 in.npy --depth 8 -o out.npy " + options);
    return static_cast<std::uint8_t>(read("out.npy").end()[-4]);
  };
  EXPECT_EQ(middle(""), 60);
  EXPECT_EQ(middle("--alpha"), 90);
  EXPECT_THAT(output_of("sigmill convert in.npy -o out.png && sigmill info out.png"), testing::HasSubstr("with alpha"));
}

TEST_F(AxesOfInputs, AnOptionWithoutEffectGetsANotice) {
  EXPECT_THAT(run("sigmill convert --columns 1 notes.wav -o a.wav").err, testing::HasSubstr("select"));
  EXPECT_THAT(run("sigmill convert --axes zyx notes.wav -o b.wav").err, testing::HasSubstr("--axes is ignored"));
  EXPECT_THAT(run("sigmill convert --alpha hills.png -o c.png").err, testing::HasSubstr("--alpha is ignored"));
}

}  // namespace
}  // namespace sigmill::test
