"""Cutting space into tiles of about equally many rows."""

import numpy as np

from .._wire import Array
from ._space import Boxes, Space

# An axis's spread leaves out this percentage of the sample at each end, so that outliers do not choose the cuts.
_TRIMMED = 5


class Tiling:
    """A k-d tree that is cut at the ranks of a weighted sample. Its leaves are the tiles.

    Rows that lie exactly on a cut are divided by row number, so even identical points are spread over several tiles.
    Nodes from 0 to tiles-1 are the leaves, and each is its own child.
    """

    def __init__(self, space: Space, embedded: Array, rows: Array, weights: Array, tiles: int) -> None:
        self.tiles = tiles = max(min(tiles, len(rows)), 1)
        self._axis = np.zeros(2 * tiles - 1, np.intp)
        self._value = np.zeros(2 * tiles - 1)
        self._row = np.zeros(2 * tiles - 1, np.int64)
        self._children = np.repeat(np.arange(2 * tiles - 1), 2)
        self._depth = (tiles - 1).bit_length()
        # A tile's cell holds its rows, and no row of another tile lies strictly inside it.
        self.cells = Boxes(np.full((space.axes, tiles), -np.inf), np.full((space.axes, tiles), np.inf))
        self._root = self._cut(embedded, rows, weights, 0, tiles)
        for axis in np.flatnonzero(space.periods):
            is_cut = np.isfinite(self.cells.lo[axis]) | np.isfinite(self.cells.hi[axis])
            for corner in self.cells:
                corner[axis, is_cut] = corner[axis, is_cut].clip(0, space.periods[axis])

    def _cut(self, embedded: Array, rows: Array, weights: Array, first: int, end: int) -> int:
        """Shares some of the sample among the tiles from first to end-1, and returns their node."""
        if end - first == 1:
            return first
        middle = (first + end) // 2
        low, high = np.percentile(embedded, [_TRIMMED, 100 - _TRIMMED], axis=1)
        axis = int(np.argmax(high - low if np.any(high > low) else np.ptp(embedded, axis=1)))
        order = np.lexsort((rows, embedded[axis]))
        shares = np.cumsum(weights[order])
        at = np.searchsorted(shares, shares[-1] * (middle - first) / (end - first), side="right")
        at = at.clip(middle - first, len(order) - (end - middle))  # Each tile needs a sample of its own.

        node = self.tiles + middle - 1
        self._axis[node], self._value[node], self._row[node] = axis, embedded[axis, order[at]], rows[order[at]]
        self.cells.hi[axis, first:middle] = self._value[node]
        self.cells.lo[axis, middle:end] = self._value[node]
        for side, (part, tiles) in enumerate([(order[:at], (first, middle)), (order[at:], (middle, end))]):
            self._children[2 * node + side] = self._cut(embedded[:, part], rows[part], weights[part], *tiles)
        return node

    def assign(self, space: Space, points: Array, rows: Array) -> Array:
        """Returns the tile of each point."""
        tiles = np.empty(len(rows), np.intp)
        for batch, embedded in space.embed_in_batches(points):
            tiles[batch] = self._descend(embedded, rows[batch])
        return tiles

    def _descend(self, embedded: Array, rows: Array) -> Array:
        offsets, positions = self._axis * len(rows), np.arange(len(rows))
        nodes = np.full(len(rows), self._root)
        for _ in range(self._depth):
            x, cuts = embedded.take(offsets.take(nodes) + positions), self._value.take(nodes)
            above = x > cuts
            tied = np.flatnonzero(x == cuts)
            above[tied] = rows[tied] >= self._row[nodes[tied]]
            nodes = self._children.take(2 * nodes + above)
        return nodes
