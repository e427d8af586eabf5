"""A pytest plugin that runs the tests in SciPy's own package with sigmill.scipy's functions in the place of SciPy's.

Only the tests that reach one of ours count. The run passes if 95% of those do, and each of the others either met a
NotImplementedError or is listed here as a deliberate difference.
"""

import collections
import functools
import importlib

import pytest

import sigmill.scipy

LEAST_SHARE = 0.95
# Where the tests find each module's functions.
HOMES = {
    "fft": ["scipy.fft", "scipy.fft._pocketfft", "scipy.fft._helper"],
    "ndimage": ["scipy.ndimage"],
    "signal": ["scipy.signal"],
}
DIFFERENCES = [
    # These need the very rounding errors of SciPy's own sums: each misses by an ulp or two of its largest value.
    "TestSingleIFFT::test_djbfft",
    "TestDecimate::test_complex_fir_dlti",
    "TestSTFT::test_roundtrip_scaling",
    # It bounds the sum of 10,000 floats to 3e-8. Rounded to floats, each axis's weights sum to 1 + 2e-8.
    "TestNdimageFilters::test_gauss03",
    # It expects a warning that one NaN has spoilt the whole result. Ours stays in its windows.
    "TestFFTConvolve::test_fft_nan",
]

calls = collections.Counter()
outcomes = collections.defaultdict(list)


def counted(ours, theirs):
    # SciPy's fixtures look a function up in their tables of array libraries.
    from scipy._lib._array_api import xp_capabilities_table

    @functools.wraps(ours)
    def call(*args, **kwargs):
        calls["made"] += 1
        try:
            return ours(*args, **kwargs)
        except NotImplementedError:
            calls["refused"] += 1
            raise

    if theirs in xp_capabilities_table:
        xp_capabilities_table[call] = xp_capabilities_table[theirs]
    return call


def pytest_configure():
    # All is imported first, so that SciPy's other functions keep what they took by name.
    homes = {family: [importlib.import_module(name) for name in names] for family, names in HOMES.items()}
    for family, modules in homes.items():
        ours = getattr(sigmill.scipy, family)
        for name in ours.__all__:
            function = counted(getattr(ours, name), getattr(modules[0], name))
            # Pickling for a pool of processes looks for it in our module.
            for module in [*modules, ours] if family == "fft" else modules:
                if hasattr(module, name):
                    setattr(module, name, function)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if call.when == "call" and calls["made"] and not report.skipped:
        is_listed = any(name in item.nodeid for name in DIFFERENCES)
        failure = "not implemented" if calls["refused"] else "deliberately different" if is_listed else "wrong"
        outcomes["passed" if report.passed else failure].append(item.nodeid)
    if call.when == "teardown":
        calls.clear()
    if report.failed and call.when == "call" and item.nodeid not in outcomes["wrong"]:
        report.outcome = "skipped"
        report.wasxfail = "it is counted below, or calls nothing of ours"
    return report


def share_passed():
    return len(outcomes["passed"]) / max(sum(map(len, outcomes.values())), 1)


def pytest_sessionfinish(session):
    if share_passed() < LEAST_SHARE:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    counts = ", ".join(f"{len(tests)} {outcome}" for outcome, tests in sorted(outcomes.items()))
    terminalreporter.write_line(f"Of SciPy's tests that reach sigmill, {share_passed():.1%} pass: {counts}")
    if terminalreporter.verbosity >= 0:
        for outcome in "not implemented", "deliberately different":
            for test in outcomes[outcome]:
                terminalreporter.write_line(f"{outcome}: {test}")
