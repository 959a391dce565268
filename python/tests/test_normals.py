"""Index.normals against NumPy's eigh."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import geohost

rng = np.random.default_rng(1)
# Multiples of 2^-20 stay exact when they are moved far away.
POINTS = np.round(rng.random((400, 3)) * [1, 1, 0.3] * 2**20) / 2**20
WEIGHTS = rng.integers(0, 4, len(POINTS)) + 0.5


def expected(points, queries, k=None, r=None, weights=None, box=None):
    """Returns upward normals and descending eigenvalues."""
    normals, values = np.full((2, len(queries), 3), np.nan)
    for i, query in enumerate(queries):
        offsets = points - query
        if box:
            offsets -= box * np.round(offsets / box)
        distances = np.linalg.norm(offsets, axis=1)
        near = np.argsort(distances, kind="stable")[:k]
        near = near if r is None else near[distances[near] <= r]
        if len(near) >= 3:
            found, vectors = np.linalg.eigh(
                np.cov(offsets[near].T, ddof=0, aweights=None if weights is None else weights[near]))
            normals[i], values[i] = vectors[:, 0] * np.sign(vectors[2, 0]), found[::-1]
    return normals, values


@pytest.mark.parametrize("size", [{"k": 16}, {"k": 150}, {"r": 0.1}, {"r": 0.4}, {"k": 8, "r": 0.12}], ids=str)
@pytest.mark.parametrize("keys", [{}, {"weights": WEIGHTS}, {"box": 1}], ids=["plain", "weighted", "periodic"])
def test_against_eigh_near_and_far(size, keys):
    normals, values = expected(POINTS, POINTS, **size, **keys)
    large, middle, least = values.T
    for offset in 0, 5e6:
        got = geohost.Index(POINTS + offset, **keys).normals(**size, features=True)
        assert_allclose(got.normal, normals, atol=1e-9)
        assert_allclose(got.eigenvalues, values, atol=1e-14)
        assert_allclose([got.curvature, got.linearity, got.planarity, got.sphericity, got.verticality],
                        [least / values.sum(axis=1), 1 - middle / large, (middle - least) / large, least / large,
                         1 - normals[:, 2]], atol=1e-9)


def test_defaults_queries_and_towards():
    index, place = geohost.Index(POINTS), [0.5, 0.5, -1]
    assert_array_equal(index.normals().normal, index.normals(16).normal)
    assert index.normals().linearity is None
    queries = rng.random((2, 5, 3))
    up = index.normals(queries=queries).normal
    assert_allclose(up.reshape(-1, 3), expected(POINTS, queries.reshape(-1, 3), 16)[0], atol=1e-9)
    assert_array_equal(index.normals(queries=queries[0, 0]).normal, up[0, 0])
    assert index.normals(queries=np.empty((0, 3))).normal.shape == (0, 3)
    for asked, at in (None, POINTS), (queries, queries):
        up = index.normals(queries=asked).normal
        sign = np.sign(np.sum(up * (place - at), axis=-1, keepdims=True))
        assert_array_equal(index.normals(queries=asked, towards=place).normal, up * sign)
    assert_allclose(index.normals(exclude_self=True).normal[0], expected(POINTS[1:], POINTS[:1], 16)[0][0], atol=1e-9)


def test_groups_and_filters():
    labels = np.arange(len(POINTS)) % 2
    index = geohost.Index(POINTS, columns={"label": labels})
    grouped, filtered = index.normals(by="label").normal, index.normals(filter="label == 1").normal
    for label in 0, 1:
        own = POINTS[labels == label]
        assert_allclose(grouped[labels == label], expected(own, own, 16)[0], atol=1e-9)
    assert_allclose(filtered[1::2], grouped[1::2], atol=1e-12)
    assert np.isnan(filtered[::2]).all()
    assert np.isnan(index.normals(by=np.arange(len(POINTS)) // 4, features=True).eigenvalues).all()


def test_other_spaces_are_refused():
    with pytest.raises(ValueError, match="3-D"):
        geohost.Index(POINTS[:, :2]).normals()
    with pytest.raises(ValueError, match="latitude and longitude"):
        geohost.Index(POINTS[:, :2], metric="geo").normals()
