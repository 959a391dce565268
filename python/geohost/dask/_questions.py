"""What can be asked, and how each is answered from one index or from many tiles."""

import copy
import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _arrays
from .._files import knn_density
from .._wire import Array, Table
from . import _selection
from ._selection import Replies, before
from ._space import Space
from ._tables import length, take
from ._tile_index import Subset, TileIndex, missing, threshold


class Totals(NamedTuple):
    """The number of a set's rows, and their weight."""

    rows: int
    weight: float
    weighted: bool


class Question(ABC):
    """A kind of query, such as kth or count. It maps a table of queries to a table of answers.

    A query's reach is the distance past which no row can change its answer. Most queries are settled by answer, on one
    index that holds every row within their reach. The rest are sent to the tiles, in rounds. The state of that search
    is a table: begin creates it, ask runs on each tile, advance applies the replies, and conclude extracts the answers.
    Its column "reach" decides which tiles to ask, and is -1 for a query that is done.
    """

    # These size the tasks. width is how many numbers one answer has, and search_width is how many a search holds for
    # one query and one tile.
    width: int
    search_width: int

    def __init__(self, exclude_self: bool) -> None:
        self.exclude_self = bool(exclude_self)

    def on(self, totals: Totals) -> "Question":
        """Returns the question bound to a set's totals. Raises ValueError if the set cannot answer it."""
        return self

    @abstractmethod
    def answer(self, index: TileIndex | None, queries: Table) -> tuple[Table, Array]:
        """Returns the answers from the rows of one index, and each query's reach. None stands for an empty index."""

    @abstractmethod
    def begin(self, queries: Table) -> Table:
        """Returns the initial search state for queries that have the columns "reach" and "tiles"."""

    @abstractmethod
    def ask(self, index: TileIndex, search: Table) -> Table:
        """Returns a tile's reply to those queries of a search that reach it."""

    @abstractmethod
    def advance(self, search: Table, replies: Replies) -> Table:
        """Returns the search after a round. Each reply's column "query" holds its positions in the search."""

    @abstractmethod
    def conclude(self, search: Table) -> Table:
        """Returns the rows and the answers of a search that is done."""

    def present(self, answers: Table, space: Space) -> Table:
        """Returns final answers as the user gets them."""
        return answers


def _numbers(values: ArrayLike, name: str, zero: bool = False) -> Array:
    numbers = _arrays.floats(values, name)
    valid = np.isfinite(numbers) & (numbers >= 0 if zero else numbers > 0)
    if numbers.ndim > 1 or not numbers.size or not valid.all():
        least = "not negative" if zero else "positive"
        raise ValueError(f"{name} must be a number or a list of them, each finite and {least}, not {numbers}")
    return numbers.reshape(-1)


def _done(search: Table) -> Table:
    return {**search, "reach": np.full(length(search), -1.0)}


class Count(Question):
    """The weight within each of some radii, as the matrix "value". Counts add across tiles."""

    def __init__(self, r: ArrayLike, exclude_self: bool = False) -> None:
        super().__init__(exclude_self)
        self.radii = _numbers(r, "r", zero=True)
        self.width = self.search_width = len(self.radii)

    def answer(self, index: TileIndex | None, queries: Table) -> tuple[Table, Array]:
        n = length(queries)
        value = index.count_at_each(queries, self.radii) if index else np.zeros((n, self.width))
        return {"value": value}, np.full(n, self.radii.max())

    def begin(self, queries: Table) -> Table:
        return queries

    def ask(self, index: TileIndex, search: Table) -> Table:
        return {"value": index.count_at_each(search, self.radii)}

    def advance(self, search: Table, replies: Replies) -> Table:
        value = np.zeros((length(search), self.width))
        for reply in replies:
            value[reply["query"]] += reply["value"]
        return {**_done(search), "value": value}

    def conclude(self, search: Table) -> Table:
        return {"row": search["row"], "value": search["value"]}


