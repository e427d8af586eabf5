// sigmill submit, with a stand-in for sbatch. tests/slurm_test.sh runs it on a real cluster.
#include "tests/support/shell.h"

namespace sigmill::test {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

/// Keeps the arguments and script of job N as N.arguments and N.script, and runs the script at once.
constexpr std::string_view kStandInSbatch = R"(#!/usr/bin/env bash
here=$(dirname "$0")
id=$(($(ls "$here" | grep -c script) + 1))
if [[ $id == "$REFUSED_JOB" ]]; then printf 'sbatch: error: no such partition\nsbatch: error: refused\n' >&2; exit 1; fi
printf '%s\n' "$@" >"$here/$id.arguments"
cat >"$here/$id.script"
tasks=${SBATCH_ARRAY_INX#1-}
for argument; do
  case $argument in
    --array=1-*) tasks=${argument#*1-} ;;
    --output=*) log=${argument#*=} ;;
    --wait) waits=1 ;;
  esac
done
printf 'Welcome to the cluster\n%s;name\n' "$id"
[[ $id != "$CANCELLED_JOB" ]] || exit 0
cd /
export SLURM_JOB_ID=$id SLURM_ARRAY_JOB_ID=$id SLURM_CPUS_ON_NODE=2
logs=${log%/*}
if [[ $logs == *\\* ]]; then logs=${logs//\\\\/\\}; else logs=${logs//%%/%}; fi
name=${log##*/}
name=${name/\%[Aj]/$id}
for ((task = ${tasks:-1}; task > 0; --task)); do
  SLURM_ARRAY_TASK_ID=$task bash "$here/$id.script" &>>"$logs/${name/\%a/$task}"
  status=$?
done
exit $((waits ? status : 0))
)";

class Submit : public ShellTest {
 protected:
  Submit() {
    std::filesystem::permissions(slurm.write("sbatch", kStandInSbatch), std::filesystem::perms::owner_all);
    output_of("mkdir in && for n in 1 2 3; do cp plasmid.fa in/$n.fa; done");
  }

  std::string on_cluster(const std::string& line) const {
    return "PATH='" + slurm.path().string() + "':$PATH\n" + line;
  }
  std::string kept(const std::string& name) const { return read_file(slurm / name); }
  bool submitted() const { return std::filesystem::exists(slurm / "1.script"); }

  ScratchFolder slurm;
};

TEST_F(Submit, WaitFailsIfTheMergeWasCancelled) {
  const Outcome outcome = run(on_cluster("CANCELLED_JOB=2 sigmill submit --tasks 2 --wait gc in -o all.tsv"));
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("job 2 ended before it could merge"));
}

TEST_F(Submit, AnArrayAndItsMergeGiveWhatOneRunGives) {
  const Outcome outcome = run(on_cluster(
      "sigmill -j 3 submit --tasks 2 --partition p --time 1:00 --mem 1G --account a --sbatch=--qos=long --sbatch -H "
      "run sequence.toml in --set match.output=all.tsv --set match.pattern=GGATC --wait --resume"));
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("job 1 is an array of 2 tasks"), HasSubstr("job 2 merges"),
                                 HasSubstr("/.sigmill-logs/1_*.log")));
  EXPECT_EQ(read("all.tsv"), output_of("sigmill match -p GGATC in"));
  const auto shared = HasSubstr("--partition=p\n--time=1:00\n--mem=1G\n--account=a\n--qos=long\n-H\n");
  EXPECT_THAT(kept("1.arguments"),
              AllOf(shared, HasSubstr("--array=1-2\n"), HasSubstr("--cpus-per-task=3\n"), Not(HasSubstr("--wait"))));
  EXPECT_THAT(kept("2.arguments"), AllOf(shared, HasSubstr("--dependency=afterany:1\n"), Not(HasSubstr("--cpus"))));
  EXPECT_THAT(kept("1.script"), AllOf(HasSubstr(" --resume"), HasSubstr(" --threads=3"), Not(HasSubstr("SLURM_CPUS"))));
}

TEST_F(Submit, OnlyWaitReturnsTheStatusOfTheMerge) {
  const std::string line = "sigmill submit --tasks 2 --logs 100%j match -p GAATTC in hills.png -o all.tsv";
  EXPECT_EQ(run(on_cluster(line)).status, 0);
  const Outcome outcome = run(on_cluster(line + " --wait"));
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("job 4 ended with status 1"));
  EXPECT_THAT(read("100%j/3_2.log"), HasSubstr("hills.png"));
}

