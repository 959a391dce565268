"""Named columns of data in memory, and parameters that name columns."""

import pickle

import numpy as np
import pytest

import geohost
from geohost import _columns

POINTS = np.random.default_rng(1).uniform(-50, 50, (40_000, 2))


@pytest.mark.parametrize("space", [{}, {"metric": "geo", "units": "m"}, {"metric": "sky"}, {"metric": "manhattan"},
                                   {"box": [100, 0]}, {"weights": 2.0}, {"radii": 0.01}])
def test_columns_change_no_answer(space):
    n = len(POINTS)
    columns = {"x": np.arange(n), "lat": POINTS[:, 1], "weight": -np.ones(n), "name": ["é", None] * (n // 2)}
    plain, named = geohost.Index(POINTS, **space), geohost.Index(POINTS, columns=columns, **space)
    assert {**named.info, "columns": None} == plain.info
    for index in named, pickle.loads(pickle.dumps(named)):
        np.testing.assert_array_equal(index.kth(POINTS[:9], 5)[0], plain.kth(POINTS[:9], 5)[0])


@pytest.mark.parametrize("values, want", [
    ([1, None, -2.5], [1, np.nan, -2.5]),
    (["a", float("nan"), 3], ["a", "", "3"]),
    (np.ma.array([1, 2, 3], mask=[0, 1, 0]), [1, np.nan, 3]),
    (np.array([2**63 + 1, 0], np.uint64), [str(2**63 + 1), "0"]),
    (np.array(["2020-01-02", "NaT"], "M8[D]"), ["2020-01-02", ""]),
])
def test_absent_values(values, want):
    np.testing.assert_equal(_columns.cells(values, "it").tolist(), want)


def test_bad_columns_are_named():
    with pytest.raises(ValueError, match='"t" must have one value for each of the 3 points'):
        geohost.Index(POINTS[:3], columns={"t": [1, 2]})
    with pytest.raises(ValueError, match='"T" needs a name of its own'):
        geohost.Index(POINTS[:1], columns={"t": [1], "T": [2]})


LINE, TEMPERATURES = [[0, 0], [1, 0], [5, 0], [9, 0]], [-5, 3, None, 7.5]


def nearest_values(index, value, queries=((0.1, 0), (1, 1), (5, 1), (8, 0))):
    return index.run("idw.mean", queries, value=value, k=1)["mean"].tolist()


def test_a_parameter_takes_a_name_or_values():
    index = geohost.Index(LINE, columns={"temperature": TEMPERATURES, "name": list("abcd")})
    for value in "temperature", TEMPERATURES, np.array(TEMPERATURES, float), {"t": TEMPERATURES}:
        assert nearest_values(index, value) == TEMPERATURES
    assert nearest_values(index, "temperature", None) == TEMPERATURES
    assert nearest_values(geohost.Index(LINE), np.arange(4)) == [0, 1, 2, 3]
    with pytest.raises(ValueError, match='value: .*"name" must hold numbers, but row 0'):
        nearest_values(index, "name")
    for n in 3, 5:
        with pytest.raises(ValueError, match=f"value: {n} values were given for 4 rows"):
            nearest_values(index, np.ones(n))
    with pytest.raises(ValueError, match='no column "temperature"'):
        nearest_values(geohost.Index(LINE), "temperature")


def test_a_file_gives_its_columns(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("x,y,temperature\n0,0,-5\nbad,0,99\n1,0,3\n5,0,\n9,0,7.5\n")
    index = geohost.Index.open(path, skip_invalid=True)
    assert nearest_values(index, "temperature") == TEMPERATURES
    assert nearest_values(index, np.arange(5)) == [0, 2, 3, 4]
    index.save(tmp_path / "line.geo")
    with pytest.raises(ValueError, match='no column "temperature".*saved'):
        nearest_values(geohost.Index.open(tmp_path / "line.geo"), "temperature")
    path.write_text("x,y,temperature\n0,0,1\n")
    with pytest.raises(ValueError, match="changed"):
        nearest_values(index, "temperature")