class Knn(Question):
    """The k nearest rows, as the matrices "distance" and "neighbor". Lists merge across tiles."""

    def __init__(self, k: float, exclude_self: bool = False) -> None:
        super().__init__(exclude_self)
        if np.ndim(k) or not (1 <= k < math.inf and k == int(k)):
            raise ValueError(f"k must be a positive whole number, not {k}")
        self.k = int(k)
        self.width = self.search_width = 2 * self.k

    def on(self, totals: Totals) -> Question:
        most = totals.rows - self.exclude_self
        if self.k > most:
            raise ValueError(f"k = {self.k} is out of range: each query has {most} rows to reach")
        return self

    def answer(self, index: TileIndex | None, queries: Table) -> tuple[Table, Array]:
        distance, neighbor = index.nearest(queries, self.k) if index else missing(length(queries), self.k)
        return {"distance": distance, "neighbor": neighbor}, distance[:, -1]

    def begin(self, queries: Table) -> Table:
        return queries

    def ask(self, index: TileIndex, search: Table) -> Table:
        distance, neighbor = index.nearest(search, self.k, search["reach"])
        return {"distance": distance, "neighbor": neighbor}

    def advance(self, search: Table, replies: Replies) -> Table:
        distance, neighbor = missing(length(search), self.k)
        for reply in replies:
            at = reply["query"]
            distances = np.hstack([distance[at], reply["distance"]])
            neighbors = np.hstack([neighbor[at], reply["neighbor"]])
            nearest = np.lexsort((neighbors, distances))[:, :self.k]
            distance[at] = np.take_along_axis(distances, nearest, 1)
            neighbor[at] = np.take_along_axis(neighbors, nearest, 1)
        return {**_done(search), "distance": distance, "neighbor": neighbor}

    def conclude(self, search: Table) -> Table:
        return {name: search[name] for name in ("row", "distance", "neighbor")}


class Kth(Question):
    """The distance at each of some ranks, and the row at each, as the matrices "distance" and "neighbor"."""

    def __init__(self, k: ArrayLike, exclude_self: bool = False) -> None:
        super().__init__(exclude_self)
        self.ranks = _numbers(k, "k")
        self.width = 2 * len(self.ranks)
        self.search_width = _selection.WIDTH * len(self.ranks)

    def on(self, totals: Totals) -> Question:
        # With weights, exclude_self removes a different weight for each query, so only the search can check that case.
        most = totals.weight - (self.exclude_self and not totals.weighted)
        if threshold(self.ranks.max()) > most:
            what = f"the total weight is {most:.15g}" if totals.weighted else f"each query has {most:.0f} rows to reach"
            raise ValueError(f"k = {self.ranks.max():.15g} is out of range: {what}")
        return self

    def answer(self, index: TileIndex | None, queries: Table) -> tuple[Table, Array]:
        chosen, reaching = index.reaching(queries, self.ranks.max()) if index else (None, None)
        if index and reaching is queries:
            distance, neighbor = index.kth(queries, list(self.ranks[:, None]))
        else:
            distance, neighbor = missing(length(queries), len(self.ranks))
            if index and reaching:
                distance[chosen], neighbor[chosen] = index.kth(reaching, list(self.ranks[:, None]))
        return {"distance": distance, "neighbor": neighbor}, distance[:, int(np.argmax(self.ranks))]

    def begin(self, queries: Table) -> Table:
        n = length(queries)
        return _selection.begin(take(queries, np.repeat(np.arange(n), len(self.ranks))), np.tile(self.ranks, n))

    def ask(self, index: TileIndex, search: Table) -> Table:
        return _selection.ask(index, search)

    def advance(self, search: Table, replies: Replies) -> Table:
        return _selection.advance(search, replies)

    def conclude(self, search: Table) -> Table:
        each = len(self.ranks)
        distance, neighbor = search["hi"].reshape(-1, each), search["neighbor"].reshape(-1, each)
        return {"row": search["row"][::each], "distance": distance, "neighbor": neighbor}


