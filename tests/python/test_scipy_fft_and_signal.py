"""sigmill.scipy.fft and .signal against SciPy, with seeded random arguments."""

import inspect

import numpy as np
import pytest
import scipy.fft
import scipy.ndimage
import scipy.signal
from support import assert_same, in_new_python

import sigmill.scipy
from sigmill.scipy import fft, signal
from sigmill.scipy._windows import _BY_NAME, weights_of

SEEDS = range(120)
PADTYPES = [
    "constant",
    "mean",
    "median",
    "minimum",
    "maximum",
    "line",
    "wrap",
    "edge",
    "smooth",
    "symmetric",
    "reflect",
    "antisymmetric",
    "antireflect",
]
KINDS = ["fft", "ifft", "rfft", "irfft", "hfft", "ihfft"]


def values(random, shape, dtype):
    dtype = np.dtype(dtype)
    numbers = random.uniform(0 if dtype.kind == "u" else -100, 100, shape)
    array = (numbers + 1j * random.uniform(-100, 100, shape) if dtype.kind == "c" else numbers).astype(dtype)
    return [array, np.asfortranarray(array), np.flip(array)][random.integers(3)]


def assert_close(got, expected, epsilons=30):
    if expected.dtype.kind in "biu":
        return assert_same(got, expected)
    tolerance = epsilons * np.finfo(expected.dtype).eps * abs(expected).max()
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance, strict=True)


@pytest.mark.parametrize("family", sigmill.scipy.__all__)
def test_signatures_are_scipys(family):
    ours, theirs = getattr(sigmill.scipy, family), getattr(scipy, family)
    for name in ours.__all__:
        listed = [
            [(p.name, p.default, p.kind) for p in inspect.signature(getattr(side, name)).parameters.values()]
            for side in (ours, theirs)
        ]
        assert listed[0] == listed[1], name


@pytest.mark.parametrize(("family", "name"), [("fft", "dct"), ("ndimage", "label"), ("signal", "butter")])
def test_a_function_that_is_lacking_is_not_implemented(family, name):
    module = getattr(sigmill.scipy, family)
    assert not hasattr(module, name)
    with pytest.raises(NotImplementedError, match=f"has no '{name}'; take it from scipy.{family}"):
        getattr(module, name)


@pytest.mark.parametrize("seed", SEEDS)
def test_transforms(seed):
    random = np.random.default_rng(seed)
    kind = KINDS[seed % 6]
    shape = random.integers(2, 24, random.integers(1, 5))
    x = values(
        random,
        shape,
        random.choice(["f4", "f8", ">f8", "i2", "f2"] + ["c8", "c16"] * 2 * (kind not in ("rfft", "ihfft"))),
    )
    before = x.copy()
    axes = (random.permutation(x.ndim)[: random.integers(1, x.ndim + 1)] - x.ndim * (seed % 2)).tolist()
    sizes = random.integers(1, 40, len(axes)).tolist() if random.random() < 0.5 else None
    shared = {"norm": random.choice([None, "ortho", "forward", "backward"]), "workers": int(random.choice([1, -1, 3]))}
    for name, args in (kind + "n", (sizes, axes)), (kind, (sizes and sizes[0], axes[0])):
        assert_close(*(getattr(side, name)(x, *args, **shared) for side in (fft, scipy.fft)))
    assert_same(x, before)


def test_workers_change_no_bit():
    image = values(np.random.default_rng(0), (700, 900), "f8")
    assert_same(fft.rfft2(image, workers=3), fft.rfft2(image))


def test_next_fast_len():
    for target in [*range(300), 10**6 + 1, 2**40 + 1, 7**19]:
        for real in False, True:
            assert fft.next_fast_len(target, real) == scipy.fft.next_fast_len(target, real)


def test_as_a_backend_it_takes_what_it_has_and_leaves_the_rest():
    x = values(np.random.default_rng(0), 1009, "f8")
    assert not np.array_equal(fft.fft(x), scipy.fft.fft(x))
    cosines, long = scipy.fft.dct(x), scipy.fft.fft(x.astype("g"))
    with scipy.fft.set_backend(fft):
        assert_same(scipy.fft.fft(x), fft.fft(x))
        assert_same(scipy.fft.rfftn(x=x, s=[64], norm="ortho"), fft.rfft(x, 64, norm="ortho"))
        assert_same(scipy.fft.dct(x), cosines)
        assert_same(scipy.fft.fft(x.astype("g")), long)


