"""An index of some of a set's rows, which knows them by their numbers in the whole set."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._files import keys_between
from .._oracle import Arrays, Oracle
from .._search import LONGEST
from .._wire import Array, Columns, Table
from ._space import Space
from ._tables import length, take


def threshold(k: Array | float) -> Array:
    """Returns the weight that a ball must hold to have rank k."""
    return np.multiply(k, 1 - 1e-12)


def missing(*shape: int) -> tuple[Array, Array]:
    """Returns the distances and rows of neighbours that do not exist."""
    return np.full(shape, np.inf), np.full(shape, -1, np.int64)


class TileIndex:
    """An index of a tile's rows. It answers tables of queries, which have the columns "row" and "points".

    The tile must be sorted by row number, so that ties go to the lowest row here as they do in the whole set. If
    exclude_self is set, each query leaves out its own row.
    """

    def __init__(self, tile: Table, space: Space, exclude_self: bool) -> None:
        self._tile = tile
        self._space = space
        self._exclude_self = exclude_self
        self.weighted = "weights" in tile
        self._oracle = Oracle(Arrays(tile["points"], tile.get("weights"), space=space.keys))

    @cached_property
    def lightest(self) -> float:
        """The least weight that is not 0."""
        weights = self._tile.get("weights", np.ones(1))
        return float(weights.min(initial=np.inf, where=weights > 0))

    def _columns(self, queries: Table) -> Columns:
        rows = self._tile["row"]
        if queries is self._tile:
            return [("own", np.array([0, len(rows), self._exclude_self], np.int64))]
        if not self._exclude_self:
            return [("points", queries["points"])]
        return [("points", queries["points"]), ("exclude", self._own_positions(queries))]

    def _own_positions(self, queries: Table) -> Array:
        """Returns where each query's own row is in the tile, or -1."""
        rows = self._tile["row"]
        positions = np.searchsorted(rows, queries["row"]).clip(max=len(rows) - 1)
        return np.where(rows[positions] == queries["row"], positions, -1)

    def _ask(self, capability: str, queries: Table, columns: Columns, want: tuple[str, ...], power: float = 0) -> Table:
        if not length(queries):
            return {name: np.empty(0, np.int64 if name in ("rows", "query") else float) for name in want}
        return self._oracle.ask(capability, [*self._columns(queries), *columns], want=want, power=power)

    def count(self, queries: Table, radii: Array) -> Array:
        """Returns the weight within one radius, or one for each query. A negative radius holds nothing."""
        counts = self._ask("count", queries, [("radius", radii.clip(0, LONGEST))], ("value",))["value"]
        return np.where(radii < 0, 0, counts)

    def count_at_each(self, queries: Table, radii: Array) -> Array:
        """Returns a matrix of the weight within each radius of each query."""
        return self._ask("radial-counts", queries, [("radii", radii)], ("value",))["value"].reshape(-1, len(radii))

    def available(self, queries: Table) -> Array:
        """Returns the weight that each query can reach."""
        return self.count(queries, np.array([LONGEST]))

    def reaching(self, queries: Table, k: float) -> "Subset":
        """Returns the queries that can reach rank k."""
        weights = self._tile.get("weights")
        total, heaviest = (length(self._tile), 1) if weights is None else (weights.sum(), weights.max())
        # If k fits in half of the total weight, every query reaches it however the sums round, and no count is needed.
        if k + self._exclude_self * heaviest <= total / 2:
            return Subset(slice(None), queries)
        return Subset.of(queries, self.available(queries) >= threshold(k))

    def kth(self, queries: Table, ranks: list[Array]) -> tuple[Array, Array]:
        """Returns matrices of k-th distances and rows, with a column for each entry of ranks.

        An entry holds one k, or one for each query. Every k must be within the weight that its query can reach.
        """
        found = self._ask("kth", queries, [("k", k) for k in ranks], ("value", "rows"))
        return found["value"].reshape(-1, len(ranks)), self._tile["row"].take(found["rows"]).reshape(-1, len(ranks))

    def keys(self, queries: Table, rows: Array) -> Array:
        """Returns the key, by which an index orders rows, from each query to one of the tile's rows."""
        points = self._tile["points"][np.searchsorted(self._tile["row"], rows)]
        return keys_between(queries["points"], points, self._space.keys)

    def power_sums(self, queries: Table, k: Array, power: float) -> Array:
        return self._ask("power-sums", queries, [("k", k)], ("value",), power)["value"]

    def nearest(self, queries: Table, k: int, radii: Array | None = None) -> tuple[Array, Array]:
        """Returns matrices of the k nearest, within a radius for each query if given. Short lists end in inf and -1."""
        n, rows = length(queries), self._tile["row"]
        if radii is None and k < len(rows):
            found = self._ask("neighbors", queries, [("k", np.array([float(k)]))], ("distances", "rows"))
            return found["distances"].reshape(n, k), rows.take(found["rows"]).reshape(n, k)
        radius = ("radius", np.array([LONGEST]) if radii is None else radii.clip(max=LONGEST))
        want = ("query", "distances", "rows")
        if k < len(rows):
            found = self._ask("neighbors", queries, [("k", np.array([float(k)])), radius], want)
        else:
            found = self._ask("within", queries, [radius], want)
        distances, neighbors = missing(n, k)
        if found:
            listed = np.arange(k) < np.bincount(found["query"], minlength=n)[:, None]
            distances[listed], neighbors[listed] = found["distances"], rows.take(found["rows"])
        return distances, neighbors


class Subset(NamedTuple):
    """Some rows of a table of queries, with the mask or slice that selected them."""

    chosen: Array | slice
    queries: Table

    @classmethod
    def of(cls, queries: Table, mask: Array) -> "Subset":
        if mask.all():
            return cls(slice(None), queries)
        return cls(mask, take({"row": queries["row"], "points": queries["points"]}, mask))
