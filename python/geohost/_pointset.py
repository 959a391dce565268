"""A tree's points under every norm, with the cases that a Search does not take.

Those are no points, no queries, rows that are not finite, ranks past the last point, and radii that are negative,
infinite or NaN.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ._minkowski import MinkowskiSearch, candidate_norm
from ._search import DISTANCES, MEASURED_PAIR, METRICS, PAIR, TRANSPOSED, Search, in_range
from ._wire import Array, Floats, Ints


class PointSet:
    """The finite rows of `data`, as `points`. Answers give rows of `data`, and len(data) for a missing neighbour."""

    def __init__(self, data: Floats, box: Floats | None) -> None:
        self.data = self.points = data
        self.box = box
        # The row of each point and then len(data), or None if every row is a point.
        self._rows: Ints | None = None
        finite = np.isfinite(data)
        if not finite.all():
            kept = np.flatnonzero(finite.all(axis=1))
            self.points, self._rows = data[kept], np.append(kept, len(data))
        self._searches: dict[float, Search] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return PointSet, (self.data, self.box)

    def search(self, p: float) -> Search:
        """Return the search under a norm. The engine's norms share one tree."""
        search = self._searches.get(p)
        if search is not None:
            return search
        if p in METRICS:
            like = None if p == 2 else self.search(2.0)
            return self._searches.setdefault(p, Search(self.points, self.box, p, like))
        return MinkowskiSearch(self.search(candidate_norm(p)), p)

    def shares_box(self, other: PointSet) -> bool:
        """Tell whether two sets lie in the same periodic box, or both in none."""
        if self.box is None or other.box is None:
            return self.box is other.box
        return bool((self.box == other.box).all())

    def rows_of(self, points: Ints) -> Ints:
        """Turn places in `points` into rows of `data`."""
        return points if self._rows is None else self._rows[points]

    def renumber(self, pairs: Array, field: str) -> None:
        """Turn one field of some pairs from places in `points` into rows of `data`."""
        if self._rows is not None:
            pairs[field] = self._rows[pairs[field]]

    def of_points(self, values: Floats | None) -> Floats | None:
        """Given a value for each row of `data`, return those of `points`."""
        return values if values is None or self._rows is None else values[self._rows[:-1]]

    def nearest(self, queries: Floats, k: int, p: float, radius: float, workers: int) -> tuple[Floats, Ints]:
        """Return the distances and rows of the k nearest within a closed radius, with a row for each query."""
        if k > len(self.points) or not (len(queries) and radius >= 0):
            return self.at_ranks(queries, np.arange(1, k + 1), p, radius, workers)
        distances, found = self.search(p).nearest(queries, k, radius, workers)
        return distances, self.rows_of(found)

    def at_ranks(self, queries: Floats, ranks: Ints, p: float, radius: float, workers: int) -> tuple[Floats, Ints]:
        """Return what `nearest` would at some ranks, which count from 1 and may repeat and come in any order."""
        asked = len(queries) and radius >= 0
        if asked and ranks[-1] <= len(self.points) and (ranks[1:] > ranks[:-1]).all():
            lengths, found = self.search(p).at_ranks(queries, ranks, radius, workers)
            return lengths, self.rows_of(found)
        held = ranks <= len(self.points)
        distances = np.full((len(queries), len(ranks)), np.inf)
        rows = np.full(distances.shape, len(self.data), np.int64)
        if asked and held.any():
            distinct, column = np.unique(ranks[held], return_inverse=True)
            lengths, found = self.search(p).at_ranks(queries, distinct, radius, workers)
            distances[:, held], rows[:, held] = lengths[:, column], self.rows_of(found)[:, column]
        return distances, rows

    def count(self, queries: Floats, radii: Floats, p: float, workers: int) -> Ints:
        """Return the number of points within each query's closed radius. One radius may stand for all."""
        if not (len(self.points) and len(queries)):
            return np.zeros(len(queries), np.int64)
        counts = self.search(p).count(queries, in_range(radii), workers)
        counts *= radii >= 0
        return counts

    def pairs(self, queries: Floats, radii: Floats, p: float, workers: int, form: tuple[str, ...]) -> Array:
        """Return what `count` counts, as Search.pairs does."""
        if not (len(self.points) and len(queries)):
            return np.empty(0, MEASURED_PAIR if DISTANCES in form else PAIR)
        pairs = self.search(p).pairs(queries, radii, workers, form)
        self.renumber(pairs, "i" if TRANSPOSED in form else "j")
        return pairs
