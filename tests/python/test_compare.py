"""`compare` passes over what its references do not compute, and says so."""

import subprocess

import pytest
from support import ROOT

# The wheel has no reference program.
PROGRAM = ROOT / "build/bin/sigmill"


@pytest.mark.parametrize(
    "line",
    [
        "combine --with slow.wav --using add notes.wav",
        "objects --with nuclei-1.png nuclei-1.png",
        "period --size 1000 satellite.fa",
        "stack --using mean --reject-sigma 2 sky-1.png sky-2.png sky-3.png",
        "fft --part phase call.wav",
    ],
)
def test_work_without_a_reference_gets_a_notice_and_no_verdict(line):
    subprocess.run([PROGRAM, "resample", "--to", "8k", "notes.wav", "-o", "slow.wav"], check=True)
    done = subprocess.run([PROGRAM, "compare", *line.split()], capture_output=True, text=True, check=False)
    assert "it has no reference for these options and this input" in done.stderr
    assert "nothing was compared" in done.stderr
