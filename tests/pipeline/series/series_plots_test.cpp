// What the axes and panels of a plot say, read from the text of its SVG.
#include "series_fixture.h"

namespace sigmill::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using SeriesPlots = TypedSeries;

TEST_F(SeriesPlots, DatesLabelTheAxisAndUnlikeColumnsGetPanels) {
  const std::string svg = on("date,close,volume\n2020-01-01,10,5000000\n2021-06-01,12,9000000\n2024-01-01,11,7000000\n",
                             "convert --format svg --title Prices --plot-size 800x500")
                              .out;
  EXPECT_THAT(svg, AllOf(HasSubstr(">2022<"), HasSubstr(">Prices<"), HasSubstr(R"(width="800" height="500")"),
                         HasSubstr(")\">close<"), HasSubstr(")\">volume<")));
}

TEST_F(SeriesPlots, ATrackLiesAlongMegabases) {
  EXPECT_THAT(on("track type=bedGraph\nchr1\t0\t2000000\t1\nchr1\t2000000\t9000000\t3\n", "convert --format svg").out,
              HasSubstr("(Mb)<"));
}

TEST_F(SeriesPlots, ABandOfASpectrumLiesOnALogarithmicAxis) {
  EXPECT_THAT(output_of("sigmill spectrum --freq 40,400 --log x notes.wav --format svg -o -"),
              AllOf(HasSubstr(">40<"), HasSubstr(">100<"), HasSubstr(">400<"), Not(HasSubstr(">1000<"))));
}

TEST_F(SeriesPlots, ANarrowAxisHasTicksEnoughForAScale) {
  EXPECT_THAT(on("time,v\n-35,1\n0,3\n35,2\n", "convert --format svg --plot-size 600x400").out, HasSubstr(">20<"));
}

TEST_F(SeriesPlots, ASmallPlotKeepsTheNamesOfItsAxes) {
  for (const std::string line : {"spectrum notes.wav", "convert notes.wav", "spectrogram notes.wav",
                                 "convert coverage.bedgraph", "gc --size 100 --cumulative genome-a.fa"}) {
    EXPECT_THAT(output_of("sigmill " + line + " --title t --plot-size 400x200 --format svg -o -"),
                AllOf(HasSubstr(R"(width="400" height="200")"), Not(HasSubstr("\u2026"))))
        << line;
  }
}

TEST_F(SeriesPlots, ALongNameGoesOnTwoLines) {
  const std::string svg =
      on("Outer wall temperature (K),Volume\n1,9000\n3,1000\n", "convert --format svg --plot-size 800x500").out;
  EXPECT_THAT(svg, AllOf(HasSubstr(">Outer wall<"), HasSubstr(">temperature (K)<")));
}

TEST_F(SeriesPlots, CoherenceGainAndPhaseGetAPanelEach) {
  EXPECT_THAT(output_of("sigmill coherence --decibels --with sweep-heard.wav sweep.wav --format svg -o -"),
              AllOf(HasSubstr(")\">coherence<"), HasSubstr(")\">gain (dB)<"), HasSubstr(")\">phase (rad)<")));
}

TEST_F(SeriesPlots, ACharacterThatNoFontHasGetsANotice) {
  EXPECT_THAT(run("sigmill convert sensor.csv --title a\U0010FF00 -o o.png").err, HasSubstr("no installed font"));
  EXPECT_EQ(run("sigmill convert sensor.csv --title \u03A9\u043C -o o.png").err, "");
}

TEST_F(SeriesPlots, ANameIsNeverMarkup) {
  EXPECT_THAT(on("<b>a&b</b> \u6E29\u5EA6\n1\n3\n", "convert --header yes --delimiter comma --format svg").out,
              HasSubstr(">&lt;b&gt;a&amp;b&lt;/b&gt; \u6E29\u5EA6<"));
  // As markup, both titles would be the letter a.
  output_of(
      "sigmill convert sensor.csv --title '<span>a</span>' -o 1.png; sigmill convert sensor.csv --title a -o 2.png");
  EXPECT_TRUE(read("1.png") != read("2.png"));
}

}  // namespace
}  // namespace sigmill::test
