#!/usr/bin/env bash
# The peak memory of `sigmill fft` on 2^26 points, and how soon a file past the budget is refused.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

points=$((1 << 26))

# peak WORK ARGUMENTS...: the peak over the size of the result, which is 8 bytes a point.
peak() {
  measure "$1" sigmill fft "${@:2}"
  awk -v bytes=$((8 * points)) '{ ratio = $2 * 1024 / bytes
    printf "  %.2f x the result; the target is at most 2.5%s\n", ratio, (ratio > 2.5 ? ", missed" : "") }' usage.txt
}

sox -R -r 48000 -n -b 16 noise.wav synth "${points}s" whitenoise vol 0.5
peak '2^26 real points' noise.wav -o spectrum.npy
peak '2^26 complex points' --inverse spectrum.npy -o back.npy
sigmill diff --relative 1e-6 back.npy noise.wav

refusal='! sigmill fft --max-memory 100M spectrum.npy -o refused.npy'
awk -v seconds="$(best_time "$refusal")" 'BEGIN { printf "refused in %.0f ms\n", seconds * 1000 }'
