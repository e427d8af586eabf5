// Jobs as a host program runs them: in its own process, several at once, under its locale.
#include <fmt/format.h>

#include <clocale>
#include <latch>
#include <thread>

#include "pipeline/job/run/runner.h"
#include "tests/support/array_shell.h"

namespace sigmill::test {
namespace {

class Guest : public ArrayShellTest {
 protected:
  ~Guest() override { std::locale::global(std::locale::classic()); }

  void use_decimal_comma() const {
    output_of("localedef -i de_DE -f ISO-8859-1 ./comma");
    ::setenv("LOCPATH", folder.path().c_str(), 1);
    ASSERT_NE(std::setlocale(LC_ALL, "comma"), nullptr);
    ASSERT_STREQ(std::localeconv()->decimal_point, ",");
    struct Commas : std::numpunct<char> {
      char do_decimal_point() const override { return ','; }
      char do_thousands_sep() const override { return '.'; }
      std::string do_grouping() const override { return "\3"; }
    };
    std::locale::global(std::locale(std::locale::classic(), new Commas));
  }

  Job job_of(const std::string& name, int threads) const {
    const std::string text = fmt::format(
        "input = 'in'\nthreads = {1}\nreport = '{0}.json'\n"
        "[[stage]]\nuse = 'trim'\nstart = '0.25s'\n"
        "[[stage]]\nuse = 'convolve'\nkernel = '0.25,0.5,0.25'\n"
        "[[stage]]\nuse = 'gain'\nby = '-1.5dB'\n"
        "[[stage]]\nuse = 'combine'\nwith = 'input'\nweight = 0.125\nfrom = 'input'\noutput = '{0}/sum/'\n"
        "[[stage]]\nuse = 'gaussian'\nsigma = 1.5\nfrom = 'gain'\noutput = '{0}/soft/'\n"
        "[[stage]]\nuse = 'stats'\npercentiles = '99.5'\noutput = '{0}/stats.csv'\n",
        name, threads);
    return read_job_file(folder.write(name + ".toml", text));
  }
};

TEST_F(Guest, TwoJobsRunAtOnceUnderADecimalCommaAndOneIsStopped) {
  std::string series = "time,v\n";
  for (int row = 0; row < 4000; ++row) series += fmt::format("{},{}\n", row / 8.0, row % 17 / 4.0);
  for (int file = 0; file < 24; ++file) folder.write(fmt::format("in/{}.csv", file), series);
  job_of("expected", 2);
  output_of("sigmill run $PWD/expected.toml");
  use_decimal_comma();

  // Each waits for the other midway, so the stop falls into both runs.
  std::latch midway(2);
  std::stop_source stop;
  const auto watcher = [&](std::stop_token token) {
    const auto progress = [&](const Summary& so_far) {
      if (so_far.done != 3) return;
      midway.arrive_and_wait();
      stop.request_stop();
    };
    return Watcher{[](Severity, const std::string&) {}, progress, std::move(token)};
  };
  std::jthread stopped([&] { EXPECT_THROW(run_job(job_of("stopped", 5), watcher(stop.get_token())), Stopped); });
  EXPECT_EQ(run_job(job_of("whole", 3), watcher({})).done, 24U);
  stopped.join();

  output_of("diff -r -x '.*' expected whole");
  EXPECT_EQ(output_of("find stopped -name '*.tmp' -o -name stats.csv"), "");
  EXPECT_LT(listing("stopped/soft").size(), 24U);
  EXPECT_THAT(notices_of("sigmill run $PWD/stopped.toml --resume && diff -r -x '.*' expected stopped"),
              ::testing::HasSubstr("done before"));
}

TEST(TypedOptions, AreCheckedAndSpelledAsTheyWouldBeTyped) {
  Settings settings(find_stage("gaussian")->options);
  settings.assign("sigma", Size{{1.5, 2}});
  EXPECT_EQ(settings.text("sigma"), "1.5x2");
  EXPECT_THAT(error_of([&] { settings.assign("size", Size{{1.5}}); }), ::testing::HasSubstr("not a whole number"));
  EXPECT_THAT(error_of([&] { settings.assign("sigma", true); }), ::testing::HasSubstr("another type"));
  using enum OptionType;
  for (const auto& [type, text] : {std::pair{position, "-0.02s"},
                                   {level, "-20dB"},
                                   {selection, "2,5-20,7-,DAPI"},
                                   {operand, "0.5"},
                                   {operand, "a.tif"},
                                   {frequencies, "300,3400"},
                                   {size, "0.5s"}}) {
    EXPECT_EQ(spell_value({.type = type}, parse_value({.type = type}, text)), text);
  }
}

}  // namespace
}  // namespace sigmill::test
