"""Answers on Dask are those of one machine, whatever the set's shape."""

import os

import numpy as np
import pytest

import geohost

if not os.environ.get("CI"):
    pytest.importorskip("distributed", "2025.5")

import dask  # noqa: E402
import dask.array as da  # noqa: E402

import geohost.dask  # noqa: E402
from geohost.dask import _engine, _questions, _sets, _tile_index  # noqa: E402

N = 1200


def uniform(rng):
    return rng.random((N, 3)), {}


def clusters_and_strays(rng):
    points = rng.random((6, 2))[rng.integers(0, 6, N)] + rng.normal(0, 1e-6, (N, 2))
    points[rng.choice(N, 4)] = [[1e9, 0], [-9999, -9999], [3.4e38, 3.4e38], [0.5, 40]]
    return points, {}


def pile(rng):
    points = rng.random((N, 2))
    points[rng.random(N) < 0.7] = 0.5
    return points, {}


def grid(rng):
    return rng.integers(0, 9, (N, 3)).astype(float), {"metric": "chebyshev"}


def line_far_away(rng):
    return 1e9 + np.sort(rng.random((N, 1)), axis=0), {"metric": "manhattan"}


def periodic(rng):
    points = rng.uniform(-3, 3, (N, 3))
    points[:50, 0] = rng.choice([0, 1, -1e-20, 1 - 1e-16], 50)
    return points, {"box": [1, 2, 0]}


def places(rng):
    points = np.stack([np.degrees(np.arcsin(rng.uniform(-1, 1, N))), rng.uniform(-180, 360, N)], axis=1)
    points[:100, 0], points[100:200, 1] = 90, rng.choice([-180, 180], 100)
    return points, {"metric": "geo", "units": "mi"}


def sky(rng):
    return np.stack([rng.normal(0, 0.01, N), rng.normal(0, 0.01, N) % 360], axis=1), {"metric": "sky"}


def many_axes(rng):
    return rng.normal(size=(N, 12)), {}


SHAPES = [uniform, clusters_and_strays, pile, grid, line_far_away, periodic, places, sky, many_axes]


@pytest.fixture(autouse=True)
def in_this_thread():
    with dask.config.set(scheduler="synchronous"):
        yield


# Six variants make up every pairing of weights with the three kinds of queries. The shapes take turns at them.
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("turn", range(int(os.environ.get("GEOHOST_TEST_TURNS", 2))))
def test_answers_are_those_of_one_machine(shape, turn):
    variant = SHAPES.index(shape) + turn
    rng = np.random.default_rng(variant)
    points, space = shape(rng)
    weights = rng.integers(0, 4, N) / 4 if variant % 2 else None
    queries = shape(rng)[0][:300] if variant % 3 == 2 else None
    own = {"exclude_self": variant % 3 == 1}
    index = geohost.Index(points, weights, **space)
    options = {"weights": weights, "tile_rows": 300, **own, **space}
    lazy = da.from_array(points, chunks=(270, 1))

    # The greater rank is more than a tile holds.
    for k in ([1, 6], 320):
        want = index.kth(queries, k, **own)
        distance, neighbor = dask.compute(*geohost.dask.kth(lazy, k, queries, return_neighbor=True, **options))
        np.testing.assert_array_equal(distance, want.distance)
        np.testing.assert_array_equal(neighbor, want.neighbor)

    k = [5, 320][variant % 2]
    for got, want in zip(geohost.dask.knn(lazy, k, queries, **options), index.knn(queries, k, **own)):
        np.testing.assert_array_equal(got.compute(), want)
    for k in (4, 300):
        r = [0, np.median(index.kth(queries, k).distance)]
        want = index.count(queries, r, **own).value
        np.testing.assert_array_equal(geohost.dask.count(lazy, r, queries, **options), want)
    measure = [{"k": 7}, {"k": 150, "measure": "dtm"}, {"measure": "sum", "power": 1.5, "log": True}][variant % 3]
    want = index.density(queries, **measure, **own).value
    np.testing.assert_allclose(geohost.dask.density(lazy, queries=queries, **measure, **options), want, rtol=1e-11)


