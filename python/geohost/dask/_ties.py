"""Which row is the k-th, among those of several tiles that lie at the k-th distance.

An index orders rows by a key, the squared length, and names the lowest row that has the k-th key. A few keys may round
to one distance, so the distance alone does not tell which row that is. Each tile therefore lists its groups, which are
its rows at that distance that share a key, and the search counts through the groups of all tiles in order of key.
"""

from collections.abc import Sequence

import numpy as np

from .._wire import Array, Table
from ._tables import length, take
from ._tile_index import TileIndex, threshold

# A group has the position of its query in a search, its key, its weight and its lowest row.
GROUP = np.dtype([("query", np.int64), ("key", float), ("weight", float), ("row", np.int64)])
NO_ROW = np.iinfo(np.int64).max
# A count and an index's total add the same weights in different orders. Both sums are compensated but for a few dozen
# terms, whose errors mostly cancel, so they agree to within this share.
_SUM_ROUNDING = 16 * np.finfo(float).eps


def groups(index: TileIndex, search: Table, nearer: Array, within: Array) -> Array:
    """Returns a tile's groups at each query's distance "hi".

    nearer is the tile's weight at less than that distance, and within, which must be greater, includes that distance.

    Counts cannot tell the groups apart, so it finds the weights at which the index starts to name another row.
    """
    # The ranks that are tried stay half a row's weight inside both ends, so that rounding cannot select a row at
    # another distance.
    inset = np.minimum(np.maximum(index.lightest, _SUM_ROUNDING * within), within - nearer) / 2
    last = np.minimum(within - inset, index.available(search) * (1 - _SUM_ROUNDING))
    rest = {name: search[name] for name in ("row", "points", "query", "hi")}
    rest |= {"start": nearer, "end": within, "inset": inset, "last": last, "last_row": _row_at(index, search, last)[1]}
    found = [np.empty(0, GROUP)]
    while length(rest):
        first = np.minimum(rest["start"] + rest["inset"], rest["last"])
        distance, row = _row_at(index, rest, first)
        has_more = (row != rest["last_row"]) & (first < rest["last"])
        end = rest["end"].copy()
        end[has_more] = _end_of_group(index, take(rest, has_more), row[has_more], first[has_more])

        group = np.empty(length(rest), GROUP)
        group["query"], group["key"] = rest["query"], index.keys(rest, row)
        group["weight"], group["row"] = end - rest["start"], row
        # Two counts of the same rows may differ by rounding, and the row that is found is then at another distance.
        found.append(group[distance == rest["hi"]])
        rest = take({**rest, "start": end}, has_more)
    return np.concatenate(found)


def _row_at(index: TileIndex, queries: Table, weight: Array) -> tuple[Array, Array]:
    """Returns the distance and the row at which a tile's weight around each query reaches that given."""
    distances, rows = index.kth(queries, [weight / threshold(1.0)])
    return distances[:, 0], rows[:, 0]


def _end_of_group(index: TileIndex, queries: Table, row: Array, low: Array) -> Array:
    """Returns the greatest weight at which each query still gets the given row. It bisects from low to "last"."""
    high = queries["last"]
    precision = 2 * np.spacing(high) if index.weighted else 0.5
    while np.any(high - low > precision):
        middle = (low + high) / 2
        is_same = _row_at(index, queries, middle)[1] == row
        low, high = np.where(is_same, middle, low), np.where(is_same, high, middle)
    return high if index.weighted else np.ceil(low)


def name_neighbors(search: Table, listed: Sequence[Array]) -> None:
    """Sets a search's column "neighbor" for the queries that have groups, from the lists of all tiles."""
    rest = np.concatenate([np.empty(0, GROUP), *listed])
    weight = search["at_lo"].copy()
    while len(rest):
        least = np.full(length(search), np.inf)
        np.minimum.at(least, rest["query"], rest["key"])
        is_next = rest["key"] == least[rest["query"]]
        group = rest[is_next]
        search["neighbor"][group["query"]] = NO_ROW
        np.minimum.at(search["neighbor"], group["query"], group["row"])
        np.add.at(weight, group["query"], group["weight"])
        is_short = weight < threshold(search["k"])
        rest = rest[~is_next & is_short[rest["query"]]]
