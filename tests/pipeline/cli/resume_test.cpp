// Runs that are cut off in every way, resumed, or spread over shards, must end as an undisturbed one does.
#include <nlohmann/json.hpp>
#include <random>

#include "batch_fixture.h"

namespace sigmill::test {
namespace {

using ::testing::HasSubstr;

class Resume : public BatchTest {
 protected:
  /// Starts the job, and sends it a signal once its journal has grown by so many lines.
  Outcome stop_after(int lines, const std::string& signal, const std::string& options = "") const {
    return run(fmt::format(
        "set -m; count() {{ cat out/.*.journal 2>/dev/null | wc -l; }}; goal=$(($(count) + {}))\n"
        "{} --resume {} & while kill -0 $! 2>/dev/null && (($(count) < goal)); do :; done; kill -{} $!; wait $!",
        lines, job_in("out"), options, signal));
  }

  void expect_resumed(const std::string& counts) const {
    EXPECT_THAT(run(job_in("out") + " --resume").err, HasSubstr(counts));
    expect_undisturbed("out");
  }
};

TEST_F(Resume, AKillAtAnyPointLeavesOnlyWholeFiles) {
  make_sounds(90);
  output_of(job_in("calm"));
  const auto inputs = contents("in");
  const auto whole = contents("calm");
  std::mt19937 random(8);
  int killed = 0;
  for (int round = 0; round < 12; ++round) {
    if (round % 4 == 0) output_of("rm -rf out");
    killed +=
        stop_after(1 + static_cast<int>(random() % 25), "KILL", round % 2 == 0 ? "-j 1" : "-j 8").status == 137 ? 1 : 0;
    for (const auto& [name, bytes] : contents("out"))
      EXPECT_TRUE(name.ends_with(".tmp") || bytes == whole.at(name)) << name;
    if (round % 4 == 3) expect_resumed(" done before, 0 failed");
  }
  EXPECT_GT(killed, 0);
  EXPECT_TRUE(contents("in") == inputs);
}

TEST_F(Resume, AnInterruptLeavesNoTemporaryFileAndTellsHowToGoOn) {
  make_sounds(4);
  for (const std::string signal : {"INT", "TERM"}) {
    const Outcome outcome = run("rm -rf out slow; mkfifo slow; env --default-signal=INT " + job_in("out") +
                                " -j 1 in slow & exec 3>slow; kill -" + signal + " $!; wait $!");
    EXPECT_EQ(outcome.status, 130) << outcome;
    EXPECT_THAT(outcome.err, HasSubstr("--resume"));
    EXPECT_THAT(visible("out"), ::testing::ElementsAre("00.wav", "01.wav", "02.wav", "03.wav"));
    expect_resumed("0 done, 4 done before");
  }
}

TEST_F(Resume, TheNextRunSweepsUpAfterAKilledRunOfOneInput) {
  output_of("(echo '>a'; yes CCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCCA | head -200000) > long.fa || true");
  run("mkfifo slow; sigmill match -p A slow -o out/hits.tsv & exec 3>slow; cat long.fa >&3; kill -9 $!; wait $!");
  EXPECT_THAT(listing("out"), ::testing::ElementsAre(::testing::EndsWith(".tmp")));
  output_of("sigmill match -p A plasmid.fa -o out/hits.tsv");
  EXPECT_THAT(listing("out"), ::testing::ElementsAre("hits.tsv"));
}

TEST_F(Resume, OnlyWhatChangedIsRedone) {
  make_sounds(6);
  output_of(job_in("out"));
  expect_resumed("0 done, 6 done before");
  output_of("cp notes.wav in/01.wav; rm out/02.wav; echo more >> out/03.wav; cp notes.wav in/000.wav");
  expect_resumed("4 done, 3 done before");
  output_of("rm in/04.wav out/04.wav");
  expect_resumed("0 done, 6 done before");
  output_of("cp -p in/05.wav was; printf XY | dd of=in/05.wav bs=1 seek=2000 conv=notrunc; touch -r was in/05.wav");
  expect_resumed("1 done, 5 done before");
  output_of("sed -i '$s/^[0-9]/-/' out/all.csv");
  expect_resumed("1 done, 5 done before");
  output_of("rm out/all.json");
  expect_resumed("6 done, 0 failed");
}

TEST_F(Resume, AChangeOfTheJobOrItsFilesRedoesAll) {
  make_sounds(3);
  output_of(job_in("out"));
  EXPECT_THAT(run(job_in("out") + " --resume -j 1 --max-memory 1G -v").err, HasSubstr("0 done, 3 done before"));
  EXPECT_THAT(run(job_in("out") + " --resume --precision double").err, HasSubstr("has changed"));
  expect_resumed("3 done, 0 failed");
  output_of("sigmill gain --by 0.5 room.wav -o half.wav; mv half.wav room.wav");
  expect_resumed("3 done, 0 failed");

  const std::string search = "sigmill match -f sites plasmid.fa copy.fa -o hits.tsv --resume";
  output_of("cp plasmid.fa copy.fa; echo GAATTC > sites; " + search);
  EXPECT_THAT(run("echo GGATCC > sites; " + search).err, HasSubstr("2 done, 0 failed"));
  const std::string numbered = "sigmill convert in -o 'n/{index}.wav' --resume";
  EXPECT_THAT(run(numbered + "; rm in/01.wav; " + numbered).err, HasSubstr("1 done, 1 done before"));
  const std::string level = "sigmill normalize --together in -o level/ --resume";
  EXPECT_THAT(run(level + "; " + level).err, HasSubstr("0 done, 2 done before"));
  EXPECT_THAT(run("sigmill normalize --peak 1 notes.wav -o in/loud.wav; " + level).err, HasSubstr("3 done, 0 failed"));
}

TEST_F(Resume, ACopyOfTheWholeFolderIsStillDone) {
  make_sounds(3);
  output_of(job_in("out") + "; mkdir moved; cp -a in out out.toml room.wav moved");
  EXPECT_THAT(run("cd moved; sigmill run out.toml --resume").err, HasSubstr("0 done, 3 done before"));
}

TEST_F(Resume, ATornOrDamagedJournalCostsOnlyItsOwnLines) {
  make_sounds(4);
  output_of(job_in("out") + " -j 1");
  const std::string name = output_of("printf %s out/.*.journal");
  const std::string journal = read(name);
  const std::size_t last = journal.rfind("{\"input\"");
  for (const std::size_t cut : {last + 1, last + 30, journal.find('\n', last) - 1}) {
    folder.write(name, journal.substr(0, cut));
    expect_resumed("1 done, 3 done before");
    expect_resumed("0 done, 4 done before");
  }
  output_of(job_in("out") + " -j 1");
  folder.write(name, read(name).replace(read(name).find("01.wav"), 40, 40, '\0'));
  expect_resumed("1 done, 3 done before");
  for (const std::string number : {"1e300", "-1", "1.5", "18446744073709551616"}) {
    output_of(fmt::format("{} -j 1; sed -i 's/index\":1,/index\":{},/' {}", job_in("out"), number, name));
    expect_resumed("1 done, 3 done before");
  }
  folder.write(name, "");
  expect_resumed("4 done, 0 failed");
  folder.write(name, "{\"journal\":\"sigmill\",\"version\":99}\n");
  expect_refusal(job_in("out") + " --resume", 1, "version 99");
}

TEST_F(Resume, AFullDiskLosesNothingThatWasDone) {
  make_sounds(40);
  output_of(job_in("calm"));
  const auto whole = contents("calm");
  for (const int kibibytes : {0, 1, 8, 40, 70}) {
    const Outcome outcome = run(fmt::format("rm -rf out; (ulimit -f {}; exec {} --report out/report.json) 2>&1 | cat",
                                            kibibytes, job_in("out")));
    EXPECT_EQ(outcome.status, 1) << outcome;
    EXPECT_THAT(outcome.out, HasSubstr("File too large"));
    for (const auto& [name, bytes] : contents("out"))
      EXPECT_TRUE(whole.contains(name) && bytes == whole.at(name)) << name;
    expect_resumed(" 0 failed");
  }
}

TEST_F(Resume, AnUnwritableFolderIsOneError) {
  make_sounds(3);
  expect_refusal("sigmill convert in -o notes.wav/out/", 1, "cannot make the folder notes.wav/out");
  expect_refusal("sigmill convert in -o /proc/self/", 1, "cannot write to the folder /proc/self");
}

TEST_F(Resume, AnInputThatVanishesFailsAlone) {
  make_sounds(3);
  const Outcome outcome =
      run("mkfifo slow; sigmill convert -j 1 slow in -o out/ & exec 3>slow; mv in/01.wav away; "
          "cat notes.wav >&3; exec 3>&-; wait $!");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("in/01.wav: cannot open it"));
  EXPECT_THAT(run("mv away in/01.wav; sigmill convert in -o out/ --resume").err, HasSubstr("1 done, 2 done before"));
}

TEST_F(Resume, ATableOnAClosedPipeComesOutWholeNextTime) {
  make_sounds(20);
  folder.write("job.toml", "[[stage]]\nuse = 'convert'\noutput = 'out/'\n[[stage]]\nuse = 'spectrum'\nsize = 2048\n");
  const Outcome cut = run("sigmill run job.toml in | head -1");
  EXPECT_EQ(cut.status, 141);
  EXPECT_EQ(cut.err, "");
  const std::string whole = output_of("sigmill spectrum --size 2048 in");
  EXPECT_TRUE(output_of("sigmill run job.toml in --resume") == whole);
  const Outcome again = run("sigmill run job.toml in --resume");
  EXPECT_TRUE(again.out == whole);
  EXPECT_THAT(again.err, HasSubstr("20 done before"));
  EXPECT_EQ(visible("out").size(), 20);
}

TEST_F(Resume, TwoRunsMayNotWriteOneTable) {
  make_sounds(2);
  const Outcome outcome =
      run("mkfifo slow; sigmill spectrum slow in -o all.csv & exec 3>slow; sigmill spectrum in -o all.csv; "
          "echo $?; exec 3>&-; wait");
  EXPECT_EQ(outcome.out, "1\n");
  EXPECT_THAT(outcome.err, HasSubstr("another run is writing all.csv"));
}

class Shards : public BatchTest {
 protected:
  std::string line() const { return job_in("out") + " --report out/report.json"; }
  Outcome run_shards(int count, const std::string& options = "") const {
    return run(fmt::format("for i in $(seq {0}); do {1} {2} --shard $i/{0} & done; wait", count, line(), options));
  }
};

TEST_F(Shards, MergeIntoWhatOneRunWrites) {
  make_sounds(7);
  folder.write("in/03.txt", "no input\n");
  for (const int count : {1, 3, 9}) {
    output_of("rm -rf out");
    run_shards(count);
    EXPECT_THAT(listing("out"), ::testing::IsSupersetOf({fmt::format("all.1-of-{}.csv", count),
                                                         fmt::format("report.1-of-{}.json", count)}));
    for (int again = 0; again < 2; ++again) output_of(line() + " --merge-shards " + std::to_string(count));
    expect_undisturbed("out");
    EXPECT_EQ(nlohmann::json::parse(read("out/report.json"))["summary"]["done"], 7);
  }
  EXPECT_THAT(run(line() + " --resume").err, HasSubstr("0 done, 7 done before"));
}

TEST_F(Shards, AFailureShowsInTheMergeAndIsAllThatAResumeRedoes) {
  make_sounds(6);
  output_of("mv in/04.wav good; head -c 100 good > in/04.wav");
  run_shards(3);
  const Outcome merged = run(line() + " --merge-shards 3");
  EXPECT_EQ(merged.status, 1);
  EXPECT_THAT(merged.err, HasSubstr("error: in/04.wav: "));
  expect_undisturbed("out");
  output_of("mv good in/04.wav");
  EXPECT_THAT(run_shards(3, "--resume").err, HasSubstr("1 done, 1 done before"));
  output_of(line() + " --merge-shards 3");
  expect_undisturbed("out");
}

TEST_F(Shards, AMergeBelievesNoFailureThatNoRunCouldHaveRecorded) {
  make_sounds(2);
  run_shards(1);
  const std::string name = output_of("printf %s out/.*.journal");
  const std::string journal = read(name);
  const std::string failed = "s/outcome.:.done/outcome\":\"failed/;";
  const std::string no_rows = "s/\"rows\":.*,\"messages/\"rows\":[],\"messages/;";
  for (const std::string& edit :
       {failed, failed + no_rows + "s/output\":0/output\":99999/", failed + no_rows + "s/failed/pending/"}) {
    folder.write(name, journal);
    const Outcome merged = run(fmt::format("sed -i '{}' {}; {} --merge-shards 1", edit, name, line()));
    EXPECT_EQ(merged.status, 1) << edit;
    EXPECT_THAT(merged.err, HasSubstr("shard 1/1 is incomplete")) << edit;
  }
  // A failure may come after some of its files were put in place.
  folder.write(name, journal);
  run(fmt::format("sed -i '{}' {}; {} --merge-shards 1", failed + no_rows, name, line()));
  EXPECT_EQ(nlohmann::json::parse(read("out/report.json"))["inputs"][0]["outputs"][0]["path"], "out/00.wav");
}

TEST_F(Shards, AMergeNamesWhatIsMissing) {
  make_sounds(6);
  const std::string merge = line() + " --merge-shards 3";
  output_of(line() + " --shard 1/3");
  expect_refusal(merge, 1, "shard 2/3 is missing, shard 3/3 is missing");
  output_of(line() + " --shard 2/3 --precision double; " + line() + " --shard 3/3");
  expect_refusal(merge, 1, "shard 2/3 is from another job");
  output_of(line() + " --shard 2/3; mv out/all.3-of-3.csv aside");
  EXPECT_THAT(run(merge).err, HasSubstr("shard 3/3 is incomplete: out/all.3-of-3.csv is missing"));
  EXPECT_THAT(run("mv aside out/all.3-of-3.csv; cp notes.wav in/06.wav; " + merge).err,
              HasSubstr("in/06.wav or its output is new"));
  EXPECT_FALSE(std::filesystem::exists(folder / "out/all.csv"));
  run_shards(3, "--resume");
  output_of(merge);
  expect_undisturbed("out");
}

TEST_F(Shards, OneGainForAllInputsHoldsAcrossThem) {
  make_sounds(3);
  const std::string level = "sigmill normalize --together notes.wav in -o ";
  output_of(level + "calm/; " + level + "out/ --shard 1/2; " + level + "out/ --shard 2/2; " + level +
            "out/ --merge-shards 2");
  EXPECT_TRUE(contents("out") == contents("calm"));
}

TEST_F(Shards, MistakesAreRefusedUpFront) {
  for (const std::string shard : {"0/2", "3/2", "1", "1/x", "-1/2", "1/2/3"}) {
    expect_refusal("sigmill convert notes.wav -o out/ --shard=" + shard, 2, "I/N");
  }
  expect_refusal("sigmill convert notes.wav -o out/ --shard 1/2 --merge-shards 2", 2, "one of them");
  expect_refusal("sigmill spectrum notes.wav room.wav --merge-shards 2", 2, "name a file");
}

}  // namespace
}  // namespace sigmill::test
