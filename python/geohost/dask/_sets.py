"""The sets that can be asked, or be the queries: Dask arrays, and files that the workers read."""

import bisect
import os
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import dask
import dask.array as da
import numpy as np

from .. import _arrays, _files
from .._index import Index
from .._wire import Array, Table
from ._questions import Totals
from ._space import Space
from ._stages import Lazy, Stages, task

# The sample of a whole set has about so many rows, and that of one block or file at least so many.
_SAMPLE_ROWS, _LEAST_SAMPLE = 1 << 18, 256


class Sample(NamedTuple):
    """Some rows of a set, and how many rows each stands for."""

    points: Array
    rows: Array
    shares: Array


class Set(ABC):
    """Rows that are numbered through. survey must come first, and then cut.

    Block i is a lazy table of the rows from starts[i] to starts[i + 1], less any that its file leaves out.
    """

    space: Space
    totals: Totals
    sample: Sample
    starts: Array
    blocks: list[Lazy]

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @abstractmethod
    def survey(self, stages: Stages, source: "Set | None") -> None:
        """Checks the rows, and finds their space, totals and sample. Queries are given the source that they ask."""

    @abstractmethod
    def cut(self, block_rows: int) -> None:
        """Divides the set into blocks of at most so many rows."""

    def _gather(self, samples: Sequence[Table], sizes: Sequence[int]) -> None:
        """Joins the samples of parts of so many rows."""
        rows = [sample["row"] for sample in samples]
        points = [sample["points"].reshape(-1, self.space.dim) for sample in samples]
        shares = [np.full(len(drawn), size / max(len(drawn), 1)) for drawn, size in zip(rows, sizes)]
        self.sample = Sample(np.concatenate(points), np.concatenate(rows), np.concatenate(shares))


