"""Ten minutes of stereo: resampling against soxr and sox, denoising against sox, and the envelope against SciPy.

Both sides of a ratio take turns, and each keeps its best time. MINUTES and RUNS change the work, and arguments pick
parts of it by name.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import scipy
import soxr
import timing
from scipy import signal
from scipy.io import wavfile

import sigmill

COMMAND = Path(__file__).resolve().parents[2] / "build/bin/sigmill"
MINUTES = float(os.environ.get("MINUTES", "10"))
RUNS = int(os.environ.get("RUNS", "3"))
SOUND = np.random.default_rng(0).random((round(MINUTES * 60 * 44100), 2), dtype="float32") / 2 - 0.25


versus = partial(timing.versus, runs=RUNS)


def in_memory():
    for rate, target in (48000, 3), (16000, 3), (44101, 1):
        ours = partial(sigmill.resample, to=rate, rate=44100, axes="tc", threads=1)
        theirs = partial(soxr.resample, in_rate=44100, out_rate=rate, quality="HQ")
        smooth = signal.sosfilt(signal.butter(16, 0.15, output="sos"), SOUND[:50_000], axis=0).astype("float32")
        np.testing.assert_allclose(ours(smooth)[500:-500], theirs(smooth)[500:-500], atol=1e-4)
        work = f"44,100 to {rate:,} Hz, float, in memory, one thread"
        versus(work, f"soxr {soxr.__version__} HQ", target, partial(ours, SOUND), partial(theirs, SOUND))


def envelope():
    sound = SOUND.ravel()[: 10**7]
    ours = partial(sigmill.envelope, sound, threads=1)
    versus(
        "envelope, 10^7 floats, one thread",
        f"SciPy {scipy.__version__}",
        10,
        ours,
        lambda: np.abs(signal.hilbert(sound)),
    )


def commands():
    def running(line):
        return partial(subprocess.run, line.split(), check=True)

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        wavfile.write("in.wav", 44100, (SOUND * 32768).astype("int16"))
        running("sox in.wav -n trim 0 1 noiseprof noise.prof")()
        # Without dither, as ours is, and with a thread for each channel.
        sox = "sox -D --multi-threaded --buffer 131072 in.wav theirs.wav"
        for stage, effect, target in ("resample --to 48k", "rate 48k", 4), ("denoise", "noisered noise.prof 0.2", 5):
            ours = running(f"{COMMAND} {stage} -j 2 in.wav -o ours.wav")
            versus(
                f"`{stage}`, whole command, 2 threads",
                f"`sox {effect.split()[0]}`",
                target,
                ours,
                running(f"{sox} {effect}"),
            )


print("| Work | Against | Ours | Theirs | Ratio | Target |\n|---|---|---|---|---|---|")
for part in in_memory, envelope, commands:
    if part.__name__ in sys.argv or len(sys.argv) == 1:
        part()
