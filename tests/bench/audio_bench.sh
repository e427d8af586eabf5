#!/usr/bin/env bash
# Whole commands that filter sound against sox and ffmpeg, and how they grow with its length. PARTS picks parts.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

reverb='convolve --kernel hall.wav -j 2'
lowpass='lowpass --cutoff 4k --taps 1023 -j 2'

commands() {
  local sox_name ffmpeg_name ours
  sox_name="sox $(sox --version | sed 's/.* v//')"
  ffmpeg_name=$(ffmpeg -version | awk 'NR == 1 { sub(/-.*/, "", $3); print $1, $3 }')
  ours=$(best_time "sigmill $reverb take.wav -o ours.wav")
  row '96,000 taps' "$sox_name fir" 8 "$ours" "$(RUNS=1 best_time 'sox -D take.wav theirs.wav fir hall.txt')"
  # afir's default partitions beat its larger ones.
  row '96,000 taps' "$ffmpeg_name afir" 4 "$ours" "$(RUNS=3 best_time "ffmpeg -nostdin -y -i take.wav -i hall.wav \
    -filter_complex_threads 2 -filter_complex afir=gtype=none theirs.wav")"
  PEER_RUNS=2 versus 'lowpass, 1,023 taps' "$sox_name sinc" 5 "sigmill $lowpass take.wav -o ours.wav" \
    'sox -D take.wav theirs.wav sinc -n 1023 -4k'
}

growth() {
  local stage words
  echo -e '\nTargets: under 100 MB; at ten times the length, the same memory and at most eleven times the time'
  sox take.wav long.wav repeat 9
  for stage in "$reverb" "$lowpass"; do
    read -ra words <<<"$stage"
    rm -f ours.wav
    measure "${words[0]}, 10 minutes" sigmill "${words[@]}" -q take.wav -o ours.wav
    rm ours.wav
    measure "${words[0]}, 100 minutes" sigmill "${words[@]}" -q long.wav -o ours.wav
  done
}

make_sounds
start_table
for part in ${PARTS:-commands growth}; do "$part"; done
