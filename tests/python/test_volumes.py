"""Filters along z and morphology, against SciPy, scikit-image and their definitions."""

import numpy as np
import pytest
from scipy import ndimage, signal
from skimage import filters, morphology
from support import assert_same, command, ignoring_notices, noise, real_file

import sigmill

pytestmark = ignoring_notices

MODES = {"mirror": "mirror", "reflect": "reflect", "nearest": "nearest", "zero": "constant"}
DEPTHS = ["uint8", "uint16", "int16", "float32", "float64"]
GREY = {
    "erode": ndimage.grey_erosion,
    "dilate": ndimage.grey_dilation,
    "open": ndimage.grey_opening,
    "close": ndimage.grey_closing,
}
TALL = (5, 700, 300)  # Several chunks to a plane.


def assert_near(got, expected, tolerance=2e-4):
    assert got.shape == expected.shape
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance)


def volume(shape=(9, 21, 40), dtype="uint16"):
    return noise(shape, dtype) - np.array(50 if dtype == "int16" else 0, dtype)


@pytest.mark.parametrize("border", MODES)
@pytest.mark.parametrize("dtype", DEPTHS)
def test_filters_equal_scipy(dtype, border):
    data, ours, mode = volume(dtype=dtype), {"axes": "zyx", "border": border}, MODES[border]
    real, reach = data.astype("float64"), 3 if dtype == "uint8" else 4
    assert_near(sigmill.mean(data, size=(4, 3, 5), **ours), ndimage.uniform_filter(real, (4, 3, 5), mode=mode))
    blur = ndimage.gaussian_filter(real, (1, 2, 3), mode=mode, truncate=reach)
    assert_near(sigmill.gaussian(data, sigma=(1, 2, 3), **ours), blur)
    assert_near(sigmill.sharpen(data, sigma=(1, 2, 3), **ours), 2 * real - blur)
    for size in (3, 3, 3), (5, 5, 5), (2, 7, 4):
        middle = ndimage.median_filter(data, size, mode=mode)
        assert_same(sigmill.median(data, size=size, **ours), middle)
        assert_near(sigmill.background(data, size=size, **ours), real - middle)
    in_ball = ndimage.percentile_filter(data, 30, footprint=morphology.ball(3), mode=mode)
    assert_same(sigmill.median(data, size=(7, 7, 7), shape="disk", percentile=30, **ours), in_ball)
    for shape in (3, 3, 3), (7, 5, 9):
        kernel = noise(shape, "float64", 1) / 1e4
        assert_near(sigmill.convolve(data, kernel=kernel, **ours), ndimage.convolve(real, kernel, mode=mode))


@pytest.mark.parametrize("mode", ["full", "same", "valid"])
@pytest.mark.parametrize("shape", [(4, 2, 6), (6, 7, 8)])
def test_convolution_has_scipys_modes(mode, shape):
    data, kernel = volume((40, 11, 12)), noise(shape, "float64", 1) / 1e4
    expected = signal.fftconvolve(data, kernel, mode)
    assert_near(sigmill.convolve(data, kernel=kernel, mode=mode, border="zero", axes="zyx"), expected)


def test_results_are_right_across_chunks_on_disk_and_at_any_threads():
    data, kernel = volume(TALL, "float32"), noise((3, 9, 9), "float64") / 1e4
    np.save("in.npy", data)
    np.save("kernel.npy", kernel)
    for stages, expected in {
        "median --size 3x3x3": ndimage.median_filter(data, 3, mode="nearest"),
        "gaussian --sigma 2x2x1": ndimage.gaussian_filter(data, (1, 2, 2), mode="mirror"),
        "convolve --kernel kernel.npy": ndimage.convolve(data, kernel, mode="mirror"),
        "open --size 4x6x2 --border mirror": ndimage.grey_opening(data, (2, 6, 4), mode="mirror"),
        "close --size 4x6 --border reflect": ndimage.grey_closing(data, (1, 6, 4), mode="reflect"),
    }.items():
        command(f"{stages} --as pages in.npy -o one.npy -j 1 --max-memory 24M")
        command(f"{stages} --axes zyx in.npy -o many.npy -j 4")
        assert_same(np.load("one.npy"), np.load("many.npy"))
        assert_near(np.load("one.npy"), expected)


