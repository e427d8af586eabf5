"""The manual's Python runs, and what is made from the stage table is current and well typed."""

import inspect
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support import COMMAND, ROOT, command, ignoring_notices, output_of

import sigmill


def blocks_of(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_readme_runs():
    (block,) = blocks_of("README.md")
    assert len(block.strip().splitlines()) == 5
    assert output_of(sys.executable, "-W", "error", "-c", block)
    assert len(list(Path("out/clean").glob("*.png"))) == 5


@ignoring_notices
def test_the_page_on_python_runs():
    shutil.copy("plasmid.fa", "genome.fa")
    command("concat --over z sky-*.png -o cells.ome.tif")
    names = {}
    blocks = [block for block in blocks_of("docs/guides/python.md") if "map_overlap" not in block]
    for block in blocks:
        exec(block, names)
    assert len(blocks) >= 4
    assert names["report"].done == 5
    assert isinstance(names["soft"], np.ndarray)


def test_the_page_on_scipy_runs():
    names = {}
    for block in blocks_of("docs/guides/scipy.md"):
        exec(block, names)
    assert names["spectrum"].shape == (512, 512)


def test_the_reference_page_is_current():
    output_of(sys.executable, ROOT / "python/generate.py", COMMAND, "--page", "page.md")
    assert Path("page.md").read_text() == (ROOT / "docs/reference/python-functions.md").read_text(), "run ./dev docs"


def test_functions_show_their_keywords_and_no_flags():
    parameters = inspect.signature(sigmill.median).parameters
    assert (parameters["percentile"].default, parameters["border"].default) == (50, "nearest")
    assert "percentile: Which value to take" in sigmill.Pipeline.median.__doc__
    for name in sigmill.__all__:
        assert not re.search(r"\s--[a-z]", getattr(sigmill, name).__doc__), name
    assert command("--version") == f"sigmill {sigmill.__version__}\n"


def test_the_stubs_pass_right_calls_and_find_wrong_ones():
    Path("user.py").write_text(
        "import numpy as np, sigmill\n"
        "image = sigmill.median(np.ones((9, 9)), size=(3, 5), border='zero', threads=1)\n"
        "print(image.shape, sigmill.peaks(image)['x'].size, sigmill.read('a.tif')[1].axes.upper())\n"
        "print(sigmill.Pipeline().median(size=3).gain(by='-6dB').run('*.tif', 'out/', resume=True).done + 1)\n"
        "sigmill.median(image, sise=3)\n"
        "sigmill.median(image, size=3, border='wrap')\n"
        "sigmill.Pipeline().run('a', 'b', resume='yes')\n"
    )
    with pytest.raises(AssertionError) as caught:
        output_of(sys.executable, "-m", "mypy", "--strict", "--cache-dir", ROOT / ".mypy_cache/user", "user.py")
    assert set(re.findall(r"user\.py:(\d+): error", str(caught.value))) == {"5", "6", "7"}


def test_every_link_leads_to_a_file_and_a_heading():
    def prose_of(page):
        return re.sub(r"```.*?```|`[^`\n]*\]\([^`\n]*`", "", page.read_text(), flags=re.DOTALL)

    broken = []
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for path, anchor in re.findall(r'(?:\]\(|<img src=")(?!http)([^)"#\s]*)#?([^)"\s]*)', prose_of(page)):
            target = page.parent / path if path else page
            headings = re.findall(r"^#+ (.*)", prose_of(target), re.MULTILINE) if anchor and target.exists() else []
            anchors = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
            if not target.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken
