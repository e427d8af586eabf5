"""Small windows against OpenCV 5, both through their Python packages, on one thread and into the caller's array.

Under SIGMILL_SIMD=avx2, OpenCV is kept to AVX2 too.
"""

import os
from functools import partial

if os.environ.get("SIGMILL_SIMD") == "avx2":
    os.environ["OPENCV_CPU_DISABLE"] = "AVX512-SKX,AVX512-ICL"
    os.environ["OPENCV_IPP"] = "avx2"

import cv2
import numpy as np
from timing import in_turns, judged, machine, noise, row, table, timer

import sigmill

DEPTHS = "uint8", "uint16", "float32"


def compare(name, dtype, ours, theirs, target, tolerance=0):
    image = noise((2048, 2048), dtype)
    mine, other = np.empty_like(image), np.empty_like(image)
    our, their = in_turns(
        [timer(partial(ours, image, out=mine, threads=1)), timer(partial(theirs, image, dst=other))], 0.4
    )
    np.testing.assert_allclose(mine.astype("float64"), other, rtol=1e-5, atol=tolerance)
    row(name, dtype, f"{our * 1e3:.2f} ms", f"{their * 1e3:.2f} ms", judged(their / our, their / our >= target))


def small_windows():
    for dtype in DEPTHS:
        side = 7 if dtype == "uint8" else 9
        # OpenCV blurs integers in fixed point.
        blur = partial(cv2.GaussianBlur, ksize=(side, side), sigmaX=1)
        compare("Gaussian, sigma 1", dtype, partial(sigmill.gaussian, sigma=1), blur, 1.3, 3)
        for size in 3, 5:
            compare(
                f"mean {size}", dtype, partial(sigmill.mean, size=size), partial(cv2.blur, ksize=(size, size)), 1.3, 1
            )
        compare("median 3", dtype, partial(sigmill.median, size=3), partial(cv2.medianBlur, ksize=3), 1.3)


def extremes():
    for dtype in DEPTHS:
        for size in 3, 5, 7, 15, 31, 101:
            for name, percentile, peer in ("minimum", 0, cv2.erode), ("maximum", 100, cv2.dilate):
                ours = partial(sigmill.median, size=size, percentile=percentile)
                compare(f"{name} {size}", dtype, ours, partial(peer, kernel=np.ones((size, size), "uint8")), 1.5)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    print(f"{machine()}; OpenCV {cv2.__version__}, {cv2.getCPUFeaturesLine()}")
    table("2,048²", "Depth", "Ours", "OpenCV", "Ratio")
    small_windows()
    extremes()
