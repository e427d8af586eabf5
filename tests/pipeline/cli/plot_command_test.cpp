#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using PlotCommand = ShellTest;

TEST_F(PlotCommand, ASpectrumLooksTheSameInDecibelsOrNot) {
  output_of("sigmill spectrum notes.wav -o plain.png && sigmill spectrum --decibels notes.wav -o decibels.png");
  EXPECT_NE(output_of("sigmill info plain.png").find("1600"), std::string::npos);
  EXPECT_TRUE(read("plain.png") == read("decibels.png"));
}

}  // namespace
}  // namespace sigmill::test