@pytest.mark.parametrize("axes", ["tzcyx", "czyx", "ztyx", "zyxc"])
def test_no_window_spans_time_or_channels(axes):
    data = volume([{"t": 2, "z": 20, "c": 3, "y": 8, "x": 9}[letter] for letter in axes])
    size = [3 if letter in "zyx" else 1 for letter in axes]
    assert_same(sigmill.median(data, size=(3, 3, 3), axes=axes), ndimage.median_filter(data, size, mode="nearest"))
    assert_same(sigmill.open(data, size=(3, 3, 3), axes=axes), ndimage.grey_opening(data, size, mode="nearest"))
    kernel = noise((3, 5, 5), "float64") / 1e4
    spread = kernel.reshape([{"z": 3, "y": 5, "x": 5}.get(letter, 1) for letter in axes])
    expected = ndimage.convolve(data.astype("float64"), spread, mode="mirror")
    assert_near(sigmill.convolve(data, kernel=kernel, method="fft", axes=axes), expected)


def test_a_kernel_that_may_be_planes_or_colours_gets_a_notice():
    data = volume((4, 5, 6, 3))
    with pytest.warns(sigmill.Notice, match="taken for 3 channels"):
        flat = sigmill.convolve(data, kernel=np.ones((3, 3, 3)), axes="zyxc")
    assert_same(flat, sigmill.convolve(data, kernel=np.ones((3, 3)), axes="zyxc"))


def test_a_kernel_of_three_colours_still_fans_out_grey_pages():
    data = volume((4, 5, 6))
    np.save("in.npy", data)
    np.save("kernel.npy", np.ones((3, 3, 3)) * [1, 2, 3])
    command("convolve --kernel kernel.npy --as pages in.npy -o out.npy")
    assert_near(np.load("out.npy")[..., 2], ndimage.convolve(data, np.full((1, 3, 3), 3), mode="mirror"))


def test_a_depth_of_nothing_leaves_each_plane_alone():
    data = volume()
    assert_same(sigmill.gaussian(data, sigma=(0, 2, 3), axes="zyx"), sigmill.gaussian(data, sigma=(2, 3), axes="zyx"))
    assert_same(sigmill.median(data, size=(1, 3, 5), axes="tyx"), sigmill.median(data, size=(3, 5), axes="tyx"))
    with pytest.raises(sigmill.Error, match="spans z, but it has no axis z"):
        sigmill.median(data, size=(3, 3, 3), axes="tyx")


def test_lengths_follow_the_steps_of_each_axis():
    data, info = sigmill.read("beads.tif")
    real = data.astype("float64")
    expected = ndimage.gaussian_filter(real, (1, 2, 2), mode="mirror", truncate=3)
    for sigma in "0.2um", "200nm", "0.2x0.2x0.2µm":
        assert_near(sigmill.gaussian("beads.tif", sigma=sigma), expected)
    assert_same(sigmill.median("beads.tif", size="0.6um"), ndimage.median_filter(data, (3, 7, 7), mode="nearest"))
    assert_same(sigmill.erode("beads.tif", size="0.3x0.5um"), ndimage.grey_erosion(data, (1, 5, 3), mode="nearest"))
    with pytest.raises(sigmill.Error, match="step along x is not known"):
        sigmill.median(data, size="1um", axes=info.axes)


@pytest.mark.parametrize("nan", ["omit", "fill", "propagate"])
def test_means_weigh_what_is_present(nan):
    data = volume(dtype="float64")
    data[3:5, 4:6, 0] = np.nan
    present = ndimage.uniform_filter(np.isfinite(data) * 1.0, 3, mode="mirror")
    expected = ndimage.uniform_filter(np.nan_to_num(data), 3, mode="mirror") / present
    expected[{"omit": np.isnan(data), "fill": False, "propagate": present < 0.99}[nan]] = np.nan
    assert_near(sigmill.mean(data, size=(3, 3, 3), nan=nan, axes="zyx"), expected, 1e-10)


def test_colour_is_weighted_by_alpha():
    data = volume((6, 10, 12, 2), "float64") + 1
    grey, alpha = data[..., 0], data[..., 1]
    opacity = ndimage.uniform_filter(alpha, 5, mode="mirror")
    expected = np.stack([ndimage.uniform_filter(grey * alpha, 5, mode="mirror") / opacity, opacity], -1)
    assert_near(sigmill.mean(data, size=(5, 5, 5), axes="zyxc", alpha=True), expected, 1e-10)
    assert_near(sigmill.convolve(data, kernel=np.ones((5, 5, 5)), axes="zyxc", alpha=True), expected * [125, 1], 1e-8)
    assert_same(sigmill.deconvolve(data, psf=np.ones((5, 5, 5)), axes="zyxc", alpha=True)[..., 1], alpha)


def test_despike_is_the_hampel_filter():
    data = volume(dtype="float32")
    data[::4, ::5, ::7], data[2, 2, 2] = 900, np.nan
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(data, [(1, 1), (1, 1), (2, 2)], "reflect"), (3, 3, 5))

    def middle(values):
        return np.nanquantile(values, 0.5, axis=(3, 4, 5), method="higher")

    median = middle(windows).astype("float64")
    spike = abs(data - median) > 2 * 1.4826 * middle(abs(windows - median[..., None, None, None]))
    assert_near(sigmill.despike(data, size=(3, 3, 5), threshold=2, axes="zyx"), np.where(spike, median, data), 0)


