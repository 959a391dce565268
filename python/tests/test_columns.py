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
