#!/usr/bin/env bash
# The running median against SciPy, whole median commands against OpenCV and vips, and their memory.
# PARTS picks parts.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"
time_call=$root/build/tests/time_call

signals() {
  local peer size_and_target size theirs
  peer=$("$python" -c 'import numpy, scipy; numpy.random.default_rng(1).normal(size=10**7).tofile("noise.f64"); print("SciPy", scipy.__version__)')
  for size_and_target in 5:15 31:4 1001:2 100001:2; do
    size=${size_and_target%:*}
    theirs=$("$python" -m timeit -n 1 -r 3 -u sec -s 'import numpy, scipy.ndimage; x = numpy.fromfile("noise.f64"); y = x.copy()' \
      "scipy.ndimage.median_filter(x, $size, output=y, mode='nearest')" | awk '/best of/ { print $6 }')
    row "10^7 doubles, window $size" "$peer" "${size_and_target#*:}" "$("$time_call" running "$size" noise.f64)" "$theirs"
  done
}

# noisy_photo SIDE: leaves an enlarged photograph with noise of 3% of the range as u8.tif, u16.tif and f32.tif.
noisy_photo() {
  local photo=${SIGMILL_TEST_DATA:-}/photos/camera.png
  [[ -f $photo ]] || photo=$root/samples/hills.png
  vips thumbnail "$photo" large.v "$1" --height "$1" --size force
  vips extract_band large.v grey.v 0
  vips gaussnoise noise.v "$1" "$1" --mean 0 --sigma 7.65 --seed 2
  vips add grey.v noise.v f32.tif
  vips cast f32.tif u8.tif uchar
  vips linear f32.tif wide.v 257 0
  vips cast wide.v u16.tif ushort
}

commands() {
  noisy_photo 4096
  vips rawsave u8.tif photo.u8
  row '4,096² TIFF to .npy, 8-bit, size 7, 1 thread' 'cv::medianBlur alone' 5 \
    "$(best_time 'sigmill median --size 7 -j 1 u8.tif -o out.npy')" "$("$time_call" opencv 7 photo.u8)"
  row '4,096² TIFF to .npy, float, size 31, 1 thread' 'cv::medianBlur alone, 8-bit' 0.222 \
    "$(RUNS=2 best_time 'sigmill median --size 31 -j 1 f32.tif -o out.npy')" "$("$time_call" opencv 31 photo.u8)"
  noisy_photo 2048
  PEER_RUNS=1 versus '2,048² TIFF to TIFF, 16-bit, size 15, 2 threads' "$(vips --version) rank" 40 \
    'sigmill median --size 15 -j 2 u16.tif -o ours.tif' 'VIPS_CONCURRENCY=2 vips rank u16.tif theirs.tif 15 15 112'
  sigmill diff ours.tif theirs.tif >/dev/null
}

memory() {
  echo
  local height
  for height in 2048 16384; do
    vips gaussnoise tall.tif 1024 "$height" --seed 3
    measure "float, size 101, 1,024 x $height, 2 threads" sigmill median --size 101 -j 2 tall.tif -o out.npy
  done
}

start_table
for part in ${PARTS:-signals commands memory}; do "$part"; done
