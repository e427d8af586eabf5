import shutil

import pytest
from support import ROOT


@pytest.fixture(autouse=True)
def _among_samples(tmp_path, monkeypatch):
    """Each test works in its own copy of the samples."""
    shutil.copytree(ROOT / "samples", tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)
