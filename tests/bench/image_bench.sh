#!/usr/bin/env bash
# Whole commands on images against vips and OpenCV, and the memory of a chain on a huge TIFF. PARTS picks parts.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

against_vips() {
  local format_and_target format
  for format_and_target in tif:3 png:1.5; do
    format=${format_and_target%:*}
    vips cast noisy.v "photo.$format" uchar
    PEER_RUNS=2 versus "4,096² RGB, σ 10, .$format to .$format, 2 threads" "$(vips --version) gaussblur" "${format_and_target#*:}" \
      "sigmill gaussian --sigma 10 -j 2 photo.$format -o ours.$format" \
      "VIPS_CONCURRENCY=2 vips gaussblur photo.$format theirs.$format 10 --min-ampl 0.011"
  done
}

against_opencv() {
  vips extract_band noisy.v grey.tif 0
  vips rawsave grey.tif grey.f32
  row '4,096² float, σ 30, TIFF to .npy, 1 thread' 'cv::GaussianBlur alone' 10 \
    "$(best_time 'sigmill gaussian --sigma 30 -j 1 grey.tif -o out.npy')" "$("$root/build/tests/time_call" gaussian 30 grey.f32)"
}

commands() {
  make_large_photo
  against_vips
  against_opencv
  stat -c %s ours.png theirs.png | xargs | awk '{ printf "\nOur PNG is %.3f times the size of vips'\''s (target: at most 1.1)\n", $1 / $2 }'
}

memory() {
  echo
  vips gaussnoise patch.v 1000 1000 --mean 30000 --sigma 5000 --seed 3
  vips cast patch.v levels.v ushort
  vips replicate levels.v huge.tif 20 20
  measure '20,000² 16-bit, gaussian then median, 2 threads (target: 300 MB)' \
    sigmill gaussian --sigma 10 'then' median --size 7 -j 2 huge.tif -o out.tif
}

start_table
for part in ${PARTS:-commands memory}; do "$part"; done
