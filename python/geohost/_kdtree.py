"""KDTree and cKDTree: SciPy's interface, with its arguments, shapes and exceptions."""

from __future__ import annotations

import math
import os
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import cores, floats_as_scipy
from ._errors import warn
from ._pairs import MATRIX_TYPES, as_lists, as_matrix, as_tuples, count_pairs, find_pairs
from ._pointset import PointSet
from ._search import DISTANCES, NEAREST_FIRST, ONCE
from ._wire import Array, Floats, Ints

# A positive eps widens a ball by at most this share: enough for the rounding of a sum over 4,096 axes (2**-41).
_ROUNDING = 1e-12


class cKDTree:
    """An index of n points in m dimensions that stands in for scipy.spatial.cKDTree.

    `data` has the shape (n, m). It is not copied if it is C-contiguous float64, and must then not change; pass
    `copy_data=True` if it will. Rows that are not finite are left out of every answer, with a warning.
    `boxsize` makes space periodic, with one length for all axes or one for each, where 0 leaves an axis open.
    `leafsize`, `compact_nodes` and `balanced_tree` are accepted and change nothing.

    Every answer is exact, which satisfies any `eps`. `p` chooses the Minkowski norm, from 1 to infinity; those
    other than 1, 2 and infinity are slower. `workers` is a number of threads, or -1 for all cores.
    """

    # What a lone query for the nearest point gives its row as.
    _row_type: type = int

    def __init__(
        self,
        data: ArrayLike,
        leafsize: int = 16,
        compact_nodes: bool = True,
        copy_data: bool = False,
        balanced_tree: bool = True,
        boxsize: ArrayLike | None = None,
    ) -> None:
        points = floats_as_scipy(data, "data")
        if points.ndim != 2 or points.shape[1] == 0:
            raise ValueError(
                f"data must be of shape (n, m), where there are n points of dimension m >= 1, not {points.shape}")
        if leafsize < 1:
            raise ValueError("leafsize must be at least 1")
        self.data: Floats = (points.copy() if copy_data else points).view()
        self.n: int = points.shape[0]
        self.m: int = points.shape[1]
        self.leafsize = int(leafsize)
        self.boxsize: Floats | None = None
        if boxsize is not None:
            self.boxsize = _spread(floats_as_scipy(boxsize, "boxsize"), (self.m,))
        self._set = PointSet(self.data, _periods(self.boxsize, self.data))
        left_out = self.n - len(self._set.points)
        if left_out:
            first = np.isfinite(points).all(axis=1).argmin()
            warn(f"{left_out} of {self.n} rows are not finite, and are left out; the first is row {first}")
        if len(self._set.points):
            self._set.search(2.0).oracle.check()

    @cached_property
    def mins(self) -> Floats:
        """The least coordinate on each axis."""
        return np.asarray(self._set.points.min(axis=0)) if len(self._set.points) else np.zeros(self.m)

    @cached_property
    def maxes(self) -> Floats:
        """The greatest coordinate on each axis."""
        return np.asarray(self._set.points.max(axis=0)) if len(self._set.points) else np.zeros(self.m)

    @cached_property
    def indices(self) -> Ints:
        """The rows, in the order of `data`. SciPy gives them in the order of its leaves."""
        return np.arange(self.n)

    @property
    def tree(self) -> NoReturn:
        """Not available: the nodes are in another process."""
        raise AttributeError("geohost does not show a tree's nodes; use scipy.spatial.KDTree to walk or count them")

    size = tree

    def query(
        self,
        x: ArrayLike,
        k: ArrayLike = 1,
        eps: float = 0,
        p: float = 2,
        distance_upper_bound: float = np.inf,
        workers: int | None = 1,
    ) -> tuple[Any, Any]:
        """Return the distances and the rows of the nearest neighbours of the points x, of shape (..., m).

        `k` is a number of neighbours, or a list of ranks that count from 1. High ranks are found by counting, without
        listing the neighbours before them. Both results have the shape (..., k), less the last axis if k is the
        number 1. Neighbours lie strictly within `distance_upper_bound`; a missing one has distance inf and row n.
        """
        wanted = k if type(k) is int and k > 0 else _ranks(k)
        queries, shape = self._queries(x)
        radius = math.nextafter(distance_upper_bound, -math.inf)
        norm, threads = _norm(p), _threads(workers)
        try:
            if isinstance(wanted, int):
                distances, rows = self._set.nearest(queries, wanted, norm, radius, threads)
            else:
                distances, rows = self._set.at_ranks(queries, wanted, norm, radius, threads)
        except ValueError:
            _check_finite(queries)
            raise
        if not isinstance(wanted, int) or wanted > 1:
            shape += distances.shape[1:]
        elif not shape:
            return distances.item(), self._row_type(rows.item())
        return distances.reshape(shape), rows.reshape(shape)

    def query_ball_point(
        self,
        x: ArrayLike,
        r: ArrayLike,
        p: float = 2.0,
        eps: float = 0,
        workers: int | None = 1,
        return_sorted: bool | None = None,
        return_length: bool = False,
    ) -> Any:
        """Return the rows within r of the points x, of shape (..., m): a list for one, or an array of lists.

        `r` is closed, and is broadcast over the points. Lists ascend, unless `return_sorted` is False.
        `return_length=True` counts the rows without listing them.
        """
        queries, shape = self._queries(x)
        radii = floats_as_scipy(r, "r")
        if radii.ndim:
            radii = _spread(radii, shape)
        radii = _widened(radii, eps)
        norm, threads = _norm(p), _threads(workers)
        form = () if return_sorted is None or return_sorted else (NEAREST_FIRST,)
        try:
            if return_length:
                return self._set.count(queries, radii, norm, threads).reshape(shape)[()]
            pairs = self._set.pairs(queries, radii, norm, threads, form)
        except ValueError:
            _check_finite(queries)
            raise
        lists = as_lists(pairs, (len(queries), self.n))
        return np.fromiter(lists, object, len(lists)).reshape(shape) if shape else lists[0]

    def query_ball_tree(self, other: cKDTree, r: float, p: float = 2.0, eps: float = 0) -> list[list[int]]:
        """Return, for each row of this tree, the ascending rows of the other that lie within r."""
        partner = self._partner(other, "query_ball_tree")
        pairs = find_pairs(self._set, partner, _widened(_one_radius(r, "r"), eps), _norm(p))
        return as_lists(pairs, (self.n, other.n))

    def query_pairs(self, r: float, p: float = 2.0, eps: float = 0, output_type: str = "set") -> Any:
        """Return the pairs of rows i < j within r, as a "set" of tuples or a sorted "ndarray" with a row for each."""
        if output_type not in ("set", "ndarray"):
            raise ValueError(f"Invalid output type {output_type!r}: it must be set or ndarray")
        pairs = find_pairs(self._set, self._set, _widened(_one_radius(r, "r"), eps), _norm(p), (ONCE,))
        return set(as_tuples(pairs, (self.n, self.n))) if output_type == "set" else pairs.view(np.int64).reshape(-1, 2)

    def count_neighbors(
        self,
        other: cKDTree,
        r: ArrayLike,
        p: float = 2.0,
        weights: ArrayLike | tuple[ArrayLike | None, ArrayLike | None] | None = None,
        cumulative: bool = True,
    ) -> Any:
        """Count the pairs of a row of this tree and one of the other within r, which is one radius or a list.

        With `weights`, a pair counts as the product of its rows' weights. They are a tuple, with an array or None for
        each tree, or one array if the trees are the same. If `cumulative` is false, the radii must not decrease, and
        each count leaves out the pairs within the radius before.
        """
        partner = self._partner(other, "count_neighbors")
        given = floats_as_scipy(r, "r")
        if given.ndim > 1:
            raise ValueError("r must be either a single value or a one-dimensional array of values")
        radii = given.reshape(-1)
        if not cumulative and (radii[1:] < radii[:-1]).any():
            raise ValueError("r must be non-decreasing for non-cumulative counting.")
        if not isinstance(weights, tuple):
            if weights is not None and other is not self:
                raise ValueError("Two different trees are used. Specify weights for both in a tuple.")
            weights = (weights, weights)
        own_weights, other_weights = weights
        both = _weights(own_weights, self.n), _weights(other_weights, other.n)
        counts = count_pairs(self._set, partner, radii, _norm(p), both)
        if own_weights is None and other_weights is None:
            counts = counts.astype(np.int64, copy=False)
        if not cumulative:
            counts = _shells(radii, counts)
        if given.ndim:
            return counts
        return counts[0] if counts.dtype == np.float64 else int(counts[0])

    def sparse_distance_matrix(
        self, other: cKDTree, max_distance: float, p: float = 2.0, output_type: str = "dok_matrix"
    ) -> Any:
        """Return the distances of at most `max_distance` from this tree's rows to the other's.

        `output_type` is "dict", "ndarray" (records of i, j and v), or one of SciPy's sparse types, which need SciPy:
        "dok_matrix", "coo_matrix", "dok_array" or "coo_array".
        """
        partner = self._partner(other, "sparse_distance_matrix")
        if output_type not in MATRIX_TYPES:
            raise ValueError(f"Invalid output type {output_type!r}: it must be one of {', '.join(MATRIX_TYPES)}")
        pairs = find_pairs(self._set, partner, _one_radius(max_distance, "max_distance"), _norm(p), (DISTANCES,))
        return as_matrix(pairs, (self.n, other.n), output_type)

    def _queries(self, x: ArrayLike) -> tuple[Floats, tuple[int, ...]]:
        """Return x with a row for each query, and the shape in which it held them."""
        queries = floats_as_scipy(x, "x")
        if queries is self.data:
            queries = queries.view()  # It may have changed since the build, so it must not pass for the rows.
        shape = queries.shape or (1,)
        if shape[-1] != self.m:
            raise ValueError(f"x must consist of vectors of length {self.m} but has shape {shape}")
        return queries if len(shape) == 2 else queries.reshape(-1, self.m), shape[:-1]

    def _partner(self, other: cKDTree, method: str) -> PointSet:
        if not isinstance(other, cKDTree):
            kind = f"{type(other).__module__}.{type(other).__qualname__}"
            raise TypeError(f"Argument 'other' has incorrect type (expected geohost.KDTree or cKDTree, got {kind})")
        if other.m != self.m:
            raise ValueError(f"Trees passed to {method} have different dimensionality: {self.m} and {other.m}")
        return other._set


