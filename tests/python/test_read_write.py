"""read and write, judged by soundfile, OpenCV, tifffile and pandas."""

import os
from pathlib import Path
from xml.etree import ElementTree

import cv2
import numpy as np
import pandas as pd
import pytest
import soundfile
import tifffile
from support import assert_same, command, ignoring_notices, noise, real_file

import sigmill


def test_a_sound_keeps_its_rate_depth_and_tags():
    with soundfile.SoundFile("in.flac", "w", 22050, 2, "PCM_24") as file:
        file.title = "Dawn"
        file.write(noise((3000, 2)) / 100 - 0.5)
    sound, info = sigmill.read("in.flac")
    assert (info.axes, info.rate, info.format, info.shape) == ("tc", 22050, "flac", (3000, 2))
    np.testing.assert_array_equal(sound, soundfile.read("in.flac")[0])
    for array in sound, sound[:1000, 0]:
        sigmill.write("out.wav", array, like=info)
        with soundfile.SoundFile("out.wav") as file:
            assert (file.samplerate, file.subtype, file.title) == (22050, "PCM_24", "Dawn")
            np.testing.assert_array_equal(file.read(), array)


@pytest.mark.parametrize("dtype", ["float32", "int16"])
def test_a_sound_from_an_array(dtype):
    array = noise(500, dtype) / 128 if dtype == "float32" else noise(500, dtype)
    sigmill.write("out.wav", array, rate=8000)
    written, rate = soundfile.read("out.wav", dtype=dtype)
    assert_same(written, array)
    assert rate == 8000


def test_a_picture():
    image, info = sigmill.read("hills.png")
    assert_same(image, cv2.imread("hills.png")[..., ::-1])
    sigmill.write("{stem}.png", sigmill.gaussian(image, sigma=2, axes=info.axes), like=info)
    command("gaussian --sigma 2 hills.png -o expected.png")
    assert_same(cv2.imread("{stem}.png", cv2.IMREAD_UNCHANGED), cv2.imread("expected.png"))


def test_a_hyperstack_keeps_its_axes_and_calibration():
    stack = noise((2, 3, 2, 20, 30), "uint16")
    tags = {"axes": "TZCYX", "PhysicalSizeX": 0.25, "PhysicalSizeY": 0.25, "PhysicalSizeZ": 2.0}
    tifffile.imwrite("in.ome.tif", stack, metadata=tags | {"Channel": {"Name": ["DAPI", "GFP"]}})
    array, info = sigmill.read("in.ome.tif")
    assert_same(array, stack)
    assert info.axes == "tzcyx"
    assert [(axis.name, axis.step) for axis in info.dimensions[1::3]] == [("z", 2), ("x", 0.25)]
    assert info.dimensions[2].labels == ("DAPI", "GFP")

    soft = sigmill.gaussian(array, sigma=1, axes=info.axes)
    sigmill.write("soft.ome.tif", soft, like=info)
    sigmill.write("flat.ome.tif", array.max(axis=1), like=info, axes="tcyx")
    for name, expected, axes in ("soft.ome.tif", soft, "TZCYX"), ("flat.ome.tif", array.max(axis=1), "TCYX"):
        with tifffile.TiffFile(name) as file:
            assert_same(file.asarray(), expected)
            assert file.series[0].axes == axes
            assert 'PhysicalSizeX="0.25"' in file.ome_metadata
            assert "GFP" in file.ome_metadata


def test_like_is_refused_where_its_positions_would_be_false():
    image, info = sigmill.read("cells-1.png")
    with pytest.raises(sigmill.UsageError, match="planes are 128 x 50 pixels, and like= describes 128 x 96"):
        sigmill.write("out.tif", image[:50], like=info)
    with pytest.raises(sigmill.UsageError, match="the array is a signal, and like= describes an image"):
        sigmill.write("out.tif", image[0], like=info)
    assert not os.path.exists("out.tif")


@ignoring_notices
def test_a_series_keeps_its_other_columns():
    values, info = sigmill.read("sensor.csv")
    sigmill.write("out.csv", values * 2, like=info)
    before, after = pd.read_csv("sensor.csv"), pd.read_csv("out.csv")
    filtered = info.dimensions[-1].labels[0] if values.ndim > 1 else before.select_dtypes("float").columns[0]
    before[filtered] *= 2
    pd.testing.assert_frame_equal(after, before)


def test_a_failed_write_leaves_the_old_file():
    before = Path("sky-1.png").read_bytes()
    names = set(os.listdir())
    with pytest.raises(sigmill.Error, match="clipped"):
        sigmill.Pipeline().gain(by=9).write("sky-1.png", noise((9, 9), "u1"), clip="error")
    assert (Path("sky-1.png").read_bytes(), set(os.listdir())) == (before, names)


@ignoring_notices
@pytest.mark.parametrize(
    "name",
    ["microscopy/hela.tif", "microscopy/drifting-cell.tif", "microscopy/bars.tif", "png/basn6a16.png",
     "tiff/minisblack-2c-8b-alpha.tiff", "wav/8000Hz-be-3ch-5S-24bit.wav", "series/seattle-weather.csv"],
)  # fmt: skip
def test_real_files_are_written_back_as_convert_writes_them(name):
    path = real_file(name)
    array, info = sigmill.read(path)
    sigmill.write(f"ours{path.suffix}", array, like=info)
    command(f"convert {path} -o expected{path.suffix}")
    assert Path(f"ours{path.suffix}").read_bytes() == Path(f"expected{path.suffix}").read_bytes()


def test_a_masked_map_keeps_its_place_and_its_gaps():
    path = real_file("geo/goes.tif")
    with pytest.warns(sigmill.Notice, match='missing values.*dtype="float32"'):
        sigmill.read(path)
    array, info = sigmill.read(path, dtype="float32")
    sigmill.write("out.tif", array, like=info)
    back, back_info = sigmill.read("out.tif")
    assert np.isnan(array).any()
    assert_same(back, array)
    assert back_info.dimensions == info.dimensions


def test_control_characters_of_a_comment_do_not_spoil_ome_xml():
    tifffile.imwrite("a.tif", noise((5, 6), "uint8"), description="one\x0ctwo\nthree", metadata=None)
    command("convert a.tif -o b.ome.tif")
    with tifffile.TiffFile("b.ome.tif") as file:
        assert ElementTree.fromstring(file.pages.first.description).findtext(".//{*}Description") == "one two\nthree"


def test_a_key_that_imagejs_description_repeats_is_corrected_everywhere():
    pages = noise((2, 5, 6), "uint8")
    description = "ImageJ=1.53\n" + "images=2\nslices=2\n" * 4
    tifffile.imwrite("a.tif", pages, description=description, metadata=None, photometric="minisblack")
    command("select --z 2 a.tif -o b.tif")
    with tifffile.TiffFile("b.tif") as file:
        assert "=2" not in file.pages.first.description
    assert_same(sigmill.read("b.tif")[0], pages[1])


@ignoring_notices
def test_info_names_a_workbook():
    assert sigmill.read(real_file("series/sales.xlsx"))[1].format == "xlsx"
