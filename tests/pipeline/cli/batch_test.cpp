// Batches as users run them: lists of inputs, dry runs, reports, clashes and names that are awkward.
#include <nlohmann/json.hpp>

#include "batch_fixture.h"
#include "pipeline/cli/progress.h"

namespace sigmill::test {
namespace {

using Batches = BatchTest;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

TEST_F(Batches, OneDamagedFileAmongAThousandCostsOnlyItself) {
  for (int i = 0; i < 1000; ++i) folder.write("many/" + std::to_string(i) + ".txt", "1\n2\n4\n");
  output_of("rm many/500.txt; head -c 3000 hills.png > many/500.png");
  const Outcome outcome = run("sigmill -q mean --size 3 many -o out/");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, StartsWith("sigmill: error: many/500.png: "));
  EXPECT_EQ(std::ranges::count(outcome.err, '\n'), 1);
  EXPECT_EQ(output_of("ls out | wc -l"), "999\n");
}

TEST_F(Batches, AListNamesInputsInAnyCommonSpelling) {
  output_of("mkdir -p a b; cp plasmid.fa 'a/x y.fa'; cp plasmid.fa b/z.fa");
  const std::string line = "sigmill match -p GAATTC --count --files-from ";
  const std::string expected = output_of("sigmill match -p GAATTC --count 'a/x y.fa' b/z.fa");
  for (const std::string list : {"a/x y.fa\nb/z.fa\n", "\xef\xbb\xbf\"a/x y.fa\"\r\n\r\nb/z.fa ", "a/x y.fa\rb\r"}) {
    folder.write("list", list);
    EXPECT_EQ(output_of(line + "list"), expected);
  }
  EXPECT_EQ(output_of("find a b -type f -print0 | " + line + "-"), expected);
  expect_refusal(line + "gone", 2, "--files-from gone: cannot open it");
  expect_refusal(line + "/dev/null", 1, "names no files");
  expect_refusal(line + "- -", 2, "only once");
}

TEST_F(Batches, AListKeepsTheFoldersAfterItsMark) {
  output_of("mkdir -p in/a in/b; cp hills.png in/a; cp hills.png in/b");
  expect_refusal("find in -type f | sigmill convert --files-from - -o out/", 2, "would both be written");
  output_of("find in/. -type f | sigmill convert --files-from - -o out/");
  EXPECT_THAT(visible("out"), ElementsAre("a/hills.png", "b/hills.png"));
  output_of("echo in/./../hills.png | sigmill convert --files-from - -o up/");
  EXPECT_THAT(visible("up"), ElementsAre("hills.png"));
}

TEST_F(Batches, AJobFilesListIsRelativeToIt) {
  folder.write("jobs/list", "../notes.wav\n");
  folder.write("jobs/job.toml", "files-from = 'list'\n[[stage]]\nuse = 'convert'\noutput = 'out/'\n");
  output_of("sigmill run jobs/job.toml");
  output_of("echo hills.png | sigmill run jobs/job.toml --files-from -");
  EXPECT_THAT(listing("jobs/out"), ElementsAre("hills.png", "notes.wav"));
}

TEST_F(Batches, ADryRunTellsWhatWouldHappenAndWritesNothing) {
  output_of("mkdir in; cp hills.png plasmid.fa in; cp notes.wav in/sound.dat; head -c 20 hills.png > in/cut.png");
  const std::vector<std::string> before = listing();
  const Outcome outcome = run("sigmill mean --size 3 in -o out/ --dry-run --report r.json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out, "in/hills.png -> out/hills.png\nin/sound.dat -> out/sound.wav\n");
  EXPECT_THAT(outcome.err, HasSubstr("error: in/cut.png: "));
  EXPECT_THAT(outcome.err, HasSubstr("2 to do, 1 failed, 1 skipped"));
  EXPECT_EQ(listing(), before);
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
  output_of("rm in/cut.png; sigmill mean --size 3 in -o out/; rm out/sound.wav");
  EXPECT_EQ(output_of("sigmill mean --size 3 in -o out/ --dry-run --resume"),
            "in/hills.png: done before\nin/sound.dat -> out/sound.wav\n");
}

TEST_F(Batches, FailFastStopsAndLeavesNoShortTable) {
  make_sounds(6);
  output_of("truncate -s 100 in/02.wav");
  const Outcome outcome = run(job_in("out") + " -j 1 --fail-fast --report r.json");
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("2 done, 1 failed, 0 skipped, 3 not started"));
  EXPECT_THAT(visible("out"), ElementsAre("00.wav", "01.wav"));
  EXPECT_EQ(nlohmann::json::parse(read("r.json"))["inputs"][5]["outcome"], "pending");
}

TEST_F(Batches, AReportHoldsTheJobVersionsAndEachOutcome) {
  output_of("mkdir in; cp notes.wav plasmid.fa in; head -c 3000 hills.png > in/cut.png");
  EXPECT_EQ(run("sigmill gain --by 20 then mean --size 3 in -o out/ --report r.json -j 2").status, 1);
  const nlohmann::json report = nlohmann::json::parse(read("r.json"));
  EXPECT_EQ(report["version"], 1);
  EXPECT_EQ("sigmill " + report["versions"]["sigmill"].get<std::string>() + "\n", output_of("sigmill --version"));
  EXPECT_EQ(report["job"]["threads"], 2);
  EXPECT_EQ(report["job"]["stage"][1]["border"], "mirror");
  EXPECT_EQ(report["job"]["stage"][1]["output"], "out/");
  const nlohmann::json& inputs = report["inputs"];
  EXPECT_THAT(inputs[0]["error"].get<std::string>(), HasSubstr("cut short"));
  EXPECT_EQ(inputs[1]["outputs"][0]["path"], "out/notes.wav");
  EXPECT_THAT(inputs[1]["warnings"][0].get<std::string>(), HasSubstr("clipped"));
  EXPECT_GT(inputs[1]["seconds"], 0);
  EXPECT_EQ(inputs[2]["outcome"], "skipped");
  EXPECT_EQ(report["summary"]["failed"], 1);
  expect_refusal("sigmill convert --report *.wav -o out/", 2, "no report");
  expect_refusal("sigmill match -p A plasmid.fa -o r.json --report r.json", 2, "two outputs");
  expect_refusal("sigmill match -p A plasmid.fa --report -", 2, "standard output");
}

TEST_F(Batches, AnOutputThatIsAnInputIsRefusedThroughAnyLink) {
  make_sounds(2);
  folder.write("logs/a.csv", "level\n1\n2\n");
  output_of("mkdir soft hard twice; ln -s ../in/01.wav soft/00.wav; ln in/01.wav hard/00.wav; ln -s in alias");
  output_of("ln -s a twice/00.wav; ln -s b twice/01.wav; ln -s c twice/a; ln -s c twice/b");
  for (const std::string output : {"in/", "alias/", "soft/", "hard/", "in/../in/{stem}.wav"}) {
    expect_refusal("sigmill convert in -o '" + output + "'", 2, "also an input");
  }
  expect_refusal("sigmill convert in -o twice/", 2, "would both be written");
  expect_refusal("sigmill convert in -o 'out/{page}.wav'", 2, "would both be written");
  expect_refusal("sigmill spectrum logs -o logs/a.csv", 2, "also an input");
  expect_refusal("sigmill convolve --kernel room.wav notes.wav -o room.wav", 2, "also an input");
  expect_refusal("cd in; ls ../plasmid.fa | sigmill match -p A --files-from - -o ../plasmid.fa --format tsv", 2,
                 "also an input");
}

TEST_F(Batches, AScanSkipsItsOwnOutputsButNotAnOriginalOfTheSameName) {
  make_sounds(2);
  const std::string line = "sigmill convert in -o in/ --format flac";
  output_of("sigmill convert notes.wav -o in/01.flac");
  expect_refusal(line, 2, "also an input");
  output_of("rm in/01.flac; " + line + "; " + line);
  const std::string pages = "sigmill spectrogram --size 64 --segment 50ms 'in/*[vy]' -o 'in/{stem}-s.npy'";
  output_of(pages);
  const std::vector<std::string> once = listing();
  output_of(pages);
  EXPECT_EQ(listing(), once);
}

TEST_F(Batches, LoopsOfLinksEnd) {
  make_sounds(1);
  output_of(
      "cd in; ln -s . self; ln -s .. up; ln -s loop loop; ln -s gone dangling; "
      "for a in {a..n}; do mkdir $a; for b in {a..n}; do ln -s ../$b $a/$b; done; done");
  output_of("timeout 60 sigmill convert in -o out/");
  EXPECT_THAT(listing("out"), ElementsAre("00.wav"));
}

TEST_F(Batches, AwkwardNamesStayText) {
  const std::vector<std::string> names = {"a b",   "'q\"",     "line\nbreak", "$(touch ran)",
                                          "-dash", "\xff\xfe", "\x1b[2J%41",  "=1+1"};
  for (const std::string& name : names) folder.write("in/" + name + ".fa", ">r\nACGT\n");
  folder.write("in/\x1b[31m\xff.fa", "@cut\nAC\n");
  const std::string line = "cd in; sigmill match -p CG . --report ../r.json -o ../hits.";
  const Outcome outcome = run(line + "json");
  EXPECT_THAT(outcome.err, HasSubstr("\\x1b[31m\\xff.fa"));
  EXPECT_THAT(outcome.err, Not(HasSubstr("\x1b")));
  EXPECT_EQ(nlohmann::json::parse(read("hits.json")).size(), 2 * names.size());
  EXPECT_EQ(nlohmann::json::parse(read("r.json"))["inputs"].back()["input_hex"], "2e2ffffe2e6661");
  const std::string table = read("hits.json");
  EXPECT_THAT(run(line + "json --resume").err, HasSubstr("0 done, 8 done before, 1 failed"));
  EXPECT_EQ(read("hits.json"), table);
  EXPECT_EQ(run(line + "tsv; wc -l < ../hits.tsv").out, "17\n");
  EXPECT_THAT(output_of("cd in; sigmill match -p CG =1+1.fa -o - --format csv -- -dash.fa"), HasSubstr(",'=1+1.fa\n"));
  EXPECT_FALSE(std::filesystem::exists(folder / "in/ran"));
}

TEST_F(Batches, NoNameLeadsOutOfTheFolder) {
  output_of("mkdir in; cp hills.png in/...png; cp hills.png in/..png");
  output_of("sigmill convert in/...png in/..png -o 'out/deep/{stem}/a.png'");
  output_of("sigmill convert in/..png -o 'out/deep/.{stem}/b.png'");
  EXPECT_THAT(listing("out"), ::testing::Each(StartsWith("deep/")));
}

TEST_F(Batches, ATerminalGetsABarAndAPipeGetsNone) {
  make_sounds(3);
  const std::string shown = output_of("TERM=xterm script -qec 'sigmill convert in -o out/' /dev/null");
  EXPECT_THAT(shown, HasSubstr("] 0/3 files"));
  EXPECT_THAT(shown, HasSubstr("\r\x1b[Ksigmill: 3 done, 0 failed"));
  EXPECT_THAT(run("sigmill convert in -o out/").err, StartsWith("sigmill: 3 done, 0 failed"));
  EXPECT_EQ(describe_progress({.total = 1000, .pending = 750, .recalled = 200, .failed = 2}, 10),
            "250/1000 files, 2 failed, 5.0 files/s, 2 min 30 s left");
}

TEST_F(Batches, RunsOverOtherInputsShareAFolderAndItsJournal) {
  make_sounds(12);
  const std::string line = "ls in/* | xargs -P 3 -n 2 sigmill convert -o out/";
  output_of(line);
  EXPECT_EQ(visible("out").size(), 12);
  EXPECT_EQ(output_of(line + " --resume 2>&1 | grep -c ' 0 done, 2 done before'"), "6\n");
}

TEST_F(Batches, ADescriptorIsAppendedToAndNotReplaced) {
  folder.write("log", "kept\n");
  output_of("sigmill stats hills.png -o /dev/fd/3 3>>log && sigmill stats hills.png -o /dev/stderr 2>>log");
  const std::string table = output_of("sigmill stats hills.png");
  EXPECT_EQ(read("log"), "kept\n" + table + table);
  expect_refusal("sigmill stats hills.png -o /dev/fd/3 3>&-", 1, "cannot open it");
}

TEST_F(Batches, PipesThatDoNotBlockAreWaitedFor) {
  // The flag that dd sets stays on the pipe.
  EXPECT_EQ(output_of("(sleep 0.2; cat dawn.wav) | (dd iflag=nonblock oflag=nonblock count=0 status=none; "
                      "sigmill convert - -o -) | (sleep 0.4; cksum)"),
            output_of("sigmill convert dawn.wav -o - | cksum"));
}

}  // namespace
}  // namespace sigmill::test
