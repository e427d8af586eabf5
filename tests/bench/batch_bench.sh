#!/usr/bin/env bash
# Folders of small PNGs against vips and a loop of OpenCV calls, the gain from a second thread, and the cost of each
# further file. FILES [10000] scales every count, and PARTS picks parts.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

files=${FILES:-10000}
photo=${SIGMILL_TEST_DATA:-}/photos/astronaut.png
[[ -f $photo ]] || photo=$root/samples/hills.png

# generate FOLDER COUNT SIDE CHANNELS, unless the folder is there.
generate() {
  [[ -d $1 ]] || "$root/build/tests/generate_photos" "$photo" "$@" 2>generate.log || { cat generate.log >&2 && return 1; }
}

# time_into FOLDER COMMAND: the wall time of one run into an empty folder, with nothing left for the disk to write.
time_into() {
  rm -rf "$1"
  mkdir "$1"
  sync -f .
  RUNS=1 best_time "$2"
}

# time_ours FOLDER THREADS
time_ours() { time_into ours "sigmill gaussian --sigma 2 -j $2 $1 -o ours/"; }

mean_kilobytes() { find "$1" -type f -printf '%s\n' | awk '{ sum += $1 } END { printf "%.1f kB", sum / NR / 1000 }'; }

# against_opencv FOLDER WORK OUR_SECONDS
against_opencv() {
  local theirs
  theirs=$(time_into theirs "'$root/build/tests/opencv_loop' 2 2 $1 theirs")
  row "$2" 'a loop of cv::imread, GaussianBlur and imwrite' 1.5 "$3" "$theirs"
  echo "A file of $1: $(mean_kilobytes "$1") in, ours $(mean_kilobytes ours), OpenCV's $(mean_kilobytes theirs)" >>notes.txt
}

# against_vips WORK OUR_SECONDS. With a process on each core, threads within vips would only slow it.
against_vips() {
  local subset=$(((files + 19) / 20)) theirs
  seq -f '%06.0f.png' 0 $((subset - 1)) >subset.txt
  theirs=$(time_into theirs \
    'VIPS_CONCURRENCY=1 xargs -a subset.txt -P2 -I{} vips gaussblur rgb/{} theirs/{} 2 --min-ampl 0.011')
  row "$1" "xargs -P2 $(vips --version) gaussblur, scaled from $subset files" 20 "$2" \
    "$(awk "BEGIN { print $theirs * $files / $subset }")"
  echo "A file of rgb, among the first $subset: vips's $(mean_kilobytes theirs)" >>notes.txt
}

rgb() {
  local work="$files RGB PNGs of 256², σ 2, 2 threads" one two
  generate rgb "$files" 256 3
  one=$(time_ours rgb 1)
  two=$(time_ours rgb 2)
  against_vips "$work" "$two"
  against_opencv rgb "$work" "$two"
  row "$work" 'our 1 thread' 1.8 "$two" "$one"
  rm -r rgb
}

grey() {
  local ours
  generate grey "$files" 256 1
  ours=$(time_ours grey 2)
  against_opencv grey "$files grey PNGs of 256², σ 2, 2 threads" "$ours"
}

large() {
  vips gaussnoise noise.v 4096 16384 --mean 30000 --sigma 5000 --seed 3
  vips cast noise.v large.tif ushort
  local one two
  one=$(time_into ours 'sigmill median --size 101 -j 1 large.tif -o ours/')
  two=$(time_into ours 'sigmill median --size 101 -j 2 large.tif -o ours/')
  row '4,096 by 16,384, 16-bit TIFF, median of size 101, 2 threads' 'our 1 thread' 1.8 "$two" "$one"
}

growth() {
  local count
  for count in "$files" $((10 * files)); do
    generate "tiny$count" "$count" 8 1
    sync -f .
    /usr/bin/time -a -o growth.txt -f "$count %e %M" sigmill gaussian --sigma 2 -j 2 -q "tiny$count" -o "out$count/"
  done
  awk '{ printf "%d PNGs of 8²: %.0f µs a file, %.1f MB\n", $1, $2 / $1 * 1e6, $3 * 1.024 / 1000 }
    NR == 2 { printf "Memory grows by %.0f bytes a file\n", ($3 - peak) * 1024 / ($1 - count) }
    { count = $1; peak = $3 }' growth.txt >>notes.txt
}

start_table
echo >notes.txt
for part in ${PARTS:-rgb grey large growth}; do "$part"; done
cat notes.txt