class KDTree(cKDTree):
    """Stands in for scipy.spatial.KDTree. See cKDTree, from which it differs as little as SciPy's does."""

    _row_type = np.intp

    def __init__(
        self,
        data: ArrayLike,
        leafsize: int = 10,
        compact_nodes: bool = True,
        copy_data: bool = False,
        balanced_tree: bool = True,
        boxsize: ArrayLike | None = None,
    ) -> None:
        super().__init__(data, leafsize, compact_nodes, copy_data, balanced_tree, boxsize)


def _check_finite(queries: Floats) -> None:
    """Raise SciPy's error for a query that is not finite. Only refused calls check, to spare the others the time."""
    finite = np.isfinite(queries).all(axis=1)
    if not finite.all():
        row = finite.argmin()
        raise ValueError(f"'x' must be finite, check for nan or inf values: query {row} is {queries[row]}") from None


def _periods(boxsize: Floats | None, data: Floats) -> Floats | None:
    """Return the engine's box, in which 0 marks an open axis, having checked that the data lie in it."""
    if boxsize is None:
        return None
    if np.isnan(boxsize).any():
        raise ValueError("boxsize must not be NaN")
    periodic = (boxsize > 0) & (boxsize < np.inf)
    if ((data >= boxsize) & periodic).any():
        raise ValueError("Some input data are greater than the size of the periodic box.")
    if ((data < 0) & periodic).any():
        raise ValueError("Negative input data are outside of the periodic box.")
    return np.where(periodic, boxsize, 0.0) if periodic.any() else None


