"""Awkward inputs against ordinary ones of the same size: whole commands on one thread, best of several turns."""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

SIGMILL = Path(__file__).resolve().parents[2] / "build/bin/sigmill"
SAMPLES = 10**6


def write_inputs(folder):
    random = np.random.default_rng(1)
    noise = random.standard_normal(SAMPLES)
    at = np.arange(SAMPLES)
    image = random.random((1000, 1000))
    holes = image.copy()
    holes[100::200, 100::200] = -3.4e38
    arrays = {
        "noise": noise,
        "spike": np.where(at == SAMPLES // 2, 1e37, noise),
        "decay": noise * 10.0 ** (-30 * at / SAMPLES),
        "pulses": np.exp(-(((at % 250_000 - 125_000) / 8000.0) ** 2)),
        "image": image,
        "holes": holes,
        "kernel": random.random((201, 201)) / 201**2,
        "square": random.random((700, 700)),
        "row": random.random((1, 490_000)),
    }
    for name, array in arrays.items():
        np.save(folder / f"{name}.npy", array.astype(np.float32))
    reads = np.frombuffer(b"ACGT", np.uint8)[random.integers(0, 4, (100_000, 50))]
    (folder / "reads.fa").write_bytes(b"".join(b">r\n" + read.tobytes() + b"\n" for read in reads))
    (folder / "record.fa").write_bytes(b">r\n" + reads.tobytes() + b"\n")


def best_times(folder, *commands):
    best = [float("inf")] * len(commands)
    started = time.perf_counter()
    while time.perf_counter() - started < 2:
        for index, command in enumerate(commands):
            start = time.perf_counter()
            subprocess.run([SIGMILL, "-q", "-j", "1", *command.split(), "-o", "out.npy"], cwd=folder, check=True)
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def main():
    rows = [
        *(("gaussian --sigma 10000", f"{name}.npy", "noise.npy", 5) for name in ("spike", "decay", "pulses")),
        ("convolve --kernel kernel.npy --as image", "holes.npy", "image.npy", 5),
        ("--size 30001 noise.npy", "despike", "median", 10),
        ("gaussian --sigma 30 --as image", "row.npy", "square.npy", 3),
        ("median --size 101 --as image", "row.npy", "square.npy", 3),
        ("spectrum", "reads.fa", "record.fa", 4),
    ]
    print("| Work | Awkward | Ordinary | Times as long | At most |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name))
        for work, *sides, most in rows:
            commands = [f"{side} {work}" if work.startswith("-") else f"{work} {side}" for side in sides]
            awkward, ordinary = best_times(name, *commands)
            cells = [f"{side}, {1000 * took:.0f} ms" for side, took in zip(sides, (awkward, ordinary), strict=True)]
            print(f"| `{work}` | {' | '.join(cells)} | {awkward / ordinary:.1f} | {most} |", flush=True)


if __name__ == "__main__":
    main()