@pytest.mark.parametrize("seed", SEEDS)
def test_convolutions(seed):
    random = np.random.default_rng(seed)
    rank = 1 + seed % 3
    shape = random.integers(1, round(2 * random.choice([300, 20_000]) ** (1 / rank)), rank)
    smaller = random.integers(1, shape.clip(max=[300, 20, 6][rank - 1]) + 1)
    dtype = random.choice(["f4", "f8", "f8", "c8", "c16", "i8", "i4"])
    pair = [values(random, shape, dtype), values(random, smaller, dtype)][:: random.choice([1, -1])]
    mode = random.choice(["full", "same", "valid"])
    for name in "fftconvolve", "oaconvolve":
        assert_close(getattr(signal, name)(*pair, mode), scipy.signal.fftconvolve(*pair, mode), 100)
    for name in "convolve", "correlate":
        assert_close(
            getattr(signal, name)(*pair, mode, random.choice(["auto", "fft", "direct"])),
            getattr(scipy.signal, name)(*pair, mode, "fft"),
            100,
        )


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
@pytest.mark.parametrize("shapes", [((3, 9000), (1, 200)), ((3, 900), (3, 200)), ((1, 90), (4, 20))])
def test_convolutions_along_one_axis_broadcast_the_other(shapes, mode):
    pair = [values(np.random.default_rng(0), shape, "f8") for shape in shapes]
    assert_close(*(side.fftconvolve(*pair, mode, axes=-1) for side in (signal, scipy.signal)), 100)


def test_large_integers_wrap_round_exactly():
    first, second = (np.random.default_rng(size).integers(-(2**62), 2**62, size) for size in (90, 70))
    assert_same(signal.convolve(first, second), np.convolve(first, second))


@pytest.mark.parametrize("seed", SEEDS)
def test_welch(seed):
    random = np.random.default_rng(seed)
    size = int(random.integers(4, 200))
    axis = seed % 2
    x = np.moveaxis(
        values(random, (size + random.integers(2000), 2), random.choice(["f4", "f8", "f8", "c16", "i2"])), 0, axis
    )
    windows = ["hann", "flattop", ("tukey", 0.3), ("kaiser", 7), random.random(size)]
    keywords = {
        "fs": 250,
        "window": windows[random.integers(5)],
        "nperseg": size,
        "noverlap": random.choice([None, 0, size - 3]),
        "nfft": random.choice([None, size + 5]),
        "detrend": ["constant", "linear", False, lambda segment: segment - segment[..., :1]][random.integers(4)],
        "return_onesided": seed % 5 > 0,
        "scaling": random.choice(["density", "spectrum"]),
        "axis": axis,
        "average": random.choice(["mean", "mean", "median"]),
    }
    for got, expected in zip(signal.welch(x, **keywords), scipy.signal.welch(x, **keywords), strict=True):
        assert_close(got, expected, 100)


@pytest.mark.parametrize("name", _BY_NAME)
def test_windows(name):
    needed = {"gauss": (3,), "gss": (3,), "general_cosine": ([0.4, 0.3, 0.1],), "general_g": (1.5, 3), "ggs": (1.5, 3)}
    needed |= {"general_hamming": (0.7,), "kaiser": (6,), "ksr": (6,)}
    window = (name, *next((arguments for start, arguments in needed.items() if name.startswith(start)), ()))
    for count in 1, 2, 16, 17:
        for is_periodic in False, True:
            expected = scipy.signal.get_window(window, count, is_periodic)
            np.testing.assert_allclose(weights_of(window, count, is_periodic), expected, atol=1e-14)


@pytest.mark.parametrize("seed", SEEDS)
def test_resample_poly_hilbert_and_medians(seed):
    random = np.random.default_rng(seed)
    x = values(random, random.integers(5, 300, 1 + seed % 2), random.choice(["f4", "f8", "i2", "c16"]))
    padtype = PADTYPES[seed % len(PADTYPES)]
    rates = random.integers(1, 9, 2)
    axis = x.ndim - 1 if seed % 3 else 0
    keywords = {"axis": axis, "padtype": padtype, "cval": 2 if padtype == "constant" and seed % 2 else None}
    keywords["window"] = [("kaiser", 5.0), "hamming", random.random(random.integers(1, 30))][random.integers(3)]
    if isinstance(keywords["window"], np.ndarray):
        keywords["window"] = keywords["window"].astype(np.result_type(x.real, "f4"))
    assert_close(*(side.resample_poly(x, *rates, **keywords) for side in (signal, scipy.signal)), 100)
    points = random.choice([None, 64, 301])
    assert_close(*(side.hilbert(x.real, points, axis) for side in (signal, scipy.signal)))
    name = ["medfilt", "medfilt2d"][x.ndim - 1]
    assert_same(*(getattr(side, name)(x.real, 3 + seed // 2 % 2 * 2) for side in (signal, scipy.signal)))


def test_what_is_lacking_says_so():
    with pytest.raises(NotImplementedError, match="long double"):
        fft.fft(np.ones(4, "g"))
    with pytest.raises(NotImplementedError, match="as an array"):
        signal.welch(np.ones(300), window=("chebwin", 80))


def test_none_of_it_needs_scipy():
    code = """
        import sys
        sys.modules["scipy"] = None
        from sigmill.scipy import fft, ndimage, signal
        x = np.arange(300.0)
        print(fft.fft(x)[0].real, ndimage.median_filter(x, 3)[7])
        print(len(signal.welch(x)[1]), len(signal.resample_poly(x, 2, 3)))
    """
    assert in_new_python(code).split() == ["44850.0", "7.0", "129", "200"]
