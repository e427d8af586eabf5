"""Every function gives what the command writes, on arrays and on paths."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import assert_same, command, ignoring_notices, noise, real_file

import sigmill

pytestmark = ignoring_notices

SOUND, PHOTO, GREY, SERIES, DNA = "notes.wav", "hills.png", "cells-1.png", "sensor.csv", "plasmid.fa"
FRAMES = [f"sky-{number}.png" for number in range(1, 6)]

# The stage, its keywords, the same as flags, and its inputs.
CASES = [
    ("mean", {"size": (3, 8)}, "--size 8x3", [PHOTO, GREY]),
    ("mean", {"size": "45min", "align": "trailing"}, "--size 45min --align trailing", [SERIES]),
    ("gaussian", {"sigma": 2.5, "border": "zero"}, "--sigma 2.5 --border zero", [SOUND, PHOTO]),
    ("gaussian", {"sigma": 30, "precision": "double"}, "--sigma 30 --precision double", [SOUND, GREY]),
    ("median", {"size": 5}, "--size 5", [SOUND, PHOTO, SERIES]),
    ("median", {"size": 15, "shape": "disk", "percentile": 20}, "--size 15 --shape disk --percentile 20", [GREY]),
    ("convolve", {"kernel": Path("room.wav")}, "--kernel room.wav", [SOUND]),
    ("convolve", {"kernel": [1, 2, 4], "no_flip": True}, "--kernel 1,2,4 --no-flip", [SOUND, GREY]),
    (
        "convolve",
        {"kernel": np.array([[1, 2, 3], [4, 5, 9]]), "mode": "full"},
        "--kernel 1,2,3;4,5,9 --mode full",
        [PHOTO],
    ),
    ("lowpass", {"cutoff": "2k"}, "--cutoff 2k", [SOUND]),
    ("highpass", {"cutoff": 500, "attenuation": 60}, "--cutoff 500 --attenuation 60", [SOUND]),
    ("bandpass", {"cutoff": (300, "3.4k")}, "--cutoff 300,3.4k", [SOUND]),
    ("bandstop", {"cutoff": [400, 600]}, "--cutoff 400,600", [SOUND]),
    ("despike", {"min_deviation": 0.001}, "--min-deviation 0.001", [SOUND, GREY, SERIES]),
    ("background", {"size": 21, "divide": True}, "--size 21 --divide", [GREY]),
    ("background", {"dark": "cells-2.png"}, "--dark cells-2.png", [GREY]),
    ("median", {"size": (3, 5, 7), "shape": "disk"}, "--size 7x5x3 --shape disk", ["beads.tif"]),
    ("gaussian", {"sigma": (1, 2, 2)}, "--sigma 2x2x1", ["beads.tif"]),
    ("bandpass", {"sigma": (1, 4)}, "--sigma 1,4", [PHOTO]),
    ("erode", {"size": 4}, "--size 4", [SOUND, PHOTO, SERIES]),
    ("dilate", {"size": (3, 8), "shape": "disk"}, "--size 8x3 --shape disk", [PHOTO]),
    ("open", {"size": (3, 3, 3)}, "--size 3x3x3", ["beads.tif"]),
    ("close", {"size": 5, "border": "zero"}, "--size 5 --border zero", [SOUND, GREY]),
    ("deconvolve", {"psf": "beads-psf.tif", "iterations": 3}, "--psf beads-psf.tif --iterations 3", ["beads.tif"]),
    ("sharpen", {"amount": 0.7}, "--amount 0.7", [PHOTO]),
    ("stack", {}, "", [FRAMES]),
    ("stack", {"using": "mean", "reject_sigma": 2}, "--using mean --reject-sigma 2", [FRAMES]),
    ("threshold", {}, "", [SOUND, PHOTO, SERIES]),
    ("threshold", {"using": "sauvola", "size": 15}, "--using sauvola --size 15", [SOUND, GREY]),
    ("objects", {"with_": "input"}, "--with input", [GREY]),
    ("objects", {"labels": True}, "--labels", [GREY]),
    ("resize", {"size": (30, 50)}, "--size 50x30", [PHOTO]),
    ("stretch", {"curve": "asinh"}, "--curve asinh", [PHOTO]),
    ("stretch", {"range": (20, 90)}, "--range 20,90", [GREY]),
    ("offset", {"to": "cells-2.png", "despeckle": 3}, "--to cells-2.png --despeckle 3", [GREY]),
    ("offset", {"to": "dawn.wav"}, "--to dawn.wav", ["camera.wav"]),
    ("notch", {"at": 50, "harmonics": 3}, "--at 50 --harmonics 3", [SOUND]),
    ("align", {"to": "cells-2.png"}, "--to cells-2.png", [GREY]),
    ("notch", {"at": (0.125, -0.25)}, "--at 0.125,-0.25", [PHOTO]),
    ("fft", {"part": "magnitude"}, "--part magnitude", [SOUND, GREY]),
    ("gain", {"by": "-6dB"}, "--by -6dB", [SOUND, PHOTO]),
    ("normalize", {"peak": "-3dB"}, "--peak -3dB", [SOUND, GREY]),
    ("combine", {"with_": "cells-2.png", "using": "subtract"}, "--with cells-2.png --using subtract", [GREY]),
    ("combine", {"with_": 3, "using": "divide"}, "--with 3 --using divide", [SOUND, PHOTO]),
    ("resample", {"to": "22.05k"}, "--to 22.05k", [SOUND]),
    ("envelope", {}, "", [SOUND]),
    ("denoise", {"reduce": 12}, "--reduce 12dB", [SOUND]),
    ("events", {"above": "-20dB", "min_gap": "50ms"}, "--above -20dB --min-gap 50ms", [SOUND]),
    ("cut", {"every": 4000}, "--every 4000", [SOUND]),
    ("coherence", {"with_": "dawn.wav", "size": 256}, "--with dawn.wav --size 256", [SOUND]),
    ("mono", {}, "", [PHOTO]),
    ("select", {"channel": [3, 1]}, "--channel 3,1", [PHOTO]),
    ("crop", {"box": (10, 20, 30, 15)}, "--box 10,20,30,15", [PHOTO]),
    ("concat", {"over": "t"}, "--over t", [FRAMES, [SOUND, "call.wav"]]),
    ("trim", {"start": "0.5s", "length": 1000}, "--start 0.5s --length 1000", [SOUND]),
    ("resample", {"every": "1h", "using": "max"}, "--every 1h --using max", [SERIES]),
    ("convert", {}, "", [SOUND, PHOTO, SERIES]),
    ("fft", {}, "", [SOUND, PHOTO]),
    ("spectrum", {"size": 512, "decibels": True}, "--size 512 --decibels", [SOUND, DNA]),
    ("spectrum", {}, "", [GREY]),
    ("spectrogram", {"size": 256, "mel": 20}, "--size 256 --mel 20", [SOUND]),
    ("peaks", {"distance": 9, "top": 20}, "--distance 9 --top 20", [SOUND, PHOTO]),
    ("stats", {"percentiles": (5, 99.9)}, "--percentiles 5,99.9", [SOUND, PHOTO, SERIES]),
    ("find", {"template": "call.wav", "min_score": 0.3}, "--template call.wav --min-score 0.3", ["dawn.wav"]),
    ("period", {"max_lag": 500}, "--max-lag 500", [SOUND, "satellite.fa"]),
    ("gc", {"size": 500, "cumulative": True}, "--size 500 --cumulative", [DNA]),
    ("match", {"pattern": ["GCC*****GGC", "GAATTC"], "max_mismatch": 1}, "-p GCC*****GGC -p GAATTC -m 1", [DNA]),
    ("match", {"pattern": "GCCATTAGGC", "max_edits": 2}, "-p GCCATTAGGC --max-edits 2", [DNA]),
    ("gc", {"size": "1kb", "region": "plasmid:501-4000"}, "--size 1kb --region plasmid:501-4000", [DNA]),
    ("amplicon", {"forward": "GCCAT", "reverse": "GAATTC"}, "--forward GCCAT --reverse GAATTC", [DNA]),
    ("motif", {"matrix": "tata.jaspar", "p_value": 1e-3}, "--matrix tata.jaspar --p-value 1e-3", [DNA]),
]
EACH_INPUT = [
    pytest.param(stage, keywords, flags, source, id=f"{stage} {flags} {source}")
    for stage, keywords, flags, sources in CASES
    for source in sources
]


def assert_as_command(result, line):
    if not isinstance(result, dict):
        command(f"{line} -o result.npy")
        assert_same(result, np.load("result.npy"))
        return
    rows = json.loads(command(f"{line} --format json"))
    assert rows
    assert list(result) == list(rows[0])
    for name, column in result.items():
        np.testing.assert_equal(list(column), [np.nan if row[name] is None else row[name] for row in rows], name)


def test_every_stage_has_a_function_a_method_and_a_case():
    stages = {stage["name"] for stage in json.loads(command("help --format bindings"))["stages"]}
    assert stages == {case[0] for case in CASES}
    assert all(stage in sigmill.__all__ and hasattr(sigmill.Pipeline, stage) for stage in stages)


@pytest.mark.parametrize(("stage", "keywords", "flags", "source"), EACH_INPUT)
def test_on_paths(stage, keywords, flags, source):
    names = source if isinstance(source, str) else " ".join(source)
    assert_as_command(getattr(sigmill, stage)(source, **keywords), f"{stage} {flags} {names}")


@pytest.mark.parametrize(("stage", "keywords", "flags", "source"), EACH_INPUT)
def test_in_memory(stage, keywords, flags, source):
    function = getattr(sigmill, stage)
    if isinstance(source, str) and source.endswith(".fa"):
        assert_as_command(function(Path(source).read_bytes(), **keywords), f"{stage} {flags} {source}")
        return
    read = [sigmill.read(name) for name in ([source] if isinstance(source, str) else source)]
    arrays, info = [array for array, _ in read], read[0][1]
    for index, array in enumerate(arrays):
        np.save(f"in-{index}.npy", array)
    flags += f" --axes {info.axes}" + (f" --rate {info.rate!r}" if info.rate else "")
    result = function(arrays[0] if len(arrays) == 1 else arrays, axes=info.axes, rate=info.rate, **keywords)
    assert_as_command(result, f"{stage} {flags} " + " ".join(f"in-{index}.npy" for index in range(len(arrays))))


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("shape", [(40, 33), (700, 650), (1000,), (500_000,)], ids=str)
@pytest.mark.parametrize(
    ("chain", "line"),
    [
        (sigmill.Pipeline().gaussian(sigma=3), "gaussian --sigma 3"),
        (sigmill.Pipeline().median(size=5).gaussian(sigma=20), "median --size 5 then gaussian --sigma 20"),
        (sigmill.Pipeline().despike(threshold=1).normalize(), "despike --threshold 1 then normalize"),
        (
            sigmill.Pipeline().mean(size=9).combine(with_="input", using="min"),
            "mean --size 9 then combine --with input --using min",
        ),
        (sigmill.Pipeline().fft().fft(inverse=True), "fft then fft --inverse"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_chains_on_small_and_large_arrays_at_any_thread_count(chain, line, shape, threads):
    array = noise(shape, "uint16")
    np.save("in.npy", array)
    chain(array, threads=threads)
    assert_as_command(chain(array, threads=threads), f"{line} in.npy")


@pytest.mark.parametrize(
    ("axes", "shape", "stage", "keywords", "flags"),
    [
        ("tc", (300, 3), "median", {"size": 5}, "--size 5"),
        ("ct", (3, 300), "gaussian", {"sigma": 2}, "--sigma 2"),
        ("ct", (2, 3000), "spectrogram", {"size": 64}, "--size 64"),
        ("tc", (3000, 1), "spectrum", {"size": 64}, "--size 64"),
        ("tzcyx", (2, 3, 2, 20, 30), "median", {"size": 3}, "--size 3"),
        ("tzcyx", (2, 3, 1, 20, 30), "stack", {"over": "z"}, "--over z"),
        ("tzyxc", (2, 4, 20, 30, 3), "select", {"z": range(2, 4), "channel": 2}, "--z 2-3 --channel 2"),
        ("zyx", (3, 20, 30), "stats", {}, ""),
        ("zyx", (3, 20, 30), "normalize", {"together": True}, "--together"),
        ("yxc", (20, 30, 4), "gaussian", {"sigma": 2, "alpha": True}, "--sigma 2 --alpha"),
    ],
)
def test_named_axes(axes, shape, stage, keywords, flags):
    array = noise(shape)
    np.save("in.npy", array)
    for variant in array, np.asfortranarray(array):
        assert_as_command(
            getattr(sigmill, stage)(variant, axes=axes, **keywords), f"{stage} {flags} --axes {axes} in.npy"
        )


@pytest.mark.parametrize("dtype", ["?", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8", ">u2", ">f8"])
@pytest.mark.parametrize("shape", [(50,), (20, 30)], ids=str)
def test_every_dtype(dtype, shape):
    array = noise(shape, dtype)
    np.save("in.npy", array)
    assert_as_command(sigmill.median(array, size=3), "median --size 3 in.npy")
    assert_as_command(sigmill.mean(array, size=3), "mean --size 3 in.npy")


def test_arrays_stand_for_the_files_that_options_name():
    image, other = noise((40, 50)), noise((40, 50), seed=1)
    for name, array in ("in", image), ("other", other), ("patch", image[7:15, 20:31]):
        np.save(name, array)
    assert_as_command(sigmill.combine(image, with_=other, using="max"), "combine --with other.npy --using max in.npy")
    assert_as_command(sigmill.background("in.npy", flat=other), "background --flat other.npy in.npy")
    assert_as_command(sigmill.find(image, template=image[7:15, 20:31]), "find --template patch.npy in.npy")
    assert sigmill.find(image[3], template=image[3, 17:30])["sample"][0] == 17
    assert_same(sigmill.background(image[3], dark=other[3]), image[3] - other[3])


def test_a_glob_feeds_a_stage_that_joins_files():
    assert_as_command(sigmill.stack("sky-*.png", using="mean"), "stack --using mean sky-*.png")


@pytest.mark.parametrize(
    "name",
    ["microscopy/hela.tif", "microscopy/drifting-cell.tif", "geo/goes.tif", "jpeg/Landscape_6.jpg", "audio/trumpet.ogg",
     "wav/8000Hz-be-3ch-5S-24bit.wav", "series/seattle-weather.csv", "png/basn6a16.png"],
)  # fmt: skip
def test_real_files(name):
    path = real_file(name)
    assert_as_command(sigmill.median(path, size=3), f"median --size 3 {path}")
    assert_as_command(sigmill.stats(path), f"stats {path}")
