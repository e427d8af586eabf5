"""A span of one hour over uneven rows: the filters in memory against pandas, and the command against polars.

Both sides of a ratio take turns, and each keeps its best time. ROWS and RUNS change the work.
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

os.environ["POLARS_MAX_THREADS"] = "2"

import numpy as np
import pandas as pd
import polars as pl

ROOT = Path(__file__).resolve().parents[2]
ROWS = int(os.environ.get("ROWS", "10000000"))
RUNS = int(os.environ.get("RUNS", "3"))
FILTER = ctypes.CDLL(str(ROOT / "build/tests/libspan_calls.so")).filter_by_span

# A reading about every second, so that an hour holds about 3,600 of them.
RANDOM = np.random.default_rng(0)
TIMES = np.datetime64("2024-01-01", "ms") + RANDOM.exponential(1000, ROWS).astype("int64").cumsum()
VALUES = (20 + RANDOM.normal(0, 3, ROWS)).round(3)


def seconds_of(call, output):
    Path(output).unlink(missing_ok=True)  # To replace a file, ext4 waits for the disk.
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def versus(work, peer, target, ours, theirs):
    """`theirs` holds the peer's ways to do it, of which the quickest counts."""
    best = np.min(
        [[seconds_of(ours, "ours.csv"), *(seconds_of(call, "theirs.csv") for call in theirs)] for _ in range(RUNS)],
        axis=0,
    )
    ratio = best[1:].min() / best[0]
    times = f"{best[0] * 1000:.0f} ms | {best[1:].min() * 1000:.0f} ms"
    print(f"| {work} | {peer} | {times} | {ratio:.2f} | {target}{', missed' if ratio < target else ''} |", flush=True)


def in_memory():
    series = pd.Series(VALUES, index=TIMES)
    for stage, target in ("mean", 3), ("median", 10):

        def ours(stage=stage):
            out = np.empty(ROWS)
            size, rows = ctypes.c_int64(3_600_000), ctypes.c_size_t(ROWS)
            FILTER(stage == "median", 1, size, rows, TIMES.view("int64").ctypes, VALUES.ctypes, out.ctypes)
            return out

        def theirs(stage=stage):
            return getattr(series.rolling("1h"), stage)()

        start = series[:100_000].rolling("1h")
        expected = start.mean() if stage == "mean" else start.quantile(0.5, interpolation="higher")
        np.testing.assert_allclose(ours()[:100_000], expected, rtol=1e-12)
        versus(f"{stage}, in memory, one thread", f"pandas {pd.__version__}", target, ours, [theirs])


def with_polars_on_epochs(stage, engine):
    """It is told the types, and that the times are sorted; its import is not timed."""
    frame = pl.scan_csv("log.csv", schema={"time": pl.Int64, "value": pl.Float64})
    rolled = getattr(pl.col("value"), f"rolling_{stage}_by")("time", "3600000i")
    frame.set_sorted("time").with_columns(rolled).sink_csv("theirs.csv", engine=engine)


def with_polars_on_dates(stage, engine):
    """It is told the format of the dates, and writes them as they were typed."""
    frame = pl.scan_csv("log.csv", schema={"time": pl.String, "value": pl.Float64})
    times = pl.col("time").str.to_datetime("%Y-%m-%dT%H:%M:%S%.3f", time_unit="ms", cache=False).set_sorted()
    frame.with_columns(getattr(pl.col("value"), f"rolling_{stage}_by")(times, "1h")).sink_csv(
        "theirs.csv", engine=engine
    )


def from_csv_to_csv(stage, is_epoch):
    pl.DataFrame({"time": TIMES.view("int64") if is_epoch else TIMES, "value": VALUES}).write_csv("log.csv")
    line = f"{stage} -j 2 --size 1h --align trailing log.csv -o ours.csv"
    ours = partial(subprocess.run, [ROOT / "build/bin/sigmill", *line.split()], check=True)
    theirs = [
        partial(with_polars_on_epochs if is_epoch else with_polars_on_dates, stage, engine)
        for engine in ("streaming", "in-memory")
    ]
    work = f"{stage}, CSV to CSV, {'epoch milliseconds' if is_epoch else 'ISO dates'}, two threads"
    versus(work, f"polars {pl.__version__}", 1, ours, theirs)
    if stage == "mean":
        # Unlike pandas, polars looks ahead to the other rows of the same time.
        last = np.append(np.diff(TIMES) > np.timedelta64(0), True)
        results = [pl.read_csv(name, columns=["value"])["value"].filter(last) for name in ("ours.csv", "theirs.csv")]
        np.testing.assert_allclose(*results, rtol=1e-9)


PARTS = {
    "memory": in_memory,
    "dates": partial(from_csv_to_csv, "mean", is_epoch=False),
    "epochs": partial(from_csv_to_csv, "mean", is_epoch=True),
    "median": partial(from_csv_to_csv, "median", is_epoch=False),
}

if __name__ == "__main__":
    print(f"\n| {ROWS:,} rows | Peer | Ours | Peer's | Ratio | Target |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()