def _ranks(k: ArrayLike | None) -> int | Ints:
    """Return k as a number of neighbours, or as an array of ranks."""
    values = np.asarray(k)
    numbers = values.dtype.kind in "biuf" and values.ndim <= 1 and values.size > 0
    if not (numbers and ((values >= 1) & (values < 2.0**63) & (np.floor(values) == values)).all()):
        raise ValueError(f"k must be an integer or a sequence of integers, each at least 1, not {k!r}")
    return values.astype(np.int64) if values.ndim else int(values)


def _norm(p: float) -> float:
    if not p >= 1:
        raise ValueError("Only p-norms with 1<=p<=infinity permitted")
    return float(p)


def _threads(workers: int | None) -> int:
    """Return the cores to use, or 0 for all, with SciPy's reading of None and its error for an unknown machine."""
    count = cores(1 if workers is None else workers)
    if count == 0 and os.cpu_count() is None:
        raise NotImplementedError("Cannot determine the number of cpus using os.cpu_count(), cannot use -1 for workers")
    return count


def _spread(values: Floats, shape: tuple[int, ...]) -> Floats:
    """Return a new array of a shape. Unlike np.broadcast_to, an assignment also drops leading axes of length 1."""
    spread = np.empty(shape)
    spread[...] = values
    return spread


def _one_radius(r: ArrayLike, name: str) -> Floats:
    """Return a number, or the only one in an array, as an array of length 1."""
    radii = floats_as_scipy(r, name).reshape(-1)
    if r is None or len(radii) != 1:
        raise TypeError(f"{name} must be one number, not {r!r}")
    return radii


def _widened(radii: Floats, eps: float) -> Floats:
    """Return radii as a flat array. A positive eps is spent on the points that rounding alone puts outside them."""
    flat = radii.reshape(-1)
    return flat * (1 + min(eps, _ROUNDING)) if eps > 0 else flat


def _shells(radii: Floats, counts: Array) -> Array:
    """Return each count less that of the next smaller radius. A radius that is NaN keeps its count of 0."""
    order = np.argsort(radii, kind="stable")[:np.count_nonzero(~np.isnan(radii))]
    shells = counts.copy()
    shells[order[1:]] -= counts[order[:-1]]
    return shells


def _weights(weights: ArrayLike | None, count: int) -> Floats | None:
    if weights is None:
        return None
    values = floats_as_scipy(weights, "weights")
    if values.shape != (count,):
        raise ValueError(f"Number of weights differ from the number of data points: {values.shape} for {count}")
    if not np.isfinite(values).all():
        raise ValueError("weights must be finite")
    return values
