#!/usr/bin/env bash
# Commands that do little but read and write, against a plain copy of the file. Each run makes a new file.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

make_sounds
vips gaussnoise noise.v 4096 4096 --seed 2
vips copy noise.v floats.tif

start_table
export RUNS=15 NO_SHELL=1
for file in take.wav floats.tif; do
  BEFORE="rm -f out.${file#*.}" versus "convert, $(($(stat -c %s $file) / 1000000)) MB .${file#*.}" 'dd bs=1M' 0.8 \
    "sigmill convert -j 2 $file -o out.${file#*.}" "dd bs=1M if=$file of=out.${file#*.}"
done
PEER_RUNS=3 versus 'stats, ten minutes of stereo' 'sox stats' 1 'sigmill stats -j 2 take.wav' 'sox take.wav -n stats'
