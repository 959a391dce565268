"""Index.thin, against a scan of one row at a time."""

import numpy as np
import pytest

from geohost import Index

RANDOM = np.random.default_rng(3)
POINTS = RANDOM.integers(0, 15, (400, 2)).astype(float)
PRIORITY = np.where(RANDOM.random(400) < 0.2, np.nan, RANDOM.integers(-3, 4, 400))
KIND = RANDOM.integers(0, 3, 400)
HIGHEST_FIRST = np.argsort(-PRIORITY, kind="stable")


def scan(order, r):
    kept = []
    for row in order:
        if not (np.linalg.norm(POINTS[kept] - POINTS[row], axis=1) <= r).any():
            kept.append(row)
    return sorted(kept)


@pytest.mark.parametrize("r", [0, 1, 5, 100])
def test_rows_go_in_order_or_by_priority(r):
    index = Index(POINTS, columns={"p": PRIORITY})
    assert index.thin(r).dtype == np.int64
    assert index.thin(r, workers=1).tolist() == scan(range(400), r)
    for priority in PRIORITY, PRIORITY.tolist(), "p":
        assert index.thin(r, priority).tolist() == scan(HIGHEST_FIRST, r)


def test_filters_and_groups_keep_the_rows_numbers():
    each = [scan(HIGHEST_FIRST[KIND[HIGHEST_FIRST] == kind], 2) for kind in range(3)]
    assert Index(POINTS, columns={"kind": KIND}, filter="kind == 1").thin(2, PRIORITY).tolist() == each[1]
    assert Index(POINTS).thin(2, PRIORITY, by=KIND).tolist() == sorted(sum(each, []))


def test_one_row():
    assert Index([[1, 2]]).thin(1, [5]).tolist() == [0]


def test_bad_arguments_are_named():
    index = Index(POINTS)
    with pytest.raises(ValueError, match="not negative"):
        index.thin(-1)
    with pytest.raises(ValueError, match="priority"):
        index.thin(1, PRIORITY[:5])
    with pytest.raises(TypeError, match="radius"):
        index.thin(1, radius=2)
