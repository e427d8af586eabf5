"""What the tests share: the installed command, seeded data, and fresh interpreters."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import sigmill

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sigmill.__file__).with_name("sigmill")

ignoring_notices = pytest.mark.filterwarnings("ignore::sigmill.Notice")


def output_of(*words, **options):
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, timeout=1800, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def command(line):
    return output_of(COMMAND, *line.split())


def in_new_python(code):
    """For what must not share a process with the tests. Returns what it prints."""
    return output_of(sys.executable, "-c", "import numpy as np, sigmill\n" + textwrap.dedent(code))


def noise(shape, dtype="float32", seed=0):
    """Values from 0 to 100, which every type holds."""
    random = np.random.default_rng(seed)
    values = random.random(shape) * 100
    kind = np.dtype(dtype).kind
    return (values > 50 if kind == "b" else values + 1j * random.random(shape) if kind == "c" else values).astype(dtype)


def assert_same(got, expected):
    np.testing.assert_array_equal(got, expected, strict=True)


def real_file(name):
    folder = os.environ.get("SIGMILL_TEST_DATA")
    if not folder:
        pytest.skip("SIGMILL_TEST_DATA names no folder of real files")
    return Path(folder, name)
