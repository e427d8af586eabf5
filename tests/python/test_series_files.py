"""Published series with known answers, and the memory that long ones take."""

import json
import subprocess

import numpy as np
import pandas as pd
import pytest
from support import COMMAND, command, real_file


def rows_of(line, name):
    return pd.DataFrame(json.loads(command(f"{line} {real_file('series/' + name)} --format json -o -")))


@pytest.mark.parametrize(("size", "last"), [("30d", 2603.403797), ("30", 2617.303320)])
def test_an_index_over_days_and_over_rows(size, last):
    assert rows_of(f"mean --size {size} --align trailing", "sp500.csv")["close"].iloc[-1] == pytest.approx(
        last, abs=1e-6
    )


def test_stocks_by_symbol():
    last = rows_of("mean --size 12 --align trailing --group symbol", "stocks.csv").groupby("symbol")["price"].last()
    assert list(last[["AAPL", "MSFT"]]) == pytest.approx([178.321667, 25.796667], abs=1e-6)


def test_the_trend_of_prices_with_the_newest_first():
    assert rows_of("stats --trend --columns Close", "newest-first.csv")["tau"][0] == pytest.approx(0.81988, abs=1e-5)


def test_hourly_traffic():
    hours = rows_of("resample --every 1h", "traffic-speed.csv")["value"]
    assert (len(hours), hours.isna().sum(), hours[0]) == (220, 34, 67)


def test_an_oscilloscopes_tone():
    spectrum = rows_of("spectrum --size 1000", "rigol-scope.csv")
    assert spectrum["frequency"].iloc[-1] == 100_000
    assert spectrum["frequency"][spectrum["CH2"].idxmax()] == 1000


def peak_megabytes(line):
    words = ["/usr/bin/time", "-f", "%M", COMMAND, "-q", "-j", "2", *line.split(), "log.csv", "-o", "out.csv"]
    return int(subprocess.run(words, capture_output=True, text=True, check=True).stderr) * 1024 / 1e6


def write_log(rows, groups=1, step=1):
    seconds = 1_700_000_000 + np.random.default_rng(0).integers(1, 9, rows).cumsum()
    frame = pd.DataFrame({"site": np.arange(rows) % groups, "time": seconds, "value": np.arange(rows) % 97})
    frame[::step].to_csv("log.csv", index=False)
    return frame


@pytest.mark.parametrize("line", ["mean --size 1h", "resample --every 1min"])
def test_memory_does_not_grow_with_ascending_rows(line):
    peaks = []
    for rows in 500_000, 2_500_000:
        write_log(rows)
        peaks.append(peak_megabytes(f"{line} --columns value"))
    assert peaks[1] < peaks[0] + 8


@pytest.mark.parametrize(("groups", "step"), [(1, -1), (100_000, 1)])
def test_descending_rows_and_many_groups_keep_to_the_budget(groups, step):
    frame = write_log(2_000_000, groups, step)
    assert peak_megabytes("mean --size 2 --align trailing --group site --max-memory 24M") < 24 * 1.048576 + 25
    earlier = frame["value"].shift(groups).fillna(frame["value"])
    np.testing.assert_array_equal(pd.read_csv("out.csv")["value"], ((frame["value"] + earlier) / 2)[::step])