TEST_F(Submit, NamesStayText) {
  const std::string odd = R"(odd=$'-a b\'"\\ $(touch hit) `touch hit` %j!\r\n#SBATCH --hold\n\xff\x01f'; )";
  output_of(on_cluster(odd + R"(mkdir -- "$odd" && cd -- "$odd" && cp -- ../hills.png "$odd.png" &&
      sigmill submit --tasks 2 --wait --logs "$odd" mean --size 3 -o "$odd.d/" -- "$odd.png" ../hills.png &&
      sigmill mean --size 3 ../hills.png -o local.png && cmp -- local.png "$odd.d/$odd.png")"));
  EXPECT_EQ(output_of("find . -name hit"), "");
  for (const char* name : {"1.script", "2.script"}) {
    EXPECT_THAT(kept(name), ::testing::MatchesRegex("#![ -~]*\nexec &>[ -~]*\ncd [ -~]*\nexec [ -~]*\n"));
  }
}

TEST_F(Submit, ADryRunPrintsBothCallsAndSubmitsNothing) {
  const std::vector<std::string> before = listing();
  EXPECT_THAT(output_of(on_cluster("sigmill submit --tasks 5 --dry-run run sequence.toml in")),
              AllOf(HasSubstr("--array=1-5"), HasSubstr("--shard=\"$SLURM_ARRAY_TASK_ID/5\" --threads=\"${SLURM_CPUS"),
                    HasSubstr("--merge-shards=5 run sequence.toml in\n"), Not(HasSubstr("--dry-run"))));
  EXPECT_EQ(listing(), before);
  EXPECT_FALSE(submitted());
}

TEST_F(Submit, FaultsAreFoundBeforeAnythingIsSubmitted) {
  const auto refused = [&](const std::string& rest, const std::string& words) {
    expect_refusal(on_cluster("sigmill submit " + rest), 2, words);
  };
  refused("--tasks 2", "a job is needed");
  refused("run sequence.toml in", "needs --tasks");
  refused("--tasks 0 run sequence.toml in", "out of range");
  refused("--tasks 2 run sequence.toml in --shard 1/2", "adds --shard itself");
  refused("--tasks 2 run sequence.toml in --merge-shards 2", "adds --merge-shards itself");
  refused("--tasks 2 --sbatch=--array=1-9 run sequence.toml in", "submit decides that itself");
  refused("--tasks 2 --sbatch=--quiet run sequence.toml in", "keep the job's id");
  refused("--tasks 2 --sbatch=long run sequence.toml in", "would take this for its script");
  refused("--tasks 2 run <(cat sequence.toml) in", "cannot be read on other machines");
  refused("--tasks 2 --logs in/logs run sequence.toml in", "would be found as inputs");
  refused("--tasks 2 --logs in run sequence.toml 'in/*'", "would be found as inputs");
  refused("--tasks 2 match -p GAATTC in", "standard output");
  refused("--tasks 2 match -p GAATTC - -o all.tsv", "standard input");
  refused("--tasks 2 mean --size 3 hills.png notes.wav -o one.png", "one.png");
  EXPECT_FALSE(submitted());
}

TEST_F(Submit, AMissingOrFailingSbatchIsOneError) {
  const std::string line = " submit --tasks 2 run sequence.toml in";
  expect_refusal("program=$(command -v sigmill); PATH=/nowhere \"$program\"" + line, 1, "sbatch is not on the PATH");
  expect_refusal(on_cluster("REFUSED_JOB=1 sigmill" + line), 1, "no such partition; sbatch: error: refused");
  EXPECT_FALSE(std::filesystem::exists(folder / ".sigmill-logs"));
}

TEST_F(Submit, ARefusedMergeCanBeDoneByHand) {
  const Outcome outcome = run(on_cluster("REFUSED_JOB=2 sigmill submit --tasks 2 match -p GAATTC in -o 'a ll.tsv'"));
  EXPECT_EQ(outcome.status, 1);
  const std::string lead = "run this here: ";
  ASSERT_THAT(outcome.err, HasSubstr(lead));
  output_of(outcome.err.substr(outcome.err.find(lead) + lead.size()));
  EXPECT_EQ(read("a ll.tsv"), output_of("sigmill match -p GAATTC in"));
}

TEST_F(Submit, TheEnvironmentMakesNoArrayOfTheMerge) {
  output_of(on_cluster("SBATCH_ARRAY_INX=1-3 sigmill submit --tasks 2 match -p GAATTC in -o all.tsv"));
  EXPECT_EQ(output_of("grep -c ' merged, ' .sigmill-logs/2-merge.log"), "1\n");
}

TEST_F(Submit, AParentMayIgnoreTheEndOfChildren) {
  output_of(on_cluster("env --ignore-signal=CHLD sigmill submit --tasks 2 --wait match -p GAATTC in -o all.tsv"));
  EXPECT_EQ(read("all.tsv"), output_of("sigmill match -p GAATTC in"));
}

}  // namespace
}  // namespace sigmill::test
