"""Searches under the p-norms that the engine lacks: it lists candidates under one that it has, and NumPy sifts them."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ._search import (BLOCK_CELLS, DISTANCES, LONGEST, MEASURED_PAIR, NEAREST_FIRST, ONCE, PAIR, TRANSPOSED, Search,
                      blocks, in_range, places_in_lists)
from ._wire import Array, Floats, Ints

# Two norms of the same gaps, each a sum of up to 4,096 terms, are each off by less than 4,096 * 2**-53 = 4.6e-13.
_ROUNDING = 1e-12

# The engine's distances lose digits below about 1e-154, where their squares are subnormal.
_UNDERFLOW = 1e-150


def candidate_norm(p: float) -> float:
    """Return the norm to list candidates under. At p = 4, Euclidean and Chebyshev balls fit equally loosely."""
    return 2.0 if p < 4 else np.inf


def norms(gaps: Floats, p: float) -> Floats:
    """Return the p-norm of each row of gaps, none of which is negative, without overflow at any p."""
    with np.errstate(all="ignore"):
        longest = gaps.max(axis=1)
        scaled = gaps / np.where(longest > 0, longest, 1.0)[:, None]
        lengths = longest * (scaled**p).sum(axis=1) ** (1 / p)
        # A step of Newton's method undoes the rounding of the scale and the root, so that the gaps 3, 4, 5 are
        # exactly 6 long at p = 3, and lie within that radius. It needs powers that are normal numbers.
        total, power = (gaps**p).sum(axis=1), lengths**p
        normal = (power > 1e-290) & (power < 1e290) & np.isfinite(total)
        return np.where(normal, lengths + lengths * ((total - power) / power / p), lengths)


class MinkowskiSearch(Search):
    """Exact searches for any p > 1, by way of a search of the same points under candidate_norm(p)."""

    def __init__(self, candidates: Search, p: float) -> None:
        self.points, self.box = candidates.points, candidates.box
        self._candidates = candidates
        self._p = p
        dim = self.points.shape[1]
        # By Hölder's inequality, a ball of this norm lies within the candidates' ball of so many times its radius.
        self._stretch = dim ** max(1 / candidate_norm(p) - 1 / p, 0.0) * (1 + _ROUNDING)
        # Wrapping rounds each gap by a few units in the last place of the box's length.
        self._slack = _UNDERFLOW + (0.0 if self.box is None else _ROUNDING * float(self.box.sum()))

    def nearest(self, queries: Floats, k: int, radius: float, workers: int) -> tuple[Floats, Ints]:
        # Any k points bound the k-th distance, and the nearest under the other norm do so closely.
        reach = np.empty(len(queries))
        for block in blocks(len(queries), k * queries.shape[1]):
            _, near = self._candidates.nearest(queries[block], k, np.inf, workers)
            lengths = self._distances(np.repeat(queries[block], k, axis=0), near.reshape(-1))
            reach[block] = lengths.reshape(-1, k).max(axis=1) * (1 + _ROUNDING)
        distances, rows = self._missing(len(queries), k)
        for block, query, found, lengths in self._sift(queries, np.minimum(reach, radius), workers):
            order = np.lexsort((found, lengths, query))
            places = places_in_lists(query, block.stop - block.start)
            first = places < k
            cells = query[first] + block.start, places[first]
            distances[cells], rows[cells] = lengths[order[first]], found[order[first]]
        return distances, rows

    def at_ranks(self, queries: Floats, ranks: Ints, radius: float, workers: int) -> tuple[Floats, Ints]:
        return self._pick_from_lists(queries, ranks, radius, workers)

    def pairs(self, queries: Floats, radii: Floats, workers: int, form: tuple[str, ...]) -> Array:
        parts = [(query + block.start, rows, lengths)
                 for block, query, rows, lengths in self._sift(queries, radii, workers)]
        i, j, distances = map(np.concatenate, zip(*parts))
        if TRANSPOSED in form:
            i, j = j, i
        kept = np.flatnonzero(i < j) if ONCE in form else np.arange(len(i))
        if NEAREST_FIRST not in form:
            kept = kept[np.argsort(i[kept] * (int(j.max(initial=0)) + 1) + j[kept])]
        records = np.empty(len(kept), MEASURED_PAIR if DISTANCES in form else PAIR)
        records["i"], records["j"] = i[kept], j[kept]
        if DISTANCES in form:
            records["v"] = distances[kept]
        return records

    def count(self, queries: Floats, radii: Floats, workers: int) -> Ints:
        counts = np.empty(len(queries), np.int64)
        for block, query, _, _ in self._sift(queries, radii, workers):
            counts[block] = np.bincount(query, minlength=block.stop - block.start)
        return counts

    def count_pairs(self, queries: Floats, radii: Floats, weights: tuple[Floats | None, Floats | None],
                    transposed: bool) -> Floats:
        query_weights, point_weights = weights[::-1] if transposed else weights
        limits, places = np.unique(in_range(radii), return_inverse=True)
        shells = np.zeros(len(limits))
        for block, query, rows, lengths in self._sift(queries, limits[-1:], 0):
            products = np.ones(len(rows)) if point_weights is None else point_weights[rows]
            if query_weights is not None:
                products *= query_weights[block][query]
            shells += np.bincount(np.searchsorted(limits, lengths), products, len(limits))
        return np.where(radii >= 0, np.cumsum(shells)[places], 0.0)

    def _sift(self, queries: Floats, radii: Floats, workers: int) -> Iterator[tuple[slice, Ints, Ints, Floats]]:
        """Yield blocks of queries with the points within their radii: query (from the block's start), row, distance."""
        radii = np.broadcast_to(radii, len(queries))
        wider = np.minimum(in_range(radii) * self._stretch + self._slack, LONGEST)
        cells = np.cumsum(self._candidates.count(queries, wider, workers) * queries.shape[1] + 1)
        starts = np.flatnonzero(np.diff(cells // BLOCK_CELLS, prepend=-1)).tolist()
        for block in map(slice, starts, [*starts[1:], len(queries)]):
            found = self._candidates.pairs(queries[block], wider[block], workers, (NEAREST_FIRST,))
            query, rows = found["i"], found["j"]
            lengths = self._distances(queries[block][query], rows)
            inside = lengths <= radii[block][query]
            yield block, query[inside], rows[inside], lengths[inside]

    def _distances(self, queries: Floats, rows: Ints) -> Floats:
        """Return the distance from each query to the row beside it."""
        if self.box is None:
            return norms(np.abs(queries - self.points[rows]), self._p)
        periods = np.where(self.box > 0, self.box, np.inf)
        gaps = np.fmod(np.abs(np.fmod(queries, periods) - self.points[rows]), periods)
        return norms(np.minimum(gaps, periods - gaps), self._p)