def test_a_divided_background_keeps_the_mean_of_the_volume():
    data = volume(dtype="float64") + 50 * np.arange(1, 10)[:, None, None]
    ground = ndimage.grey_opening(data, (3, 5, 5), mode="nearest")
    assert_same(sigmill.background(data, size=(3, 5, 5), using="opening", axes="zyx"), data - ground)
    divided = sigmill.background(data, size=(3, 5, 5), using="opening", divide=True, axes="zyx")
    assert_near(divided, data / ground * ground.mean(), 1e-10)
    ground = ndimage.gaussian_filter(data, (1, 2, 2), mode="mirror", truncate=3)
    assert_near(sigmill.background(data, size=(7, 13, 13), using="gaussian", axes="zyx"), data - ground, 1e-10)


@pytest.mark.parametrize("stage", GREY)
@pytest.mark.parametrize("dtype", DEPTHS)
def test_morphology_equals_scipy(stage, dtype):
    ours, theirs = getattr(sigmill, stage), GREY[stage]
    line, image, stack = volume(300_000, dtype), volume((500, 600), dtype), volume(dtype=dtype)
    for (border, mode), size in zip(MODES.items(), [2, 7, 12, 5], strict=True):
        assert_near(ours(line, size=size, border=border), theirs(line, size, mode=mode), 0)
        assert_same(ours(image, size=(size, 6), border=border), theirs(image, (size, 6), mode=mode))
        assert_same(ours(stack, size=(size, 3, 4), border=border, axes="zyx"), theirs(stack, (size, 3, 4), mode=mode))
    assert_same(ours(image, size=9, shape="disk"), theirs(image, footprint=morphology.disk(4), mode="nearest"))
    in_ball = theirs(stack, footprint=morphology.ball(3), mode="nearest")
    assert_same(ours(stack, size=(7, 7, 7), shape="disk", axes="zyx"), in_ball)


@pytest.mark.parametrize("sigma", [(1, 7.3), (0, 2), (1.3,)])
def test_bandpass_is_a_difference_of_gaussians(sigma):
    image = volume((700, 300), "float32")
    assert_near(sigmill.bandpass(image, sigma=sigma), filters.difference_of_gaussians(image.astype("float64"), *sigma))


@pytest.mark.parametrize("levels", [4, 12, 1000])
def test_peaks_are_the_plateaus_above_all_neighbours(levels):
    data = np.floor(ndimage.uniform_filter(volume(dtype="float64"), 2) * levels / 100)
    labels, count = ndimage.label(morphology.local_maxima(data, allow_borders=False), np.ones((3, 3, 3)))
    places = sorted(tuple(np.argwhere(labels == label).mean(0).astype(int)) for label in range(1, count + 1))
    found = sigmill.peaks(data, distance=(1, 1, 1), axes="zyx")
    assert list(zip(found["z"], found["y"], found["x"], strict=True)) == sorted(set(places))
    assert list(found["page"]) == list(found["z"] + 1)


def test_peaks_keep_their_distance_along_each_axis():
    data = volume(dtype="float64")
    every, kept = sigmill.peaks(data, distance=(1, 1, 1), axes="zyx"), []
    for place in np.stack([every["z"], every["y"], every["x"]], 1)[np.argsort(-every["value"])]:
        if all((((place - other) * [12, 6, 4]) ** 2).sum() >= 24**2 for other in kept):
            kept.append(place)
    options = {"distance": (2, 4, 6), "axes": "zyx"}
    assert sorted(sigmill.peaks(data, **options)["value"]) == sorted(data[tuple(place)] for place in kept)
    assert list(sigmill.peaks(data, count=True, **options)["count"]) == [len(kept)]
    nearest = min(np.linalg.norm(a - b) for index, a in enumerate(kept) for b in kept[:index])
    assert list(sigmill.peaks(data, closest=True, **options)["distance"]) == [nearest]


def test_margins_reach_along_z():
    chain = sigmill.Pipeline().median(size=(3, 5, 7)).open(size=(3, 3, 3))
    assert chain.margins(np.empty((2, 30, 30, 30)), axes="tzyx") == (0, 3, 4, 5)


def test_the_bead_is_found():
    found = sigmill.peaks(real_file("microscopy/bead.tif"), distance=(3, 3, 3), top=1)
    assert [found[name][0] for name in ("x", "y", "z", "value")] == [75, 80, 24, 156]
