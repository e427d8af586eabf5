"""The Python package against the C++ kernels and SciPy; its threads, import time and memory.

Both sides of a ratio take turns, and each keeps its best time.
"""

import ctypes
import subprocess
import sys
import timeit
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import scipy
import scipy.fft
from scipy import ndimage, signal
from timing import in_turns, judged, machine, noise, row, table, timer

import sigmill

ROOT = Path(__file__).resolve().parents[2]


def kernel_seconds(*args):
    function = ctypes.CDLL(str(ROOT / "build/tests/libkernel_calls.so")).kernel_seconds
    function.restype = ctypes.c_double
    return function(*args)


def against_kernels():
    table("2,048², one thread", "C++ kernel", "into `out=`, over that (at most 1.15)", "into a new array, over that")
    work = [("median", "size", size) for size in (3, 5, 15)] + [("mean", "size", 9)]
    for stage, keyword, size in [*work, ("gaussian", "sigma", 2), ("gaussian", "sigma", 20)]:
        for dtype in "uint8", "uint16", "float32":
            image = noise((2048, 2048), dtype)
            call = partial(getattr(sigmill, stage), image, threads=1, **{keyword: size})
            ours, theirs = np.empty_like(call()), np.empty_like(call())
            in_cpp = partial(kernel_seconds, stage.encode(), size, image.itemsize, image.ctypes)
            in_cpp(theirs.ctypes, 2048)
            np.testing.assert_allclose(call(), theirs, rtol=1e-5)
            alone, into, new = in_turns(
                [partial(in_cpp, ours.ctypes, 2048), timer(partial(call, out=ours)), timer(call)], 2
            )
            ratios = [judged(seconds / alone, seconds / alone <= 1.15) for seconds in (into, new)]
            row(f"{stage}, {keyword} {size}, {dtype}", f"{alone * 1e3:.2f} ms", *ratios)


def against_scipy():
    table("Small arrays, one thread", "SciPy's call", "Ours", "SciPy", "Ours over SciPy's (at most 1)")
    for dtype in "float32", "float64":
        image, sound, patch, taps = (noise(shape, dtype) for shape in [(32, 32), 1024, (5, 5), 31])
        pairs = [
            (
                "32²",
                lambda x: sigmill.median(x, size=3, threads=1),
                "median_filter, 3",
                lambda x: ndimage.median_filter(x, 3, mode="nearest"),
            ),
            (
                "32²",
                lambda x: sigmill.gaussian(x, sigma=2, threads=1),
                "gaussian_filter, 2",
                lambda x: ndimage.gaussian_filter(x, 2, mode="mirror"),
            ),
            (
                "32²",
                lambda x: sigmill.mean(x, size=5, threads=1),
                "uniform_filter, 5",
                lambda x: ndimage.uniform_filter(x, 5, mode="mirror"),
            ),
            (
                "32²",
                lambda x, k=patch: sigmill.convolve(x, kernel=k, threads=1),
                "ndimage.convolve, 5²",
                lambda x, k=patch: ndimage.convolve(x, k, mode="mirror"),
            ),
            ("32²", lambda x: sigmill.fft(x, threads=1), "fft2", scipy.fft.fft2),
            (
                "1,024",
                lambda x: sigmill.median(x, size=5, threads=1),
                "median_filter, 5",
                lambda x: ndimage.median_filter(x, 5, mode="nearest"),
            ),
            (
                "1,024",
                lambda x: sigmill.gaussian(x, sigma=2, threads=1),
                "gaussian_filter1d, 2",
                lambda x: ndimage.gaussian_filter1d(x, 2, mode="mirror"),
            ),
            (
                "1,024",
                lambda x: sigmill.mean(x, size=5, threads=1),
                "uniform_filter1d, 5",
                lambda x: ndimage.uniform_filter1d(x, 5, mode="mirror"),
            ),
            (
                "1,024",
                lambda x, k=taps: sigmill.convolve(x, kernel=k, threads=1),
                "signal.convolve, 31",
                lambda x, k=taps: signal.convolve(x, k, method="direct"),
            ),
            ("1,024", lambda x: sigmill.fft(x, threads=1), "fft", scipy.fft.fft),
            (
                "1,024",
                lambda x: sigmill.spectrum(x, size=256, threads=1),
                "welch, 256",
                lambda x: signal.welch(x, nperseg=256)[1],
            ),
            (
                "1,024",
                lambda x: sigmill.peaks(x, distance=9, threads=1)["sample"],
                "find_peaks, 9",
                lambda x: signal.find_peaks(x, distance=9)[0],
            ),
        ]
        for size, ours, name, theirs in pairs:
            array = image if size == "32²" else sound
            expected = theirs(array)
            np.testing.assert_allclose(ours(array), expected, atol=1e-5 * abs(expected).max())
            our, their = in_turns([timer(partial(call, array), 50) for call in (ours, theirs)], 0.4)
            row(
                f"{size} {dtype}",
                name,
                f"{our * 1e6:.1f} µs",
                f"{their * 1e6:.1f} µs",
                judged(our / their, our <= their),
            )


