"""What stands between a user's images and a finished job: checks, notices, depths and resuming."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from astropy.io import fits
from PIL import Image
from support import COMMAND, ROOT, assert_same, command, noise, real_file

import sigmill

BUILT = ROOT / "build/bin/sigmill"  # The wheel has no reference program and no plugins.
needs_build = pytest.mark.skipif(not BUILT.exists(), reason="the command is not built")


def messages_of(line, program=COMMAND, status=0):
    done = subprocess.run([program, *line.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr


@pytest.fixture
def _kinds_of_image():
    gaps = noise((37, 50))
    gaps[5, 6] = gaps[20, 0] = np.nan
    np.save("gaps.npy", gaps)
    np.save("double.npy", noise((36, 48), "float64", 1))
    Image.fromarray(noise((30, 41, 4), "uint8", 2)).save("clear.png")
    tifffile.imwrite("signed.tif", noise((33, 40), "int16", 3) - 50)
    tifffile.imwrite("hyper.tif", noise((2, 3, 2, 16, 20), "uint16", 4), imagej=True, metadata={"axes": "TZCYX"})


@needs_build
@pytest.mark.usefixtures("_kinds_of_image")
@pytest.mark.parametrize(
    "stages",
    [
        "threshold",
        "threshold --using sauvola --size 9x4 --k 0.3 --invert",
        "stretch",
        "stretch --percentiles 90,10 --curve asinh",
        "stretch --range 10,60 --curve log",
        "resize --scale 0.6",
        "resize --size 73x31 --using nearest",
        "resize --fit 77 --using linear",
        "resize --scale 0.5 --using area",
        "bandpass --sigma 1",
        "bandpass --sigma 0,2 --border mirror",
        "background --using opening --size 6 --shape disk",
        "background --size 5 --shape disk",
        "background --dark 5 --flat 7 --divide",
        "notch --at 0.125,-0.25 --at 3,4 --harmonics 3",
        "notch --at 0.5,0 --width 0.1",
        "deconvolve --psf 1,2,0,1;3,9,5,1 --iterations 5",
        "deconvolve --kernel 1,4,2;0,1,-1;1,0,0 --border wrap",
        "deconvolve --kernel 1,4,2 --border zero --iterations 3",
        "deconvolve --psf 1,2,0,1;3,9,5,1 --using wiener --border wrap",
        *(f"stack --over pages --using {statistic}" for statistic in ["max", "min", "sum", "std"]),
        "select --page 1 then erode --size 3",
        "threshold --level 45 then objects --labels --min-area 2 then crop --box 1,2,9,9",
    ],
)
def test_compare_checks_every_stage_of(stages):
    inputs = ["gaps.npy", "double.npy", "clear.png", "signed.tif", "hyper.tif"]
    told = messages_of(f"compare -q {stages} {' '.join(inputs)} --report report.json", BUILT)
    checked = {(each["input"], each["stage"]) for each in json.loads(Path("report.json").read_text())["comparisons"]}
    wanted = {(name, stage.split()[0]) for name in inputs for stage in stages.split(" then ")}
    without = {("clear.png", "resize"), ("hyper.tif", "objects")} | {(name, "select") for name in inputs}
    assert wanted - without <= checked, told


@needs_build
@pytest.mark.usefixtures("_kinds_of_image")
def test_compare_goes_on_behind_pages_that_are_left_out():
    assert "select: it has no reference" in messages_of("compare select --z 2 then mean --size 3 hyper.tif", BUILT)


def test_stretch_fills_16_bits_in_every_format():
    image = noise((20, 30))
    np.save("image.npy", image)
    for ending in ["npy", "tif"]:
        command(f"stretch --range 10,90 --depth 16 image.npy -o out.{ending}")
    for got in np.load("out.npy"), tifffile.imread("out.tif"):
        assert got.dtype == np.uint16
        np.testing.assert_allclose(got, np.clip((image - 10) / 80, 0, 1) * 65535, atol=0.52)
    command("convert --depth 16 nuclei-1.png -o kept.npy")
    assert np.load("kept.npy").max() == np.max(Image.open("nuclei-1.png"))


def test_stretch_fills_a_dtype_of_16_bits():
    assert sigmill.stretch(noise((20, 30)), dtype="uint16").max() == 65535
    assert sigmill.stretch(noise((20, 30)), range=(10, 90), dtype="uint16").max() == 65535


def test_notch_takes_the_places_that_peaks_lists():
    y, x = np.mgrid[:45, :64]
    np.save("striped.npy", 100 + noise((45, 64)) / 10 + 20 * np.cos(2 * np.pi * (x / 8 - y / 5)))
    command("notch --at 0.125,-0.2 striped.npy -o expected.npy")
    mean, *stripes = (
        ",".join(row.split()[:2]) for row in command("spectrum then peaks --top 3 striped.npy").splitlines()[1:]
    )
    assert len(stripes) == 2
    for place in stripes:
        assert "cycles a pixel" in messages_of(f"notch --at {place} striped.npy -o got.npy")
        np.testing.assert_allclose(np.load("got.npy"), np.load("expected.npy"), atol=1e-9)
    assert "its mean" in messages_of(f"notch --at {mean} striped.npy -o got.npy", status=1)
    for place in ["0,0", "64,3", "-1,3", "1.5,0"]:
        assert "64 x 45 pixels" in messages_of(f"notch --at {place} striped.npy -o got.npy", status=1)


def write_mask(name, first_valid_column):
    mask = np.zeros((8, 8), "uint8")
    mask[:, first_valid_column:] = 255
    flags = '<GDALMetadata><Item name="INTERNAL_MASK_FLAGS_1">2</Item></GDALMetadata>'
    tifffile.imwrite(name, mask, extratags=[(42112, "s", 0, flags)])


@pytest.mark.parametrize("masked", ["a.tif", "second.tif"])
def test_resume_follows_a_mask_beside_a_file(masked):
    for name in ["a.tif", "b.tif", "second.tif"]:
        tifffile.imwrite(name, noise((8, 8)))

    def resumed_and_missing():
        command("combine --with second.tif a.tif b.tif -o sums/{stem}.npy --resume --report report.json")
        resumed = json.loads(Path("report.json").read_text())["summary"]["resumed"]
        return resumed, np.isnan(np.load("sums/a.npy")).sum()

    spared = 1 if masked == "a.tif" else 0
    assert resumed_and_missing() == (0, 0)
    for columns in [2, 5]:
        write_mask(masked + ".msk", columns)
        assert resumed_and_missing() == (spared, 8 * columns)
        assert resumed_and_missing() == (2, 8 * columns)
    Path(masked + ".msk").unlink()
    assert resumed_and_missing() == (spared, 0)


@needs_build
@pytest.mark.parametrize("order", ["BOTTOM-UP", "TOP-DOWN"])
def test_a_picture_that_lies_upside_down_on_a_fits_file_gets_a_notice(order):
    fits.writeto("sky.fits", noise((20, 30)), fits.Header({"ROWORDER": order}))
    turned = order == "BOTTOM-UP"
    for ending in ["png", "tif", "fits.gz"]:
        messages_of(f"threshold sky.fits -o mask.{ending}", BUILT)
        for line in [f"objects --with sky.fits mask.{ending}", f"combine --with mask.{ending} sky.fits -o o.tif"]:
            assert ("upside down" in messages_of(line, BUILT)) == (turned and ending == "png")
    assert_same(np.array(Image.open("mask.png"))[:: -1 if turned else 1], tifffile.imread("mask.tif"))


def test_a_shift_that_hot_pixels_hold_at_zero_gets_a_notice():
    hot = 2000 * (noise((96, 96), seed=9) > 99)
    scene = np.kron(noise((16, 16)), np.ones((8, 8)))
    for name, start in [("a", 0), ("b", 7)]:
        np.save(name, scene[:96, start : start + 96] + hot + 2000 * (noise((96, 96), seed=start + 1) > 98.5))
    assert "try --despeckle 5" in messages_of("offset --to a.npy b.npy")
    assert messages_of("offset --to a.npy --despeckle 5 b.npy") == ""
    assert messages_of("offset --to a.npy a.npy") == ""


@needs_build
def test_the_night_recipe_aligns_real_frames():
    despeckle = next(line for line in Path("night.toml").read_text().splitlines() if line.startswith("despeckle"))
    first, second = (real_file(f"astronomy/m13-{number}.fits") for number in (1, 2))
    messages_of(f"offset --to {first} --despeckle {despeckle.split()[2]} {second} -o shift.csv", BUILT)
    np.testing.assert_allclose(np.loadtxt("shift.csv", delimiter=",", skiprows=1)[:2], [11.9, -0.9], atol=0.7)


@pytest.mark.parametrize("stage", ["combine --with 1 --using mask --weight 2", "normalize --per file"])
def test_an_idle_option_gets_a_notice(stage):
    assert "has no effect" in messages_of(f"{stage} nuclei-1.png -o out.npy")
