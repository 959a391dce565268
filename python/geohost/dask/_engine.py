"""The stages of a run, as the client drives them. The client sees only samples, boxes and counts, never all the rows.

A block is a range of consecutive input rows, and a tile is a region of space. A piece is a table that one task sends to
one destination. A query's ball is the region in which another row could still change its answer.

1. Space is cut into tiles by a sample of the rows, and the rows are shuffled from their blocks to the tiles, once.
2. Each tile answers its own queries. An answer is final if its ball lies inside the tile.
3. Each tile encloses the other balls in a few boxes. It fetches its halo, which is the rows of other tiles in those
   boxes, and answers those queries again.
4. The size of a halo is capped. A query that needs more is unsettled: it is sent, in rounds, to every tile that its
   ball reaches, and their replies are combined.
5. The answers are shuffled back to the blocks that their queries came from.

Steps 2 to 5 run in waves. A wave is a group of consecutive query blocks, which is finished before the next starts.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._wire import Array
from . import _steps
from ._questions import Question
from ._scheduler import Lazy, Workers, task
from ._sets import Set, evaluate
from ._space import Boxes
from ._stages import Piece, Report, Stages
from ._steps import ANSWERS, CROSSING, BORDER, TILE, UNSETTLED, Job, HaloRequest, Tile
from ._tiling import Tiling

# Without a limit on memory, a task is sized for this many bytes.
_DEFAULT_MEMORY = 1 << 30
# These bound the rows of a tile. Smaller tiles would spend most of their time in Dask's overhead, so a tile goes under
# the minimum only where memory requires it.
_MIN_TILE_ROWS, _MAX_TILE_ROWS = 50_000, 1 << 23
# A box that overlaps more tiles than this is not requested, and its queries become unsettled.
_MAX_HALO_SOURCES = 32
# A halo may hold twice as many rows as a tile. That limit is divided equally among the tiles that supply it, and into
# at least this many shares, so that no single tile sends much.
_MIN_HALO_SHARES = 8
# A wave needs this many tiles for each thread to repay the overhead of running its own stages.
_WAVE_TILES = 4

# Pieces maps each destination of a shuffle to the pieces that were sent to it.
Pieces = dict[Any, list[Piece]]


def _tile_rows(workers: Workers, rows: int, dim: int, width: int) -> int:
    """Returns how many rows and queries a tile may have.

    The budget for a row is about five times the size of the row and its answer, which has width numbers. A running task
    uses half of that. Most of the rest holds the inputs of the next tasks, as they arrive from disk or from other
    workers.
    """
    most = (workers.memory or _DEFAULT_MEMORY) // (48 * dim + 42 + 20 * width)
    return max(min(most, _MAX_TILE_ROWS, max(math.ceil(rows / workers.threads), _MIN_TILE_ROWS)), 1)


def _tables(pieces: Iterable[Piece]) -> list[Lazy]:
    return [piece.table for piece in pieces]


class Run:
    """One question about a set, for its own rows or for other queries. The constructor surveys the inputs and chooses
    the tiles.
    """

    def __init__(self, question: Question, data: Set, queries: Set | None, tile_rows: int | None = None,
                 report: Report | None = None) -> None:
        if question.exclude_self and queries is not None:
            raise ValueError("exclude_self goes by row, so it needs the set's own rows as the queries")
        if tile_rows is not None and not (tile_rows >= 1 and tile_rows % 1 == 0):
            raise ValueError(f"a tile needs a whole number of rows, and at least one, not {tile_rows}")
        self.stages = Stages(report)
        self._sets = [data] if queries is None else [data, queries]
        self.data, self.queries = data, queries or data
        evaluate(self._sets, self.stages)
        data.survey(self.stages, None)
        if not data.totals.rows:
            raise ValueError("the set has no rows")
        self._question = question.on(data.totals)
        if queries is not None:
            queries.survey(self.stages, data)
        self.space = data.space
        self.notes = [note for each in self._sets for note in each.notes]
        self.warnings = [warning for each in self._sets for warning in each.warnings]

        rows, workers = sum(each.totals.rows for each in self._sets), self.stages.workers
        self._tile_rows = int(tile_rows or _tile_rows(workers, rows, self.space.dim, question.width))
        for each in self._sets:
            each.cut(self._tile_rows)
        tiles = math.ceil(rows / self._tile_rows)
        if tiles > workers.threads:
            tiles += -tiles % workers.threads  # A multiple of the threads leaves none idle at the end.
        points, numbers, shares = (np.concatenate(columns) for columns in zip(*(each.sample for each in self._sets)))
        self._tiling = Tiling(self.space, self.space.embed(points), numbers, shares, tiles)
        self.statistics = {"rows": data.totals.rows, "tiles": self._tiling.tiles, "crossed": 0, "remote": 0}
        # The number of answers of each block, once it is known.
        self.answered: dict[int, int] = {}

    def answer(self, blocks: Iterable[int]) -> Iterator[dict[int, Lazy]]:
        """Yields the answers to some blocks of the queries, a wave of neighbouring blocks at a time.

        Each answer is a task that has yet to run, and that only sorts the pieces which the workers already hold. This
        method can be called only once, as it releases the input.
        """
        wanted = sorted(blocks)
        if not wanted:
            return
        senders = self._partition_rows()
        if self.queries is not self.data:
            pieces, _ = self._partition("shuffle queries", [self.queries.blocks[block] for block in wanted])
            senders = {tile: [p._replace(sender=wanted[p.sender]) for p in each] for tile, each in pieces.items()}
        for each in self._sets:
            each.blocks = []  # The tiles have the rows now, so the workers may drop the input.
        for wave in self._waves(wanted, senders):
            yield self._answer_wave(wave, senders)

    def _partition(self, stage: str, blocks: Sequence[Lazy]) -> tuple[Pieces, list[dict[int, Boxes]]]:
        tasks = [task(_steps.partition, block, space=self.space, tiling=self._tiling) for block in blocks]
        return self.stages.shuffle(stage, tasks)

    def _partition_rows(self) -> Pieces:
        """Shuffles the set's rows to the tiles. Returns each tile's pieces with sender and size, but no table."""
        pieces, boxes = self._partition("shuffle", self.data.blocks)
        self._filled = sorted(pieces)
        # A tile's rows are in pieces until its first search joins them.
        self._tiles = {tile: _tables(each) for tile, each in pieces.items()}
        around = [[boxes[piece.sender][tile] for piece in pieces[tile]] for tile in self._filled]
        lo = np.stack([np.min([box.lo for box in each], axis=0) for each in around], axis=1)
        hi = np.stack([np.max([box.hi for box in each], axis=0) for each in around], axis=1)
        self._job = Job(self._question, self.space, self.queries.starts, Boxes(lo, hi))
        return {tile: [piece._replace(table=None) for piece in each] for tile, each in pieces.items()}

    def _waves(self, blocks: list[int], pieces: Pieces) -> Iterator[list[int]]:
        """Groups consecutive blocks into waves, so that early results can be saved before later ones are computed.

        A wave ends once it touches enough tiles to keep the threads busy, but at most half of all tiles, and holds at
        least half of the queries in those tiles. Blocks that are spread over all tiles make a single wave, as each
        further wave would index every tile again.
        """
        sizes = {tile: sum(piece.rows for piece in each) for tile, each in pieces.items()}
        sent: dict[int, dict[int, int]] = {}
        for tile, each in pieces.items():
            for piece in each:
                sent.setdefault(piece.sender, {})[tile] = piece.rows
        wave: list[int] = []
        touched: set[int] = set()
        rows = 0
        for block in blocks:
            wave.append(block)
            touched.update(sent.get(block, ()))
            rows += sum(sent.get(block, {}).values())
            is_worthwhile = _WAVE_TILES * self.stages.workers.threads <= len(touched) <= len(sizes) / 2
            if block == blocks[-1] or is_worthwhile and 2 * rows >= sum(sizes[tile] for tile in touched):
                yield wave
                wave, touched, rows = [], set(), 0

    def _answer_wave(self, blocks: list[int], pieces: Pieces) -> dict[int, Lazy]:
        answers, work = self._answer_borders(*self._answer_alone(blocks, pieces))
        for unsettled in self._batches(answers.pop(UNSETTLED, []), work):
            for block, more in self._search(unsettled).items():
                answers.setdefault(block, []).extend(more)
        self.answered.update({block: sum(piece.rows for piece in answers.get(block, [])) for block in blocks})
        return {block: task(_steps.collect, _tables(answers.get(block, [])), job=self._job) for block in blocks}

    def _answer_alone(self, blocks: list[int], pieces: Pieces) -> tuple[dict[int, dict[str, Lazy]], dict[int, Boxes]]:
        """Answers the queries of some blocks from each tile's own rows.

        Returns, by tile, the tables that _steps.answer_alone keeps and the boxes of the halo that it requests.
        """
        wanted = set(blocks)
        asking = [tile for tile in sorted(pieces) if any(piece.sender in wanted for piece in pieces[tile])]

        def first_search(tile: int) -> Lazy:
            own = [piece for piece in pieces[tile] if piece.sender in wanted]
            queries = None if self.queries is self.data else _tables(own)
            some = None if len(own) == len(pieces[tile]) else np.array(blocks)
            cell = self._tiling.cells.at(tile)
            return task(_steps.answer_alone, self._tiles.get(tile, []), queries, job=self._job, blocks=some, cell=cell)

        sent, boxes = self.stages.shuffle("search", [first_search(tile) for tile in asking])
        for piece in sent.pop(TILE, []):
            self._tiles[asking[piece.sender]] = [piece.table]
        kept: dict[int, dict[str, Lazy]] = {tile: {} for tile in asking}
        for name, each in sent.items():
            for piece in each:
                kept[asking[piece.sender]][name] = piece.table
        return kept, dict(zip(asking, boxes))

    def _answer_borders(self, kept: dict[int, dict[str, Lazy]], boxes: dict[int, Boxes]) -> tuple[Pieces, list[int]]:
        """Fetches the halos, and answers again the queries whose balls leave their tile.

        Returns the pieces for each block and for UNSETTLED, and each task's summary; see _steps.answer_borders.
        """
        halos, granted = self._exchange_halos(boxes)
        tasks = [
            task(_steps.answer_borders, own[ANSWERS], own[CROSSING], [own[BORDER]] if BORDER in own else [],
                 _tables(halos.get(tile, [])), job=self._job, granted=granted[tile])
            for tile, own in kept.items()
        ]
        return self.stages.shuffle("search borders", tasks)

    def _exchange_halos(self, asked: dict[int, Boxes]) -> tuple[Pieces, dict[int, Array]]:
        """Sends each tile the rows of other tiles in the boxes that it requests.

        Returns, by tile, the pieces of its halo and a mask of the granted boxes, whose rows were all sent.
        """
        requests: dict[int, dict[int, HaloRequest]] = {}
        granted = {}
        for tile, boxes in asked.items():
            meets = self.space.meet(boxes, self._job.bounds) & np.not_equal(self._filled, tile)
            granted[tile] = meets.sum(axis=1) <= _MAX_HALO_SOURCES
            meets[~granted[tile]] = False
            sources = np.flatnonzero(meets.any(axis=0))
            most = 2 * self._tile_rows // max(len(sources), _MIN_HALO_SHARES)
            for source in sources:
                positions = np.flatnonzero(meets[:, source])
                requests.setdefault(self._filled[source], {})[tile] = HaloRequest(positions, boxes.at(positions), most)

        tasks = [task(_steps.send_halos, self._tiles[tile], space=self.space, requests=requests[tile])
                 for tile in sorted(requests)]
        halos, refusals = self.stages.shuffle("exchange borders", tasks)
        for refused in refusals:
            for tile, positions in refused.items():
                granted[tile][positions] = False
        self.statistics["crossed"] += sum(piece.rows for each in halos.values() for piece in each)
        return halos, granted

    def _batches(self, unsettled: list[Piece], work: Sequence[int]) -> Iterator[list[Lazy]]:
        """Splits the unsettled queries into searches that each fit in a task. Yields lists of one search a thread.

        The cost of a query is the number of tiles that it reaches, and work holds the total cost for each sender.
        """
        self.statistics["remote"] += sum(piece.rows for piece in unsettled)
        # A search may always hold 2^21 numbers (16 MB), so that small tiles do not multiply the rounds.
        most = max(self._tile_rows * (self.space.dim + self._question.width), 1 << 21)
        most = max(most // (self.space.dim + self._question.search_width), 1)
        groups: list[tuple[list[Lazy], int]] = []
        for piece in unsettled:
            tables, total = groups.pop() if groups and groups[-1][1] + work[piece.sender] <= most else ([], 0)
            groups.append(([*tables, piece.table], total + work[piece.sender]))
        searches = [
            task(_steps.begin_search, tables, job=self._job, start=start, stop=start + most)
            for tables, total in groups for start in range(0, total, most)
        ]
        threads = self.stages.workers.threads
        for start in range(0, len(searches), threads):
            yield searches[start:start + threads]

    def _search(self, tasks: list[Lazy]) -> Pieces:
        """Runs some searches, in rounds, until all are done. Returns the pieces of their answers for each block."""
        answers: Pieces = {}
        while tasks:
            sent, _ = self.stages.shuffle("search across tiles", tasks)
            searches = sent.pop(UNSETTLED, [])
            asking = []
            for destination, pieces in sent.items():
                if isinstance(destination, Tile):
                    tile, senders = self._tiles[self._filled[destination.position]], [p.sender for p in pieces]
                    asking.append(task(_steps.reply, tile, _tables(pieces), job=self._job, senders=senders))
                else:
                    answers.setdefault(destination, []).extend(pieces)
            replies, _ = self.stages.shuffle("search across tiles", asking)
            tasks = [
                task(_steps.advance_search, search.table, _tables(replies.get(search.sender, [])), job=self._job)
                for search in searches
            ]
        return answers
