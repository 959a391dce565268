"""What geohost.dask takes as points, and what it says of those that it refuses."""

import datetime
import os

import numpy as np
import pytest

if not os.environ.get("CI"):
    pytest.importorskip("distributed", "2025.5")

import dask.array as da  # noqa: E402

import geohost.dask  # noqa: E402
from geohost.dask import _inputs  # noqa: E402

POINTS = np.random.default_rng(0).integers(1, 99, (40, 2)).astype(float)


@pytest.mark.parametrize("dtype", ["float32", "Int64"])
def test_pandas_objects_are_arrays(dtype):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(POINTS, index=range(40, 0, -1), columns=["x", "y"]).astype(dtype)
    got = geohost.dask.kth(frame, 200, frame[:7], weights=frame["y"])
    assert np.array_equal(got.compute(), geohost.Index(POINTS, POINTS[:, 1]).kth(POINTS[:7], 200).distance)


def table_of(library, columns):
    module = pytest.importorskip(library, exc_type=ImportError)
    if library == "dask.dataframe":
        return module.from_pandas(table_of("pandas", columns), 2)
    if library == "pandas":
        return module.DataFrame(columns).convert_dtypes()
    return module.table(columns) if library == "pyarrow" else module.DataFrame(columns)


@pytest.mark.parametrize("library", ["pandas", "polars", "pyarrow", "dask.dataframe"])
def test_tables_hold_numbers(library):
    x, y = POINTS.T.tolist()
    table = table_of(library, {"x": x, "y": y})
    got = geohost.dask.kth(table, 200, table, weights=table["y"], tile_rows=30)
    assert np.array_equal(got.compute(), geohost.Index(POINTS, y).kth(POINTS, 200).distance)
    assert np.array_equal(geohost.dask.kth(table["x"], 3).compute(), geohost.Index(x).kth(None, 3).distance)

    with pytest.raises(ValueError, match="row 33: coordinate 1"):
        geohost.dask.kth(table_of(library, {"x": x, "y": [*y[:33], None, *y[34:]]}), 1)
    with pytest.raises(TypeError, match="'day' of points must hold real numbers"):
        geohost.dask.kth(table_of(library, {"x": x, "day": [datetime.datetime(2020, 1, 1)] * len(x)}), 1)


def test_inputs_are_computed_once_and_together():
    calls = []

    def permuted(block):
        calls.append(len(block))
        return np.random.default_rng(len(calls)).permutation(block)
    table = da.from_array(POINTS, (10, 2)).map_blocks(permuted, meta=POINTS)
    points = table[table[:, 0] > 0]  # Its chunks have unknown sizes.
    got = geohost.dask.kth(points, 200, table.rechunk((7, 1)), weights=table[:, 1].rechunk(13), tile_rows=25)
    assert calls == [10] * 4
    assert np.array_equal(np.sort(got.compute()), np.sort(geohost.Index(POINTS, POINTS[:, 1]).kth(None, 200).distance))


REORDERINGS = {
    "shuffle": lambda frame: frame.shuffle("x"),
    "merge": lambda frame: frame.merge(frame[["id"]].repartition(npartitions=3), on="id", broadcast=False),
    "set_index": lambda frame: frame.set_index("group"),
    "sort_values": lambda frame: frame.sort_values("group"),
}


@pytest.mark.parametrize("on_cluster", [False, True])
@pytest.mark.parametrize("reordering", REORDERINGS)
def test_weights_stay_with_their_rows(reordering, on_cluster, request):
    rng = np.random.default_rng(1)
    points, weights = rng.random((600, 2)), rng.integers(1, 9, 600)
    columns = {"x": points[:, 0], "y": points[:, 1], "w": weights, "id": np.arange(600), "group": np.arange(600) % 7}
    frame = table_of("dask.dataframe", columns).astype(float).repartition(npartitions=4)
    if on_cluster:
        request.getfixturevalue("dask_client")
    frame = REORDERINGS[reordering](frame)
    got = geohost.dask.kth(frame[["x", "y"]], 10, weights=frame["w"], tile_rows=300).compute()
    assert np.array_equal(np.sort(got), np.sort(geohost.Index(points, weights).kth(None, 10).distance))
    assert _inputs.are_shuffled_apart(frame[["x", "y"]].values, frame["w"].values)
    array = frame.values
    assert not _inputs.are_shuffled_apart(array[:, :2], array[:, 2])


def test_separate_shuffles_get_a_warning():
    frame = table_of("dask.dataframe", {"x": POINTS[:, 0], "w": POINTS[:, 1]}).astype(float).shuffle("x")
    with pytest.warns(Warning, match="shuffled separately"):
        geohost.dask.kth(frame["x"].values, 10, weights=frame["w"].values)


def test_a_list_may_hold_globs_and_folders(tmp_path):
    (tmp_path / "folder").mkdir()
    for name, part in zip(["z[1].npy", "folder/a.npy", "b1.npy", "b2.npy"], np.split(POINTS, 4)):
        np.save(tmp_path / name, part)
    got = geohost.dask.knn([tmp_path / "z[1].npy", tmp_path / "folder", tmp_path / "b*.npy"], 3)
    assert np.array_equal(got.neighbor.compute(), geohost.Index(POINTS).knn(None, 3).neighbor)


@pytest.mark.parametrize("row", [0, 20, 27, 39])
@pytest.mark.parametrize("column, value, cause", [(1, np.nan, "coordinate 1 is NaN"), (0, 91, "latitude 91"),
                                                  (2, -1, "weight -1")])
def test_a_bad_row_is_named(row, column, value, cause):
    table = np.ones((40, 3))
    table[row, column] = value
    blocks = da.from_array(table, chunks=20)
    with pytest.raises(ValueError, match=f": row {row}: {cause}"):
        geohost.dask.kth(blocks[:, :2], 1, weights=blocks[:, 2], metric="geo")


def test_a_lone_query_is_told_to_be_a_row():
    with pytest.raises(ValueError, match=r"as \[query\]"):
        geohost.dask.kth(POINTS, 1, [3, 4])
