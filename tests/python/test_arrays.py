"""Any layout goes in, and any comes out."""

import warnings

import numpy as np
import pytest
from scipy import ndimage
from support import assert_same, ignoring_notices, noise

import sigmill


def unaligned(array):
    copy = np.zeros(array.nbytes + 1, "u1")[1:].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy


def among_others(array):
    return np.repeat(array, 3, axis=-1)[..., ::3]


def in_records(array):
    records = np.zeros(array.shape, [("flag", "u1"), ("value", array.dtype)])
    records["value"] = array
    return records["value"]


# Each gives the same values, laid out another way.
LAYOUTS = {
    "packed": np.copy,
    "fortran": np.asfortranarray,
    "backwards": lambda array: np.flip(np.flip(array).copy()),
    "among others": among_others,
    "cut from wider": lambda array: np.concatenate([array, array], axis=-1)[..., : array.shape[-1]],
    "swapped": lambda array: array.astype(array.dtype.newbyteorder()),
    "swapped among others": lambda array: among_others(array.astype(array.dtype.newbyteorder())),
    "unaligned": unaligned,
    "in records": in_records,
}
SHAPES = {"t": (999,), "yx": (300, 401), "zyxc": (3, 17, 21, 2), "ct": (3, 200)}


@pytest.mark.parametrize("axes", SHAPES)
@pytest.mark.parametrize("dtype", ["u1", "i2", "i4", "f4", "f8"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_as_input_and_as_out(layout, dtype, axes):
    array = noise(SHAPES[axes], dtype)
    expected = ndimage.median_filter(array, [3 if letter in "tyx" else 1 for letter in axes], mode="nearest")
    variant = LAYOUTS[layout](array)
    variant.flags.writeable = False
    assert_same(sigmill.median(variant, size=3, axes=axes), expected)
    for chain in sigmill.Pipeline().median(size=3), sigmill.Pipeline().median(size=3).convert():
        out = LAYOUTS[layout](np.zeros_like(array))
        assert chain(array, axes=axes, out=out) is out
        np.testing.assert_array_equal(out, expected)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_complex_layouts(layout):
    array = noise((12, 10), "c16")
    out = LAYOUTS[layout](np.zeros((12, 10), "c8"))
    sigmill.fft(LAYOUTS[layout](array), out=out)
    np.testing.assert_allclose(out, np.fft.fft2(array), rtol=1e-6)


def test_out_leaves_the_gaps_between_its_elements_alone():
    canvas = np.full((40, 50), -1.0)
    sigmill.mean(noise((10, 12), "f8"), size=3, out=canvas[5:25:2, 10:22])
    assert (canvas != -1).sum() == 120


def test_broadcast_arrays_lists_and_memory_maps():
    row = noise(30)
    assert_same(sigmill.median(np.broadcast_to(row, (20, 30)), size=3)[7], sigmill.median(row, size=3))
    assert sigmill.median([1, 9, 2, 3], size=3).tolist() == [1, 2, 3, 3]
    np.save("in.npy", row)
    out = np.lib.format.open_memmap("out.npy", "w+", "f4", (30,))
    sigmill.gain(np.load("in.npy", mmap_mode="r"), by=2, out=out).flush()
    assert_same(np.load("out.npy"), row * 2)


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", ">i2"])
def test_dtype_rounds_to_even_clips_and_warns(dtype):
    values = np.array([-1e30, -3.5, 0.5, 1.5, 2.5, 99.7, 1e30])
    limits = np.iinfo(dtype)
    with pytest.warns(sigmill.Notice, match="values clipped") as caught:
        result = sigmill.convert(values, dtype=dtype)
    assert caught[0].filename == __file__
    assert_same(result, np.array([limits.min, max(-4, limits.min), 0, 2, 2, 100, limits.max], dtype))
    with pytest.raises(sigmill.Error, match="values clipped"):
        sigmill.convert(values, dtype=dtype, clip="error")


@pytest.mark.parametrize("dtype", ["?", "f2", "f4", "c8", "c16"])
def test_other_dtypes_are_made_as_numpy_makes_them(dtype):
    halves = np.arange(65536, dtype="u2").view("f2")
    with np.errstate(all="ignore"):
        exact = halves.astype("f8")
        values = np.concatenate([exact, (exact[1:] + exact[:-1]) / 2, exact * 1.0001, [65519.9, 65520, 1e-9]])
        assert_same(sigmill.convert(values, dtype=dtype), values.astype(dtype))


def test_a_sound_file_as_integers_has_its_levels():
    assert_same(sigmill.convert("call.wav", dtype="int16"), np.fromfile("call.wav", "int16", offset=44))


def test_what_loses_digits_is_told():
    with pytest.warns(sigmill.Notice, match="2\\^53"):
        sigmill.median(np.full(9, 2**60 + 1), size=3)
    with pytest.warns(sigmill.Notice, match="rounded from float128"):
        assert_same(sigmill.gain(np.ones(3, np.longdouble), by=2), np.full(3, 2.0))
    with pytest.warns(sigmill.Notice, match='NaN.*dtype="float32"'):
        sigmill.convert([np.nan], dtype="u1")


def test_a_result_of_unknown_length_fills_out_or_is_refused():
    parts = [noise(70_000, seed=seed) for seed in range(5)]
    assert_same(sigmill.concat(parts), np.concatenate(parts))
    assert_same(sigmill.concat(parts, out=np.empty(350_000, "f4")), np.concatenate(parts))
    for length in 349_999, 350_001:
        with pytest.raises(sigmill.UsageError, match="out= has the shape"):
            sigmill.concat(parts, out=np.empty(length, "f4"))


def test_a_result_is_writable_and_no_view_of_its_input():
    array = noise((20, 30))
    result = sigmill.convert(array)
    result += 1
    assert_same(result, array + 1)


@ignoring_notices
def test_kept_plans_never_outlive_what_they_were_made_of():
    kernel, signal = np.array([1.0, 0, 0]), noise(50, "f8")
    for value in 1, 2:
        kernel[0] = value
        np.savetxt("kernel.txt", kernel)
        for given in kernel, list(kernel), "kernel.txt":
            assert_same(sigmill.convolve(signal, kernel=given, mode="causal"), signal * value)
    kernel[0] = 1
    assert_same(sigmill.convolve(signal, kernel=kernel, mode="causal"), signal)
    assert len(sigmill.trim(signal, length=2, rate=10)) == 2
    assert len(sigmill.trim(signal, length=np.timedelta64(2, "s"), rate=10)) == 20
    for peak in 4, 2:
        assert sigmill.normalize(np.array([peak, 1.0]), peak=1, together=True)[0] == 1


def test_an_array_of_another_library_is_read_anew_each_time():
    class Tensor:
        values = np.ones(1)

        def __len__(self):
            return 1

        def __array__(self, dtype=None, copy=None):
            return self.values

    kernel = Tensor()
    for kernel.values in np.array([2.0]), np.array([3.0]):
        assert sigmill.convolve([1.0], kernel=kernel) == kernel.values


def test_many_shapes_and_keywords_in_turn():
    for _ in range(2):
        for size in range(1, 40):
            array = noise(size + 3)
            assert_same(sigmill.median(array, size=3), ndimage.median_filter(array, 3, mode="nearest"))
            assert_same(sigmill.gain(array, by=size), array * size)


def test_notices_come_with_every_call():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            sigmill.normalize(noise((2, 5, 5)), axes="zyx")
    assert [str(warning.message) for warning in caught] == 2 * [
        'normalize: each of the 2 pages gets a gain of its own; per="file" gives them all the same'
    ]
