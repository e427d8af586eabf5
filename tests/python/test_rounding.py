"""Levels are the same wherever they are rounded: in a kernel, in a worker or in the writer."""

import re
import warnings

import numpy as np
import pytest
import soundfile

import sigmill


def noise(shape, dtype):
    limits = np.iinfo(dtype)
    return np.random.default_rng(1).integers(limits.min, limits.max, shape, dtype, endpoint=True)


@pytest.mark.parametrize("dtype", ["u1", "u2"])
@pytest.mark.parametrize(
    ("stage", "options"),
    [("mean", {"size": size}) for size in (2, 3, 5, 11, 31)] + [("gaussian", {"sigma": s}) for s in (0.5, 1, 3, 30)],
)
def test_an_out_of_the_inputs_type_gets_the_rounded_floats(stage, options, dtype):
    image = noise((301, 523), dtype)
    run = getattr(sigmill, stage)
    np.testing.assert_array_equal(run(image, **options, out=np.empty_like(image)), np.rint(run(image, **options)))


def clipped_in(run):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        run()
    (text,) = [str(notice.message) for notice in notices if "clip" in str(notice.message)]
    return int(re.search(r"([\d,]+) values", text)[1].replace(",", ""))


@pytest.mark.parametrize("threads", [1, 3])
def test_a_long_sound_is_rounded_and_clipped_as_a_whole(threads):
    levels = noise((400_000, 2), "i2")
    soundfile.write("in.wav", levels, 8000)
    louder = np.rint(levels.astype("f4") * np.float32(1.5))
    count = clipped_in(lambda: sigmill.Pipeline().gain(by=1.5).run("in.wav", output="out.wav", threads=threads))
    np.testing.assert_array_equal(soundfile.read("out.wav", dtype="int16")[0], louder.clip(-32768, 32767))
    assert count == np.count_nonzero((louder < -32768) | (louder > 32767))


@pytest.mark.parametrize("name", ["out.tif", "out.png"])
def test_each_page_is_rounded_and_clipped_as_a_whole(name):
    image = noise((900, 700), "u1")
    sigmill.write("in.tif", image)
    brighter = np.rint(image * 1.5)
    count = clipped_in(lambda: sigmill.Pipeline().gain(by=1.5).run("in.tif", output=name, threads=3))
    np.testing.assert_array_equal(sigmill.read(name)[0], brighter.clip(0, 255))
    assert count == np.count_nonzero(brighter > 255)
