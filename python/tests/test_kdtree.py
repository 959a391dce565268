"""KDTree against a linear scan, and its forms and exceptions against SciPy's."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import geohost
from geohost import KDTree, _minkowski, _oracle, _search

inf, nan = np.inf, np.nan

SETS = {
    "uniform": lambda rng, n: rng.random((n, 3)) * 4,
    "lattice": lambda rng, n: rng.integers(0, 4, (n, 3)).astype(float),
    "pile": lambda rng, n: np.ones((n, 2)),
    "line": lambda rng, n: rng.random((n, 1)) * 4,
    "wide": lambda rng, n: rng.random((n, 12)) * 1.5,
    "one": lambda rng, n: rng.random((1, 2)),
    "none": lambda rng, n: np.empty((0, 2)),
}

# Only 0 and 1 are distances on the lattice, and those are exact under every norm.
RADII = [-1, 0, 0.7, 1, 1.9, inf]


def scan(queries, points, p, box=None):
    """Return the distance from every query to every point."""
    gaps = np.abs(queries[:, None] - points[None])
    for axis in np.flatnonzero(box if box is not None else []):
        around = gaps[..., axis] % box[axis]
        gaps[..., axis] = np.minimum(around, box[axis] - around)
    return gaps.max(axis=2) if p == inf else (gaps**p).sum(axis=2) ** (1 / p)


class Case:
    def __init__(self, name, p, periodic):
        self.rng = np.random.default_rng(7)
        self.points, self.p = SETS[name](self.rng, 70), p
        dim = self.points.shape[1]
        self.box = np.resize([4.0, 0.0, 5.0], dim) if periodic else None
        self.tree = KDTree(self.points, boxsize=self.box)
        self.queries = np.vstack([self.points[:10], self.rng.random((15, dim)) * 12 - 4])

    def scan(self, queries):
        return scan(queries, self.points, self.p, self.box)


SPACES = [(1, False), (2, False), (inf, False), (2, True), (inf, True), (1, True), (1.5, True), (3, False), (7, True)]

# The lattice meets every space. Each other set meets every third, which gives it a box and an open space, and a norm
# that the engine has and one that it lacks.
CASES = [("lattice", *space) for space in SPACES] + [
    (name, *space) for i, name in enumerate(sorted(SETS.keys() - {"lattice"})) for space in SPACES[i % 3::3]]


@pytest.fixture(params=CASES, ids=str)
def case(request, monkeypatch):
    if request.param[0] in ("lattice", "wide"):
        monkeypatch.setattr(_oracle, "_SMALL_TREE_BYTES", 0)  # As for a large set, the norms then share one tree.
    if request.param[0] == "lattice":
        # Even so small a set then takes several blocks.
        monkeypatch.setattr(_search, "BLOCK_CELLS", 300)
        monkeypatch.setattr(_minkowski, "BLOCK_CELLS", 2000)
    return Case(*request.param)


def test_query(case):
    n = case.tree.n
    for queries in (case.queries, case.tree.data):
        truth = np.hstack([case.scan(queries), np.full((len(queries), 80), inf)])
        for k in (4, 75, [1], [40], [50, 51, 65], [65, 3, 80, 3]):
            ranks = np.arange(1, k + 1) if isinstance(k, int) else np.array(k)
            for bound in (inf, 1, 0):
                distances, rows = case.tree.query(queries, k, p=case.p, distance_upper_bound=bound)
                expected = np.sort(truth)[:, ranks - 1]
                expected[expected >= bound] = inf
                assert_allclose(distances, expected, rtol=1e-12, atol=1e-14)
                assert_allclose(np.take_along_axis(truth, rows, 1), expected, rtol=1e-12, atol=1e-14)
                assert_array_equal(rows == n, expected == inf)
                of_distinct_ranks = np.sort(rows[:, np.unique(ranks, return_index=True)[1]])
                assert ((np.diff(of_distinct_ranks) > 0) | (of_distinct_ranks[:, 1:] == n)).all()


def test_balls(case):
    for queries in (case.queries, case.tree.data):
        for r in (*RADII, nan, case.rng.choice([*RADII, nan], len(queries))):
            inside = case.scan(queries) <= np.reshape(r, (-1, 1))
            assert case.tree.query_ball_point(queries, r, case.p).tolist() == [list(*np.nonzero(i)) for i in inside]
            assert_array_equal(case.tree.query_ball_point(queries, r, case.p, return_length=True), inside.sum(axis=1))


def test_a_lone_list_ascends_unless_told_not_to():
    tree = KDTree([[3], [2], [1], [0]])
    assert tree.query_ball_point([0], 2) == [1, 2, 3]
    assert tree.query_ball_point([[0]], 2).tolist() == [[1, 2, 3]]
    assert tree.query_ball_point([0], 2, return_sorted=False) == [3, 2, 1]


def test_pairs(case):
    # The other tree has no box, and that of the first counts.
    other, truth, own = KDTree(case.queries), case.scan(case.queries).T, case.scan(case.points)
    for r in RADII:
        assert case.tree.query_ball_tree(other, r, case.p) == [list(*np.nonzero(row <= r)) for row in truth]
        pairs = np.argwhere(np.triu(own <= r, 1))
        assert_array_equal(case.tree.query_pairs(r, case.p, output_type="ndarray"), pairs)
        assert list(case.tree.query_pairs(r, case.p)) == list(set(map(tuple, pairs.tolist())))
        records = case.tree.sparse_distance_matrix(other, r, case.p, "ndarray")
        assert_array_equal([records["i"], records["j"]], np.nonzero(truth <= r))
        assert_allclose(records["v"], truth[truth <= r], rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("p", [1, 2, inf, 3])
@pytest.mark.parametrize("box", [None, 4.0])
def test_pairs_ascend_whichever_tree_is_asked(p, box):
    # Rows need two digits of a radix sort, lists are long and short, and the pile fills whole subtrees.
    rng = np.random.default_rng(5)
    points = rng.permutation(np.vstack([rng.random((600, 2)) * 4, np.ones((600, 2))]))
    large = KDTree(points, boxsize=box)
    lengths = None if box is None else [box, box]
    for few in (points[:7], points[:700]):
        small, truth = KDTree(few, boxsize=box), scan(few, points, p, lengths)
        for first, second, distances in ((small, large, truth), (large, small, truth.T)):
            weights = rng.normal(size=first.n), rng.normal(size=second.n)
            for r in (0.1, 0.9):
                inside = distances <= r
                records = first.sparse_distance_matrix(second, r, p, "ndarray")
                assert_array_equal([records["i"], records["j"]], np.nonzero(inside))
                assert_allclose(records["v"], distances[inside], rtol=1e-12, atol=1e-14)
                assert first.query_ball_tree(second, r, p) == [np.flatnonzero(row).tolist() for row in inside]
                assert first.count_neighbors(second, r, p) == inside.sum()
                assert_allclose(first.count_neighbors(second, r, p, weights), weights[0] @ inside @ weights[1])
    own = np.triu(scan(points, points, p, lengths) <= 0.9, 1)
    assert_array_equal(large.query_pairs(0.9, p, output_type="ndarray"), np.argwhere(own))


def test_count_neighbors(case):
    radii = np.array([1.9, -1, inf, 0, 1, 0.7, 1])
    for other in (case.tree, KDTree(case.queries)):
        inside = case.scan(other.data).T <= radii[:, None, None]
        first, second = case.rng.normal(size=case.tree.n), case.rng.normal(size=other.n).round(1)
        for weights in ((None, None), (first, None), (None, second), (first, second), (first, 0 * second)):
            u, v = (np.ones(n) if w is None else w for w, n in zip(weights, inside.shape[1:]))
            expected = inside @ v @ u
            assert_allclose(case.tree.count_neighbors(other, radii, case.p, weights), expected, atol=1e-9, rtol=0)
            shells = case.tree.count_neighbors(other, np.sort(radii), case.p, weights, cumulative=False)
            assert_allclose(shells, np.diff(expected[np.argsort(radii)], prepend=0), atol=1e-9, rtol=0)


@pytest.mark.parametrize("p", [1.5, 3, 100, 1e6])
@pytest.mark.parametrize("scale", [1e-120, 1, 1e120])
def test_powers_neither_overflow_nor_vanish(p, scale):
    distances, rows = KDTree(np.array([[3.0, 0], [1, 1], [0, 2.5]]) * scale).query([0, 0], 3, p=p)
    assert_allclose(distances, np.array([2 ** (1 / p), 2.5, 3]) * scale, rtol=1e-14)
    assert rows.tolist() == [1, 2, 0]


def test_whole_distances_are_exact_under_any_norm():
    assert KDTree([[3, 4, 5]]).query([0, 0, 0], p=3) == (6, 0)
    steps = np.arange(1.0, 50)
    for p in (1.1, 1.5, 3, 9):
        counts = KDTree(steps[:, None]).query_ball_point(np.zeros((49, 1)), steps, p, return_length=True)
        assert_array_equal(counts, steps)


def test_rows_that_are_not_finite_are_left_out():
    with pytest.warns(geohost.GeohostWarning, match="2 of 5 rows"):
        tree = KDTree([[nan, 0], [0, 0], [1, inf], [1, 0], [3, 0]])
    assert tree.query([0, 0], 4)[1].tolist() == [1, 3, 4, 5]
    assert tree.query([0, 0], 2, distance_upper_bound=1)[1].tolist() == [1, 5]
    assert tree.query_ball_tree(tree, 1) == [[], [1, 3], [], [1, 3], [4]]
    assert tree.count_neighbors(tree, 1, weights=np.arange(5)) == (1 + 3) ** 2 + 4**2
    assert tree.maxes.tolist() == [3, 0]
    with pytest.warns(geohost.GeohostWarning, match="1 of 2 rows"):
        lone = KDTree([[nan, nan], [3, 0]])
    assert tree.sparse_distance_matrix(lone, 2, output_type="dict") == {(3, 1): 2, (4, 1): 0}
    assert lone.sparse_distance_matrix(tree, 2, output_type="dict") == {(1, 3): 2, (1, 4): 0}
    assert tree.count_neighbors(lone, 2, weights=(np.arange(5), [7, 2])) == (3 + 4) * 2


def test_data_is_a_view_that_is_queried_as_it_is_now():
    points = np.array([[0.0], [2.0]])
    tree = KDTree(points)
    assert tree.data.base is points
    points[0] = 1.5
    for own in (points, tree.data):
        assert tree.query(own)[0].tolist() == [0.5, 0]


def test_attributes_and_arrays_stay_writable():
    points = np.array([[0.0], [2.0]])
    tree = KDTree(points, boxsize=9)
    for name in ("mins", "maxes", "indices", "boxsize", "data"):
        getattr(tree, name)[:] = 7
    points += 1
    tree.leafsize, tree.data = 3, None
    assert (tree.leafsize, tree.data, tree.query([1.5])) == (3, None, (0.5, 1))
    assert tree.query([1.5], p=1) == (0.5, 1)


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda tree: pickle.loads(pickle.dumps(tree))])
def test_copies_outlive_the_tree(clone):
    tree = KDTree([[0.5], [3.5]], leafsize=3, boxsize=4)
    tree.label = "kept"
    tree = clone(tree)
    assert (type(tree), tree.leafsize, tree.label, tree.query([-0.25])) == (KDTree, 3, "kept", (0.25, 1))
    assert tree._set.points is tree.data


@pytest.mark.parametrize("call, message", [
    (lambda tree: tree.query([nan, 0]), "'x' must be finite, check for nan or inf values: query 0"),
    (lambda tree: tree.query([[0, 0], [inf, 0]], p=3), "'x' must be finite.*query 1"),
    (lambda tree: tree.query_ball_point([nan, 0], 1), "'x' must be finite"),
    (lambda tree: tree.query_ball_point([nan, 0], 1, return_length=True), "'x' must be finite"),
    (lambda tree: tree.query([0, 0], workers=0), "Invalid number of workers 0, must be -1 or > 0"),
    (lambda tree: tree.count_neighbors(tree, [2, 1], cumulative=False), "non-decreasing for non-cumulative counting"),
    (lambda tree: KDTree([1, 2]), r"data must be of shape \(n, m\), where there are n points of dimension m"),
    (lambda tree: tree.query([0, 0], [0, 1]), "k must be"),
    (lambda tree: tree.query([0, 0], 1.5), "k must be"),
    (lambda tree: tree.query_pairs(1, p=0.5), "p-norms"),
    (lambda tree: tree.count_neighbors(tree, 1, weights=[nan]), "finite"),
    (lambda tree: KDTree([[1e200]]), "^points: row 0: .* 1e\\+?200"),
    (lambda tree: KDTree([[0]], boxsize=1e200), "^box: the length 1e\\+?200"),
    (lambda tree: KDTree([[0]], boxsize=1e-200), "length 1e-200"),
    (lambda tree: KDTree(np.zeros((1, 4097))), "4097 dimensions"),
    (lambda tree: tree.count_neighbors(tree, 1, weights=[1e200]), "row 0: weight 1e\\+?200"),
    (lambda tree: KDTree([[1]], boxsize=nan), "NaN"),
])
def test_input_without_a_right_answer_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(KDTree([[0, 0]]))


def assert_alike(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(ours, (tuple, list)):
        assert len(ours) == len(theirs)
        for pair in zip(ours, theirs):
            assert_alike(*pair)
    elif isinstance(ours, np.ndarray):
        assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype)
        assert_alike(ours.tolist(), theirs.tolist())
    elif hasattr(ours, "toarray"):
        assert_alike((ours.nnz, ours.toarray()), (theirs.nnz, theirs.toarray()))
    else:
        assert ours == (pytest.approx(theirs, rel=1e-14) if isinstance(ours, (float, dict)) else theirs)


# T is the class, t a tree of the points P, e an empty tree, and Q an array of 2 by 3 queries.
@pytest.mark.parametrize("name", ["KDTree", "cKDTree"])
@pytest.mark.parametrize("call", """
    t.n, t.m, t.leafsize, t.boxsize, t.mins, t.maxes, t.data, np.shares_memory(t.data, P), np.sort(t.indices)
    e.n, e.m, e.mins, e.maxes, T(P, boxsize=2).boxsize, np.shares_memory(T(P, copy_data=True).data, P)
    T(P.astype("f4")).query(Q), T(np.asfortranarray(P)).query(Q.astype(">f8")), T([[1], [4]]).query(2)
    [t.query(x, k) for x in (Q, Q[0], Q[0, 0], Q[:0], Q[0, :0]) for k in (1, 2, 2.0, np.int8(2), [1], (2, 1), 30)]
    e.query(Q), e.query(Q[0, 0]), e.query(Q, [2]), t.query(Q, range(2, 4), 0, 1, 0.3, -1)
    [t.query_ball_point(x, 0.4, return_sorted=True) for x in (Q, Q[0], Q[0, 0], Q[:0])]
    [t.query_ball_point(x, 0.4, return_length=True) for x in (Q, Q[0], Q[0, 0], Q[:0])]
    t.query_ball_point(Q, [0.1, 0.2, 0.3]), t.query_ball_point(Q, 9), e.query_ball_point(Q, 1)
    sorted(t.query_ball_point(P[0], np.array([0.2]))), t.query_ball_point(Q[0], np.array([0.2]))
    t.query_ball_tree(t, 0.3), t.query_ball_tree(e, 1), e.query_ball_tree(t, 1)
    t.query_pairs(0.3), np.sort(t.query_pairs(0.3, output_type="ndarray"), 0), t.query_pairs(0, output_type="ndarray")
    [t.count_neighbors(t, r, weights=w) for r in (0.3, [0.3], []) for w in (None, (None, None), P[:, 0])]
    [t.sparse_distance_matrix(t, 0.3, output_type=kind) for kind in ("dok_matrix", "coo_matrix", "dict")]
    np.sort(t.sparse_distance_matrix(t, 0.3, output_type="ndarray"))
    T([1, 2])
    T(P, leafsize=0)
    T(P, boxsize=0.5)
    T(-P, boxsize=1)
    T(P, boxsize=[1, 2, 3])
    t.query([0, 0, 0])
    t.query(Q, 0)
    t.query(Q, [])
    t.query(Q, p=0.5)
    t.query(Q, workers=0)
    t.query(Q, workers=1.5)
    t.query_ball_point(Q, [1, 2])
    t.query_ball_point(Q[0, 0], [1, 2])
    t.query_ball_tree(P, 1)
    t.query_ball_tree(T([[1]]), 1)
    t.query_pairs(1, output_type="list")
    t.count_neighbors(t, [[1]])
    t.count_neighbors(t, [2, 1], cumulative=False)
    t.count_neighbors(t, 1, weights=[1])
    t.count_neighbors(T(P), 1, weights=P[:, 0])
    t.sparse_distance_matrix(t, 1, output_type="list")
