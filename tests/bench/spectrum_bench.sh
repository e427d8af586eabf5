#!/usr/bin/env bash
# Whole spectrogram and spectrum commands against sox and SciPy, and their memory at ten times the length.
# PARTS picks parts.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

spectrogram() {
  PEER_RUNS=2 versus 'spectrogram to PNG' "$(sox --version | awk '{ print $2, $3 }') spectrogram" 2.5 \
    'sigmill spectrogram -j 2 ten.wav -o ours.png' 'sox ten.wav -n spectrogram -o theirs.png'
}

spectrum() {
  local peer theirs
  peer=$("$python" -c 'import scipy; print("SciPy", scipy.__version__)')
  # Single precision, with each channel in one piece, is SciPy's fastest.
  theirs=$("$python" -m timeit -n 1 -r 2 -u sec -s 'import scipy.io.wavfile, scipy.signal' \
    -s 'x = scipy.io.wavfile.read("ten.wav")[1].T.astype("float32", order="C")' \
    'scipy.signal.welch(x, 48000, nperseg=4096)' | awk '/best of/ { print $6 }')
  row spectrum "$peer welch, the call alone" 10 "$(best_time 'sigmill spectrum -j 2 ten.wav -o ours.csv')" "$theirs"
}

memory() {
  echo
  sox ten.wav hundred.wav repeat 9
  local length
  for length in ten hundred; do
    measure "spectrogram to PNG, $length minutes" sigmill spectrogram -j 2 "$length.wav" -o ours.png
    measure "spectrum, $length minutes" sigmill spectrum -j 2 "$length.wav" -o ours.csv
  done
}

sox -R -n -r 48000 -b 16 -c 2 short.wav synth 10 pinknoise sine 100-12000 gain -6
sox short.wav ten.wav repeat 59
start_table
for part in ${PARTS:-spectrogram spectrum memory}; do "$part"; done
