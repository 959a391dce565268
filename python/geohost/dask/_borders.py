"""Queries whose balls leave their tile, and the rows that other tiles lend for them."""

from collections.abc import Iterator

import numpy as np

from .._wire import Array, Table
from ._space import Boxes, Space
from ._tables import length, take

# Balls share a box if they cross the same face, lie in the same part of it, and are of about one size.
# These are the parts on each of at most three axes, and the greatest ratio between sizes.
_BINS, _BINNED_AXES, _SIZE_RATIO = 4, 3, 1.12
# A tile asks for at most so many boxes.
_MAX_BOXES = 2048
# The box of a query that has none, and that goes to the tiles instead.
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
    """Returns the box of each of some balls, and those boxes, which are few and tight. A ball without end has none."""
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
    """Returns a tile's rows in its own boxes, and some more. It takes the boxes nearest to each face as one."""
    bounds = _hull(boxes)
    face = np.argmin(np.concatenate([boxes.hi - bounds.lo[:, None], bounds.hi[:, None] - boxes.lo]), axis=0)
    hulls = [_hull(boxes.at(face == each)) for each in np.unique(face)]
    held = np.zeros(length(tile), bool)
    for batch, embedded in space.embed_in_batches(tile["points"]):
        for hull in hulls:
            held[batch][space.inside(embedded, hull, np.argsort(hull.hi - hull.lo))] = True
    return take(tile, held)


class BoxSearch:
    """Finds a tile's rows in boxes."""

    def __init__(self, space: Space, tile: Table) -> None:
        self._space, self._tile = space, tile
        self._embedded = space.embed(tile["points"])
        self._bounds = _hull(Boxes(self._embedded, self._embedded))

    def _inside(self, embedded: Array, bounds: Boxes, box: Boxes) -> Array:
        """Returns the positions in a box of some points within bounds. It first tries the axis that cuts most away."""
        covered = np.minimum(box.hi, bounds.hi) - np.maximum(box.lo, bounds.lo)
        with np.errstate(all="ignore"):
            return self._space.inside(embedded, box, np.argsort(covered / (bounds.hi - bounds.lo)))

    def _each(self, embedded: Array, rows: Array | None, bounds: Boxes, boxes: Boxes,
              chosen: Array) -> Iterator[tuple[int, Array]]:
        """Yields each chosen box with the positions of its rows, given some rows that include those, or else all.

        It halves the boxes again and again, so that each is held against only the rows that are near it.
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
        """Returns the rows in some boxes, and which boxes are refused as they would bring it over so many rows."""
        taken, total = np.zeros(self._embedded.shape[1], bool), 0
        refused = np.zeros(boxes.lo.shape[1], bool)
        for box, rows in self._each(self._embedded, None, self._bounds, boxes, np.arange(len(refused))):
            further = rows[~taken[rows]]
            refused[box] = total + len(further) > most
            if not refused[box]:
                taken[further] = True
                total += len(further)
        return take(self._tile, taken), refused
