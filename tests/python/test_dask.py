"""Arrays larger than one machine: margins, and the manual's recipe on a cluster of two local processes."""

import re

import dask
import dask.array as da
import numpy as np
import psutil
import pytest
import zarr
from dask.distributed import Client, LocalCluster
from support import ROOT, assert_same, ignoring_notices, noise

import sigmill
from sigmill import Pipeline


@pytest.fixture(scope="module")
def cluster():
    """On loopback, with no dashboard, and with no page on the HTTP servers that Dask starts in any case."""
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.scheduler.http.routes": [], "distributed.worker.http.routes": []}),
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_kwargs=quiet) as local,
        Client(local) as client,
    ):
        processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
        addresses = {link.laddr.ip for process in processes for link in process.net_connections()}
        assert addresses == {"127.0.0.1"}
        yield client


def test_the_recipe_equals_the_undivided_result(cluster, tmp_path):
    scan = noise((3, 300, 410), "uint16")
    zarr.create_array("scan.zarr", data=scan, chunks=(1, 128, 100))
    page = (ROOT / "docs/guides/python.md").read_text()
    recipe = next(block for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "map_overlap" in block)
    names = {"client": cluster}
    recipe = re.sub(r'"(\w+\.zarr)"', rf'"{tmp_path}/\1"', re.sub(r"client = .*\n", "", recipe))
    exec(recipe, names)
    np.testing.assert_allclose(zarr.open_array("clean.zarr")[:], names["chain"](scan, axes="zyx"), rtol=1e-5)
    assert all(cluster.run(lambda dask_worker: dask_worker.state.executed_count > 0).values())


def test_a_median_on_the_cluster_is_exact(cluster, tmp_path):
    image = noise((300, 410), "uint16")
    zarr.create_array("in.zarr", data=image, chunks=(64, 100))
    chain, tiles = Pipeline().median(size=(8, 15)).median(size=7, shape="disk"), da.from_zarr(tmp_path / "in.zarr")
    assert chain.margins(tiles) == (7, 10)
    result = tiles.map_overlap(chain, depth=chain.margins(tiles), boundary="none", meta=tiles._meta, threads=1)
    assert_same(cluster.compute(result).result(), chain(image))


@ignoring_notices
@pytest.mark.parametrize(
    ("chain", "axes", "is_exact"),
    [
        (Pipeline().median(size=(4, 9), border="mirror"), "yx", True),
        (Pipeline().median(size=20, align="trailing"), "ct", True),
        (Pipeline().despike(threshold=1).gain(by=2), "zyx", True),
        (Pipeline().background(size=11), "yx", True),
        (Pipeline().median(size=9).median(size=3).combine(with_="input", using="min"), "yx", True),
        (Pipeline().gaussian(sigma=(1, 3)).sharpen(sigma=2), "yxc", False),
        (Pipeline().mean(size=16, align="trailing"), "tc", False),
        (Pipeline().lowpass(cutoff=0.2, taps=31), "t", False),
        (Pipeline().convolve(kernel=noise(30), mode="causal"), "t", False),
        (Pipeline().convolve(kernel=noise((4, 7))), "yx", False),
        (Pipeline().convolve(kernel=noise((3, 3, 3))), "yxc", False),
    ],
    ids=str,
)
def test_margins_are_enough(chain, axes, is_exact):
    array = noise([3 if letter in "cz" else 150 for letter in axes], "float64")
    array.flat[::97] = np.nan
    tiles = da.from_array(array, [1 if letter in "cz" else 40 for letter in axes])
    depth = chain.margins(tiles, axes=axes)
    result = tiles.map_overlap(chain, depth=depth, boundary="none", meta=tiles._meta, axes=axes)
    expected = chain(array, axes=axes)
    np.testing.assert_allclose(result.compute(scheduler="synchronous"), expected, rtol=0, atol=0 if is_exact else 1e-8)


def test_margins_follow_the_dtype_and_the_rate_and_need_no_data():
    gaussian = Pipeline().gaussian(sigma=2)
    assert gaussian.margins(da.zeros((10**6, 10**6), dtype="u1", chunks=10**5)) == (6, 6)
    assert gaussian.margins(da.zeros((5, 100, 100)), axes="zyx") == (0, 8, 8)
    assert Pipeline().mean(size="21ms").margins(np.zeros(99), rate=1000) == (10,)


@pytest.mark.parametrize(
    ("chain", "text"),
    [
        (Pipeline().median(size=3).normalize(), "normalize: it needs all of the data"),
        (Pipeline().fft(), "fft: it needs all of the data"),
        (Pipeline().stats(), "stats: it needs all of the data"),
        (Pipeline().background(size=9, divide=True), "background: it needs all of the data"),
        (Pipeline().background(dark=np.ones((50, 50))), "to know where a value lies"),
        (Pipeline().crop(box=(0, 0, 9, 9)), "crop: its result has another shape"),
        (Pipeline().convolve(kernel=[1, 2], mode="full"), "another shape than its input"),
        (Pipeline().combine(with_=np.ones((50, 50))), "with_= would not be cut"),
    ],
    ids=str,
)
def test_what_no_overlap_serves_is_refused(chain, text):
    with pytest.raises(sigmill.UsageError, match=text):
        chain.margins(np.zeros((50, 50)))
