"""Halos: the boxes around the balls that leave a tile, and the rows of a tile that lie in such boxes."""

from collections.abc import Iterator

import numpy as np

from .._wire import Array, Table
from ._space import Boxes, Space
from ._tables import length, take

# Balls share a box if they are nearest to the same face of the tile, fall in the same bin of a grid, and have similar
# radii. The grid has _BINS bins on each of the _BINNED_AXES widest axes, and similar radii differ by a factor of at
# most _SIZE_RATIO.
_BINS, _BINNED_AXES, _SIZE_RATIO = 4, 3, 1.12
# A tile requests at most this many boxes. The grouping is made coarser until it meets the limit.
_MAX_BOXES = 2048
# NO_BOX marks a query with an infinite ball. No halo can hold that, so the query is sent to the other tiles instead.
NO_BOX = -1


def crossing(space: Space, points: Array, reach: Array, cell: Boxes) -> Array:
    """Returns the positions of the queries whose balls do not lie strictly inside a tile's cell."""
    crosses = ~np.isfinite(reach)
    for batch, embedded in space.embed_in_batches(points):
        lengths = space.lengths(reach[batch])
        for axis, x in enumerate(embedded):
            if cell.lo[axis] > -np.inf:
                crosses[batch] |= x - lengths <= cell.lo[axis]
            if cell.hi[axis] < np.inf:
                crosses[batch] |= x + lengths >= cell.hi[axis]
    return np.flatnonzero(crosses)


def enclose(space: Space, points: Array, reach: Array, cell: Boxes) -> tuple[Array, Boxes]:
    """Groups balls into a few tight boxes. Returns the position of each ball's box, or NO_BOX, and the boxes."""
    box_of = np.full(len(reach), NO_BOX)
    finite = np.flatnonzero(np.isfinite(reach))
    embedded, lengths = space.embed(points[finite]), space.lengths(reach[finite])
    if not len(finite):
        return box_of, Boxes(embedded, embedded)

    face = np.argmin(np.concatenate([embedded - cell.lo[:, None], cell.hi[:, None] - embedded]), axis=0)
    size = np.floor(np.log(lengths) / np.log(_SIZE_RATIO)).astype(np.int64)
    size -= size.min()
    bins = np.zeros(len(finite), np.int64)
    extents = np.ptp(embedded, axis=1)
    for axis in np.argsort(-extents)[:_BINNED_AXES]:
        fractions = (embedded[axis] - embedded[axis].min()) / (extents[axis] or 1)
        bins = bins * _BINS + (fractions * _BINS).astype(np.int64).clip(max=_BINS - 1)
    while True:
        groups, box_of[finite] = np.unique((size * 2 * space.axes + face) * _BINS**_BINNED_AXES + bins,
                                           return_inverse=True)
        if len(groups) <= _MAX_BOXES:
            break
        size, bins, face = size // 2, bins // _BINS, face * size.any()

    order = np.argsort(box_of[finite], kind="stable")
    starts = np.searchsorted(box_of[finite][order], np.arange(len(groups)))
    lo = np.minimum.reduceat((embedded - lengths)[:, order], starts, axis=1)
    hi = np.maximum.reduceat((embedded + lengths)[:, order], starts, axis=1)
    return box_of, Boxes(lo, hi)


def _hull(boxes: Boxes) -> Boxes:
    return Boxes(boxes.lo.min(axis=1), boxes.hi.max(axis=1))


def rows_around(space: Space, tile: Table, boxes: Boxes) -> Table:
    """Returns a superset of a tile's rows in its own boxes. For speed, it merges the boxes nearest to each face."""
    bounds = _hull(boxes)
    face = np.argmin(np.concatenate([boxes.hi - bounds.lo[:, None], bounds.hi[:, None] - boxes.lo]), axis=0)
    hulls = [_hull(boxes.at(face == each)) for each in np.unique(face)]
    held = np.zeros(length(tile), bool)
    for batch, embedded in space.embed_in_batches(tile["points"]):
        for hull in hulls:
            held[batch][space.inside(embedded, hull, np.argsort(hull.hi - hull.lo))] = True
    return take(tile, held)


class BoxSearch:
    """Finds the rows of one tile that lie in the boxes which other tiles request for their halos."""

    def __init__(self, space: Space, tile: Table) -> None:
        self._space, self._tile = space, tile
        self._embedded = space.embed(tile["points"])
        self._bounds = _hull(Boxes(self._embedded, self._embedded))

    def _inside(self, embedded: Array, bounds: Boxes, box: Boxes) -> Array:
        """Returns the positions of the points that lie in box. All the points lie within bounds.

        The axis on which the box covers the least of bounds is tested first, as it should reject the most points.
        """
        covered = np.minimum(box.hi, bounds.hi) - np.maximum(box.lo, bounds.lo)
        with np.errstate(all="ignore"):
            return self._space.inside(embedded, box, np.argsort(covered / (bounds.hi - bounds.lo)))

    def _each(self, embedded: Array, rows: Array | None, bounds: Boxes, boxes: Boxes,
              chosen: Array) -> Iterator[tuple[int, Array]]:
        """Yields the position of each chosen box, with the positions in the tile of the rows inside it.

        embedded holds the candidate points, and rows their positions in the tile, or None for the whole tile. The boxes
        are split in half recursively, so that each is tested only against the rows near it.
        """
        hull = _hull(boxes.at(chosen))
        inside = self._inside(embedded, bounds, hull)
        rows = inside if rows is None else rows[inside]
        if len(chosen) == 1:
            yield chosen[0], rows
        elif len(rows):
            embedded = embedded.take(inside, axis=1)
            bounds = Boxes(np.maximum(bounds.lo, hull.lo), np.minimum(bounds.hi, hull.hi))
            centres = (boxes.lo + boxes.hi)[:, chosen]
            for half in np.array_split(chosen[np.argsort(centres[np.argmax(np.ptp(centres, axis=1))])], 2):
                yield from self._each(embedded, rows, bounds, boxes, half)

    def rows_in(self, boxes: Boxes, most: int) -> tuple[Table, Array]:
        """Returns the rows in the boxes, and a mask of the boxes refused to keep the number of rows within most."""
        taken, total = np.zeros(self._embedded.shape[1], bool), 0
        refused = np.zeros(boxes.lo.shape[1], bool)
        for box, rows in self._each(self._embedded, None, self._bounds, boxes, np.arange(len(refused))):
            further = rows[~taken[rows]]
            refused[box] = total + len(further) > most
            if not refused[box]:
                taken[further] = True
                total += len(further)
        return take(self._tile, taken), refused
