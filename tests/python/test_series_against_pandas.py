"""Spans, groups and resample against pandas, on uneven times with repeats and gaps that fill several chunks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import command, ignoring_notices

import sigmill

pytestmark = ignoring_notices

COLUMNS = ["a", "b"]


def uneven_log(rows, groups=1, seed=0):
    random = np.random.default_rng(seed)
    steps = random.integers(0, 40, rows) * random.choice([1, 1, 1, 3000], rows, p=[0.5, 0.3, 0.199, 0.001])
    frame = pd.DataFrame(
        {
            "a": random.normal(50, 20, rows).round(2),
            "site": random.choice([f"s{number}" for number in range(groups)], rows),
            "when": pd.Timestamp("2023-12-30 07:11:13") + pd.to_timedelta(steps.cumsum(), unit="s"),
            "b": random.standard_cauchy(rows),
        }
    )
    frame.loc[random.random(rows) < 0.05, "a"] = np.nan
    frame.loc[rows // 3 : rows // 2, "b"] = np.nan
    return frame


def filtered(frame, line):
    frame.to_csv("log.csv", index=False)
    command(f"-q {line} log.csv -o result.csv")
    return pd.read_csv("result.csv")


def rolled(frame, stage, span, center):
    window = frame.set_index("when")[COLUMNS].rolling(span, center=center)
    result = window.mean() if stage == "mean" else window.quantile(0.5, interpolation="higher")
    return result.set_axis(frame.index)


@pytest.mark.parametrize("stage", ["mean", "median"])
@pytest.mark.parametrize("span", ["41s", "1h", "9D"])
@pytest.mark.parametrize("align", ["center", "trailing"])
def test_spans(stage, span, align):
    frame = uneven_log(40_000)
    expected = rolled(frame, stage, span, align == "center")
    line = f"{stage} --size {span} --align {align}"
    assert_allclose(filtered(frame, f"{line} --nan fill")[COLUMNS], expected, rtol=1e-9, atol=1e-9)
    assert_allclose(filtered(frame, line)[COLUMNS], expected.where(frame[COLUMNS].notna()), rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("stage", ["mean", "median"])
@pytest.mark.parametrize(("groups", "descending"), [(1, True), (3, False), (3, True), (25_000, False)])
def test_groups_and_descending_rows(stage, groups, descending):
    frame = uneven_log(40_000, groups)
    window = frame.groupby("site").rolling("2h", on="when")[COLUMNS]
    result = window.mean() if stage == "mean" else window.quantile(0.5, interpolation="higher")
    expected = result[COLUMNS].set_axis(frame.sort_values("site", kind="stable").index).sort_index()
    order = slice(None, None, -1 if descending else 1)
    got = filtered(frame[order], f"{stage} --size 2h --align trailing --nan fill --group site")
    assert_array_equal(got["site"], frame["site"][order])
    assert_allclose(got[COLUMNS], expected[order], rtol=1e-9, atol=1e-9)


def test_despike_over_a_span():
    def hampel(values):
        values = np.sort(values[~np.isnan(values)])
        return np.sort(np.abs(values - values[len(values) // 2]))[len(values) // 2]

    frame = uneven_log(18_000)
    medians = rolled(frame, "median", "10min", center=True)
    deviations = frame.set_index("when")[COLUMNS].rolling("10min", center=True).apply(hampel, raw=True)
    spikes = (frame[COLUMNS] - medians).abs() > 3 * 1.4826 * deviations.set_axis(frame.index)
    got = filtered(frame, "despike --size 10min --threshold 3")[COLUMNS]
    assert_array_equal(got, frame[COLUMNS].mask(spikes, medians))


@pytest.mark.parametrize("using", ["mean", "median", "min", "max", "sum", "last"])
@pytest.mark.parametrize(("every", "rule"), [("70s", "70s"), ("7h", "7h"), ("1w", "W-MON"), ("2mo", "2MS")])
def test_resample(using, every, rule):
    frame = uneven_log(40_000)
    expected = frame.set_index("when")[COLUMNS].resample(rule, label="left", closed="left").agg(using)
    got = filtered(frame, f"resample --every {every} --using {using}")
    assert_array_equal(pd.to_datetime(got["when"]), expected.index)
    assert_allclose(got[COLUMNS], expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("using", ["mean", "median", "last"])
def test_resample_takes_rows_in_any_order(using):
    frame = uneven_log(40_000).sample(frac=1, random_state=0)
    expected = frame.set_index("when")[COLUMNS].sort_index(kind="stable").resample("10min").agg(using)
    got = filtered(frame, f"resample --every 10min --using {using}")
    assert_array_equal(pd.to_datetime(got["when"]), expected.index)
    assert_allclose(got[COLUMNS], expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("every", ["1min", "5h"])
def test_resample_on_straight_lines(every):
    frame = uneven_log(40_000)
    got = filtered(frame, f"resample --every {every} --using linear")
    seconds = [times.astype("datetime64[s]").astype("int64") for times in (pd.to_datetime(got["when"]), frame["when"])]
    for name in COLUMNS:
        known = frame[name].notna()
        expected = np.interp(seconds[0], seconds[1][known], frame[name][known], left=np.nan, right=np.nan)
        assert_allclose(got[name], expected, rtol=1e-9, atol=1e-9)


def test_resample_by_group_in_a_zone():
    frame = uneven_log(20_000, groups=4)
    frame["when"] = frame["when"].dt.tz_localize("+05:30")
    expected = frame.groupby("site", sort=False).resample("1D", on="when")[COLUMNS].mean().reset_index()
    got = filtered(frame, "resample --every 1d --group site")
    assert_array_equal(got[["site", "when"]], expected[["site", "when"]].astype(str))
    assert_allclose(got[COLUMNS], expected[COLUMNS], rtol=1e-9, atol=1e-9)


def test_the_functions_take_the_options_of_series():
    frame = uneven_log(500, groups=3)[::-1].fillna(-9999)
    options = {"group": "site", "missing": "-9999", "time_column": "when"}
    expected = filtered(frame, "mean --size 1h --group site --missing -9999")[COLUMNS].replace(-9999, np.nan)
    assert_array_equal(sigmill.mean("log.csv", size="1h", **options), expected)
    table = sigmill.stats("log.csv", columns="a", **options)
    assert_allclose(table["mean"], frame.replace(-9999, np.nan).groupby("site", sort=False)["a"].mean())
    assert list(table["site"]) == list(frame["site"].unique())
    late = frame["when"].iloc[99].to_pydatetime()
    assert len(sigmill.trim("log.csv", start=late, missing="-9999")) == (frame["when"] >= late).sum()
