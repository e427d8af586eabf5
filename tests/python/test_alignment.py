"""`offset` and `align` on images, against known shifts and SciPy."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose
from scipy import ndimage
from support import assert_same, command, ignoring_notices, noise, real_file

import sigmill

pytestmark = ignoring_notices

FIELD = ndimage.gaussian_filter(noise((500, 400), "float64"), 2) * 5 - 130


def view(x=0, y=0, shape=(330, 251)):
    """A part of the field that (x, y) lays on view()."""
    return ndimage.shift(FIELD, (-y - 90, -x - 80))[: shape[0], : shape[1]]


def shifts(table):
    return np.column_stack([table["x"], table["y"]])


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int16", "int32", "float32", "float64"])
@pytest.mark.parametrize("shift", [(3.3, -7.6), (-70.5, 40.2), (0, 5)], ids=str)
def test_align_applies_the_shift_that_offset_finds(shift, dtype):
    moving, fixed = view(*shift).astype(dtype), view().astype(dtype)
    table = sigmill.offset(moving, to=fixed)
    assert_allclose(shifts(table), [shift], atol=0.05)
    assert table["score"][0] > 0.99
    outside = np.nan if moving.dtype.kind == "f" else 0
    expected = ndimage.shift(moving.astype("float64"), shifts(table)[0, ::-1], cval=outside)
    assert_allclose(sigmill.align(moving, to=fixed), expected, atol=1e-10 if dtype == "float64" else 2e-4)


def test_either_may_overhang():
    part = view(60.4, 100, (200, 220))
    assert_allclose(shifts(sigmill.offset(part, to=view())), [(60.4, 100)], atol=0.05)
    assert_allclose(shifts(sigmill.offset(view(), to=part)), [(-60.4, -100)], atol=0.05)


def test_a_shift_past_half_the_image_does_not_wrap():
    spot = np.zeros((40, 100))
    spot[20, 20] = 1
    assert shifts(sigmill.offset(spot, to=np.roll(spot, 60, axis=1))).tolist() == [[60, 0]]


@pytest.mark.parametrize("to", ["first", "previous"])
@pytest.mark.parametrize("axes", ["tcyx", "ctyx", "tyxc"])
def test_all_channels_follow_the_one_that_is_measured(axes, to):
    drift = np.array([(0, 0), (2, -1), (5, -3), (6, 2)])
    movie = np.stack([[noise((60, 70), "float64", time) * 9, view(*at, (60, 70))] for time, at in enumerate(drift)])
    order = ["tcyx".index(letter) for letter in axes]
    found = shifts(sigmill.offset(movie.transpose(order), to=to, channel=2, axes=axes))
    assert_same(found.cumsum(axis=0) if to == "previous" else found, drift.astype("float64"))
    expected = np.stack(
        [ndimage.shift(frame, (0, y, x), order=0, cval=np.nan) for frame, (x, y) in zip(movie, drift, strict=True)]
    )
    assert_same(sigmill.align(movie.transpose(order), to=to, channel=2, axes=axes), expected.transpose(order))


def test_a_hyperstack_lies_on_a_file_and_keeps_its_axes():
    movie = np.stack([[[view(time + 1, 2, (50, 60))] * 2] * 3 for time in range(2)]).astype("float32")
    tifffile.imwrite("movie.tif", movie, imagej=True, metadata={"axes": "TZCYX"})
    tifffile.imwrite("target.tif", view(shape=(50, 60)))
    assert shifts(sigmill.offset("movie.tif", to="target.tif")).tolist() == [[1, 2], [2, 2]]
    command("align --to target.tif movie.tif -o steady.tif")
    steady = tifffile.imread("steady.tif")
    assert steady.shape == movie.shape
    assert_allclose(steady[..., 2:, 2:], np.broadcast_to(view(shape=(50, 60))[2:, 2:], (2, 3, 2, 48, 58)), rtol=1e-6)


def test_nan_does_not_count_or_spread_and_alpha_weights():
    moving = view(3.5, 0.5)
    moving[100, 100] = np.nan
    assert np.isnan(sigmill.align(moving, to=view())[1:, 4:]).sum() == 4
    cover = np.ones_like(FIELD[:330, :251])
    cover[200:210] = 0
    layered = np.dstack([view(3.5, 0.5), cover])
    options = {"to": np.dstack([view(), cover]), "axes": "yxc", "alpha": True}
    shift = shifts(sigmill.offset(layered, **options))[0, ::-1]
    result = sigmill.align(layered, **options)
    assert_allclose(result[..., 1], ndimage.shift(cover, shift), atol=1e-10)
    assert_allclose(result.prod(axis=2)[1:200, 4:], ndimage.shift(layered.prod(axis=2), shift)[1:200, 4:], atol=1e-9)


def test_despeckle_looks_past_hot_pixels():
    hot = (noise((330, 251)) > 99.5) * 5000
    assert_allclose(shifts(sigmill.offset(view(4, 2) + hot, to=view() + hot)), [(0, 0)], atol=0.1)
    assert_allclose(shifts(sigmill.offset(view(4, 2) + hot, to=view() + hot, despeckle=3)), [(4, 2)], atol=0.05)


def test_what_has_no_answer_says_so():
    with pytest.warns(sigmill.Notice, match="reaches --max-shift|reaches max_shift"):
        assert shifts(sigmill.offset(view(4, 0), to=view(), max_shift=2))[0, 0] == 2
    movie = np.stack([view(), np.ones_like(view()), view(2, 1)])
    with pytest.warns(sigmill.Notice, match="in 1 of 3 frames, from frame 2: .*constant"):
        table = sigmill.offset(movie, to="previous", axes="tyx")
    assert_allclose(np.column_stack([shifts(table), table["score"]]), [(0, 0, 1), (np.nan, np.nan, 0), (2, 1, 1)])
    with pytest.raises(sigmill.Error, match="needs a stack"):
        sigmill.align(view(), to="first")
    with tifffile.TiffWriter("unlike.tif") as file:
        for rows in 20, 30:
            file.write(noise((rows, 20)), metadata=None)
    with pytest.raises(sigmill.Error, match="page 2: frames must be alike"):
        sigmill.offset("unlike.tif", to="first")


@pytest.mark.parametrize("name", ["camera.png", "cell.png", "text.png", "astronaut.png"])
def test_a_photo_is_found_within_a_tenth_of_a_pixel(name):
    photo = sigmill.mono(real_file(f"photos/{name}")).astype("float64")
    moved = ndimage.shift(photo, (-20.4, 11.7), mode="mirror")
    assert_allclose(shifts(sigmill.offset(moved, to=photo)), [(-11.7, 20.4)], atol=0.1)


@pytest.mark.usefixtures("fits_plugin")
def test_the_known_answers_for_a_cell_and_a_cluster():
    table = sigmill.offset(real_file("microscopy/drifting-cell.tif"), to="first")
    assert_allclose(table["y"], [0, 8.5, 13.7, 15.3, 12.4], atol=0.5)
    first, *others = (real_file(f"astronomy/m13-{number}.fits") for number in range(1, 6))
    found = [shifts(sigmill.offset(other, to=first, despeckle=5))[0] for other in others]
    assert_allclose(found, [(11.9, -0.9), (24.6, -3.3), (34.5, -3.5), (46.2, -3.5)], atol=0.7)
