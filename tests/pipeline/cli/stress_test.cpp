// Promises that must hold when inputs change, resources are short, or values are extreme.
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "pipeline/job/spec/allowance.h"
#include "tests/support/array_shell.h"

namespace sigmill::test {
namespace {

using ::testing::AnyOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

using Stress = ArrayShellTest;

TEST_F(Stress, AnInputThatIsWrittenToWhileItIsReadFails) {
  // The pipe holds the run up until the change is made.
  const auto with = [&](const std::string& change) {
    output_of("{ echo '>a'; head -c 4000000 /dev/zero | tr '\\0' A; } >in.fa; touch -d yesterday in.fa");
    return run("sigmill gc --size 10 in.fa | { head -c 1000; " + change + "; cat; } >/dev/null");
  };
  for (const char* change :
       {"truncate -s 3000000 in.fa", "printf C | dd of=in.fa bs=1 seek=3000000 conv=notrunc status=none"}) {
    const Outcome outcome = with(change);
    EXPECT_EQ(outcome.status, 1) << change;
    EXPECT_THAT(outcome.err, HasSubstr("in.fa: it changed while it was read"));
  }
  EXPECT_EQ(with("cp plasmid.fa new.fa; mv new.fa in.fa").status, 0);
}

TEST_F(Stress, AReplacedOutputKeepsItsOwnerGroupAndAcl) {
  if (::geteuid() != 0) GTEST_SKIP() << "only root may give files away";
  const std::string path = folder.write("o.wav", "old");
  output_of("chown 1234:5678 o.wav");
  // Version 2, then tag, rights and id of the owner, user 99, the group, the mask and the others.
  const std::string acl(
      "\2\0\0\0\1\0\6\0\xff\xff\xff\xff\2\0\6\0\x63\0\0\0\4\0\0\0\xff\xff\xff\xff"
      "\x10\0\6\0\xff\xff\xff\xff\x20\0\0\0\xff\xff\xff\xff",
      44);
  const bool has_acls = ::setxattr(path.c_str(), "system.posix_acl_access", acl.data(), acl.size(), 0) == 0;
  const std::string before = output_of("stat -c '%u %g %a' o.wav");
  EXPECT_EQ(output_of("sigmill convert notes.wav -o o.wav; stat -c '%u %g %a' o.wav"), before);
  std::string kept(has_acls ? acl.size() : 0, '\0');
  ::getxattr(path.c_str(), "system.posix_acl_access", kept.data(), kept.size());
  EXPECT_TRUE(!has_acls || kept == acl);

  // Without the right to keep the group, its rights do not pass to ours.
  const std::string powerless = "setpriv --bounding-set -chown --inh-caps -chown sigmill convert notes.wav -o ";
  EXPECT_EQ(output_of("touch p.wav; chgrp 5678 p.wav; chmod 664 p.wav; " + powerless + "p.wav; stat -c %a p.wav"),
            "644\n");
}

TEST_F(Stress, ResumeRemovesThePagesThatAnInputHasLostButNoneThatWasEdited) {
  const std::string line = "sigmill convert in --format png -o out/ --resume";
  output_of("mkdir in; cp hills.png in; sigmill concat 'sky-*.png' -o in/a.tif; " + line + "; echo >>out/a-005.png");
  output_of("sigmill concat sky-1.png sky-2.png -o in/a.tif; " + line + "; rm out/.sigmill*");
  EXPECT_THAT(listing("out"), ElementsAre("a-001.png", "a-002.png", "a-005.png", "hills.png"));
}

TEST_F(Stress, ResumeOnAnotherSimdLevelGetsANotice) {
  if (supported_simd_levels().size() < 2) GTEST_SKIP() << "there is one level";
  const std::string line = "sigmill mean --size 3 'sky-*.png' -o out/ --resume";
  output_of("SIGMILL_SIMD=scalar " + line);
  EXPECT_THAT(notices_of("SIGMILL_SIMD=scalar " + line), Not(HasSubstr("last bits")));
  EXPECT_THAT(notices_of("env -u SIGMILL_SIMD " + line), HasSubstr("earlier results were made on scalar"));
}

TEST_F(Stress, FewerFilesAreOpenWhereDescriptorsAreShort) {
  output_of("mkdir in; for i in $(seq 120); do ln notes.wav in/$i.wav; done");
  for (const int limit : {16, 40}) {
    EXPECT_THAT(notices_of(fmt::format("ulimit -n {}; sigmill -j 64 gaussian --sigma 3 in -o out/", limit)),
                HasSubstr("120 done, 0 failed"));
  }
}

#ifndef SIGMILL_SANITIZED  // The sanitizers map terabytes.
TEST_F(Stress, ALimitOnTheAddressSpaceEndsInAResultOrAMessage) {
  output_of("mkdir in; for i in $(seq 70); do ln notes.wav in/$i.wav; done");
  output_of("ulimit -v 1000000; sigmill -j 64 median --size 5 in -o out/");
  std::mt19937_64 engine(1);
  std::string patterns;
  for (int i = 0; i < 300'000 * 21; ++i) patterns += i % 21 == 20 ? '\n' : "ACGT"[engine() % 4];
  folder.write("many.txt", patterns);
  for (const int kibibytes : {90'000, 120'000, 150'000, 200'000}) {
    const Outcome outcome = run(fmt::format(
        "ulimit -v {}; sigmill match -j 2 --max-memory 1G --count -f many.txt plasmid.fa -o o.tsv", kibibytes));
    EXPECT_THAT(outcome.status, AnyOf(0, 1)) << outcome;
    EXPECT_TRUE(outcome.status == 0 || outcome.err.find("memory") != std::string::npos) << outcome;
  }
  EXPECT_EQ(output_of("find . -name '*.tmp'"), "");
}
#endif

TEST_F(Stress, TheLimitsOfEveryControlGroupAroundTheProcessCount) {
  folder.write("2/proc/self/cgroup", "0::/jobs/ours\n");
  folder.write("2/sys/fs/cgroup/jobs/ours/cpu.max", "max 100000\n");
  EXPECT_EQ(allowed_cores(folder / "2"), SIZE_MAX);
  folder.write("2/sys/fs/cgroup/jobs/cpu.max", "250000 100000\n");
  folder.write("2/sys/fs/cgroup/memory.max", "12345678\n");
  EXPECT_EQ(allowed_cores(folder / "2"), 3U);
  EXPECT_EQ(allowed_memory(folder / "2"), 12345678U);

  folder.write("1/proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/ours\n");
  folder.write("1/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
  folder.write("1/sys/fs/cgroup/cpu/ours/cpu.cfs_quota_us", "50000\n");
  folder.write("1/sys/fs/cgroup/cpu/ours/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(allowed_cores(folder / "1"), 1U);
}

TEST_F(Stress, ValuesNearTheEndsOfTheRangeGiveWhatThoseNearOneDo) {
  const auto write_scaled = [&](int exponent) {
    Values values(600'000);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = std::ldexp(i < 300'000 ? 1 + double(i * i % 37) / 40 : 0.25, exponent);
    write_values("x.npy", "(600000,)", values);
    output_of("sigmill trim --start 100 --length 50 x.npy -o t.npy");
  };
  const auto results = [&](int exponent) {
    write_scaled(exponent);
    return output_of(
               "sigmill period --max-lag 100 x.npy; sigmill trim --length 300 then find --template t.npy --top 2 "
               "x.npy") +
           result_of(fmt::format("background --size 5 --divide then trim --length 5 then gain --by {} x.npy",
                                 std::ldexp(1.0, -exponent)));
  };
  const std::string near_one = results(0);
  EXPECT_THAT(near_one, HasSubstr("\n37\t"));
  for (const int exponent : {-1020, -565, 1013}) EXPECT_EQ(results(exponent), near_one) << exponent;
}

}  // namespace
}  // namespace sigmill::test
