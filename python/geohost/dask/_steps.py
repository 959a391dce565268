"""The tasks that run on the workers, in the order in which a run needs them. Most return an outbox and a summary."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._wire import Array, Table
from . import _borders
from ._questions import Question
from ._space import Boxes, Space
from ._stages import Outbox
from ._tables import join, length, merge, split, take
from ._tile_index import TileIndex
from ._tiling import Tiling

# UNSETTLED is the destination of the queries that a halo cannot settle. The destination of a final answer is the
# position of its block.
UNSETTLED = "unsettled"
# These name the tables that a tile keeps for later stages; see answer_alone.
TILE, ANSWERS, CROSSING, BORDER = "tile", "answers", "crossing", "rim"


class Tile(NamedTuple):
    """A tile as the destination of queries. position is the index of its box in Job.bounds."""

    position: int


class Job:
    """What every task of a run knows. bounds holds the smallest box around each tile that has rows."""

    def __init__(self, question: Question, space: Space, query_starts: Array, bounds: Boxes) -> None:
        self.question, self.space, self.query_starts, self.bounds = question, space, query_starts, bounds

    def index(self, tile: Table | None) -> TileIndex | None:
        return TileIndex(tile, self.space, self.question.exclude_self) if tile and length(tile) else None

    def blocks_of(self, rows: Array) -> Array:
        return np.searchsorted(self.query_starts, rows, side="right") - 1

    def reached(self, queries: Table) -> list[Array]:
        """Returns, for each box of bounds, which queries reach it."""
        embedded, lengths = self.space.embed(queries["points"]), self.space.lengths(queries["reach"])
        is_open = queries["reach"] >= 0
        tiles = range(self.bounds.lo.shape[1])
        return [np.flatnonzero(is_open & self.space.near(embedded, lengths, self.bounds.at(i))) for i in tiles]


def partition(block: Table, space: Space, tiling: Tiling) -> tuple[Outbox, dict[int, Boxes]]:
    """Sends each row of a block to its tile. The summary has the box around each piece."""
    outbox = split(block, tiling.assign(space, block["points"], block["row"]))
    embedded = ((tile, space.embed(piece["points"])) for tile, piece in outbox.items())
    return outbox, {tile: Boxes(points.min(axis=1), points.max(axis=1)) for tile, points in embedded}


def answer_alone(rows: Sequence[Table], queries: Sequence[Table] | None, job: Job, blocks: Array | None,
                 cell: Boxes) -> tuple[Outbox, Boxes]:
    """Answers a tile's queries from its own rows. The summary is the boxes around the balls that leave the tile.

    If queries is None, the queries are the tile's own rows that came from the given blocks, or all of its rows if
    blocks is None too. The outbox holds what the tile keeps for later stages:
        TILE      the rows as one table, if they came in several pieces
        ANSWERS   an answer for each query, which is provisional if its ball leaves the tile
        CROSSING  the queries whose balls leave it, with each one's "position" in ANSWERS, "reach" and "box"
        BORDER    the tile's own rows in the boxes, so that the second search need not read the rest
    """
    tile = join(rows) if rows else None
    outbox = {TILE: tile} if tile and len(rows) > 1 else {}
    if queries is None and tile:
        asked = tile if blocks is None else take(tile, np.isin(job.blocks_of(tile["row"]), blocks))
    else:
        asked = join(queries or [_no_queries(job)])
    answers, reach = job.question.answer(job.index(tile), asked)
    at = _borders.crossing(job.space, asked["points"], reach, cell)
    crossing = {"row": asked["row"][at], "points": asked["points"][at], "position": at, "reach": reach[at]}
    crossing["box"], boxes = _borders.enclose(job.space, crossing["points"], crossing["reach"], cell)
    if tile and boxes.lo.size:
        outbox[BORDER] = _borders.rows_around(job.space, tile, boxes)
    return {**outbox, ANSWERS: {"row": asked["row"], **answers}, CROSSING: crossing}, boxes


def _no_queries(job: Job) -> Table:
    return {"row": np.empty(0, np.int64), "points": np.empty((0, job.space.dim))}


class HaloRequest(NamedTuple):
    """One tile's request for another's rows in some boxes, up to a limit of most rows.

    positions holds the index of each of those boxes among all the boxes of the requesting tile.
    """

    positions: Array
    boxes: Boxes
    most: int


def send_halos(tile: Sequence[Table], space: Space,
               requests: Mapping[int, HaloRequest]) -> tuple[Outbox, dict[int, Array]]:
    """Sends halo rows to the tiles that request them. The summary has, by tile, the positions of the refused boxes."""
    search = _borders.BoxSearch(space, join(tile))
    outbox, refusals = {}, {}
    for requester, request in requests.items():
        rows, refused = search.rows_in(request.boxes, request.most)
        refusals[requester] = request.positions[refused]
        if length(rows):
            outbox[requester] = rows
    return outbox, refusals


def answer_borders(answers: Table, crossing: Table, border: Sequence[Table], halo: Sequence[Table], job: Job,
                   granted: Array) -> tuple[Outbox, int]:
    """Answers again, from the border rows and the halo, the crossing queries whose boxes were granted.

    Final answers are sent to their blocks, and the other queries to UNSETTLED.

    The summary is the number of tiles that the unsettled queries reach, added up.
    """
    has_rows = np.append(granted, False)[crossing["box"]]  # NO_BOX is -1, so it selects the appended False.
    again = take(crossing, has_rows)
    if halo and length(again):
        better, _ = job.question.answer(job.index(merge([*border, *halo])), again)
        answers = {name: column.copy() if name in better else column for name, column in answers.items()}
        for name, column in better.items():
            answers[name][again["position"]] = column

    unsettled = take({name: crossing[name] for name in ("row", "points", "reach")}, ~has_rows)
    blocks = job.blocks_of(answers["row"])
    nowhere = len(job.query_starts)
    blocks[crossing["position"][~has_rows]] = nowhere
    outbox: Outbox = split(answers, blocks)
    outbox.pop(nowhere, None)
    if not length(unsettled):
        return outbox, 0
    unsettled["tiles"] = np.zeros(length(unsettled), np.int64)
    for queries in job.reached(unsettled):
        unsettled["tiles"][queries] += 1
    outbox[UNSETTLED] = unsettled
    return outbox, int(unsettled["tiles"].clip(1).sum())


def _send_search(search: Table, job: Job) -> tuple[Outbox, None]:
    """Keeps a search, and sends to each tile the queries that must ask it."""
    outbox: Outbox = {UNSETTLED: search}
    for tile, queries in enumerate(job.reached(search)):
        if len(queries):
            outbox[Tile(tile)] = {**take(search, queries), "query": queries}
    return outbox, None


def begin_search(pieces: Sequence[Table], job: Job, start: int, stop: int) -> tuple[Outbox, None]:
    """Starts the search for one batch of the unsettled queries.

    Each query costs the number of tiles that it reaches, and the batch is the range of cumulative cost [start, stop).
    """
    queries = join(pieces)
    work = queries["tiles"].clip(1)
    offsets = np.cumsum(work) - work
    return _send_search(job.question.begin(take(queries, (offsets >= start) & (offsets < stop))), job)


def reply(tile: Sequence[Table], asked: Sequence[Table], job: Job, senders: Sequence[int]) -> tuple[Outbox, None]:
    """Answers one round of some searches."""
    index = job.index(join(tile))
    assert index is not None
    outbox = {}
    for sender, search in zip(senders, asked):
        outbox[sender] = {"row": search["row"], "query": search["query"], **job.question.ask(index, search)}
    return outbox, None


def advance_search(search: Table, replies: Sequence[Table], job: Job) -> tuple[Outbox, None]:
    """Applies one round's replies to a search. Sends out the next round's queries, or the answers if all are done."""
    search = job.question.advance(search, replies)
    if np.any(search["reach"] >= 0):
        return _send_search(search, job)
    answers = job.question.conclude(search)
    return split(answers, job.blocks_of(answers["row"])), None


def collect(pieces: Sequence[Table], job: Job) -> Table:
    """Puts a block's answers in order."""
    if not pieces:
        nothing = _no_queries(job)
        pieces = [{"row": nothing["row"], **job.question.answer(None, nothing)[0]}]
    answers = join(pieces)
    rows = answers["row"]
    if len(rows) and np.ptp(rows) == len(rows) - 1:
        # No row is missing, so each has its place without a sort.
        order = np.empty(len(rows), np.intp)
        order[rows - rows.min()] = np.arange(len(rows))
    else:
        order = np.argsort(rows)
    return job.question.present(take(answers, order), job.space)