def test_a_light_row_counts_beside_heavy_ones():
    rng = np.random.default_rng(1)
    points, weights = rng.random((300, 2)), np.where(np.arange(300) % 100, 1.0, 1e13)
    for k in (50, 1e13 + 60, 3e13 + 200):
        got = dask.compute(*geohost.dask.kth(points, k, weights=weights, tile_rows=75, return_neighbor=True))
        want = geohost.Index(points, weights).kth(None, k)
        assert np.array_equal(got[0], want.distance) and np.array_equal(got[1], want.neighbor)


def assert_kth_as_one_machine(points, k, queries, tile_rows, exclude_self=False, **options):
    want = geohost.Index(points, **options).kth(queries, k, exclude_self=exclude_self)
    distance, neighbor = dask.compute(*geohost.dask.kth(
        points, k, queries, return_neighbor=True, tile_rows=tile_rows, exclude_self=exclude_self, **options))
    np.testing.assert_array_equal(distance, want.distance)
    np.testing.assert_array_equal(neighbor, want.neighbor)


def test_the_rounding_of_weights_puts_no_rank_out_of_range():
    points = np.mgrid[:32, :32].reshape(2, -1).T * 1.0
    assert_kth_as_one_machine(points, 256, None, 204, weights=np.random.default_rng(4).random(1024))


@pytest.mark.parametrize("weighted", [False, True])
def test_distances_that_are_equal_only_after_rounding_name_the_same_neighbor(weighted):
    rng = np.random.default_rng(7)
    options = {"weights": rng.uniform(0.5, 1.5, 162) if weighted else None, "tile_rows": 60}
    near, antipodes = rng.normal([10, 20], 1e-6, (162, 2)), rng.normal([-10, -160], 1e-6, (20, 2))
    assert_kth_as_one_machine(near, [3, 100, 150], antipodes, metric="geo", **options)
    lattice = np.mgrid[:9, :18].reshape(2, -1).T * 0.1
    assert_kth_as_one_machine(lattice, [70, 120], None, exclude_self=True, box=[0, 1.8], **options)


@pytest.mark.parametrize("shape", [uniform, clusters_and_strays, pile])
@pytest.mark.parametrize("k", [5, 700])
def test_no_index_holds_much_of_the_set(shape, k, monkeypatch):
    sizes, build = [], _tile_index.TileIndex.__init__

    def recorded(self, tile, *others):
        sizes.append(len(tile["row"]))
        build(self, tile, *others)
    monkeypatch.setattr(_tile_index.TileIndex, "__init__", recorded)
    geohost.dask.kth(shape(np.random.default_rng(2))[0], k, tile_rows=100)
    assert 0 < max(sizes) <= 310


def test_few_rows_cross_and_rows_pass_32_bits():
    points, first = np.random.default_rng(3).random((80000, 2)), 2**33 - 5
    run = _engine.Run(_questions.Kth(10, exclude_self=True), _sets.Arrays(points, None, {}, first), None, 10000)
    tables = run.stages.results("collect", [table for wave in run.answer(range(8)) for table in wave.values()])
    want = geohost.Index(points).kth(None, 10, exclude_self=True).neighbor + first
    assert np.array_equal(np.concatenate([table["neighbor"] for table in tables])[:, 0], want)
    assert 0 < run.statistics["crossed"] < 0.1 * len(points) and run.statistics["remote"] == 0