""".strip().splitlines())
def test_same_as_scipy(name, call):
    def outcome(package):
        rng, kind = np.random.default_rng(3), getattr(package, name)
        points = rng.random((20, 2))
        names = {"np": np, "T": kind, "P": points, "t": kind(points), "e": kind(points[:0]), "Q": rng.random((2, 3, 2))}
        try:
            return eval(call.strip(), names)
        except (TypeError, ValueError) as error:
            return TypeError if isinstance(error, TypeError) else ValueError

    assert_alike(outcome(geohost), outcome(pytest.importorskip("scipy.spatial")))


@pytest.mark.parametrize("k", [1, 4, [2, 300]])
def test_the_trees_own_array_is_queried_as_it_is_now(k):
    points = np.random.default_rng(0).random((5000, 3))
    tree, untouched = geohost.KDTree(points), geohost.KDTree(points.copy())
    points[-1] = 2
    for got, want in zip(tree.query(points, k), untouched.query(points[::-1], k)):
        assert np.array_equal(got, want[::-1])


@pytest.mark.parametrize("return_length", [False, True])
def test_the_trees_own_array_gives_the_centres_of_balls_as_it_is_now(return_length):
    points = np.random.default_rng(0).random((5000, 3))
    tree, untouched = geohost.KDTree(points), geohost.KDTree(points.copy())
    points[-1] = 2
    want = untouched.query_ball_point(points[::-1], 0.05, return_length=return_length)[::-1]
    for centres in points, tree.data:
        assert list(tree.query_ball_point(centres, 0.05, return_length=return_length)) == list(want)
