"""pip install into clean virtual environments: of the wheel, of an sdist and of a git URL."""

import os
import re
import sys
from pathlib import Path

import pytest
from support import ROOT, output_of

MAIN_JOB = """
import numpy, sigmill, sys
assert sigmill.__file__.startswith(sys.prefix)
chain = sigmill.Pipeline().median(size=5).gaussian(sigma=2)
print(chain(numpy.ones((9, 9))).shape, chain.run("sky-*.png", output="clean/", resume=True).done)
"""


def install(source):
    """Returns the environment's bin folder, once the package and its command have done their jobs there."""
    Path("tmp").mkdir()
    scratch = str(Path("tmp").resolve())
    # To ccache, pip's copy of the sources then looks like the checkout.
    environment = os.environ | {"TMPDIR": scratch, "CCACHE_BASEDIR": scratch}
    output_of(sys.executable, "-m", "venv", "--without-pip", "env")
    folder = Path("env/bin").resolve()
    output_of(
        sys.executable, "-m", "pip", "--python", folder / "python", "install", "--no-compile", source, env=environment
    )
    assert output_of(folder / "python", "-c", MAIN_JOB) == "(9, 9) 5\n"
    output_of(folder / "sigmill", "run", "picture.toml")
    assert output_of(folder / "python", "-m", "sigmill", "info", "out/hills-soft.jpg").startswith(
        "out/hills-soft.jpg: jpeg"
    )
    return folder


def test_the_wheel_needs_only_the_systems_c_and_cpp_libraries():
    (wheel,) = (ROOT / "dist").glob("sigmill-*manylinux*.whl")
    folder = install(wheel)
    package = next(folder.parent.glob("lib/*/site-packages/sigmill"))
    for binary in package / "sigmill", *package.glob("_core*.so"):
        found = dict(re.findall(r"(\S+?)[-.]\S* => (\S+)", output_of("ldd", binary)))
        outside = {name for name, path in found.items() if not path.startswith(str(folder.parent))}
        assert {"libtbb", "libsndfile", "libtiff"} <= found.keys() - outside
        # Every manylinux system has zlib.
        assert outside <= {"libc", "libm", "libstdc++", "libgcc_s", "libz", "libmvec"}
    loaded = output_of(folder / "python", "-c", MAIN_JOB + "print(open('/proc/self/maps').read())")
    assert all(str(folder.parent) in line for line in loaded.splitlines() if "libtbb" in line)
    with pytest.raises(AssertionError, match=r"compare needs sigmill-reference.*install sigmill's Debian package"):
        output_of(folder / "sigmill", "compare", "median", "--size", "3", "hills.png")


@pytest.mark.parametrize("order", ["sigmill, cv2, soundfile, scipy.ndimage", "cv2, soundfile, scipy.ndimage, sigmill"])
def test_it_works_beside_packages_with_their_own_codecs(order):
    code = f"""import {order}
image, sound = cv2.imread("sky-1.png", 0), soundfile.read("call.wav")[0]
print((sigmill.median("sky-1.png", size=3) == cv2.medianBlur(image, 3)).all(),
      (sigmill.median("call.wav", size=3) == scipy.ndimage.median_filter(sound, 3, mode="nearest")).all())"""
    assert output_of(sys.executable, "-c", code) == "True True\n"


def test_from_an_sdist():
    output_of(sys.executable, "-m", "build", "--sdist", "--no-isolation", "--outdir", "sdist", ROOT)
    (sdist,) = Path("sdist").resolve().iterdir()
    assert sdist.stat().st_size < 5_000_000
    install(sdist)


def test_from_a_git_url():
    """The repository holds the files as they are now, committed or not."""
    origin = Path("origin.git").resolve()
    output_of("git", "init", "--bare", "--initial-branch=main", origin)
    git = ["git", "-C", ROOT, f"--git-dir={origin}", "--work-tree=.", "-c", "user.name=test", "-c", "user.email="]
    output_of(*git, "add", "--all")
    output_of(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=snapshot")
    install(f"git+{origin.as_uri()}")
