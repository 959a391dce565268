"""Boxes in a metric's space. They only decide which rows and queries go where, so each errs on the side of too many.

Boxes are in embedded coordinates: unit vectors on a sphere, and from 0 to the length on a periodic axis.
Arrays of those have a row for each axis.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._index import Index
from .._wire import Array

# A distance has a relative error of at most 1e-12, or 1e-7 on a sphere, and the margins exceed those. The square of a
# distance under 1e-154 underflows.
_FLAT_MARGIN, _SPHERE_MARGIN, _UNDERFLOW = 1e-9, 1e-6, 1e-150
# An embedded coordinate is off by a few ulps of its axis's length, or of the unit sphere. This allows about 45 ulps.
_EMBEDDING_ERROR = 1e-14
# Rows are embedded in batches of this size, which fit in the processor's cache.
_BATCH = 1 << 15


class Boxes(NamedTuple):
    """The lowest and highest corners of some boxes. On a periodic axis, one may reach past the ends."""

    lo: Array
    hi: Array

    def at(self, chosen: Any) -> "Boxes":
        return Boxes(self.lo[:, chosen], self.hi[:, chosen])


class Space:
    """A metric space, given by its dimension and by keys of a pipeline's data, such as metric and box."""

    def __init__(self, dim: int, keys: Mapping[str, Any]) -> None:
        self.dim = dim
        self.keys = {key: value for key, value in keys.items() if value is not None}
        info = Index(np.zeros((1, dim)), **self.keys).info
        self._sphere_radius = info["sphere_radius"] if info["metric"] in ("geo", "sky") else 0
        self._norm = {"manhattan": 1, "chebyshev": np.inf}.get(info["metric"], 2)
        self.axes = 3 if self._sphere_radius else dim
        self.periods = np.zeros(self.axes) + (info["box"] or 0)

    def embed(self, points: Array) -> Array:
        if self._sphere_radius:
            latitude, longitude = np.radians(points.T)
            parallel = np.cos(latitude)
            return np.stack([parallel * np.cos(longitude), parallel * np.sin(longitude), np.sin(latitude)])
        embedded: Array = points.T.copy()
        for axis in np.flatnonzero(self.periods):
            embedded[axis] %= self.periods[axis]
        return embedded

    def embed_in_batches(self, points: Array) -> Iterator[tuple[slice, Array]]:
        """Yields ranges of the points, each with its embedding."""
        for start in range(0, len(points), _BATCH):
            batch = slice(start, start + _BATCH)
            yield batch, self.embed(points[batch])

    def lengths(self, distances: Array) -> Array:
        """Returns how far apart two embedded points may be if their distance is at most that given."""
        if self._sphere_radius:
            chords = 2 * np.sin(np.minimum(distances / self._sphere_radius, np.pi) / 2)
            lengths = chords * (1 + _SPHERE_MARGIN) + _EMBEDDING_ERROR
        else:
            lengths = distances * (1 + _FLAT_MARGIN) + (_UNDERFLOW + _EMBEDDING_ERROR * self.periods.sum())
        return np.asarray(lengths)

    def gaps(self, axis: int, lo: Any, hi: Any, other_lo: Any, other_hi: Any) -> Array:
        """Returns the gaps between ranges on an axis, which are not positive where the ranges meet."""
        under, over = other_lo - hi, lo - other_hi
        gaps: Array = np.maximum(under, over)
        period = self.periods[axis]
        if period:
            gaps = np.minimum(gaps, np.maximum(under + period, over - period))
            gaps = np.minimum(gaps, np.maximum(under - period, over + period))
        return gaps

    def meet(self, boxes: Boxes, others: Boxes) -> Array:
        """Returns a matrix that tells whether each box meets each of the others."""
        meet = np.ones((boxes.lo.shape[1], others.lo.shape[1]), bool)
        for axis in range(self.axes):
            lo, hi = boxes.lo[axis, :, None], boxes.hi[axis, :, None]
            meet &= self.gaps(axis, lo, hi, others.lo[axis], others.hi[axis]) <= 0
        return meet

    def inside(self, embedded: Array, box: Boxes, axes: Array) -> Array:
        """Returns the positions of the points in one box. axes orders all the axes, ideally the most selective first.
        """
        positions = np.flatnonzero(self._between(embedded[axes[0]], box, axes[0]))
        for axis in axes[1:]:
            positions = positions[self._between(embedded[axis].take(positions), box, axis)]
        return positions

    def _between(self, x: Array, box: Boxes, axis: int) -> Array:
        lo, hi = box.lo[axis], box.hi[axis]
        between: Array = self.gaps(axis, x, x, lo, hi) <= 0 if self.periods[axis] else (x >= lo) & (x <= hi)
        return between

    def near(self, embedded: Array, lengths: Array, box: Boxes) -> Array:
        """Returns a mask of the points whose distance to the box is at most their entry in lengths."""
        gaps = [self.gaps(axis, x, x, box.lo[axis], box.hi[axis]) for axis, x in enumerate(embedded)]
        near: Array = np.linalg.norm(np.maximum(gaps, 0), self._norm, axis=0) <= lengths
        return near
