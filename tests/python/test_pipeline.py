"""A pipeline as a value, and on files."""

import copy
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from support import assert_same, command, ignoring_notices, noise

import sigmill
from sigmill import Pipeline

CHAIN = Pipeline().median(size=5).gaussian(sigma=2)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if not path.name.startswith(".")}


def test_it_never_changes():
    kernel, image = np.array([[1.0, 2], [3, 4]]), noise((20, 30))
    short = Pipeline().convolve(kernel=kernel)
    expected = sigmill.convolve(image, kernel=kernel)
    kernel[:] = 0
    short.gain(by=2)
    assert_same(short(image), expected)
    with pytest.raises(AttributeError):
        short.size = 3


def test_it_can_be_pickled_and_shown():
    chain = CHAIN.convolve(kernel=np.eye(3), no_flip=True).combine(with_="median", using="max").mean(size=(3, 5))
    image = noise((20, 30))
    for other in pickle.loads(pickle.dumps(chain)), copy.deepcopy(chain):
        assert_same(other(image), chain(image))
    assert repr(chain) == (
        "Pipeline().median(size=5).gaussian(sigma=2).convolve(kernel=<array of shape (3, 3)>, no_flip=True)"
        ".combine(with_='median', using='max').mean(size=[3, 5])"
    )


def test_run_writes_the_commands_bytes_and_resumes():
    command("median --size 5 then gaussian --sigma 2 sky-*.png -o expected/ --format tiff --depth 16")
    report = CHAIN.run("sky-*.png", output="clean/", resume=True, format="tiff", depth=16, report="report.json")
    assert (report.total, report.done, report.resumed, report.failed) == (5, 5, 0, 0)
    assert contents("clean") == contents("expected")
    assert json.loads(Path("report.json").read_text())["summary"]["done"] == 5
    os.remove("clean/sky-2.tif")
    report = CHAIN.run("sky-*.png", output="clean/", resume=True, format="tiff", depth=16)
    assert (report.done, report.resumed) == (1, 4)
    assert contents("clean") == contents("expected")


@ignoring_notices
@pytest.mark.parametrize(("stage", "keyword"), [("convolve", "kernel"), ("combine", "with_")])
def test_resume_sees_a_change_in_an_array(stage, keyword):
    def resumed(seed):
        chain = Pipeline().then(stage, **{keyword: noise((48, 64), seed=seed)})
        return chain.run(Path().glob("sky-*.png"), "out/{stem}.npy", resume=True).resumed

    assert [resumed(0), resumed(0), resumed(1)] == [0, 5, 0]


def test_a_failed_input_stops_no_other_and_is_raised_at_the_end():
    inputs = ["sky-1.png", "absent.png", "sky-2.png"]
    with pytest.raises(sigmill.RunError, match=r"absent\.png.*No such file") as caught:
        CHAIN.run(inputs, "out/")
    assert sorted(contents("out")) == ["sky-1.png", "sky-2.png"]
    for report in pickle.loads(pickle.dumps(caught.value)).report, CHAIN.run(inputs, "out/", check=False):
        assert (report.done, report.failed, len(report.errors)) == (2, 1, 1)


def test_progress_notices_and_details(capsys):
    seen = []
    with pytest.warns(sigmill.Notice, match="clipped"):
        report = Pipeline().gain(by=100).run("sky-*.png", "out/", progress=seen.append)
    assert (seen[-1].done, seen[-1].pending, len(report.notices)) == (5, 0, 5)
    CHAIN.run("sky-*.png", "out/")
    assert capsys.readouterr().err == ""
    CHAIN.run("sky-*.png", "out/", progress=True, verbose=True)
    shown = capsys.readouterr().err
    assert "sky-1.png: median: " in shown
    assert shown.endswith(f"[{'=' * 30}] 5/5 files\n")


def test_a_dry_run_writes_nothing():
    report = CHAIN.run(["sky-1.png", "sky-2.png"], "out/", dry_run=True)
    assert report.planned == {"sky-1.png": ["out/sky-1.png"], "sky-2.png": ["out/sky-2.png"]}
    assert not os.path.exists("out")


def test_a_job_file_runs_and_is_applied():
    job = Pipeline.from_job_file("picture.toml")
    assert_same(pickle.loads(pickle.dumps(job))("sky-1.png"), Pipeline().median(size=5).gaussian(sigma=4)("sky-1.png"))
    assert not os.path.exists("out")
    assert job.run().done == job.run("sky-1.png").done == 1
    assert sorted(contents("out")) == ["hills-clean.png", "hills-soft.jpg", "sky-1-clean.png", "sky-1-soft.jpg"]


def test_a_call_leaves_out_the_branches_that_its_result_does_not_need():
    Path("job.toml").write_text(
        "[[stage]]\nuse = 'lowpass'\ncutoff = 1\n[[stage]]\nuse = 'gain'\nby = 2\nfrom = 'input'\n"
        "[[stage]]\nuse = 'combine'\nfrom = 'input'\nwith = 'gain'\n"
    )
    image = noise((20, 30), "u1")
    assert_same(Pipeline.from_job_file("job.toml")(image), image.astype("f4") * 3)


def test_names_that_are_not_utf8():
    name = os.fsdecode(b"caf\xe9.png")
    os.rename("sky-1.png", name)
    assert CHAIN(name).shape == (48, 64)
    assert CHAIN.run(name, "out/", dry_run=True).planned == {name: [f"out/{name}"]}
