"""The names that the package has released. Add to these lists; take nothing out.

Their parameters and defaults, and those of job keys, stand in tests/compatibility/names.txt. Run this file as a script
to append there what is new.
"""

import dataclasses
import inspect
import json
from collections import defaultdict

import numpy as np
from support import ROOT, command

import sigmill
import sigmill.scipy

NAMES = ROOT / "tests/compatibility/names.txt"
RELEASED = {
    sigmill: "Axis Error Info MissingFileError Notice Pipeline Report RunError UsageError read write",
    sigmill.Pipeline: "from_job_file margins read run then write",
    sigmill.scipy.fft: """fft ifft rfft irfft hfft ihfft fft2 ifft2 rfft2 irfft2 hfft2 ihfft2
        fftn ifftn rfftn irfftn hfftn ihfftn next_fast_len __ua_domain__ __ua_function__""",
    sigmill.scipy.ndimage: """convolve convolve1d correlate correlate1d gaussian_filter gaussian_filter1d
        uniform_filter uniform_filter1d minimum_filter minimum_filter1d maximum_filter maximum_filter1d
        median_filter percentile_filter rank_filter""",
    sigmill.scipy.signal: "convolve correlate fftconvolve oaconvolve hilbert medfilt medfilt2d resample_poly welch",
}


def test_every_released_name_is_there():
    assert not [name for owner, names in RELEASED.items() for name in names.split() if not hasattr(owner, name)]


def spelled(name, default):
    return name if default is inspect.Parameter.empty else f"{name}={default!r}".replace(" ", "")


def parameters_of(function):
    """Those that may be given by position start with it, and go without their name if that may not be used."""
    words = []
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        name = {
            parameter.POSITIONAL_ONLY: f"{place}:",
            parameter.POSITIONAL_OR_KEYWORD: f"{place}:{parameter.name}",
            parameter.KEYWORD_ONLY: parameter.name,
            parameter.VAR_POSITIONAL: "*",
            parameter.VAR_KEYWORD: "**",
        }[parameter.kind]
        words.append(spelled(name, parameter.default))
    return words


def job_keys(table):
    """With the defaults as they are typed. They are the options of the command and of the C++ Pipeline too."""
    schema = json.loads(command("help --format schema"))
    owners = {"run": table["run_options"]} | {stage["name"]: stage["options"] for stage in table["stages"]}
    found = {}
    for owner, options in owners.items():
        found[f"job {owner}"] = [option["name"] + (option["default"] and "=" + option["default"]) for option in options]
    of_stages = (schema["definitions"][f"stage-{stage['name']}"]["properties"].keys() for stage in table["stages"])
    found["job [[stage]]"] = sorted(set.intersection(*map(set, of_stages)))
    found["job file"] = list(schema["properties"])
    return found


def python_names(stages):
    found = {"python sigmill": [*sigmill.__all__, "__version__"]}
    shared = parameters_of(sigmill.mono)
    found["python every stage"] = shared
    for name in stages:
        words = parameters_of(getattr(sigmill, name))
        own = [word for word in parameters_of(getattr(sigmill.Pipeline, name)) if not word.startswith("0:")]
        assert sorted(words) == sorted(shared + own), name
        found[f"python {name}"] = own
    for name in "read", "write":
        found[f"python {name}"] = parameters_of(getattr(sigmill, name))
    for name in "__call__", *RELEASED[sigmill.Pipeline].split():
        found[f"python Pipeline.{name}"] = parameters_of(getattr(sigmill.Pipeline, name))
    for kind in "call", "write", "run":
        found[f"python keywords of {kind}"] = list(getattr(sigmill._stages, f"{kind.upper()}_KEYWORDS"))
    for kind in sigmill.Axis, sigmill.Report:
        found[f"python {kind.__name__}"] = [field.name for field in dataclasses.fields(kind)]
    found["python Info"] = [name for name in dir(sigmill.Pipeline().read(np.zeros(2))[1]) if name[0] != "_"]
    found["python Info.coordinates"] = parameters_of(sigmill.Info.coordinates)
    for kind in (getattr(sigmill, name) for name in sigmill.__all__):
        if isinstance(kind, type) and issubclass(kind, Exception):
            found[f"python bases of {kind.__name__}"] = [base.__name__ for base in kind.__mro__[1:-2]]
    for family in sigmill.scipy.__all__:
        module = getattr(sigmill.scipy, family)
        found |= {f"python scipy.{family}.{name}": parameters_of(getattr(module, name)) for name in module.__all__}
    return found


def current_names():
    table = json.loads(command("help --format bindings"))
    return job_keys(table) | python_names(stage["name"] for stage in table["stages"])


def stored_names():
    names = defaultdict(list)
    for line in NAMES.read_text().splitlines():
        if line and not line.startswith("#"):
            owner, words = line.split(":", 1)
            names[owner] += words.split()
    return names


def lines_lacking(wanted, held):
    lines = []
    for owner, words in wanted.items():
        # What was required may gain a default.
        known = {form for word in held.get(owner, ()) for form in (word, word.partition("=")[0])}
        lacking = [word for word in words if word not in known]
        if lacking or owner not in held:
            lines.append(" ".join([f"{owner}:", *lacking]))
    return lines


def test_every_released_parameter_job_key_and_default_is_there():
    assert not lines_lacking(stored_names(), current_names())


def test_every_parameter_job_key_and_default_is_stored():
    assert not lines_lacking(current_names(), stored_names()), "run: python tests/python/test_compatibility.py"


def test_the_helpers_of_the_transforms_are_there():
    fft = sigmill.scipy.fft
    assert list(fft.ifftshift(fft.fftshift(fft.fftfreq(4, d=0.25)))) == [0, 1, -2, -1]
    assert list(fft.rfftfreq(4, d=0.25)) == [0, 1, 2]


if __name__ == "__main__":
    new_lines = lines_lacking(current_names(), stored_names())
    with NAMES.open("a") as file:
        file.writelines(line + "\n" for line in new_lines)
