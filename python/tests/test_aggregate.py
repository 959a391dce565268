"""Index.aggregate, against NumPy and scikit-learn."""

import numpy as np
import pytest

from geohost import Index

RANDOM = np.random.default_rng(5)
POINTS, QUERIES = RANDOM.random((300, 2)), RANDOM.random((60, 2))
VALUES = RANDOM.normal(size=300)
LABELS = RANDOM.integers(-2, 3, 300)
STATS = ["mean", "sum", "min", "max", "std", "median", "mode"]


def by_numpy(values):
    values = values[~np.isnan(values)]
    if not len(values):
        return [np.nan, 0] + [np.nan] * 5
    distinct, counts = np.unique(values, return_counts=True)
    with np.errstate(invalid="ignore"):
        return [getattr(np, stat)(values) for stat in STATS[:-1]] + [distinct[counts.argmax()]]


@pytest.mark.parametrize("k, r", [(1, None), (8, None), (120, None), (None, 0.04), (None, 0.4), (4, 0.07)])
@pytest.mark.parametrize("space", [{}, {"box": 1}, {"metric": "manhattan"}, {"metric": "sky"}, {"radii": 0.01}])
@pytest.mark.parametrize("weighted", [False, True])
def test_every_statistic_is_numpys(k, r, space, weighted):
    random = np.random.default_rng(1)
    values = np.round(VALUES, 1)
    values[:60], values[60:63], values[63:66] = np.nan, np.inf, -np.inf
    repeats = random.integers(0, 4, 300) if weighted else np.ones(300, int)
    index = Index(POINTS, repeats if weighted else None, **space)
    for queries, exclude_self in [(QUERIES, False), (None, True)]:
        if k:
            lists = [rows[rows >= 0] for rows in index.knn(queries, k, r, exclude_self=exclude_self).neighbor]
        else:
            found = index.within(queries, r, exclude_self=exclude_self)
            lists = np.split(found.neighbor, found.starts[1:-1])
        got = index.aggregate(values, queries, k, r, STATS, exclude_self=exclude_self)
        wanted = [by_numpy(np.repeat(values[rows], repeats[rows])) for rows in lists[:60]]
        np.testing.assert_allclose(got[:60], wanted, atol=1e-12)


def test_equal_decimal_weights_give_the_plain_median_and_mode():
    plain = Index(POINTS).aggregate(LABELS, k=10, stat=["median", "mode"])
    assert (Index(POINTS, 0.1).aggregate(LABELS, k=10, stat=["median", "mode"]) == plain).all()


@pytest.mark.parametrize("weights, idw", [("uniform", None), ("distance", 1)])
def test_scikit_learns_predictions(weights, idw):
    neighbors = pytest.importorskip("sklearn.neighbors")
    # Every place holds two rows, so an even k cuts no tie. Some queries lie on rows.
    points, queries = np.repeat(POINTS[:150], 2, axis=0), np.vstack([QUERIES, POINTS[:40]])
    index, settings = Index(points), {"n_neighbors": 6, "weights": weights, "algorithm": "kd_tree"}
    for targets in [VALUES, np.column_stack([VALUES, LABELS])]:
        wanted = neighbors.KNeighborsRegressor(**settings).fit(points, targets).predict(queries)
        np.testing.assert_allclose(index.aggregate(targets, queries, 6, idw=idw), wanted, atol=1e-12)
    for labels in [LABELS, LABELS.astype(np.int8), LABELS > 0, np.array(["oak", "Oak", "été", "10", "9"])[LABELS]]:
        wanted = neighbors.KNeighborsClassifier(**settings).fit(points, labels).predict(queries)
        got = index.aggregate(labels, queries, 6, stat="mode", idw=idw)
        assert got.tolist() == wanted.tolist()
        assert got.dtype == wanted.dtype or wanted.dtype.kind == "U"


