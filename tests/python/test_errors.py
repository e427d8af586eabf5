"""Bad calls raise one clear exception, in Python's words."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from support import ignoring_notices, noise

import sigmill
from sigmill import Pipeline, median

IMAGE, SOUND = noise((20, 30)), noise(100)
READ_ONLY = np.broadcast_to(np.float32(0), (20, 30))
CANVAS = noise((30, 30))

WRONG_CALLS = [
    (lambda: median(np.empty(0), size=3), "the array is empty: its shape is (0,)"),
    (lambda: median(np.empty((5, 0)), size=3), "the array is empty: its shape is (5, 0)"),
    (lambda: median([], size=3), "the array is empty"),
    (lambda: sigmill.match(b"", pattern="A"), "the sequence is empty"),
    (lambda: sigmill.convolve(SOUND, kernel=[]), "convolve: kernel=(an array): the array is empty"),
    (lambda: median(np.float32(1), size=3), "the array is a single number"),
    (lambda: median(noise((4, 5, 3)), size=3), 'give axes="yxc" for colour, or axes="zyx" for a volume'),
    (lambda: median(noise((1,) * 6), size=3), "more axes than the five of tzcyx"),
    (lambda: median(IMAGE, size=3, axes="zyx"), 'axes="zyx" has 3 letters, and the shape (20, 30) needs 2'),
    (lambda: median(IMAGE, size=3, axes="xy"), "is no order that images are read in"),
    (lambda: sigmill.lowpass(IMAGE, cutoff=0.1), "lowpass: it takes a signal, and this is an image"),
    (lambda: sigmill.match(SOUND, pattern="A"), "match: it takes a sequence"),
    (lambda: median(pd.DataFrame(IMAGE), size=3), 'give axes="tc"'),
    (lambda: median([IMAGE, IMAGE], size=3), "several inputs need a stage that joins them"),
    (lambda: sigmill.concat([IMAGE, SOUND]), "input 2: inputs must be alike"),
    (lambda: sigmill.stack([IMAGE, "sky-1.png"]), "files cannot be joined with arrays"),
    (lambda: sigmill.match("ACGT" * 999, pattern="A"), "give a sequence in memory as bytes"),
    (lambda: sigmill.read("plasmid.fa"), "plasmid.fa: it takes a signal, an image or a spectrum"),
    (lambda: median(IMAGE, size=3, alpha=1), "alpha: '1' is neither true nor false"),
    (lambda: Pipeline().run("sky-*.png", "one.png"), """(output="out/") or a template (output='out/{index}.{ext}')"""),
    (lambda: median("sky-*.png", size=3), "5 files are named"),
    (lambda: median([[1, 2], [3]], size=3), "cannot be made of this list"),
    (lambda: median(None, size=3), "the array has the dtype object"),
    (lambda: median(np.array(["a"]), size=3), "the array has the dtype <U1"),
    (lambda: median(np.zeros(3, "M8[s]"), size=3), "the array has the dtype datetime64[s]"),
    (lambda: median(np.ma.masked_less(SOUND, 9), size=3), "its mask would be lost"),
    (lambda: median(noise(9, "c8"), size=3), "median: it takes real values, and these are complex"),
    (lambda: median(IMAGE, size=3, dtype=str), "dtype: <U0 cannot be used"),
    (lambda: sigmill.fft(IMAGE, dtype="f4"), "the result is complex, so dtype= must be too"),
    (lambda: median(IMAGE, size=3, out=IMAGE), "out= overlaps an input"),
    (lambda: median(CANVAS[:20], size=3, out=CANVAS[:9:-1]), "out= overlaps an input"),
    (lambda: sigmill.combine(IMAGE, with_=CANVAS[:20], out=CANVAS[5:25]), "out= overlaps an input"),
    (
        lambda: median(IMAGE, size=3, out=np.lib.stride_tricks.as_strided(np.zeros(30), (20, 30), (0, 8))),
        "overlaps itself",
    ),
    (lambda: median(IMAGE, size=3, out=np.empty((30, 20))), "out= has the shape (30, 20), and the result has (20, 30)"),
    (lambda: median(IMAGE, size=3, out=np.empty(0)), "out= has the shape (0,)"),
    (lambda: median(IMAGE, size=3, out=READ_ONLY), "out= is read-only"),
    (lambda: median(IMAGE, size=3, out=[0]), "out= must be a plain numpy.ndarray"),
    (lambda: median(IMAGE, size=3, out=np.empty((20, 30)), dtype="u1"), "leave out dtype="),
    (lambda: sigmill.stats(IMAGE, out=np.empty(3)), "the result is a table; leave out out="),
    (lambda: median(IMAGE, sise=3), "median has no keyword 'sise'; did you mean 'size'?"),
    (lambda: median(IMAGE, size=3, resume=True), "median has no keyword 'resume'"),
    (lambda: Pipeline().median(size=3)(IMAGE, thread=1), "did you mean 'threads'?"),
    (lambda: Pipeline().median(size=3, axes="zyx"), "give it when the pipeline is called or run"),
    (lambda: Pipeline().then("medain", size=3), "there is no stage 'medain'; did you mean 'median'?"),
    (lambda: Pipeline().median(), "median: size= is needed"),
    (lambda: median(IMAGE, size=0), "median: size: 0 is out of range"),
    (lambda: median(IMAGE, size=2.5), "size: 2.5 is not a whole number of samples"),
    (lambda: median(IMAGE, size=float("nan")), "size: 'nan' is not a size"),
    (lambda: median(IMAGE, size=True), "size: a value is needed here"),
    (lambda: median(IMAGE, size=10**400), "size: the number is too large"),
    (lambda: median(IMAGE, size=object()), "size: a value of type object cannot be used"),
    (lambda: median(IMAGE, size=(3, 3, 3)), "spans z, but it has no axis z"),
    (lambda: median(IMAGE, size=3, border="wrap"), "border: 'wrap' is not one of mirror"),
    (lambda: median(IMAGE, size=3, threads=0), "threads: 0 is out of range"),
    (lambda: median(SOUND, size="20ms"), 'size="20ms" is a time, and this signal has no sample rate; give rate=, or'),
    (lambda: sigmill.mean(SOUND, size=3, align="trailing", border="zero"), 'align="trailing" uses only'),
    (lambda: sigmill.convolve(SOUND, kernel=[1, np.nan]), "value 2 is nan"),
    (lambda: sigmill.convolve(SOUND, kernel=[1, -1], normalize_kernel=True), "leave out normalize_kernel=True"),
    (lambda: sigmill.select(noise((3, 4, 5)), axes="zyx", z=0), "numbers start at 1"),
    (lambda: sigmill.match("plasmid.fa", pattern="ACG", bed=True), "bed=True is a format of files"),
    (lambda: sigmill.spectrogram("notes.wav", segment="1s"), "segment= makes a file of each segment"),
    (lambda: median("a\0b", size=3), "NUL"),
    (lambda: Pipeline().median(size=3).run("hills.png"), "its result has nowhere to go"),
    (lambda: Pipeline().median(size=3).run(IMAGE, "out/"), "for an array, call the pipeline"),
    (lambda: Pipeline().median(size=3).run([], "out/"), "the list of inputs is empty"),
    (lambda: sigmill.write("out.xyz", IMAGE), "there is no output format 'xyz'"),
    (lambda: Pipeline().stats().read(IMAGE), "the result is a table"),
]


@pytest.mark.parametrize(("call", "text"), WRONG_CALLS, ids=[text for _, text in WRONG_CALLS])
def test_a_wrong_call_is_a_value_error_without_flags(call, text):
    with pytest.raises(ValueError, match=re.escape(text)) as caught:
        call()
    assert isinstance(caught.value, sigmill.UsageError)
    assert not re.search(r"(^|\s|\()--?[a-z]", str(caught.value))


@pytest.mark.parametrize(
    "call",
    [
        lambda: median("absent.png", size=3),
        lambda: sigmill.stack("absent*.png"),
        lambda: sigmill.read("absent.png"),
        lambda: sigmill.convolve(SOUND, kernel="absent.wav"),
        lambda: sigmill.combine(SOUND, with_="absent.wav"),
        lambda: Pipeline.from_job_file("absent.toml"),
    ],
)
def test_a_missing_file(call):
    with pytest.raises(FileNotFoundError, match="absent") as caught:
        call()
    assert isinstance(caught.value, sigmill.Error)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_damaged_file_and_a_small_budget():
    with open("hills.png", "r+b") as file:
        file.truncate(9000)
    with pytest.raises(sigmill.Error, match=r"hills\.png.*salvage=True"):
        median("hills.png", size=3)
    with pytest.warns(sigmill.Notice):
        assert 0 < len(median("hills.png", size=3, salvage=True)) < 200
    for function, keywords in (median, {"size": 3}), (sigmill.fft, {}):
        with pytest.raises(sigmill.Error, match="max_memory="):
            function(noise((500, 500)), max_memory="10k", **keywords)


def test_a_result_too_large_for_the_machine():
    huge = np.broadcast_to(np.float32(1), (2**30, 2**20))
    with pytest.raises(MemoryError):
        sigmill.gain(huge, by=2)


def test_what_the_package_leaves_out_says_what_to_install():
    for name, array in ("plot.png", SOUND), ("picture.webp", noise((9, 9), "u1")):
        with pytest.raises(
            sigmill.Error,
            match=r"install sigmill's Debian package.* --config-settings cmake\.define\.SIGMILL_PLUGINS=ON",
        ):
            sigmill.write(name, array)


@ignoring_notices
def test_odd_values_for_every_keyword_give_a_result_or_an_error():
    from test_same_as_command import CASES

    from sigmill._stages import STAGE_KEYWORDS

    values = [0, -1, 1e18, 0.5, float("inf"), "", "x", "\udcff", b"1", [], [[1]], (1, 2, 3, 4, 5), {}, True, IMAGE, 1j]
    inputs = [np.ones(1), np.full((1, 1), np.nan), SOUND, IMAGE, b"ACGTN"]
    outcomes = set()
    for stage, keywords in {case[0]: case[1] for case in CASES}.items():
        changes = [{}, *({keyword: value} for keyword in STAGE_KEYWORDS[stage] for value in values)]
        for change in changes:
            for data in inputs:
                try:
                    outcomes.add(type(getattr(sigmill, stage)(data, max_memory="100M", **keywords | change)))
                except sigmill.Error as error:
                    outcomes.add("internal" if "internal fault" in str(error) else "error")
    assert outcomes == {np.ndarray, dict, "error"}
