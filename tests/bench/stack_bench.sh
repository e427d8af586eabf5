#!/usr/bin/env bash
# A median stack against NumPy's call alone, and the memory that a stack far past the budget takes.
# shellcheck source=tests/bench/common.sh
source "$(dirname "$0")/common.sh"

cat >frames.py <<'PYTHON'
import os, time, numpy
random = numpy.random.default_rng(1)
scene = random.integers(2000, 60000, (2048, 2048))
frames = numpy.stack([(scene + random.normal(0, 300, scene.shape)).astype(numpy.uint16) for _ in range(50)])
for index in range(500):
    if index < 50:
        numpy.save(f"few/{index:03}.npy", frames[index])
    os.link(f"few/{index % 50:03}.npy", f"many/{index:03}.npy")
times = []
for _ in range(3):
    start = time.perf_counter()
    median = numpy.median(frames, axis=0)
    times.append(time.perf_counter() - start)
numpy.save("numpy.npy", median)
print(min(times), numpy.__version__)
PYTHON
mkdir few many
read -r theirs version < <("$python" frames.py)
sigmill -q convert few -o tiffs/ --format tiff --compression none
sync -f .

start_table
row 'median of 50 TIFFs of 2,048², 16-bit, whole command, 2 threads' "numpy.median $version, the call alone" 10 \
  "$(best_time 'sigmill stack -j 2 tiffs -o ours.tif')" "$theirs"
echo
sigmill stack tiffs -o ours.npy
sigmill diff ours.npy numpy.npy >/dev/null
measure '500 such frames under --max-memory 200M' sigmill stack -j 2 --max-memory 200M many -o many.npy
sigmill diff many.npy numpy.npy >/dev/null
