"""Writing answers, on the workers, in the columns of the Go command line."""

import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._files import write_table
from .._wire import Table
from ._console import Console
from ._engine import Run
from ._folder import Folder
from ._scheduler import Lazy, task
from ._sets import Files

# Answers are converted to output columns this many rows at a time, which is 12 MB for the six columns of kth.
_PIECE_ROWS = 1 << 18


class Layout:
    """The output columns of a command. Its parameters are the ranks of kth, or the radii of count."""

    def __init__(self, command: str, parameters: Sequence[float] = ()) -> None:
        self.command = command
        self.parameters = parameters

    def pieces(self, answers: Iterable[Table]) -> Iterator[Table]:
        """Yields the output in small pieces. The first has no rows, so that even an empty file has columns."""
        whole, real = np.empty((0, 1), np.int64), np.empty((0, 1))
        yield self._columns({"row": whole, "neighbor": whole, "distance": real, "value": real})
        for table in answers:
            width = int(np.prod(table["value" if "value" in table else "distance"].shape[1:]))
            step = max(1, _PIECE_ROWS // width)
            for start in range(0, len(table["row"]), step):
                yield self._columns({name: column[start:start + step] for name, column in table.items()})

    def _columns(self, table: Table) -> Table:
        answers = table["value" if self.command in ("count", "density") else "distance"]
        rows, width = len(answers), int(np.prod(answers.shape[1:]))
        query = np.repeat(table["row"], width)
        value = answers.ravel().astype(np.float64, copy=False)
        parameter = np.tile(np.array(self.parameters, np.float64), rows)
        bounds = {"lower": value, "upper": value}
        if self.command == "density":
            return {"query": query, "value": value, **bounds}
        if self.command == "count":
            return {"query": query, **({"r": parameter} if len(self.parameters) > 1 else {}), "count": value, **bounds}
        neighbor = table["neighbor"].ravel()
        if self.command == "kth":
            return {"query": query, "k": parameter, "distance": value, **bounds, "neighbor": neighbor}
        rank = np.tile(np.arange(1, width + 1, dtype=np.int64), rows)
        return {"query": query, "rank": rank, "neighbor": neighbor, "distance": value}


def _write_block(answers: Table, path: str, layout: Layout) -> None:
    write_table(path, layout.pieces([answers]))


def _save_block(answers: Table, path: str) -> None:
    # A worker that was given up for dead may still be writing the same block.
    draft = f"{path}.{uuid.uuid4().hex}"
    with open(draft, "wb") as file:
        columns: dict[str, Any] = answers  # NumPy's hints cannot tell these from savez's own keywords.
        np.savez(file, **columns)
    os.replace(draft, path)


def _load_block(path: str) -> Table:
    with np.load(path) as saved:
        return dict(saved)


def _join_blocks(blocks: Sequence[str], path: str, layout: Layout) -> None:
    write_table(path, layout.pieces(map(_load_block, blocks)))


class Writer:
    """Has the workers write the results that a folder lacks.

    A file of one block is written straight from its answers. The blocks of a larger file wait on disk until all are
    there, and are then read one at a time, so that no process holds the file whole.
    """

    def __init__(self, queries: Files, layout: Layout, folder: Folder, console: Console) -> None:
        self._layout = layout
        self._folder = folder
        self._console = console
        self._blocks = {position: queries.files[position].blocks for position in sorted(folder.missing)}
        self._file_of = {block: position for position, blocks in self._blocks.items() for block in blocks}
        # For each file that is to be joined, the blocks that are not yet on disk. An empty file is joined from none.
        self._unsaved = {position: set(blocks) for position, blocks in self._blocks.items() if len(blocks) != 1}

    def write(self, run: Run) -> None:
        self._stages = run.stages
        self._count_files()
        for wave in run.answer(list(self._file_of)):
            self._folder.check_inputs()
            self._store(wave)
            del wave  # The workers may drop these answers before they find the next.
            self._join()
        self._join()

    def _store(self, wave: dict[int, Lazy]) -> None:
        tasks = []
        for block, answers in wave.items():
            position = self._file_of[block]
            if position in self._unsaved:
                tasks.append(task(_save_block, answers, path=self._saved(block)))
            else:
                tasks.append(task(_write_block, answers, path=self._folder.staged(position), layout=self._layout))
        for block in self._as_done("write", list(wave), tasks):
            position = self._file_of[block]
            if position in self._unsaved:
                self._unsaved[position].remove(block)
            else:
                self._publish(position)

    def _join(self) -> None:
        ready = {position: [self._saved(block) for block in self._blocks[position]]
                 for position, unsaved in self._unsaved.items() if not unsaved}
        tasks = [task(_join_blocks, blocks=paths, path=self._folder.staged(position), layout=self._layout)
                 for position, paths in ready.items()]
        for position in self._as_done("join blocks", list(ready), tasks):
            self._publish(position)
            del self._unsaved[position]
            for path in ready[position]:
                os.remove(path)

    def _as_done(self, stage: str, labels: list[int], tasks: list[Lazy]) -> Iterator[int]:
        """Runs the tasks, and yields the label of each in turn once it is done."""
        for _, label in zip(self._stages.each(stage, tasks), labels):
            yield label

    def _saved(self, block: int) -> str:
        return os.path.join(self._folder.scratch, f"block-{block}.npz")

    def _publish(self, position: int) -> None:
        self._folder.publish(position)
        self._count_files()

    def _count_files(self) -> None:
        total = len(self._folder.names)
        self._console.overall = f"{total - len(self._folder.missing)} of {total} files written"