def _samples_each(parts: int) -> int:
    return max(_SAMPLE_ROWS // parts, _LEAST_SAMPLE)


def _array_block(points: Array, weights: Array | None, start: int) -> Table:
    block = {"row": np.arange(start, start + len(points), dtype=np.int64), "points": _arrays.floats(points, "points")}
    if weights is not None:
        block["weights"] = _arrays.floats(weights, "weights")
    return block


def _refusal(points: Array, weights: Array | None, space: Space) -> str | None:
    """Returns why an index would refuse one of some rows, if it would."""
    # A value that is not valid is the least or the greatest of its column, and NaN is both.
    corners = [[extreme(column) for column in points.T] for extreme in (np.min, np.max)]
    try:
        Index(corners, None if weights is None else [weights.min(), weights.max()], **space.keys)
    except ValueError as error:
        return re.sub(r"^points: (row \d+: )?", "", str(error))
    return None


def _check(block: Table, space: Space) -> None:
    """Raises ValueError for the first row of a block that is not valid, which it finds by bisection."""
    def refusal(count: int) -> str | None:
        weights = block["weights"][:count] if "weights" in block else None
        return _refusal(block["points"][:count], weights, space)

    rows = block["row"]
    if len(rows) and refusal(len(rows)):
        first = bisect.bisect_left(range(len(rows)), True, key=lambda last: refusal(last + 1) is not None)
        raise ValueError(f"in the rows from {rows[0]} to {rows[-1]}: row {rows[first]}: {refusal(first + 1)}")


def _survey_block(block: Table, space: Space, samples: int) -> tuple[float, Table]:
    """Checks a block, and returns its weight and a sample."""
    rows, points, weights = block["row"], block["points"], block.get("weights")
    _check(block, space)
    chosen = np.random.default_rng(rows[:1]).choice(len(rows), min(samples, len(rows)), replace=False)
    return len(rows) if weights is None else float(weights.sum()), {"row": rows[chosen], "points": points[chosen]}


class Arrays(Set):
    """A Dask array of points, or whatever makes one, with the keys of a pipeline's data that state its space."""

    def __init__(self, points: Any, weights: Any, keys: Mapping[str, Any], first_row: int = 0) -> None:
        super().__init__()
        self._points = _dask_array(points, "points")
        if self._points.ndim == 1:
            self._points = self._points[:, None]
        if self._points.ndim != 2:
            raise ValueError(f"points and queries must have a row for each, not the shape {self._points.shape}")
        self._weights = None if weights is None else _dask_array(weights, "weights")
        if self._weights is not None and self._weights.shape != self._points.shape[:1]:
            raise ValueError(f"weights must have the shape {self._points.shape[:1]}, not {self._weights.shape}")
        self._keys, self._first_row = keys, first_row
        self.chunks: tuple[int, ...] = self._points.chunks[0]

    def survey(self, stages: Stages, source: Set | None) -> None:
        rows, dim = self._points.shape
        self.space = source.space if source else Space(dim, self._keys)
        if dim != self.space.dim:
            hint = "; a flat array is of points on a line, so give a lone query as [query]" if dim == 1 else ""
            raise ValueError(f"the queries have {dim} coordinates, but the points have {self.space.dim}{hint}")
        self._cut_into(self.chunks)
        samples = _samples_each(len(self.blocks))
        surveys = [task(_survey_block, block, space=self.space, samples=samples) for block in self.blocks]
        weights, sampled = zip(*stages.results("survey", surveys))
        self.totals = Totals(rows, float(sum(weights)), self._weights is not None)
        self._gather(sampled, self.chunks)

    def cut(self, block_rows: int) -> None:
        # Blocks far smaller than tiles would make needlessly many pieces.
        rows = self.totals.rows
        if max(self.chunks) > block_rows or len(self.chunks) > 2 * rows / block_rows + 2:
            self._cut_into(tuple(np.diff(_even_starts(rows, block_rows)).tolist()) or (0,))

    def _cut_into(self, chunks: tuple[int, ...]) -> None:
        self.starts = self._first_row + np.cumsum([0, *chunks], dtype=np.int64)
        points = self._points.rechunk((chunks, -1)).to_delayed().ravel()
        weights = [None] * len(chunks) if self._weights is None else self._weights.rechunk((chunks,)).to_delayed()
        self.blocks = [task(_array_block, p, w, start=int(start)) for p, w, start in zip(points, weights, self.starts)]


def _dask_array(values: Any, name: str) -> Any:
    """Returns values as a Dask array whose chunks are known."""
    if hasattr(values, "iloc") and not dask.is_dask_collection(values):
        values = _arrays.floats(values, name)  # Dask would slice a pandas object as if it were an array.
    array: Any = da.asarray(values)
    return array.copy().compute_chunk_sizes() if np.isnan(array.shape).any() else array


def _even_starts(rows: int, most: int) -> list[int]:
    """Returns where the fewest equal parts of at most so many rows start, and where the last ends."""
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

    def __init__(self, source: Any, keys: Mapping[str, Any]) -> None:
        super().__init__()
        patterns = [source] if isinstance(source, (str, os.PathLike)) else source
        self.paths = [path for pattern in patterns for path in _files.list_files(pattern)]
        self.keys = {key: value for key, value in keys.items() if value is not None}
        self.files: list[FileBlocks] = []

    def survey(self, stages: Stages, source: Set | None) -> None:
        if isinstance(source, Files):
            like, as_queries, keys = source, True, self.keys
        else:
            # Beside arrays, a file of queries is read as a source is, in the arrays' space.
            like, as_queries, keys = self, False, {**self.keys, **(source.space.keys if source else {})}
            self.keys = keys
        model = _files.first_with_rows(like.paths, like.keys)
        self._readings = [_files.Reading(path, keys, model, like.keys, as_queries) for path in self.paths]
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
        self._gather(numbered, [survey.rows for survey in surveys])

    def cut(self, block_rows: int) -> None:
        self.blocks, self.files, starts = [], [], []
        for reading, offset, span in zip(self._readings, self._offsets.tolist(), np.diff(self._offsets).tolist()):
            first, edges = len(self.blocks), _even_starts(span, block_rows)
            for start, stop in zip(edges, edges[1:]):
                self.blocks.append(task(_file_block, reading=reading, start=start, stop=stop, offset=offset))
                starts.append(offset + start)
            self.files.append(FileBlocks(reading.path, range(first, len(self.blocks))))
        self.starts = np.array([*starts, self._offsets[-1]], np.int64)
