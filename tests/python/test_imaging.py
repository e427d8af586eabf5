"""Masks, objects, resizing, stretching, stacking and notches against scikit-image, SciPy, Pillow and astropy."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.stats import sigma_clip
from astropy.visualization import AsinhStretch, LinearStretch, LogStretch, SqrtStretch
from numpy.testing import assert_allclose
from PIL import Image
from scipy import ndimage
from skimage import exposure, filters, measure
from support import assert_same, command, ignoring_notices, noise, real_file

import sigmill

pytestmark = ignoring_notices

DEPTHS = ["uint8", "uint16", "int16", "int32", "float32", "float64"]
SHAPE = (700, 431)  # Several chunks at every depth.


def blobs(shape, dtype="float64", seed=0):
    smooth = ndimage.gaussian_filter(noise(shape, "float64", seed), 2)
    low = -50 if np.dtype(dtype).kind == "i" else 0
    return exposure.rescale_intensity(smooth, out_range=(low, 200)).astype(dtype)


def mask_of(truth):
    return truth.astype("uint8") * 255


@pytest.mark.parametrize("dtype", DEPTHS)
def test_threshold(dtype):
    image = blobs(SHAPE, dtype)
    assert_same(sigmill.threshold(image), mask_of(image > filters.threshold_otsu(image)))
    assert_same(sigmill.threshold(image, level=99.5, invert=True), mask_of(image <= 99.5))
    # scikit-image works in float32 on all but the deepest data.
    reach = 1 if image.dtype.kind == "f" else (2 ** (8 * image.itemsize) - 1) / 2
    level = filters.threshold_sauvola(image.astype("float64"), (25, 11), k=0.02, r=reach)
    assert_same(sigmill.threshold(image, using="sauvola", size=(25, 11), k=0.02), mask_of(image > level))


def test_threshold_of_signals_volumes_and_channels():
    signal = blobs(200_000)
    assert_same(sigmill.threshold(signal), mask_of(signal > filters.threshold_otsu(signal)))
    level = filters.threshold_sauvola(signal, 25, k=0.02)
    assert_same(sigmill.threshold(signal, using="sauvola", k=0.02), mask_of(signal > level))
    stack = blobs((5, 2, 30, 40), "uint8") // np.array([1, 3], "uint8")[:, None, None]
    levels = np.array([filters.threshold_otsu(stack[:, channel]) for channel in range(2)])
    assert_same(sigmill.threshold(stack, axes="zcyx"), mask_of(stack > levels[:, None, None]))
    rgba = blobs((40, 50, 4), "uint16")
    levels = np.array([filters.threshold_otsu(rgba[..., channel]) for channel in range(3)])
    assert_same(sigmill.threshold(rgba, axes="yxc", alpha=True), mask_of(rgba[..., :3] > levels))


def test_threshold_leaves_out_nan_and_tells_of_a_constant_image():
    image = blobs((60, 70))
    image[::7, ::5] = np.nan
    level = filters.threshold_otsu(image[~np.isnan(image)])
    assert_same(sigmill.threshold(image, invert=True), mask_of(image <= level))
    with pytest.warns(sigmill.Notice, match="constant"):
        assert not sigmill.threshold(np.full((9, 9), 7, "uint8")).any()


@pytest.mark.parametrize("output", ["m.png", "m.tif", "m.tif --compression g4", "m.tif --compression lzw"])
@pytest.mark.parametrize("shape", [(5, 1), (33, 67), (2500, 1001)], ids=str)
def test_one_bit(output, shape):
    image = noise(shape, "uint8")
    np.save("in.npy", image)
    command(f"threshold --level 50 in.npy --depth 1 -o {output}")
    with Image.open(output.split()[0]) as written:
        assert written.mode == "1"
        assert_same(np.asarray(written), image > 50)
    assert_same(sigmill.read(output.split()[0])[0], mask_of(image > 50))


def test_a_mask_of_a_series_keeps_its_other_cells():
    Path("a.csv").write_text("note,value\nlow,1\nhigh,9\n")
    assert command("threshold --level 5 a.csv -o -") == "note,value\nlow,0\nhigh,255\n"


def test_a_mask_of_a_map_has_no_missing_level():
    image = blobs((30, 40), "uint8") + 1
    tifffile.imwrite("map.tif", image, extratags=[(42113, "s", 0, "0")])
    command("threshold --level 99 map.tif -o mask.tif")
    assert_same(tifffile.imread("mask.tif"), mask_of(image > 99))


def assert_objects(table, labels, values):
    regions = measure.regionprops(labels, values)
    names = [("z", "front", "depth"), ("y", "top", "height"), ("x", "left", "width")][-labels.ndim :]
    assert list(table["label"]) == [region.label for region in regions]
    assert list(table["area"]) == [region.area for region in regions]
    for axis, (middle, first, size) in enumerate(names):
        assert_allclose(table[middle], [region.centroid[axis] for region in regions])
        assert list(table[first]) == [region.bbox[axis] for region in regions]
        assert list(table[first] + table[size]) == [region.bbox[axis + labels.ndim] for region in regions]
    for name in "mean", "min", "max", "sum":
        under = [region.image_intensity[region.image].astype("float64") for region in regions]
        assert_allclose(table[name], [getattr(np, f"nan{name}")(own) for own in under])


@pytest.mark.parametrize("dtype", DEPTHS)
@pytest.mark.parametrize(("shape", "axes"), [(SHAPE, "yx"), ((12, 50, 60), "zyx")])
def test_objects(shape, axes, dtype):
    mask = (blobs(shape) > 130).astype(dtype)
    values = noise(shape, dtype)
    labels, count = ndimage.label(mask, np.ones((3,) * mask.ndim))
    assert_objects(sigmill.objects(mask, with_=values, axes=axes), labels, values)
    assert_same(sigmill.objects(mask, labels=True, axes=axes), labels.astype("uint32"))
    assert list(sigmill.objects(mask, count=True, axes=axes)["count"]) == [count]
    large = (np.bincount(labels.ravel()) >= 30)[labels] & (labels > 0)
    expected = ndimage.label(large, np.ones((3,) * mask.ndim))[0].astype("uint32")
    assert_same(sigmill.objects(mask, labels=True, min_area=30, axes=axes), expected)


def test_objects_of_a_hyperstack_stay_in_their_volume():
    mask = blobs((2, 6, 2, 30, 40)) > 120
    values = noise(mask.shape)
    table = sigmill.objects(mask, with_=values, axes="tzcyx")
    painted = sigmill.objects(mask, labels=True, axes="tzcyx")
    for page, (time, channel) in enumerate(np.ndindex(2, 2)):
        labels = ndimage.label(mask[time, :, channel], np.ones((3, 3, 3)))[0]
        rows = {name: column[table["page"] == page + 1] for name, column in table.items()}
        assert_objects(rows, labels, values[time, :, channel])
        assert_same(painted[time, :, channel], labels.astype("uint32"))


def test_objects_stream():
    dots = np.zeros((4000, 4000), "uint8")
    dots[::2, ::2] = 1
    np.save("dots.npy", dots)
    assert command("objects --count --max-memory 24M dots.npy").split() == ["count", "4000000"]


def test_objects_leave_out_nan_and_alpha():
    mask = np.array([[1, np.nan, 1, 1, 0, 1]])
    values = np.dstack([[[1, 2, np.nan, 4, 5, np.nan]], np.ones((1, 6))])
    table = sigmill.objects(np.dstack([mask, np.ones((1, 6))]), with_=values, axes="yxc", alpha=True)
    assert list(table["area"]) == [1, 2, 1]
    assert_allclose(table["mean"], [1, 4, np.nan])


def test_the_known_answers_for_nuclei_and_a_bead():
    table = sigmill.Pipeline().threshold().objects()(real_file("microscopy/nuclei.tif"))
    assert (len(table["area"]), table["area"].sum(), (table["area"] >= 30).sum()) == (293, 29781, 285)
    assert sigmill.stack(real_file("microscopy/bead.tif"), using="max", over="z").sum() == 89503


FILTERS = {"lanczos": "LANCZOS", "linear": "BILINEAR", "area": "BOX", "nearest": "NEAREST"}


def by_pillow(image, shape, using="lanczos"):
    return np.asarray(Image.fromarray(image.astype("float32")).resize(shape[::-1], Image.Resampling[FILTERS[using]]))


@pytest.mark.parametrize("dtype", DEPTHS)
@pytest.mark.parametrize("using", FILTERS)
@pytest.mark.parametrize("shape", [(1, 1), (97, 53), (700, 101), (1201, 641)], ids=str)
def test_resize(shape, using, dtype):
    image = noise(SHAPE, dtype)
    if image.dtype.kind == "f" and shape != (1, 1):
        image[300, 200] = np.nan
    result = sigmill.resize(image, size=shape, using=using)
    assert_allclose(result, by_pillow(image, shape, using), atol=2e-4)
    assert using != "nearest" or result.dtype == dtype


def test_resize_weights_by_alpha_and_keeps_the_shape():
    image = noise((60, 90, 2)) + 100
    result = sigmill.resize(image, fit=30, axes="yxc", alpha=True)
    cover = by_pillow(image[..., 1], (20, 30))
    assert_allclose(result, np.dstack([by_pillow(image.prod(axis=2), (20, 30)) / cover, cover]), rtol=1e-5)
    assert sigmill.resize(noise((3, 61, 90)), scale=0.5, axes="zyx").shape == (3, 31, 45)


def test_resize_keeps_pixel_sizes_true():
    tifffile.imwrite("a.tif", noise((40, 60), "uint16"), imagej=True, resolution=(4, 4), metadata={"unit": "um"})
    command("resize --size 30x10 a.tif -o b.tif")
    with tifffile.TiffFile("b.tif") as file:
        assert file.pages[0].resolution == (2, 1)


@pytest.mark.parametrize("dtype", DEPTHS)
def test_stretch_has_percentiles_for_each_channel_over_all_planes(dtype):
    stack = blobs((3, 2, 300, 250), dtype)
    stack[:, 1] //= 2
    result = sigmill.stretch(stack, axes="tcyx")
    assert result.dtype == "uint8"
    for channel in range(2):
        own = stack[:, channel].astype("float64")
        expected = exposure.rescale_intensity(own, tuple(np.percentile(own, [0.5, 99.5])), (0, 255))
        assert_allclose(result[:, channel], expected, atol=0.501)


@pytest.mark.parametrize(
    ("curve", "peer"), [("linear", LinearStretch), ("sqrt", SqrtStretch), ("log", LogStretch), ("asinh", AsinhStretch)]
)
def test_stretch_curves_in_16_bits_beside_nan(curve, peer):
    image = noise((50, 60), "float64")
    image[3, 4] = np.nan
    np.save("in.npy", image)
    command(f"stretch --percentiles 10,90 --curve {curve} in.npy --depth 16 -o out.tif")
    low, high = np.nanpercentile(image, [10, 90])
    assert_allclose(tifffile.imread("out.tif"), np.nan_to_num(peer()((image - low) / (high - low))) * 65535, atol=0.51)


def test_stretch_leaves_no_stale_display_range():
    tifffile.imwrite("a.tif", noise((20, 20), "uint8"), imagej=True, metadata={"min": 0, "max": 100})
    command("stretch a.tif -o b.tif")
    with tifffile.TiffFile("b.tif") as file:
        assert file.imagej_metadata.get("max", 255) == 255


def test_stretch_of_alpha_a_negative_and_a_sparse_image():
    image = np.dstack([[[10, 20, 30]], [[0, 65535, 257]]]).astype("uint16")
    assert sigmill.stretch(image, range=(30, 20), axes="yxc", alpha=True).tolist() == [[[255, 0], [255, 255], [0, 1]]]
    sparse = np.zeros((50, 50))
    sparse[7, 7] = 3
    assert_same(sigmill.stretch(sparse), mask_of(sparse > 0))


@pytest.mark.filterwarnings("ignore:Input data contains invalid values")
@pytest.mark.parametrize("dtype", DEPTHS)
@pytest.mark.parametrize("using", ["median", "mean", "max", "min", "sum", "std"])
def test_stack(using, dtype):
    frames = (noise((20, 300, 250), "float64") ** 5 / 5e7).astype(dtype)
    if frames.dtype.kind == "f":
        frames[::3, ::2] = np.nan
    reduce = getattr(np, f"nan{using}")
    result = sigmill.stack(frames, using=using, over="z", axes="zyx")
    assert_allclose(result, reduce(frames.astype("float64"), axis=0), rtol=1e-6)
    assert using not in ("max", "min") or result.dtype == dtype
    part = frames[:, :60]
    kept = sigma_clip(part.astype("float64"), 2.1, axis=0, masked=False)
    result = sigmill.stack(part, using=using, over="z", axes="zyx", reject_sigma=2.1)
    assert_allclose(result, reduce(kept, axis=0), rtol=1e-6)


@pytest.mark.parametrize("shape", [(100_001,), (300, 251)], ids=str)
def test_fft_parts(shape):
    values = noise(shape, "float64")
    spectrum = np.fft.fftn(values)
    for part, peer in ("real", np.real), ("imaginary", np.imag), ("magnitude", np.abs), ("phase", np.angle):
        assert_allclose(sigmill.fft(values, part=part), peer(spectrum), atol=1e-7)
    assert_allclose(sigmill.Pipeline().fft().fft(inverse=True, part="real")(values), values, atol=1e-11)


@pytest.mark.parametrize("shape", [(64, 90), (301, 255)], ids=str)
def test_notch_is_a_mask_on_the_spectrum(shape):
    image = noise(shape, "float64")
    fy, fx = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
    mask = np.ones(shape)
    for x, y in np.outer([-2, -1, 1, 2], [0.3, -0.1]):
        mask *= 1 - 0.5 ** ((((fx - x + 0.5) % 1 - 0.5) ** 2 + ((fy - y + 0.5) % 1 - 0.5) ** 2) / 0.025**2)
    expected = np.fft.ifft2(np.fft.fft2(image) * mask).real
    assert_allclose(sigmill.notch(image, at=(0.3, -0.1), harmonics=2, width=0.05), expected, atol=1e-9)


def test_notch_takes_stripes_out_beside_nan_and_alpha():
    y, x = np.mgrid[:96, :128]
    clean = np.dstack([ndimage.gaussian_filter(noise((96, 128)), 6, mode="wrap"), noise((96, 128))])
    clean[5, 5, 0] = np.nan
    striped = clean.copy()
    striped[..., 0] += 5 * np.sin(2 * np.pi * x / 8) + 5 * np.sin(2 * np.pi * y / 4)
    assert_allclose(sigmill.notch(striped, at=["0.125,0", "0,0.25"], axes="yxc", alpha=True), clean, atol=0.05)


def test_dark_and_flat_may_be_numbers():
    image, flat = noise((30, 40), "float64"), noise((30, 40), "float64", 1) + 100
    assert_allclose(sigmill.background(image, dark=10), image - 10)
    expected = (image - 10) / (flat - 10) * (flat - 10).mean()
    assert_allclose(sigmill.background(image, dark=10, flat=flat, divide=True), expected)
    assert_allclose(sigmill.background(image, flat=2.5), image - 2.5)
