#!/usr/bin/env bash
# Runs `sigmill submit` on a real Slurm cluster of two nodes, which lives in a scratch folder and in namespaces of its
# own: it has no network but lo, and no daemon can outlive this script. ./dev test-slurm starts it, as root.
set -euo pipefail
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/..")
if [[ ${1:-} != --inside ]]; then
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  unshare --net --uts --pid --fork --kill-child --mount-proc "$root/tests/slurm_test.sh" --inside "$scratch"
  exit
fi
state=$2
PATH=$root/build/bin:$PATH:/usr/sbin
unset "${!SLURM_@}" "${!SBATCH_@}"
export SLURM_CONF=$state/slurm.conf

fail() {
  echo "slurm_test: $1" >&2
  tail -n 15 "$state"/{.,50%j}/*.log .sigmill-logs/* >&2 || true
  exit 1
}

wait_until() {
  local deadline=$((SECONDS + 120))
  until "$@"; do
    ((SECONDS < deadline)) || fail "gave up waiting until: $*"
    sleep 0.1
  done
}

nodes_are_idle() { [[ $(sinfo --noheader --format '%t %D' 2>/dev/null) == 'idle 2' ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

start_cluster() {
  hostname localhost
  ip link set lo up
  ip address add 127.0.0.2/8 dev lo # With 127.0.0.1 alone, name look-up finds no address.
  cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmctldPidFile=$state/controller.pid
SlurmdSpoolDir=$state/%n
SlurmdPidFile=$state/%n.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
JobCompType=jobcomp/filetxt
JobCompLoc=$state/jobs.txt
SlurmdParameters=config_overrides
SchedulerType=sched/builtin
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0,sched_interval=1
NodeName=one NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=two NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=1
PartitionName=all Nodes=one,two Default=YES
CONF
  mkdir "$state"/{controller,one,two}
  chmod 755 "$state"
  mungekey --create --keyfile "$state/munge.key"
  munged --foreground --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --seed-file "$state/munge.seed" &>"$state/munge.log" &
  wait_until test -S "$state/munge.socket"
  slurmctld -D &>"$state/controller.log" &
  wait_until grep -qs 'Running as primary' "$state/controller.log"
  slurmd -D -N one &>"$state/one.log" &
  slurmd -D -N two &>"$state/two.log" &
  wait_until nodes_are_idle
}

# Six sounds, and a job with a file for each and a table for all.
make_batch() {
  mkdir -p "$1/in"
  cd "$1"
  local n
  for n in {1..6}; do sigmill -q gain --by "0.$n" "$root/samples/notes.wav" -o "in/take $n.wav"; done
  cat >job.toml <<'JOB'
input = "in"

[[stage]]
use = "median"
size = 3
output = "out/{stem}.flac"

[[stage]]
use = "spectrum"
size = 64
output = "out/spectra.csv"
JOB
}

# A file that is written again is renamed into place, and so gets another inode and time.
identities() { stat --format '%n %i %y' out/take\ [12356].flac; }

start_cluster
make_batch "$state/local"
sigmill -q run job.toml

make_batch "$state/"$'it\'s 100%j \\ "odd" $(name)\r\n#SBATCH \xff'
mv 'in/take 4.wav' whole.wav
head -c 30 whole.wav >'in/take 4.wav'
status=0
timeout 300 sigmill submit --tasks 4 --time 5 --wait run job.toml --report out/report.json 2>"$state/submit.log" || status=$?
((status == 1)) || fail "a batch with a damaged input ended with status $status"
grep -q 'take 4.wav' .sigmill-logs/*_*.log || fail "no task's log names the damaged input"
[[ ! -e 'out/take 4.flac' && -s out/spectra.csv && -s out/report.json ]] || fail "the first run wrote: $(ls out)"
for node in one two; do
  grep -q "Name=sigmill .*NodeList=$node " "$state/jobs.txt" || fail "node $node ran no task"
done

before=$(identities)
mv whole.wav 'in/take 4.wav'
sigmill submit --tasks 4 -j 1 --logs "$state/50%j" --resume run job.toml --report out/report.json 2>"$state/submit.log" ||
  fail "the second run was not submitted"
wait_until queue_is_empty
[[ $(squeue --noheader --states COMPLETED --name sigmill-merge) ]] || fail "the second merge failed"
grep -q 'done before' "$state/50%j"/*_1.log || fail "the first task's log does not tell what it kept"
[[ $(identities) == "$before" ]] || fail "--resume did finished inputs again"
diff --recursive --exclude '.*' --exclude report.json out "$state/local/out" || fail "the result is not that of a local run"
echo "slurm_test: passed"
