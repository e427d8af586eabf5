#!/usr/bin/env bash
# Start-up time, and an hour of audio through a chain: its memory, and its bytes at each thread count.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

mapfile -t libraries < <(readelf -d "$(command -v sigmill)" | sed -n 's/.*(NEEDED).*\[\(.*\)\]/-l:\1/p')
echo 'int main() {}' | g++ -x c++ - -o empty -Wl,--no-as-needed "${libraries[@]}"
start_table
RUNS=200 NO_SHELL=1 versus '--version' 'an empty program with the same libraries' 0.5 'sigmill --version' ./empty

echo
sox -R -n -r 48000 -c 2 -b 16 minute.wav synth 60 pinknoise sine 100-8000 vol 0.5
sox minute.wav hour.wav repeat 59
for threads in 1 2 8; do
  measure "an hour of stereo, gaussian then median, -j $threads" \
    sigmill gaussian --sigma 40 'then' median --size 5 hour.wav -j "$threads" -o "$threads.wav"
  cmp 1.wav "$threads.wav"
  ((threads == 1)) || rm "$threads.wav"
done
echo 'The three outputs have the same bytes.'

echo
sox minute.wav first.wav repeat 9
sox first.wav second.wav reverse
measure 'combine of two ten-minute recordings, -j 2 (target: 60 MB)' sigmill combine -q --with second.wav first.wav -j 2 -o mix.wav
measure 'the last second of the hour' sigmill trim --start 3599s hour.wav -o end.wav