def test_regions_are_answered_in_waves():
    points = np.sort(np.random.default_rng(4).random(8000))
    run = _engine.Run(_questions.Kth(3), _sets.Arrays(da.from_array(points, 50), None, {}), None, 50)
    run.stages.workers = run.stages.workers._replace(threads=8)
    waves = list(run.answer([*range(0, 100), *range(130, 160)]))
    assert len(waves) > 2
    tables = run.stages.results("collect", [table for wave in waves for table in wave.values()])
    got = np.concatenate([table["distance"] for table in tables])[:, 0]
    assert np.array_equal(got, np.delete(geohost.Index(points).kth(None, 3).distance, range(5000, 6500)))


def test_files_are_read_by_the_workers(tmp_path):
    rng = np.random.default_rng(5)
    rows = np.column_stack([rng.uniform(-80, 80, (900, 2)), rng.integers(1, 9, 900)])
    for i, part in enumerate(np.split(rows, [0, 100, 700])):
        np.savetxt(tmp_path / f"{i}.csv", part, "%.17g", ",", header="lat,lon,people", comments="")
    index = geohost.Index(rows[:, :2], rows[:, 2], metric="geo")
    options = {"weight_col": "people", "tile_rows": 250}
    assert np.array_equal(geohost.dask.kth(tmp_path, 20, **options).compute(), index.kth(None, 20).distance)
    for queries in (str(tmp_path / "[012].csv"), rows[:700, :2]):
        got = geohost.dask.knn(str(tmp_path / "*.csv"), 3, queries, **options).neighbor.compute()
        assert np.array_equal(got, index.knn(rows[:700, :2], 3).neighbor)
    got = geohost.dask.count(rows[:, :2], 900, [tmp_path / "1.csv"], metric="geo", weights=rows[:, 2])
    assert np.array_equal(got.compute(), index.count(rows[:100, :2], 900).value)
    (tmp_path / "4.csv").write_text("x,y,people\n500000,4000000,1\n")
    with pytest.raises(ValueError, match="4.csv"):
        geohost.dask.kth(tmp_path, 20, **options)


def test_shapes_of_results():
    points = da.from_array(np.arange(20.0), 7)
    assert geohost.dask.kth(points[points > 14], 2, tile_rows=1e5).compute().tolist() == [1] * 5
    assert geohost.dask.kth(points, [1, 2], np.empty((0, 1))).compute().shape == (0, 2)
    assert geohost.dask.knn(points, 3, [4.2]).neighbor.compute().tolist() == [[4, 5, 3]]


@pytest.mark.parametrize("call, error, cause", [
    (lambda p: geohost.dask.kth(p, 10, exclude_self=True), ValueError, "out of range"),
    (lambda p: geohost.dask.kth(p, 15, weights=np.r_[9, np.ones(9)], exclude_self=True, tile_rows=4),
     ValueError, "out of range"),
    (lambda p: geohost.dask.knn(p, 11), ValueError, "out of range"),
    (lambda p: geohost.dask.kth(p, 0), ValueError, "positive"),
    (lambda p: geohost.dask.count(p, -1), ValueError, "not negative"),
    (lambda p: geohost.dask.kth(p, 1, p, exclude_self=True), ValueError, "own rows"),
    (lambda p: geohost.dask.kth(p, 1, np.ones((1, 3))), ValueError, "3 coordinates"),
    (lambda p: geohost.dask.kth(da.from_array(np.r_[p, [[0, np.nan]]], 5), 1), ValueError, "rows from 10 to 10.*NaN"),
    (lambda p: geohost.dask.kth(p * 9, 1, metric="geo"), ValueError, "latitude"),
    (lambda p: geohost.dask.kth(p, 1, weights=-np.ones(10)), ValueError, "weight"),
    (lambda p: geohost.dask.kth(p, 1, tile_rows=2.5), ValueError, "whole number of rows"),
    (lambda p: geohost.dask.kth(p[:0], 1), ValueError, "no rows"),
    (lambda p: geohost.dask.kth(p, 1, boxsize=1), TypeError, "boxsize"),
    (lambda p: geohost.dask.density(p, 2, measure="lof"), ValueError, "lof"),
])
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(np.arange(20.0).reshape(10, 2))
