#!/usr/bin/env bash
# The share of the four main commands' CPU time that only one thread can spend, from perf's stacks. The reader, the
# writer and each stage's own turn are serial, but run beside each other; the start runs alone.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

# share WORK ARGUMENTS...: the innermost frame that tells whose work a sample is decides. Waiting threads do not count.
share() {
  rm -f out.*
  sigmill "${@:2}" -q
  rm -f out.*
  perf record --quiet -e cpu-clock -F 2000 --mmap-pages 64M --call-graph dwarf,16384 -o perf.data sigmill "${@:2}" -q -j 2
  perf script -i perf.data -F ip,sym,dso --no-inline 2>/dev/null | awk -v work="$1" '
    BEGIN { RS = ""; FS = "\n" }
    { part = "start"
      for (i = 1; i <= NF; ++i) {
        if ($i ~ /start_for<|StageNode::work/) { part = "parallel"; break }
        if ($i ~ /SourceNode::/) { part = "reader"; break }
        if ($i ~ /SinkNode::/) { part = "writer"; break }
        if ($i ~ /BoundPlan::prepare/) break
        if ($i ~ /StageNode::advance/) { part = "stage"; break }
        if ($i ~ /libtbb\.so/) { part = "waiting"; break }
      }
      ++samples[part] }
    END { all = NR - samples["waiting"]
      slowest = (all - samples["start"]) / 16
      for (part in samples) if (part ~ /reader|writer|stage/ && samples[part] > slowest) slowest = samples[part]
      printf "| %s | %.0f ms | %.0f%% | %.0f%% | %.0f%% | %.0f%% | %.1f |\n", work, all / 2, 100 * samples["start"] / all,
        100 * samples["reader"] / all, 100 * samples["stage"] / all, 100 * samples["writer"] / all,
        all / (samples["start"] + slowest) }'
}

make_large_photo
vips cast noisy.v photo.tif uchar
vips linear noisy.v wide.v 256 0
vips extract_band wide.v grey.v 0
vips cast grey.v grey.tif ushort
make_sounds
gzip -dc "$(dpkg -L smalt-examples | grep -m 1 'chrX.*\.gz$')" >chrX.fa

machine
echo -e '\n| Command | CPU time | Start | Reader | Stage | Writer | Speed-up on 16 cores |\n|---|---|---|---|---|---|---|'
share 'gaussian --sigma 10, 4,096² RGB TIFF' gaussian --sigma 10 photo.tif -o out.tif
share 'median --size 15, 4,096² 16-bit TIFF' median --size 15 grey.tif -o out.tif
share 'convolve, 96,000 taps, ten minutes of WAV' convolve --kernel hall.wav take.wav -o out.wav
share 'match, 19 symbols, 3 mismatches, chromosome X' match -p GTGYCAGCMGCCGCGGTAA -m 3 chrX.fa -o out.tsv