def gain_of_two(calls):
    """How much more two threads get done than one, each making one of the calls over and over."""
    work = partial(timeit.timeit, number=max(round(0.05 / min(timeit.repeat(calls[0], number=1))), 1))
    with ThreadPoolExecutor(2) as pool:
        one, two = in_turns([timer(lambda part=calls[:n]: list(pool.map(work, part))) for n in (1, 2)], 3)
    return 2 * one / two


def two_threads():
    """The bare kernel shows what the machine's cores and memory allow."""
    table("Two Python threads, each with `threads=1`", "Over one thread (at least 1.7)", "The C++ kernel's")
    for side, stage, keyword, size in (
        (2048, "median", "size", 5),
        (2048, "gaussian", "sigma", 2),
        (256, "median", "size", 5),
    ):
        pairs = [(noise((side, side), "float32"), np.ones((side, side), "float32")) for _ in range(2)]
        ours = gain_of_two([partial(getattr(sigmill, stage), x, out=y, threads=1, **{keyword: size}) for x, y in pairs])
        bare = gain_of_two(
            [partial(kernel_seconds, stage.encode(), size, 4, x.ctypes, y.ctypes, side) for x, y in pairs]
        )
        row(f"{stage}, {keyword} {size}, {side}² float32", judged(ours, ours >= 1.7), f"{bare:.2f}")


def measured_in_new_python(code):
    return float(subprocess.check_output([sys.executable, "-c", "import resource, time, numpy as np\n" + code]))


def import_and_memory():
    table("Work", "Measured", "Target")
    code = "start = time.perf_counter(); import sigmill; print(time.perf_counter() - start)"
    row(
        "`import sigmill`, after NumPy",
        f"{min(measured_in_new_python(code) for _ in range(15)) * 1e3:.1f} ms",
        "under 30 ms",
    )
    for chain in "gaussian(sigma=3)", "gaussian(sigma=50)", "median(size=5)", "median(size=15).gaussian(sigma=3)":
        kibibytes = measured_in_new_python(f"""import sigmill
image = np.random.default_rng(0).random((12000, 12000), "float32")
out = np.ones_like(image)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
sigmill.Pipeline().{chain}(image, out=out)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)""")
        row(
            f"`{chain}` of 12,000² floats into `out=`, all cores",
            f"{kibibytes * 1.024 / 1000:.0f} MB more",
            "under 100 MB",
        )


if __name__ == "__main__":
    print(f"{machine()}; NumPy {np.__version__}, SciPy {scipy.__version__}")
    for section in against_kernels, against_scipy, two_threads, import_and_memory:
        if section.__name__ in sys.argv or len(sys.argv) == 1:
            section()