class Density(Question):
    """A measure of density, as the column "value". It follows from the k-th distance, or from a sum of powers."""

    width = 3
    search_width = _selection.WIDTH + 2

    def __init__(self, k: float | None = None, measure: str = "knn", power: float | None = None, log: bool = False,
                 exclude_self: bool = False) -> None:
        super().__init__(exclude_self)
        if measure not in ("knn", "dtm", "sum"):
            raise ValueError(f"across tiles the measure must be knn, dtm or sum, not {measure!r}")
        if measure == "knn" and power is not None:
            raise ValueError("a power goes with the measure dtm or sum")
        self.power = 2.0 if power is None else float(power)
        if not (0 < self.power <= 1000 and (self.power >= 1 or measure != "dtm")):
            raise ValueError(f"power = {power} must be positive and at most 1000, and at least 1 for dtm")
        self.k = None if k is None else _numbers(float(k), "k").item()
        self.measure, self.log = measure, bool(log)

    def on(self, totals: Totals) -> Question:
        posed = copy.copy(self)
        posed._k = self.k or math.ceil(math.sqrt(totals.rows)) * (totals.weight / totals.rows)
        posed._kth = Kth(posed._k, self.exclude_self).on(totals)
        posed._weight = totals.weight
        return posed

    _k: float
    _kth: Question
    _weight: float

    def answer(self, index: TileIndex | None, queries: Table) -> tuple[Table, Array]:
        _, distance = self._kth.answer(index, queries)
        sums = np.zeros(len(distance))
        if index and self.measure != "knn":
            chosen, reaching = Subset.of(queries, distance < np.inf)
            sums[chosen] = index.power_sums(reaching, np.array([self._k]), self.power)
        return {"distance": distance, "sum": sums}, distance

    def begin(self, queries: Table) -> Table:
        n = length(queries)
        return {**self._kth.begin(queries), "sum": np.zeros(n), "summed": np.zeros(n)}

    def ask(self, index: TileIndex, search: Table) -> Table:
        """Once the k-th distance is known, a tile also sums over its rows that are nearer than that."""
        sums, summed = np.zeros((2, length(search)))
        if self.measure != "knn":
            chosen, known = Subset.of(search, search["phase"] == _selection.NAMING)
            summed[chosen] = index.count(known, before(search["hi"][chosen]))
            chosen, with_rows = Subset.of(search, summed > 0)
            sums[chosen] = index.power_sums(with_rows, summed[chosen], self.power)
        return {**self._kth.ask(index, search), "sum": sums, "summed": summed}

    def advance(self, search: Table, replies: Replies) -> Table:
        replies = list(replies)
        search = self._kth.advance(search, replies)
        for reply in replies:
            search["sum"][reply["query"]] += reply["sum"]
            search["summed"][reply["query"]] += reply["summed"]
        return search

    def conclude(self, search: Table) -> Table:
        # The rows at the k-th distance make up the rest of k.
        with np.errstate(over="ignore", under="ignore"):
            sums = search["sum"] + (self._k - search["summed"]) * search["hi"] ** self.power
        return {"row": search["row"], "distance": search["hi"], "sum": sums}

    def present(self, answers: Table, space: Space) -> Table:
        if self.measure == "knn":
            value = knn_density(answers["distance"], self._k, self._weight, space.dim, space.keys, self.log)
            return {"row": answers["row"], "value": value}
        value = answers["sum"]
        out_of_range = (answers["distance"] > 0) & ~((value >= _LEAST_SUM) & (value < np.inf))
        if out_of_range.any() and (self.measure == "dtm" or self.log):
            raise ValueError(f"at power {self.power:g}, the sum for query {answers['row'][out_of_range][0]} is beyond "
                             "a float64: use a lower power, or other units")
        if self.measure == "dtm":
            value = (value / self._k) ** (1 / self.power)
        with np.errstate(divide="ignore"):
            return {"row": answers["row"], "value": np.log(value) if self.log else value}


# A sum under this may have lost digits to underflow. It is 2^53 times the smallest normal float64.
_LEAST_SUM = 2.0**-969
