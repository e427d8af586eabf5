"""sigmill.scipy.ndimage against SciPy, with seeded random arguments."""

import numpy as np
import pytest
from scipy import ndimage as theirs
from support import assert_same

from sigmill.scipy import ndimage as ours

MODES = ["reflect", "constant", "nearest", "mirror", "wrap"]
DTYPES = ["u1", "i1", "u2", "i2", ">u2", "i4", "u4", "i8", "f4", "f8", "f4", ">f8"]
SEEDS = range(150)


class Draw:
    """An array in any layout, a quarter of them larger than a tile, and the arguments that all filters take."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        rank = 1 + seed % 4
        side = round((60_000 if random.random() < 0.25 else 500) ** (1 / rank))
        shape = [3 if random.random() < 0.15 else random.integers(4, 2 * side) for _ in range(rank)]
        dtype = np.dtype(random.choice(DTYPES))
        values = random.uniform(0 if dtype.kind == "u" else -100, 100, shape).astype(dtype)
        self.array = [values, values.T, np.flip(values)][random.integers(3)]
        self.axes = random.permutation(rank)[: random.integers(1, rank + 1)].tolist() if seed % 3 == 0 else None
        self.count = rank if self.axes is None else len(self.axes)
        # SciPy's results are wrong where a footprint is several times the array's size.
        self.sizes = random.integers(1, [40, 12, 6, 4][self.count - 1], self.count).clip(max=2 * min(shape)).tolist()
        self.origins = [int(random.integers(-(size // 2), (size + 1) // 2)) for size in self.sizes]
        self.modes = random.choice(MODES, self.count).tolist()
        self.keywords = {"cval": random.choice([0, 7, 2.5]), "axes": self.axes}
        if seed % 7 == 0:
            self.keywords["output"] = np.dtype("f8")

    def check(self, name, *args, exact=False, **keywords):
        got, expected = (getattr(side, name)(self.array, *args, **self.keywords, **keywords) for side in (ours, theirs))
        if exact or expected.dtype.kind != "f":
            assert_same(got, expected)
        else:
            tolerance = 300 * np.finfo(expected.dtype).eps * max(abs(expected).max(), 100)
            np.testing.assert_allclose(
                got, expected, rtol=0, atol=tolerance / 30 if got.itemsize == 4 else tolerance, strict=True
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_gaussians(seed):
    draw = Draw(seed)
    orders = draw.random.integers(3, size=draw.count).tolist() if draw.array.dtype.kind != "u" and seed % 2 else 0
    sigmas = [0 if size == 1 else 0.6 + size / 3 for size in draw.sizes]
    draw.check("gaussian_filter", sigmas, orders, mode=draw.modes, truncate=draw.random.choice([2.5, 4]))


@pytest.mark.parametrize("seed", SEEDS)
def test_means_and_extremes_of_boxes(seed):
    draw = Draw(seed)
    draw.check("uniform_filter", draw.sizes, mode=draw.modes, origin=draw.origins)
    draw.keywords["cval"] = int(draw.keywords["cval"])
    for name in "minimum_filter", "maximum_filter":
        draw.check(name, draw.sizes, mode=draw.modes, origin=draw.origins, exact=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_any_weights(seed):
    draw = Draw(seed)
    draw.axes = draw.keywords["axes"] = draw.axes and sorted(draw.axes)
    weights = draw.random.random(draw.sizes)
    weights /= weights.sum()
    draw.check(["correlate", "convolve"][seed % 2], weights, mode=draw.modes[0], origin=draw.origins)
    draw.keywords.pop("axes")
    taps = weights.reshape(draw.sizes[0], -1).sum(1)
    draw.check(
        ["correlate1d", "convolve1d"][seed // 2 % 2],
        taps,
        seed % draw.array.ndim,
        mode=draw.modes[0],
        origin=draw.origins[0],
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_ranks_in_any_footprint(seed):
    draw = Draw(seed)
    draw.keywords["axes"] = draw.axes and sorted(draw.axes)
    draw.keywords["cval"] = int(draw.keywords["cval"])
    # SciPy's short cut for one axis needs a full footprint that fits, a single origin and native bytes.
    is_line = draw.array.ndim == 1
    if is_line and draw.sizes[0] > draw.array.size:
        draw.array = np.tile(draw.array, 2)
    footprint = draw.random.random(draw.sizes) < (0.7 if seed % 5 < 2 and not is_line else 1)
    footprint.flat[0] = True
    shared = {"footprint": footprint, "mode": draw.modes[0], "origin": draw.origins[0] if is_line else draw.origins}
    if is_line:
        draw.keywords.pop("output", None)
        draw.array = draw.array.astype(draw.array.dtype.char)
    draw.check("median_filter", exact=True, **shared)
    draw.check("percentile_filter", draw.random.choice([0, 100, -20, 33.3]), exact=True, **shared)
    draw.check("rank_filter", -1 - seed % footprint.sum(), exact=True, **shared)


@pytest.mark.parametrize("radius", [2, 9, 15])
@pytest.mark.parametrize("dtype", ["u1", "i2", "f4"])
def test_disks(radius, dtype):
    image = np.random.default_rng(radius).uniform(0, 100, (70, 90)).astype(dtype)
    disk = np.hypot(*np.ogrid[-radius : radius + 1, -radius : radius + 1]) <= radius
    for name in "median_filter", "maximum_filter":
        assert_same(*(getattr(side, name)(image, footprint=disk, mode="wrap") for side in (ours, theirs)))


@pytest.mark.parametrize("size", [3, 5, (2, 4, 3)])
@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_boxes_in_a_volume(size, dtype):
    volume = np.random.default_rng(0).uniform(0, 100, (9, 20, 41)).astype(dtype)
    for percentile in 50, 20:
        assert_same(
            *(
                side.percentile_filter(volume, percentile, size, mode="wrap", origin=(0, -1, 1))
                for side in (ours, theirs)
            )
        )


def test_flat_integers_are_truncated_as_in_scipy():
    """Whether such a sum comes to 100 or to 99.999… depends on the order of its terms."""
    image = np.repeat(np.arange(256, dtype="u1"), 40).reshape(-1, 1).repeat(9, 1)
    for sigma in 0.7, 1, 2, 3.3:
        assert_same(ours.gaussian_filter(image, sigma), theirs.gaussian_filter(image, sigma))


def test_ranks_of_64_bits_are_exact():
    values = np.array([[3, 1, 2, 5, 4]], "u8") + np.uint64(2**63)
    assert_same(ours.median_filter(values, 3, mode="nearest") - np.uint64(2**63), np.array([[3, 2, 2, 4, 4]], "u8"))


def test_booleans_and_a_constant_outside_the_type():
    marks = np.random.default_rng(0).random((20, 30)) < 0.5
    assert_same(ours.median_filter(marks, 3), theirs.median_filter(marks, 3))
    for side in ours, theirs:
        assert side.minimum_filter(marks.view("u1"), 3, output="f4", mode="constant", cval=-0.5)[0, 0] == -0.5


@pytest.mark.parametrize("shape", [(30, 40), (300, 400)])
def test_nan_fills_its_windows_and_no_others(shape):
    image = np.ones(shape, "f4")
    image[10, 20] = np.nan
    expected = np.zeros(shape, bool)
    expected[8:13, 18:23] = True
    for name in "uniform_filter", "median_filter", "minimum_filter":
        assert_same(np.isnan(getattr(ours, name)(image, 5)), expected)
    assert_same(np.isnan(ours.gaussian_filter(image, 0.5)), expected)


def test_the_output_may_be_the_input():
    image = np.random.default_rng(0).random((300, 400))
    for name in "gaussian_filter", "uniform_filter", "median_filter", "maximum_filter":
        shared = image.copy()
        assert getattr(ours, name)(shared, 3, output=shared) is shared
        assert_same(shared, getattr(ours, name)(image, 3))
