"""The searches that KDTree is made of, under the norms that the engine has."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ._oracle import Oracle, Tree
from ._wire import PLACES, Array, Columns, Floats, Ints, Table

METRICS = {1.0: "manhattan", 2.0: "euclidean", np.inf: "chebyshev"}

# The engine wants finite radii. Its coordinates stay within 1e150 on at most 4,096 axes, so no distance is this long.
LONGEST = 1e154

# The cells that a temporary array may hold, where work is cut into blocks.
BLOCK_CELLS = 1 << 22

# The records of a pair, and of one with its distance.
PAIR = np.dtype([("i", np.int64), ("j", np.int64)])
MEASURED_PAIR = np.dtype([("i", np.int64), ("j", np.int64), ("v", np.float64)], align=True)

# The flags that change a table of pairs, as the engine's PairForm names them.
DISTANCES = "distances"  # Records are MEASURED_PAIR.
ONCE = "once"  # Only pairs with i < j are kept.
TRANSPOSED = "transposed"  # The queries are j, and the points i.
NEAREST_FIRST = "nearestFirst"  # The j of each i need not ascend.

# Ranks are picked from a list if it is this short, or has no more than this many rows for each rank.
_LISTED_PER_RANK = 16

# An answer of so few cells comes in one piece, and is quickest taken as it comes.
_SHORT_ANSWER_CELLS = 1 << 11
# Lists up to this length may come in any order. Longer ones would gain nothing, and NumPy limits what it moves as one.
_LONGEST_PLACED_LIST = 1 << 20


def blocks(count: int, cells_each: int) -> Iterator[slice]:
    """Cut so many queries into blocks whose answers have about BLOCK_CELLS cells."""
    step = max(BLOCK_CELLS // cells_each, 1)
    return (slice(start, start + step) for start in range(0, count, step))


def empty_listing(names: tuple[str, ...]) -> Table:
    """Return the named columns of a listing that holds nothing."""
    return {name: np.empty(0, np.float64 if name == "distances" else np.int64) for name in names}


def in_range(radii: Floats) -> Floats:
    """Return the nearest radii from 0 to LONGEST. NaN becomes 0."""
    return np.minimum(np.fmax(radii, 0.0), LONGEST)


def places_in_lists(query: Ints, count: int) -> Ints:
    """Return the place of each entry in its query's list, given the ascending query of each entry."""
    lengths = np.bincount(query, minlength=count)
    places: Ints = np.arange(len(query)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return places


def full_lists(oracle: Oracle, columns: Columns, count: int, k: int, workers: int) -> tuple[Floats, Ints]:
    """Return the distances and rows of the k nearest of so many queries, whose lists no radius ends early."""
    if count * k <= _SHORT_ANSWER_CELLS:
        found = oracle.ask("neighbors", columns, 0.0, ("distances", "rows"), None, workers)
        found = found or empty_listing(("distances", "rows"))
    else:
        into: Table = {"distances": np.empty(count * k), "rows": np.empty(count * k, np.int64)}
        want = (PLACES, *into) if k <= _LONGEST_PLACED_LIST else tuple(into)
        found = oracle.ask("neighbors", columns, 0.0, want, into, workers)
    return found["distances"].reshape(count, k), found["rows"].reshape(count, k)


@lru_cache(maxsize=64)
def _rank_column(k: int) -> tuple[str, Floats]:
    """Return the column that asks for a rank. Making it anew would cost a lone query a microsecond."""
    return "k", np.array([float(k)])


class Search:
    """Exact searches of one or more finite points, for p = 1, 2 or infinity.

    Queries are C-contiguous, of shape (count, dim), and there is at least one. Radii are closed, and there is one
    for all queries or one for each. A missing neighbour has distance inf and row len(points).
    `like` is a search of the same points under another norm, whose tree this one shares.
    """

    def __init__(self, points: Floats, box: Floats | None, p: float, like: Search | None = None) -> None:
        self.points = points
        self.box = box
        metric = METRICS[p]
        self.oracle: Oracle = Oracle(Tree.new(points, box, metric)) if like is None else like.oracle.under(metric)

    def nearest(self, queries: Floats, k: int, radius: float, workers: int) -> tuple[Floats, Ints]:
        """Return the distances and rows of the k <= len(points) nearest within a radius, which may be inf."""
        count = len(queries)
        # Even the tree's own array is sent, as it may have changed since. The engine notices if it has not.
        columns = [("points", queries), _rank_column(k)]
        if radius >= LONGEST:
            return full_lists(self.oracle, columns, count, k, workers)
        columns.append(("radius", np.array([radius])))
        found = self._list("neighbors", columns, ("query", "distances", "rows"), workers)
        distances, rows = self._missing(count, k)
        cells = found["query"] * k + places_in_lists(found["query"], count)
        distances.reshape(-1)[cells] = found["distances"]
        rows.reshape(-1)[cells] = found["rows"]
        return distances, rows

    def at_ranks(self, queries: Floats, ranks: Ints, radius: float, workers: int) -> tuple[Floats, Ints]:
        """Return what `nearest` would at some ascending ranks, but perhaps with other rows among ties."""
        if ranks[-1] <= _LISTED_PER_RANK * len(ranks):
            return self._pick_from_lists(queries, ranks, radius, workers)
        columns = [("points", queries), *map(_rank_column, ranks.tolist())]
        found = self.oracle.ask("kth", columns, want=("value", "rows"), workers=workers)
        distances, rows = found["value"].reshape(-1, len(ranks)), found["rows"].reshape(-1, len(ranks))
        if len(ranks) > 1:
            # Ranks are counted one by one, so those at equal distances may have got the same row.
            tied = np.flatnonzero((distances[:, 1:] == distances[:, :-1]).any(axis=1))
            repeated = tied[(np.diff(np.sort(rows[tied])) == 0).any(axis=1)]
            distances[repeated], rows[repeated] = self._pick_from_lists(queries[repeated], ranks, radius, workers)
        if radius < LONGEST:
            beyond = distances > radius
            distances[beyond], rows[beyond] = np.inf, len(self.points)
        return distances, rows

    def pairs(self, queries: Floats, radii: Floats, workers: int, form: tuple[str, ...]) -> Array:
        """Return the ascending records of each query i and point j within its radius, but as the flags in `form` say.

        A radius that is negative or NaN holds nothing.
        """
        columns = [("radius", radii)] if queries is self.points else [("radius", radii), ("points", queries)]
        cells = self.oracle.call("pairs", form, columns, workers)["pairs"]
        return cells.view(MEASURED_PAIR if DISTANCES in form else PAIR)

    def count(self, queries: Floats, radii: Floats, workers: int) -> Ints:
        """Return the number of points within each query's radius, which lies from 0 to LONGEST."""
        found = self.oracle.ask("count", [self._column(queries), ("radius", radii)], want=("value",), workers=workers)
        return found["value"].astype(np.int64)

    def count_pairs(self, queries: Floats, radii: Floats, weights: tuple[Floats | None, Floats | None],
                    transposed: bool) -> Array:
        """Return the number, or the weight, of the pairs within each of some radii, which all queries share.

        `weights` are those of the queries and of the points, or the reverse if `transposed`, and may be negative.
        """
        names = ("weights", "query weights") if transposed else ("query weights", "weights")
        columns = [(name, cells) for name, cells in zip(names, weights) if cells is not None]
        columns.append(("radii", radii))
        if queries is not self.points:
            columns.append(("points", queries))
        return self.oracle.call("pairCounts", (TRANSPOSED,) if transposed else (), columns)["value"]

    def _list(self, capability: str, columns: Columns, want: tuple[str, ...], workers: int) -> Table:
        return self.oracle.ask(capability, columns, want=want, workers=workers) or empty_listing(want)

    def _pick_from_lists(self, queries: Floats, ranks: Ints, radius: float, workers: int) -> tuple[Floats, Ints]:
        k = int(ranks[-1])
        distances, rows = self._missing(len(queries), len(ranks))
        for block in blocks(len(queries), k):
            listed_distances, listed_rows = self.nearest(queries[block], k, radius, workers)
            distances[block], rows[block] = listed_distances[:, ranks - 1], listed_rows[:, ranks - 1]
        return distances, rows

    def _missing(self, count: int, k: int) -> tuple[Floats, Ints]:
        return np.full((count, k), np.inf), np.full((count, k), len(self.points), np.int64)

    def _column(self, queries: Floats) -> tuple[str, Array]:
        """Return the column that holds the queries. The points themselves need not be sent, nor sorted again."""
        if queries is self.points:
            return "own", np.array([0, len(queries), 0], np.int64)
        return "points", queries
