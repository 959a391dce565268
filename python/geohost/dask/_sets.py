"""The sources of points and of queries: arrays, and files that the workers read."""

import bisect
import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .. import _arrays, _files
from .._errors import cause_of
from .._index import Index
from .._wire import Array, Table
from ._inputs import Input, are_shuffled_apart
from ._questions import Totals
from ._scheduler import Lazy, task
from ._space import Space
from ._stages import Stages

# The sample of a whole set has about _SAMPLE_ROWS rows, with at least _LEAST_SAMPLE from each block or file.
_SAMPLE_ROWS, _LEAST_SAMPLE = 1 << 18, 256


class Sample(NamedTuple):
    """Some rows of a set, and how many rows each stands for."""

    points: Array
    rows: Array
    shares: Array


class Set(ABC):
    """A set of consecutively numbered rows. evaluate must come first, then survey, and then cut.

    Block i is a lazy table of the rows from starts[i] to starts[i + 1], less any that its file leaves out.
    """

    space: Space
    totals: Totals
    sample: Sample
    starts: Array
    blocks: list[Lazy]

    def __init__(self) -> None:
        self.inputs: list[Input] = []
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @abstractmethod
    def survey(self, stages: Stages, source: "Set | None") -> None:
        """Checks the rows, and finds their space, totals and sample. For queries, source is the set to search."""

    @abstractmethod
    def cut(self, block_rows: int) -> None:
        """Divides the set into blocks of at most block_rows rows."""

    def _join_samples(self, samples: Sequence[Table], sizes: Sequence[int]) -> None:
        """Joins the samples of the set's parts into self.sample. sizes holds the number of rows in each part."""
        rows = [sample["row"] for sample in samples]
        points = [sample["points"].reshape(-1, self.space.dim) for sample in samples]
        shares = [np.full(len(drawn), size / max(len(drawn), 1)) for drawn, size in zip(rows, sizes)]
        self.sample = Sample(np.concatenate(points), np.concatenate(rows), np.concatenate(shares))


def evaluate(sets: Sequence[Set], stages: Stages) -> None:
    """Evaluates the arrays of some sets, once and together."""
    Input.evaluate([each for one in sets for each in one.inputs], stages)


