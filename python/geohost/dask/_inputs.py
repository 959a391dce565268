"""The arrays and tables that users give, evaluated once and held by the workers as arrays of floats."""

import zlib
from collections.abc import Sequence
from typing import Any

import dask
import dask.array as da
import numpy as np

from .. import _arrays
from .._errors import Error
from .._wire import Array
from ._scheduler import Lazy, Task, task
from ._stages import Stages

# An array in the client's memory is sent in parts of this size, as Dask warns of a graph of over 10 MB.
_PART_BYTES = 8 * 10**6


def _join_columns(chunks: Sequence[Any], name: str) -> Array:
    columns = [_arrays.floats(chunk, name) for chunk in chunks]
    return columns[0] if len(columns) == 1 else np.hstack(columns)


def _describe(part: Array) -> tuple[tuple[int, ...], int]:
    """Returns a part's shape and checksum."""
    return part.shape, zlib.crc32(part.data)


def _join_rows(parts: Sequence[Array], start: int, stop: int) -> Array:
    """Returns a range of the rows of some consecutive parts."""
    slices = []
    for part in parts:
        slices.append(part[max(start, 0):max(stop, 0)])
        start, stop = start - len(part), stop - len(part)
    return slices[0] if len(slices) == 1 else np.concatenate(slices)


def _unchanged(part: Array, description: tuple[tuple[int, ...], int], name: str) -> Array:
    """Returns a part after checking its shape and checksum, as Dask may recompute a lost part with other rows."""
    if _describe(part) != description:
        raise Error(f"a worker lost some of the {name}, and Dask computed other rows in their place, as it may "
                    "after a shuffle; try again, or write the input to files first")
    return part


def _is_frame(values: Any) -> bool:
    """Reports whether values is a Dask data frame or series, without importing those, which need pandas."""
    return dask.is_dask_collection(values) and hasattr(values, "to_dask_array")


def _is_chunked(values: Any) -> bool:
    """Reports whether values is an array that is read a chunk at a time, as those of Dask, HDF5 and Zarr are."""
    return isinstance(getattr(values, "dtype", None), np.dtype) and hasattr(values, "chunks")


def _shuffles(values: Any) -> set[str]:
    """Returns the names of the tasks that shuffle rows for a Dask array, as far as their names tell."""
    keys = values.__dask_graph__() if isinstance(values, da.Array) else ()
    names = {str(key[0] if isinstance(key, tuple) else key) for key in keys}
    return {name for name in names if "shuffle" in name or "hashjoin" in name}


def are_shuffled_apart(points: Any, weights: Any) -> bool:
    """Reports whether lazy points and weights come from separate shuffles, which may order their rows differently.

    Dask plans a frame's work as it turns the frame into an array, so two such arrays no longer share a shuffle.
    """
    return all(map(dask.is_dask_collection, (points, weights))) and _shuffles(points) != _shuffles(weights)


class Input:
    """The points, weights or queries of a call. Its shape and its rows are known once evaluate has run."""

    shape: tuple[int, ...]
    # Part i has the rows from starts[i] to starts[i + 1].
    starts: Array

    def __init__(self, values: Any, name: str) -> None:
        self._name = name
        if _is_frame(values):
            self._values = values
        elif _is_chunked(values):
            self._values = da.asarray(values)
        else:
            self._values = _arrays.floats(values, name)
        if self._values.ndim not in (1, 2):
            raise ValueError(f"{name} must have a row for each point, not the shape {self._values.shape}")

    def rows(self, start: int, stop: int) -> Task:
        """Returns a task that gives a range of the rows."""
        first = min(int(np.searchsorted(self.starts, start, side="right")), len(self._parts)) - 1
        end = max(int(np.searchsorted(self.starts, stop)), first + 1)
        offset = int(self.starts[first])
        return task(_join_rows, self._parts[first:end], start=start - offset, stop=stop - offset)

    def _send(self, stages: Stages) -> list[Lazy]:
        """Sends an array from the client's memory. Unlike scattered data, a task's input survives a worker's death."""
        count = max(-(-self._values.nbytes // _PART_BYTES), 1)
        tasks = [task(_join_columns, [part], name=self._name) for part in np.array_split(self._values, count)]
        return [stages.scheduler.hold([each])[0] for each in tasks]

    def _convert(self, chunks: list[list[Lazy]], stages: Stages) -> list[Lazy]:
        return stages.scheduler.hold([task(_join_columns, row, name=self._name) for row in chunks])

    def _measure(self, parts: list[Lazy], stages: Stages) -> None:
        descriptions = stages.results("read", [task(_describe, part) for part in parts])
        shapes = [shape for shape, _ in descriptions]
        self.starts = np.cumsum([0, *(shape[0] for shape in shapes)], dtype=np.int64)
        self.shape = (int(self.starts[-1]), *shapes[0][1:])
        self._parts = parts
        if dask.is_dask_collection(self._values):
            self._parts = [task(_unchanged, part, description=description, name=self._name)
                           for part, description in zip(parts, descriptions)]

    @staticmethod
    def evaluate(inputs: Sequence["Input"], stages: Stages) -> None:
        """Evaluates some inputs together, so that rows which belong together have the same position in each.

        A shuffle orders its rows anew each time that it runs, so what the inputs share must run only once.
        """
        frames = [each for each in inputs if _is_frame(each._values)]
        arrays = [each for each in inputs if isinstance(each._values, da.Array)]
        chunks: dict[Input, list[list[Lazy]]] = {}
        for kind in (frames, arrays):  # Dask cannot plan both kinds in one graph.
            chunks.update(zip(kind, stages.scheduler.hold_chunks([each._values for each in kind])))
        for each in inputs:
            parts = each._convert(chunks.pop(each), stages) if each in chunks else each._send(stages)
            each._measure(parts, stages)
