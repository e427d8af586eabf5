# shellcheck shell=bash
# What the benchmarks of whole commands share. Sourcing it moves into a scratch folder, with sigmill on the PATH.
set -euo pipefail
root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
PATH=$root/build/bin:$PATH
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

machine() { echo "$(sed -n 's/^model name\s*: //p' /proc/cpuinfo | head -1); $(sigmill info | grep SIMD)"; }

start_table() {
  machine
  echo -e "\n| Work | Peer | Ours | Peer's | Ratio | Target |\n|---|---|---|---|---|---|"
}

# The best wall time of a command line, in seconds. RUNS says of how many, and BEFORE what precedes each.
best_time() {
  hyperfine --style none --runs "${RUNS:-5}" ${NO_SHELL:+-N} ${BEFORE:+--prepare "$BEFORE"} \
    --export-csv time.csv -n timed "$1" >/dev/null 2>time.log ||
    { cat time.log >&2 && return 1; }
  awk -F, 'NR == 2 { print $7 }' time.csv
}

# row WORK PEER TARGET OUR_SECONDS PEER_SECONDS. The ratio is the peer's time over ours.
row() {
  awk -v work="$1" -v peer="$2" -v target="$3" -v ours="$4" -v theirs="$5" '
    function shown(seconds) { return seconds < 9 ? sprintf("%.4g ms", seconds * 1000) : sprintf("%.1f s", seconds) }
    BEGIN { printf "| %s | %s | %s | %s | %.2f | %s%s |\n", work, peer, shown(ours), shown(theirs), theirs / ours,
      target, (theirs / ours < target ? ", missed" : "") }'
}

# versus WORK PEER TARGET OUR_COMMAND PEER_COMMAND
versus() {
  local ours theirs
  ours=$(best_time "$4")
  theirs=$(RUNS=${PEER_RUNS:-${RUNS:-5}} best_time "$5")
  row "$1" "$2" "$3" "$ours" "$theirs"
}

# measure WORK COMMAND...: prints its wall time and peak memory.
measure() {
  /usr/bin/time -o usage.txt -f '%e %M' "${@:2}" >/dev/null
  awk -v work="$1" '{ printf "%s: %.2f s, %.0f MB\n", work, $1, $2 * 1.024 / 1000 }' usage.txt
}

# Ten minutes of stereo noise, and two seconds of fading noise as an impulse response, quiet enough to clip nothing.
make_sounds() {
  sox -R -r 48000 -c 2 -n -b 16 piece.wav synth 20 pinknoise pinknoise vol 0.3
  sox piece.wav take.wav repeat 29
  sox -R -r 48000 -n -e float -b 32 hall.wav synth 2 whitenoise fade l 0 2 2 vol 0.02
  sox hall.wav -t dat - | awk '!/^;/ { print $2 }' >hall.txt
}

# make_large_photo: leaves an enlarged colour photograph with noise of 3% of the range as noisy.v, in floats.
make_large_photo() {
  local photo=${SIGMILL_TEST_DATA:-}/photos/astronaut.png
  [[ -f $photo ]] || photo=$root/samples/hills.png
  vips thumbnail "$photo" large.v 4096 --height 4096 --size force
  vips gaussnoise noise.v 4096 4096 --mean 0 --sigma 7.65 --seed 2
  vips add large.v noise.v noisy.v
}

# Debian's SciPy predates its fast path for one dimension, so timing against it would flatter us.
# shellcheck disable=SC2034 # The scripts that source this use it.
python=${SIGMILL_PYTHON:-$root/build-venv/bin/python}
