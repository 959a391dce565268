"""The k-th distance over many tiles, from counts alone, so that no rows move however large k is.

The k-th distance is the least radius that holds weight k. A search keeps a radius that holds too little and one that
holds enough, and narrows them until they are neighbouring floats. Only counts move those ends, so the result is exact.
Tiles also propose radii that are the distances of their rows, which ends a search in a few rounds instead of 64.

A search is a table of queries with these columns too:

    k               the rank
    lo, hi          the two radii; lo is -1 until one is known
    at_lo, at_hi    the weights within them; at_hi is NaN until it has been counted
    tiles           how many tiles the first ball meets
    probes          the radii to count in the next round, or NaN
    neighbor        the row that one index would name at the distance, once found
    phase           what the next round is for
    reach           the radius within which a tile must be asked, or -1 once the query is done
"""

from collections.abc import Iterable

import numpy as np

from .._search import LONGEST
from .._wire import Array, Table
from . import _ties
from ._tables import length, take
from ._tile_index import Subset, TileIndex, threshold

PROPOSING, NARROWING, NAMING, DONE = range(4)
_PROBES = 5
# WIDTH is how many numbers the search state and one reply hold for a query.
WIDTH = 2 * _PROBES + 8

# A reply's column "query" holds positions in the search. Its entry "groups" is not a column: it is an array of
# _ties.GROUP, with a length of its own.
Replies = Iterable[Table]


def before(radii: Array) -> Array:
    """Returns the next float under each radius, which turns a closed ball into an open one."""
    smaller: Array = np.nextafter(radii, -np.inf)
    return smaller


def begin(queries: Table, k: Array) -> Table:
    """Returns the search of some queries, whose columns "reach" and "tiles" describe balls that hold weight k."""
    n = length(queries)
    hi = queries["reach"].clip(max=LONGEST)
    return {
        **queries, "k": k, "reach": hi, "lo": np.full(n, -1.0), "hi": hi,
        "at_lo": np.zeros(n), "at_hi": np.full(n, np.nan), "probes": np.full((n, _PROBES), np.nan),
        "neighbor": np.full(n, _ties.NO_ROW), "phase": np.where(hi == 0, NAMING, PROPOSING),
    }


def ask(index: TileIndex, search: Table) -> Table:
    """Returns one tile's reply to the queries of a search that reach it."""
    n = length(search)
    reply = {"counts": np.zeros((n, _PROBES)), "proposals": np.full((n, 3), np.nan), "groups": np.empty(0, _ties.GROUP)}
    for column, radii in enumerate(search["probes"].T):
        chosen, queries = Subset.of(search, ~np.isnan(radii))
        reply["counts"][chosen, column] = index.count(queries, radii[chosen])

    within = index.count(search, search["hi"])
    for phase in (PROPOSING, NARROWING):
        due = (search["phase"] == phase) & (within > 0)
        if due.any():
            reply["proposals"][due] = _propose(index, take(search, due), within[due])
    due = (search["phase"] == NAMING) & (within > 0)
    if due.any():
        reply["groups"] = _list_groups(index, take(search, due), within[due])
    return reply


def _propose(index: TileIndex, search: Table, within: Array) -> Array:
    """Returns three candidates for each query's k-th distance, or NaN where there is none.

    The first is the tile's farthest distance within hi. The other two are proposed only in the first round: the
    distances at which this tile alone reaches weight k, and weight k / tiles.
    """
    proposals = np.full((length(search), 3), np.nan)
    ranks = [within]
    if search["phase"][0] == PROPOSING:
        ranks += [np.minimum(search["k"], within), np.minimum(search["k"] / search["tiles"], within)]
    proposals[:, :len(ranks)], _ = index.kth(search, ranks)
    proposals[within < threshold(search["k"]), 1] = np.nan
    return proposals


def _list_groups(index: TileIndex, search: Table, within: Array) -> Array:
    """Lists the tile's groups of rows at exactly the k-th distance."""
    nearer = index.count(search, before(search["hi"]))
    has_rows = within > nearer
    return _ties.groups(index, take(search, has_rows), nearer[has_rows], within[has_rows])


def advance(search: Table, replies: Replies) -> Table:
    """Returns the search after a round."""
    search = {name: column.copy() for name, column in search.items()}
    counts = np.zeros_like(search["probes"])
    farthest, enough, share = np.full((3, length(search)), np.nan)
    groups = []
    for reply in replies:
        at = reply["query"]
        counts[at] += reply["counts"]
        groups.append(reply["groups"])
        farthest[at] = np.fmax(farthest[at], reply["proposals"][:, 0])
        enough[at] = np.fmin(enough[at], reply["proposals"][:, 1])
        share[at] = np.fmin(share[at], reply["proposals"][:, 2])
    _narrow(search, counts)
    _ties.name_neighbors(search, groups)

    phase = search["phase"]
    closed = (search["lo"] >= before(search["hi"])) | (search["hi"] == 0)
    search["phase"] = np.where(phase >= NAMING, DONE, np.where(closed, NAMING, NARROWING))
    search["probes"] = _probes(search, np.fmin(enough, farthest), share)
    search["reach"] = np.where(search["phase"] == DONE, -1, search["hi"])
    if np.any(closed & (search["hi"] == LONGEST)):
        raise ValueError("k is out of range: it is more than the rows weigh")
    return search


def _narrow(search: Table, counts: Array) -> None:
    for radii, weights in zip(search["probes"].T, counts.T):
        is_enough = weights >= threshold(search["k"])
        for end, moves in [("hi", is_enough & (radii <= search["hi"])), ("lo", ~is_enough & (radii > search["lo"]))]:
            search[end] = np.where(moves, radii, search[end])
            search["at_" + end] = np.where(moves, weights, search["at_" + end])


def _probes(search: Table, likely: Array, low: Array) -> Array:
    """Chooses the radii to count in the next round.

    likely is a row's distance that may be the k-th, and low is one that is probably too small, or NaN.
    """
    lo, hi = search["lo"].clip(0), search["hi"]
    between = search["at_hi"] - search["at_lo"]
    with np.errstate(all="ignore"):
        # If the weight between the ends lies evenly, the k-th distance is near this share of the way.
        share = (search["k"] - search["at_lo"]) / between
        spread = np.sqrt(share * (1 - share) / between.clip(1)) + 0.5 / between.clip(2)
        under, over = lo + (hi - lo) * (share - spread), lo + (hi - lo) * (share + spread)
    # Non-negative floats sort as their bits do. Bisecting the bits bounds the rounds at 64, even if the other probes do
    # not help.
    halfway = (lo.view(np.int64) + (hi.view(np.int64) - lo.view(np.int64)) // 2).view(np.float64)
    probes = np.stack([likely, before(likely), np.where(np.isnan(low), under, low), over, halfway], axis=1)

    is_new = (probes < hi[:, None]) | (probes == hi[:, None]) & np.isnan(search["at_hi"])[:, None]
    useful = is_new & (probes > search["lo"][:, None]) & (probes >= 0) & (search["phase"] == NARROWING)[:, None]
    return np.where(useful, probes, np.nan)