def test_inverse_distances_weigh_every_statistic():
    index, values = Index([1, 2, 4, 4]), [10, 20, 40, 50]
    weights = np.array([1, 1 / 4, 1 / 16, 1 / 16])
    mean = np.average(values, weights=weights)
    std = np.average((values - mean) ** 2, weights=weights) ** 0.5
    got = index.aggregate(values, [0, 4], 4, stat=STATS, idw=2)
    np.testing.assert_allclose(got, [[mean, weights @ values, 10, 50, std, 10, 10], [45, 90, 40, 50, 5, 45, 40]])
    # A row at the query that has no value decides nothing, and a huge power overflows nothing.
    assert index.aggregate([np.nan, 20, 40, 50], [1, 1.999], 4, idw=400).tolist() == [20, 20]


def test_shapes_and_types():
    index = Index([[0, 0], [1, 0], [5, 0]], columns={"n": [1, 3, 3], "kind": ["a", "b", None]})
    grid = np.zeros((4, 5, 2))
    assert index.aggregate("n", [0, 0], 2).shape == ()
    assert index.aggregate("n", grid[:0], 2).shape == (0, 5)
    assert index.aggregate(np.ones((3, 6)), grid, 2, stat=["min", "max"]).shape == (4, 5, 6, 2)
    assert index.aggregate({"a": [1, 2, 3], "b": [4, 5, 6]}, k=2).tolist() == [[1.5, 4.5], [1.5, 4.5], [2.5, 5.5]]
    assert index.aggregate(["n", "kind"], r=1, stat="mode").tolist() == [[1, "a"], [1, "a"], [3, None]]
    assert index.aggregate(["x", "y", "y"], k=3, stat="mode").tolist() == ["y"] * 3
    assert index.aggregate([2**60 + 1] * 3, r=1, stat="mode", exclude_self=True).tolist() == [2**60 + 1] * 2 + [None]
    assert index.aggregate([2**60] * 3, k=2).tolist() == [2.0**60] * 3
    assert index.aggregate([1.0, 2.0, 3.0], k=1, stat="mode").dtype == np.float64


def test_filters_and_groups():
    index = Index([0, 1, 2, 3, 4], columns={"g": ["a", "b", "a", "b", "c"], "n": [1, 2, 3, 4.5, 5]})
    np.testing.assert_equal(index.aggregate("n", k=2, by="g"), [2, 3.25, 2, 3.25, np.nan])
    np.testing.assert_equal(index.aggregate("n", k=2, by="g", stat="mode"), [1, 2, 1, 2, np.nan])
    np.testing.assert_equal(index.aggregate([1, 2, 3, 4, 5], k=2, filter="g != 'a'"), [np.nan, 3, np.nan, 4.5, 4.5])
    assert Index([0, 1], columns={"n": [7, 8]}).aggregate("n", k=1, stat="mode", by=[0, 1]).dtype == np.int64
    assert index.aggregate("g", k=1, stat="mode", filter="n > 2").tolist() == [None, None, "a", "b", "c"]
    assert index.aggregate(np.arange(5), [0, 0], 1, stat="mode", by="g", query_by=["b", "z"]).tolist() == [1, None]


@pytest.mark.parametrize("values, arguments, message", [
    (VALUES, {}, "needs k"), (VALUES[1:], {"k": 2}, "299 values"), (VALUES, {"k": 301}, "out of range"),
    (VALUES, {"k": 2, "stat": "men"}, "mean"), (VALUES, {"k": 2, "idw": -1}, "idw"), (VALUES, {"r": -1}, "negative"),
    (["oak"] * 300, {"k": 2}, "only mode takes text"), (np.ones((300, 2, 2)), {"k": 2}, "shape"),
    (VALUES, {"k": 2, "queries": QUERIES, "exclude_self": True}, "exclude_self"),
])
def test_refusals(values, arguments, message):
    with pytest.raises(ValueError, match=message):
        Index(POINTS).aggregate(values, **arguments)
