"""Deconvolution of images and volumes, against the definitions."""

import numpy as np
import pytest
from scipy import ndimage
from support import ignoring_notices, noise, real_file

import sigmill

pytestmark = ignoring_notices

MODES = {"mirror": "mirror", "wrap": "wrap", "zero": "constant"}
SHAPES = [((40, 33), (5, 4)), ((9, 20, 31), (4, 5, 7)), ((5, 6, 7), (5, 6, 7)), ((300, 1100), (3, 2))]


def lucy(data, psf, iterations, mode):
    estimate, psf = data, psf / psf.sum()
    for _ in range(iterations):
        estimate = estimate * ndimage.correlate(data / ndimage.convolve(estimate, psf, mode=mode), psf, mode=mode)
    return estimate


def wiener(data, psf, balance):
    placed = np.zeros(data.shape)
    placed[tuple(map(slice, psf.shape))] = psf / psf.sum()
    transfer = np.fft.fftn(np.roll(placed, [-(side // 2) for side in psf.shape], range(psf.ndim)))
    return np.fft.ifftn(np.fft.fftn(data) * transfer.conj() / (abs(transfer) ** 2 + balance)).real


@pytest.mark.parametrize("border", MODES)
@pytest.mark.parametrize(("shape", "sides"), SHAPES)
@pytest.mark.parametrize(("dtype", "tolerance"), [("uint16", 2e-5), ("float64", 1e-11)])
def test_richardson_lucy(border, shape, sides, dtype, tolerance):
    data, psf = noise(shape, dtype) + 1, noise(sides, "float64", 1)
    ours = sigmill.deconvolve(data, psf=psf, iterations=4, border=border, axes="zyx"[-data.ndim :])
    expected = lucy(data.astype("float64"), psf, 4, MODES[border])
    np.testing.assert_allclose(ours, expected, rtol=0, atol=tolerance * expected.max())


@pytest.mark.parametrize(("shape", "sides"), SHAPES)
def test_wiener(shape, sides):
    data, psf = noise(shape, "float64"), noise(sides, "float64", 1)
    options = {"kernel": psf, "using": "wiener", "balance": 0.1, "axes": "zyx"[-data.ndim :]}
    np.testing.assert_allclose(sigmill.deconvolve(data, border="wrap", **options), wiener(data, psf, 0.1), atol=1e-9)
    for border, mode, more in ("mirror", "reflect", -2), ("zero", "constant", 80):
        padded = np.pad(data, [(0, side + more) for side in shape], mode)
        expected = wiener(padded, psf, 0.1)[tuple(map(slice, shape))]
        np.testing.assert_allclose(sigmill.deconvolve(data, border=border, **options), expected, atol=0.05)


def test_each_channel_and_time_is_restored_alone():
    data, psf = noise((2, 6, 2, 10, 12), "float64") + 1, noise((3, 5, 5), "float64")
    deep = sigmill.deconvolve(data, psf=psf, iterations=2, axes="tzcyx")
    np.testing.assert_allclose(deep, lucy(data, psf[None, :, None], 2, "mirror"))
    flat = sigmill.deconvolve(data, psf=psf[0], iterations=2, axes="tzcyx")
    np.testing.assert_allclose(flat, lucy(data, psf[0].reshape(1, 1, 1, 5, 5), 2, "mirror"))


@pytest.mark.parametrize("using", ["richardson-lucy", "wiener"])
def test_nan_stays_and_harms_no_neighbour(using):
    data = np.full((20, 20), 7e30, "float32")
    data[5, 5] = np.nan
    np.testing.assert_allclose(sigmill.deconvolve(data, psf=np.ones((3, 3)), using=using), data, rtol=0.011)


@pytest.mark.parametrize(
    ("psf", "message"),
    [
        (np.ones((9, 3)), "the 3x9 kernel is larger than the 8x8 image"),
        (np.array([[1, -1]]), "the kernel sums to 0"),
        (np.ones((3, 5, 5)), "a kernel of 3 pages spans z, but it has no axis z"),
    ],
)
def test_a_kernel_that_cannot_serve_is_refused(psf, message):
    with pytest.raises(sigmill.Error, match=message):
        sigmill.deconvolve(noise((8, 8)), psf=psf)


def test_a_signal_takes_no_kernel_of_several_pages():
    with pytest.raises(sigmill.Error, match="the kernel has 3 pages"):
        sigmill.deconvolve(noise(500), psf=np.ones((3, 5, 5)))


def test_the_bars_come_nearer_to_the_truth():
    blurred, psf, truth = (real_file(f"microscopy/bars{name}.tif") for name in ("", "-psf", "-truth"))
    restored = sigmill.deconvolve(blurred, psf=psf, border="wrap")
    assert np.corrcoef(restored.ravel(), sigmill.read(truth)[0].ravel())[0, 1] == pytest.approx(0.688, abs=1e-3)
