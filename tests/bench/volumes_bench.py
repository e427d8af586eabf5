"""Volumes, deconvolution and morphology against SciPy, DIPlib, scikit-image and OpenCV, on one thread.

All run through their Python packages, into the caller's array where they can. The peers' medians get only the first
planes, and their time is scaled to the whole. Arguments pick sections: median, gaussian, deconvolve, opening.
"""

import sys
from functools import partial

import cv2
import diplib
import numpy as np
from scipy import ndimage
from skimage import morphology, restoration
from timing import RANDOM, in_turns, judged, machine, row, table, timer

import sigmill

SHAPE = 64, 512, 512


def scene(shape):
    """Blobs under Poisson noise, of about 12 bits."""
    blobs = ndimage.uniform_filter(RANDOM.random(shape, "float32") ** 40, 7)
    return RANDOM.poisson(200 + 30000 * blobs).astype("uint16")


def best(call, runs):
    return min(timer(call)() for _ in range(runs))


def report(work, peer, ours, theirs, target):
    row(work, peer, f"{ours * 1e3:.1f} ms", f"{theirs * 1e3:.1f} ms", judged(theirs / ours, theirs / ours >= target))


def median():
    volume = scene(SHAPE)
    mine = np.empty_like(volume)
    for side, planes, target in (3, 16, 150), (5, 8, 100):
        ours = best(partial(sigmill.median, volume, size=(side,) * 3, axes="zyx", out=mine, threads=1), 10)
        part, inner = volume[:planes], slice(planes - side // 2)
        other = np.empty_like(part)
        scipy_time = best(partial(ndimage.median_filter, part, side, output=other, mode="nearest"), 1)
        np.testing.assert_array_equal(mine[inner], other[inner])
        window = {"kernel": diplib.Kernel([side] * 3, "rectangular"), "boundaryCondition": ["zero order"]}
        dip_time = best(partial(diplib.MedianFilter, part, out=diplib.Image(other), **window), 1)
        np.testing.assert_array_equal(mine[inner], other[inner])
        report(f"median {side}³", f"SciPy, on {planes} planes", ours, scipy_time * SHAPE[0] / planes, target)
        report(f"median {side}³", f"DIPlib, on {planes} planes", ours, dip_time * SHAPE[0] / planes, 10)


def gaussian():
    volume = scene(SHAPE)
    mine, other, third = (np.empty(SHAPE, "float32") for _ in range(3))
    calls = [
        partial(sigmill.gaussian, volume, sigma=(2, 2, 2), axes="zyx", out=mine, threads=1),
        partial(ndimage.gaussian_filter, volume, 2, output=other, mode="mirror"),
        partial(diplib.Gauss, volume, sigmas=[2.0], method="FIR", truncation=4, out=diplib.Image(third)),
    ]
    ours, scipy_time, dip_time = in_turns([timer(call) for call in calls])
    np.testing.assert_allclose(mine, other, rtol=1e-5)
    np.testing.assert_allclose(mine[8:-8, 8:-8, 8:-8], third[8:-8, 8:-8, 8:-8], rtol=1e-5)
    report("Gaussian, sigma 2", "SciPy", ours, scipy_time, 8)
    report("Gaussian, sigma 2", "DIPlib", ours, dip_time, 3)


def deconvolve():
    """The time of one iteration is the difference between two counts of them."""
    volume = scene(SHAPE).astype("float32")
    z, y, x = np.ogrid[-7:8, -15:16, -15:16]
    psf = (np.exp(-(x * x + y * y) / (8 + z * z)) / (8 + z * z) ** 2).astype("float32")
    psf /= psf.sum()
    ours = partial(sigmill.deconvolve, volume, psf=psf, border="zero", axes="zyx", out=np.empty_like(volume), threads=1)
    theirs = partial(restoration.richardson_lucy, volume, psf, clip=False)
    our = (best(partial(ours, iterations=11), 3) - best(partial(ours, iterations=1), 3)) / 10
    their = (best(partial(theirs, 3), 2) - best(partial(theirs, 1), 2)) / 2
    report("Richardson-Lucy, an iteration", "scikit-image", our, their, 8)


def opening():
    for dtype in "uint8", "uint16", "float32":
        image = (scene((2048, 2048)) // (16 if dtype == "uint8" else 1)).astype(dtype)
        mine, other = np.empty_like(image), np.empty_like(image)
        for shape, window, target in ("square", np.ones((51, 51), "uint8"), 1.5), ("disk", morphology.disk(25), 5):
            ours = partial(sigmill.open, image, size=51, shape=shape, out=mine, threads=1)
            theirs = partial(cv2.morphologyEx, image, cv2.MORPH_OPEN, window, dst=other)
            our, their = in_turns([timer(ours), timer(theirs)], 0.4)
            np.testing.assert_array_equal(mine, other)
            report(f"open, {shape} of 51, {dtype}", "OpenCV", our, their, target)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    diplib.SetNumberOfThreads(1)
    print(f"{machine()}; DIPlib {diplib.__version__}, OpenCV {cv2.__version__}")
    table("Work", "Peer", "Ours", "Theirs", "Ratio")
    for section in median, gaussian, deconvolve, opening:
        if section.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            section()
