import shutil

import pytest
from support import COMMAND, ROOT


@pytest.fixture(autouse=True)
def _among_samples(tmp_path, monkeypatch):
    """Each test works in its own copy of the samples."""
    shutil.copytree(ROOT / "samples", tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("out"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def fits_plugin():
    """The wheel has no plugins, so it borrows this one from the build tree."""
    link = COMMAND.with_name("sigmill-fits.so")
    is_lacking = not link.exists()
    if is_lacking:
        link.symlink_to(ROOT / "build/bin" / link.name)
    yield
    if is_lacking:
        link.unlink()