def _samples_each(parts: int) -> int:
    return max(_SAMPLE_ROWS // parts, _LEAST_SAMPLE)


def _array_block(points: Array, weights: Array | None = None, *, start: int) -> Table:
    rows = np.arange(start, start + len(points), dtype=np.int64)
    block = {"row": rows, "points": _arrays.points(points, "points")}
    return block if weights is None else {**block, "weights": weights}


def _row_error(points: Array, weights: Array | None, space: Space) -> str | None:
    """Returns the error that an index would raise for any of the rows, or None if all are valid."""
    # Checking each column's minimum and maximum is enough: an invalid value is one of them, and NaN becomes both.
    corners = [[extreme(column) for column in points.T] for extreme in (np.min, np.max)]
    try:
        Index(corners, None if weights is None else [weights.min(), weights.max()], **space.keys)
    except ValueError as error:
        return cause_of(error)
    return None


def _check(block: Table, space: Space) -> None:
    """Raises ValueError for the first row of a block that is not valid, which it finds by bisection."""
    def error_in_first(count: int) -> str | None:
        weights = block["weights"][:count] if "weights" in block else None
        return _row_error(block["points"][:count], weights, space)

    rows = block["row"]
    if len(rows) and error_in_first(len(rows)):
        first = bisect.bisect_left(range(len(rows)), True, key=lambda last: error_in_first(last + 1) is not None)
        raise ValueError(f"in the rows from {rows[0]} to {rows[-1]}: row {rows[first]}: {error_in_first(first + 1)}")


def _survey_block(block: Table, space: Space, samples: int) -> tuple[float, Table]:
    """Checks a block, and returns its weight and a sample."""
    rows, points, weights = block["row"], block["points"], block.get("weights")
    _check(block, space)
    chosen = np.random.default_rng(rows[:1]).choice(len(rows), min(samples, len(rows)), replace=False)
    return len(rows) if weights is None else float(weights.sum()), {"row": rows[chosen], "points": points[chosen]}


class Arrays(Set):
    """An array or a table of points, and perhaps weights, with the keys of a pipeline's data that state its space."""

    def __init__(self, points: Any, weights: Any, keys: Mapping[str, Any], first_row: int = 0,
                 name: str = "points") -> None:
        super().__init__()
        self.inputs.append(Input(points, name))
        if weights is not None:
            self.inputs.append(Input(weights, "weights"))
        if are_shuffled_apart(points, weights):
            self.warnings.append("the points and the weights are shuffled separately, so a weight may land on another "
                                 "row: give both as columns of one data frame, or persist the frame first")
        self._keys, self._first_row = keys, first_row

    def survey(self, stages: Stages, source: Set | None) -> None:
        points, *weights = self.inputs
        rows, dim = points.shape if len(points.shape) == 2 else (points.shape[0], 1)
        if weights and weights[0].shape != (rows,):
            raise ValueError(f"weights must have the shape {(rows,)}, not {weights[0].shape}")
        self.space = source.space if source else Space(dim, self._keys)
        if dim != self.space.dim:
            hint = "; a flat array is of points on a line, so give a lone query as [query]" if dim == 1 else ""
            raise ValueError(f"the queries have {dim} coordinates, but the points have {self.space.dim}{hint}")
        self._cut_at(points.starts.tolist())
        samples = _samples_each(len(self.blocks))
        surveys = [task(_survey_block, block, space=self.space, samples=samples) for block in self.blocks]
        block_weights, sampled = zip(*stages.results("survey", surveys))
        self.totals = Totals(rows, float(sum(block_weights)), bool(weights))
        self._join_samples(sampled, np.diff(self.starts).tolist())

    def cut(self, block_rows: int) -> None:
        # Blocks far smaller than tiles would make needlessly many pieces.
        rows, sizes = self.totals.rows, np.diff(self.starts)
        if rows and (sizes.max() > block_rows or len(sizes) > 2 * rows / block_rows + 2):
            self._cut_at(_even_starts(rows, block_rows))
        self.inputs = []  # Only the blocks now keep the input held.

    def _cut_at(self, edges: list[int]) -> None:
        self.starts = self._first_row + np.array(edges, np.int64)
        self.blocks = [
            task(_array_block, *(each.rows(start, stop) for each in self.inputs), start=self._first_row + start)
            for start, stop in zip(edges, edges[1:])
        ]


def _even_starts(rows: int, most: int) -> list[int]:
    """Splits rows into the fewest equal parts no larger than most. Returns each one's start, and the last one's end."""
    parts = -(-rows // most)
    return [rows * part // max(parts, 1) for part in range(parts + 1)]


class FileBlocks(NamedTuple):
    """A file, and the positions of its blocks."""

    path: str
    blocks: range


def _file_block(reading: _files.Reading, start: int, stop: int, offset: int) -> Table:
    block = _files.read_rows(reading, start, stop)
    block["row"] += offset
    return block


class Files(Set):
    """A file, a glob, a folder or a list of those, with the keys of a pipeline's data. Every worker must see them."""

    def __init__(self, source: Any, keys: Mapping[str, Any], from_flags: bool = False) -> None:
        super().__init__()
        # Messages name the keys as the user gave them: as flags of the command, or else as arguments.
        self._from_flags = from_flags
        patterns = [source] if isinstance(source, (str, os.PathLike)) else source
        self.paths = [path for pattern in patterns for path in _files.list_files(pattern)]
        self.keys = {key: value for key, value in keys.items() if value is not None}
        self.files: list[FileBlocks] = []

    def survey(self, stages: Stages, source: Set | None) -> None:
        if isinstance(source, Files):
            like, as_queries, keys = source, True, self.keys
        else:
            # If the points are arrays, no source file can guide the choice of the queries' columns. The query files are
            # then read as a source would be, in the arrays' space.
            like, as_queries, keys = self, False, {**self.keys, **(source.space.keys if source else {})}
            self.keys = keys
        model = _files.first_with_rows(like.paths, like.keys, self._from_flags)
        self._readings = [_files.Reading(path, keys, model, like.keys, as_queries, self._from_flags)
                          for path in self.paths]
        samples = _samples_each(len(self.paths))
        tasks = [task(_files.survey, reading=reading, samples=samples) for reading in self._readings]
        surveys = stages.results("survey", tasks)

        first = next((survey for survey in surveys if survey.rows), surveys[0])
        self.space = source.space if source else Space(first.dim, first.space)
        if first.dim != self.space.dim:
            raise ValueError(f"{self.paths[0]} has {first.dim} coordinates, but the points have {self.space.dim}")
        self.totals = Totals(sum(s.rows for s in surveys), sum(s.weight for s in surveys), first.weighted)
        self.notes = list(dict.fromkeys(note for survey in surveys for note in survey.notes))
        self.warnings = list(dict.fromkeys(warning for survey in surveys for warning in survey.warnings))
        self._offsets = np.cumsum([0, *(survey.span for survey in surveys)], dtype=np.int64)
        numbered = [{**s.sample, "row": s.sample["row"] + offset} for s, offset in zip(surveys, self._offsets)]
        self._join_samples(numbered, [survey.rows for survey in surveys])

    def cut(self, block_rows: int) -> None:
        self.blocks, self.files, starts = [], [], []
        for reading, offset, span in zip(self._readings, self._offsets.tolist(), np.diff(self._offsets).tolist()):
            first, edges = len(self.blocks), _even_starts(span, block_rows)
            for start, stop in zip(edges, edges[1:]):
                self.blocks.append(task(_file_block, reading=reading, start=start, stop=stop, offset=offset))
                starts.append(offset + start)
            self.files.append(FileBlocks(reading.path, range(first, len(self.blocks))))
        self.starts = np.array([*starts, self._offsets[-1]], np.int64)
