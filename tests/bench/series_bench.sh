#!/usr/bin/env bash
# A moving mean of a CSV against a running sum in awk, and its memory at two lengths.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

rows=${ROWS:-10000000}
awk -v rows="$rows" 'BEGIN { srand(1); print "time,value"
  for (i = 0; i < rows; i++) printf "%d,%.3f\n", i, 100 * rand() }' >long.csv
head -n $((rows / 10 + 1)) long.csv >short.csv
cat >mean.awk <<'AWK'
NR == 1 { print; next }
{ slot = NR % 30; sum += $2 - held[slot]; held[slot] = $2; print $1 "," sum / (NR > 30 ? 30 : NR - 1) }
AWK

mean=(sigmill mean -j 2 --size 30 --align trailing -o ours.csv)
start_table
RUNS=${RUNS:-3} PEER_RUNS=1 versus "moving mean of $rows rows" "$(basename "$(realpath "$(command -v awk)")")" 2 \
  "${mean[*]} long.csv" "LC_ALL=C awk -F, -f mean.awk long.csv >theirs.csv"
echo
measure "$((rows / 10)) rows" "${mean[@]}" short.csv
measure "$rows rows" "${mean[@]}" long.csv
