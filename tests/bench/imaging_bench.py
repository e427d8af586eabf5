"""Objects, shifts and clipped stacks in memory, and resizing as a whole command, all on one thread.

Both sides of a ratio take turns, and each keeps its best time. RUNS changes their number.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", VIPS_CONCURRENCY="1")

import astropy
import cv2
import numpy as np
import skimage
import tifffile
import timing
from astropy.stats import sigma_clip
from scipy import ndimage
from skimage.measure import regionprops_table
from skimage.registration import phase_cross_correlation

import sigmill

RUNS = int(os.environ.get("RUNS", "5"))
RANDOM = np.random.default_rng(0)
cv2.setNumThreads(1)


versus = partial(timing.versus, runs=RUNS)


def smooth_noise(side, sigma):
    field = cv2.GaussianBlur(RANDOM.standard_normal((side, side), "float32"), (0, 0), sigma)
    return field / field.std()


def objects():
    field = smooth_noise(4096, 5.2)
    mask, image = (field > 1).astype("uint8"), (field * 1000 + 8000).astype("uint16")
    ours = partial(sigmill.objects, mask, with_=image, threads=1)

    def theirs():
        wanted = "label", "area", "centroid", "bbox", "intensity_mean", "intensity_min", "intensity_max"
        return regionprops_table(ndimage.label(mask, np.ones((3, 3)))[0], image, wanted)

    np.testing.assert_allclose(ours()["mean"], theirs()["intensity_mean"])
    work = f"`objects` with intensities, 4,096², {len(ours()['label']):,} objects"
    versus(work, f"`ndimage.label` and `regionprops_table` {skimage.__version__}", 20, ours, theirs)
    with_stats = partial(cv2.connectedComponentsWithStats, mask, connectivity=8, ltype=cv2.CV_16U)
    versus("the same", f"`connectedComponentsWithStats` {cv2.__version__}, without intensities", 1, ours, with_stats)


def offset():
    fixed = smooth_noise(2048, 1)
    moving = ndimage.shift(fixed, (7.6, -3.3), mode="grid-wrap")
    ours = partial(sigmill.offset, moving, to=fixed, threads=1)
    theirs = partial(phase_cross_correlation, fixed, moving, upsample_factor=100, normalization=None)
    np.testing.assert_allclose([ours()["y"][0], ours()["x"][0]], theirs()[0], atol=0.03)
    versus("`offset`, 2,048², floats", f"`phase_cross_correlation` {skimage.__version__}", 4, ours, theirs)


def stack():
    frames = RANDOM.normal(1000, 30, (20, 1024, 1024)).astype("float32")
    frames[RANDOM.random(frames.shape) < 0.01] += 5000
    ours = partial(sigmill.stack, frames, axes="tyx", over="t", using="mean", reject_sigma=3, threads=1)
    theirs = partial(sigma_clip, frames, axis=0, masked=False)
    np.testing.assert_allclose(ours(), np.nanmean(theirs(), axis=0), rtol=1e-6)
    versus(
        "clipped mean `stack`, 20 of 1,024², floats",
        f"`sigma_clip` {astropy.__version__}, without the mean",
        8,
        ours,
        theirs,
    )


def resize():
    tifffile.imwrite(
        "photo.tif", np.dstack([smooth_noise(4096, 3) * 20 + 128 for _ in range(3)]).astype("uint8"), metadata=None
    )
    program = Path(sigmill.__file__).with_name("sigmill")
    ours = partial(
        subprocess.run, [program, "resize", "-j", "1", "--fit", "512", "photo.tif", "-o", "ours.tif"], check=True
    )
    theirs = partial(subprocess.run, ["vips", "resize", "photo.tif", "theirs.tif", "0.125"], check=True)
    version = subprocess.check_output(["vips", "--version"], text=True).strip()
    versus("`resize` of a 4,096² RGB TIFF to 512, whole command", version, 1.5, ours, theirs)
    assert np.abs(tifffile.imread("ours.tif") / 1 - tifffile.imread("theirs.tif")).mean() < 2


PARTS = {part.__name__: part for part in (objects, offset, stack, resize)}

if __name__ == "__main__":
    print("\n| Work | Peer | Ours | Peer's | Ratio | Target |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or PARTS:
            PARTS[part]()
