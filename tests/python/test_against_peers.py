"""Stages against SciPy, scikit-image and pandas."""

import re

import numpy as np
import pandas as pd
import pytest
import skimage.feature
import skimage.filters
from numpy.testing import assert_allclose
from scipy import ndimage, signal
from support import assert_same, noise

import sigmill

IMAGE = noise((61, 83), "float64")
SOUND = noise(5000, "float64") - 50
BORDERS = [("mirror", "mirror"), ("reflect", "reflect"), ("nearest", "nearest"), ("zero", "constant")]


@pytest.mark.parametrize(("border", "mode"), BORDERS)
def test_windows_with_tuples_in_the_arrays_order(border, mode):
    assert_same(sigmill.median(IMAGE, size=(3, 8), border=border), ndimage.median_filter(IMAGE, (3, 8), mode=mode))
    assert_allclose(sigmill.mean(IMAGE, size=(4, 7), border=border), ndimage.uniform_filter(IMAGE, (4, 7), mode=mode))
    assert_allclose(
        sigmill.gaussian(IMAGE, sigma=(1, 3), border=border), ndimage.gaussian_filter(IMAGE, (1, 3), mode=mode)
    )


def test_the_planes_of_a_volume_are_filtered_alone():
    volume = noise((4, 20, 30), "uint16")
    assert_same(sigmill.median(volume, size=5, axes="zyx"), ndimage.median_filter(volume, (1, 5, 5), mode="nearest"))


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
def test_convolve(mode):
    taps, kernel = noise(301, "float64", 1), noise((4, 7), "float64", 2)
    assert_allclose(sigmill.convolve(SOUND, kernel=taps, mode=mode), signal.convolve(SOUND, taps, mode), atol=1e-8)
    assert_allclose(
        sigmill.convolve(IMAGE, kernel=kernel, mode=mode, border="zero"), signal.convolve(IMAGE, kernel, mode)
    )


def test_sharpen_is_an_unsharp_mask():
    expected = skimage.filters.unsharp_mask(IMAGE, radius=2, amount=0.5, preserve_range=True)
    assert_allclose(sigmill.sharpen(IMAGE, sigma=2, amount=0.5, border="reflect"), expected, atol=1e-10)


def test_find_scores_as_match_template():
    patch = IMAGE[10:19, 30:42] + noise((9, 12), "float64", 3) / 4
    scores = skimage.feature.match_template(IMAGE, patch)
    hit = sigmill.find(IMAGE, template=patch)
    assert (hit["y"][0], hit["x"][0]) == np.unravel_index(scores.argmax(), scores.shape)
    assert hit["score"][0] == pytest.approx(scores.max(), abs=1e-6)


def test_spectra_and_their_frequencies():
    frequencies, density = signal.welch(SOUND, 8000, nperseg=256)
    ours, info = sigmill.Pipeline().spectrum(size=256).read(SOUND, rate=8000)
    assert_allclose(ours, density)
    assert_allclose(info.coordinates("frequency"), frequencies)
    power, info = sigmill.Pipeline().spectrogram(size=256, hop=64).read(SOUND, rate=8000)
    assert_allclose(info.coordinates("frequency"), frequencies)
    assert_allclose(info.coordinates("t"), np.arange(power.shape[1]) * 64 / 8000)
    assert_allclose(sigmill.fft(IMAGE), np.fft.fft2(IMAGE), atol=1e-8)


def test_peaks_make_a_data_frame():
    table = pd.DataFrame(sigmill.peaks(SOUND, rate=1000, distance="20ms"))
    places = signal.find_peaks(SOUND, distance=20)[0]
    assert list(table["sample"]) == list(places)
    assert_allclose(table["time"], places / 1000)
    assert_allclose(table["value"], SOUND[places])
    assert pd.DataFrame(sigmill.peaks(SOUND, height=1000)).shape == (0, table.shape[1])


def test_rolling_windows_of_a_data_frame():
    frame = pd.DataFrame(noise((200, 3), "float64"))
    size = pd.Timedelta(minutes=7)
    ours = sigmill.mean(frame, size=size, align="trailing", axes="tc", rate=1 / 60)
    assert_allclose(ours, frame.rolling(7, min_periods=1).mean())
    assert_same(sigmill.median(frame[1], size=7)[3:-3], frame[1].rolling(7, center=True).median()[3:-3].to_numpy())


def test_match_on_bare_bytes():
    bases = bytes(np.random.default_rng(0).choice(list(b"ACGT"), 300_000).astype("u1"))
    hits = sigmill.match(bases, pattern="GA*TTC", only_positive_strand=True)
    assert list(hits["start"]) == [hit.start() + 1 for hit in re.finditer(b"(?=GA.TTC)", bases)]
    assert isinstance(hits["start"][0], np.int64)
    assert set(hits["seqID"]) == {"sequence"}
