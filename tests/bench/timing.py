"""What the benchmarks in Python share: both sides of a ratio take turns, and each keeps its best time."""

import re
import subprocess
import sys
import time
import timeit
from pathlib import Path

import numpy as np

RANDOM = np.random.default_rng(0)


def noise(shape, dtype):
    return (RANDOM.random(shape) * (255 if dtype == "uint8" else 65535)).astype(dtype)


def in_turns(timers, seconds=1.0):
    """The best result of each timer."""
    rounds, end = [], time.perf_counter() + seconds
    while len(rounds) < 7 or time.perf_counter() < end:
        rounds.append([timer() for timer in timers])
    return np.min(rounds, axis=0)


def timer(call, calls=1):
    return lambda: timeit.timeit(call, number=calls) / calls


def table(*names):
    print("\n| " + " | ".join(names) + " |\n" + "|---" * len(names) + "|")


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def judged(ratio, is_met):
    return f"{ratio:.2f}" + ("" if is_met else ", missed")


def machine():
    cpu = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    simd = re.search(r"SIMD.*", subprocess.check_output([sys.executable, "-m", "sigmill", "info"], text=True))
    return f"{cpu[1] if cpu else 'CPU unknown'}; {simd[0]}"


def versus(work, peer, target, ours, theirs, runs):
    """Prints a row, for work so long that a few runs must do."""
    our, their = np.min([[timer(call)() for call in (ours, theirs)] for _ in range(runs)], axis=0)
    row(
        work,
        peer,
        f"{our * 1000:.1f} ms",
        f"{their * 1000:.0f} ms",
        f"{their / our:.2f}",
        f"{target}{', missed' if their / our < target else ''}",
    )
