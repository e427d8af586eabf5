"""sigmill.scipy against SciPy, on one thread. Each call makes its own result, and each side keeps its best time."""

import time
from functools import partial

import numpy as np
import scipy.fft
import scipy.ndimage
import scipy.signal
from timing import in_turns, judged, machine, noise, row, table, timer

import sigmill.scipy


def compare(work, target, name, *args):
    family, function = name.split(".")
    ours, theirs = (partial(getattr(getattr(side, family), function), *args) for side in (sigmill.scipy, scipy))
    started = time.perf_counter()
    expected = np.asarray(theirs())
    their = time.perf_counter() - started
    np.testing.assert_allclose(ours(), expected, rtol=0, atol=2e-6 * abs(expected).max())
    calls = 200 if their < 0.002 else 1
    # A peer that takes half a second runs once.
    times = in_turns([timer(call, calls) for call in ([ours] if their > 0.5 else [ours, theirs])], 0.3)
    our, their = times[0], min([their, *times[1:]])
    row(
        f"`{function}`, {work}",
        f"{our * 1e3:.3g} ms",
        f"{their * 1e3:.4g} ms",
        judged(their / our, their / our >= target),
        str(target),
    )


def waves(count):
    return noise(count, "float64") + 1j * noise(count, "float64")


def large():
    floats, levels = noise((2048, 2048), "float32"), noise((2048, 2048), "uint16")
    compare("2,048² float32, sigma 3", 10, "ndimage.gaussian_filter", floats, 3)
    compare("2,048² float32, sigma 30", 30, "ndimage.gaussian_filter", floats, 30)
    compare("2,048² uint16, sigma 3", 1, "ndimage.gaussian_filter", levels, 3)
    compare("2,048² uint16, size 15", 100, "ndimage.median_filter", levels, 15)
    compare("16 by 256 by 256 uint16, size 3", 1, "ndimage.median_filter", noise((16, 256, 256), "uint16"), 3)
    compare("2,048² uint16, size 31", 10, "ndimage.uniform_filter", levels, 31)
    for dtype in "float32", "float64":
        compare(f"4 million by 1,001, {dtype}", 5, "signal.oaconvolve", noise(4_000_000, dtype), noise(1001, dtype))
        compare(f"2,048² {dtype}", 2, "fft.rfft2", floats.astype(dtype))
        compare(f"10^7 samples, {dtype}", 10, "signal.welch", noise(10**7, dtype))
    for count in 4096, 100_003:
        for dtype in "complex64", "complex128":
            compare(f"{count:,} points, {dtype}", 2, "fft.fft", waves(count).astype(dtype))
    compare("10^6 samples, 160 / 147", 1, "signal.resample_poly", noise(10**6, "float64"), 160, 147)


def small():
    floats, levels, samples = noise((32, 32), "float32"), noise((32, 32), "uint16"), noise(256, "float64")
    for sigma in 3, 30:
        compare(f"32², sigma {sigma}", 1, "ndimage.gaussian_filter", floats, sigma)
    for size in 3, 15:
        compare(f"32², size {size}", 1, "ndimage.median_filter", levels, size)
    for size in 3, 31:
        compare(f"32², size {size}", 1, "ndimage.uniform_filter", levels, size)
    compare("256 by 31", 1, "signal.oaconvolve", samples, samples[:31])
    compare("32²", 1, "fft.rfft2", floats)
    compare("256 points", 1, "fft.fft", waves(256))
    compare("256 samples", 1, "signal.welch", samples)


if __name__ == "__main__":
    print(f"{machine()}; SciPy {scipy.__version__}")
    table("Work", "Ours", "SciPy", "Ratio", "Target")
    large()
    small()
