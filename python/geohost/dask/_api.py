"""The functions that users call."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _errors
from .._results import Neighbors
from ._engine import Run
from ._questions import Count, Density, Knn, Kth, Question
from ._scheduler import Lazy, dask_array, task
from ._sets import Arrays, Files, Set

# A Dask array, most of whose methods have no type hints.
DaskArray = Any

_SPACE_KEYS = ("metric", "box", "units", "sphere_radius")
# These keys say how a file's text is laid out, which holds for the queries' files too.
_TEXT_KEYS = ("input_format", "delimiter", "header", "decimal", "encoding", "skip_invalid")


def kth(points: Any, k: ArrayLike, queries: Any = None, *, return_neighbor: bool = False, exclude_self: bool = False,
        **options: Any) -> Any:
    """Returns the distance from each query to its k-th nearest row. A list of ranks adds a last axis.

    With return_neighbor it returns a pair: the distances, and the row at each that Index.kth would name.

    points and queries are each an array or a table with a row for each point, or files: a path, a glob, a folder or a
    list of those. Rows have 64-bit numbers, which continue from one file to the next. queries=None means the set's own
    rows, which exclude_self=True leaves out of their own answers. All four functions take these options:

        weights                             an array with one for each point
        metric, box, units, sphere_radius   as for geohost.Index
        cols, weight_col and so on          for files, the keys of a pipeline's data; query_cols is the queries' cols
        tile_rows                           the rows of a tile, in place of what the workers' memory suggests
    """
    question = Kth(k, exclude_self)
    columns = {"distance": np.float64, "neighbor": np.int64} if return_neighbor else {"distance": np.float64}
    arrays = _ask(question, points, queries, options, columns, np.shape(k))
    return tuple(arrays) if return_neighbor else arrays[0]


def knn(points: Any, k: int, queries: Any = None, *, exclude_self: bool = False, **options: Any) -> Neighbors:
    """Returns the distances and the rows of each query's k nearest, by distance and then by row. See kth."""
    question = Knn(k, exclude_self)
    columns = {"distance": np.float64, "neighbor": np.int64}
    return Neighbors(*_ask(question, points, queries, options, columns, (question.k,)))


def count(points: Any, r: ArrayLike, queries: Any = None, *, exclude_self: bool = False, **options: Any) -> DaskArray:
    """Returns the rows, or weight, within a closed radius, as floats. A list of radii adds a last axis. See kth."""
    return _ask(Count(r, exclude_self), points, queries, options, {"value": np.float64}, np.shape(r))[0]


def density(points: Any, k: float | None = None, queries: Any = None, *, measure: str = "knn",
            power: float | None = None, log: bool = False, exclude_self: bool = False, **options: Any) -> DaskArray:
    """Returns a measure of density at each query: "knn", "dtm" or "sum". See kth."""
    return _ask(Density(k, measure, power, log, exclude_self), points, queries, options, {"value": np.float64}, ())[0]


def _names_files(source: Any) -> bool:
    paths = source if isinstance(source, (list, tuple)) else [source]
    return len(paths) > 0 and all(isinstance(path, (str, os.PathLike)) for path in paths)


def _sets(points: Any, queries: Any, weights: Any = None, query_cols: Any = None,
          **keys: Any) -> tuple[Set, Set | None]:
    """Returns the set and its queries."""
    for key in ("filter", "query_filter", "by"):
        if keys.get(key) is not None:
            raise TypeError(f"{key} is not an option of geohost.dask yet; geohost.Index takes it")
    text_keys = {key: keys[key] for key in _TEXT_KEYS if key in keys}
    data: Set
    if _names_files(points):
        if weights is not None:
            raise ValueError("the weights of files come from a column: name it in weight_col")
        data = Files(points, keys)
    else:
        unknown = keys.keys() - set(_SPACE_KEYS) - (text_keys.keys() if _names_files(queries) else set())
        if unknown:
            raise TypeError(f"{min(unknown)} is not an option for arrays")
        data = Arrays(points, weights, {key: keys.get(key) for key in _SPACE_KEYS})
    if _names_files(queries):
        return data, Files(queries, {**text_keys, "cols": query_cols})
    if query_cols is not None:
        raise TypeError("query_cols is an option for files of queries")
    return data, None if queries is None else Arrays(queries, None, {}, name="queries")


def _column(table: Mapping[str, Any], name: str, shape: tuple[int, ...]) -> Any:
    return table[name].reshape(shape)


def _ask(question: Question, points: Any, queries: Any, options: Mapping[str, Any], columns: Mapping[str, Any],
         shape: tuple[int, ...]) -> list[DaskArray]:
    """Runs a question, and returns a Dask array for each of the answer columns.

    columns maps their names to their dtypes, and shape is the shape of one query's answer.
    """
    options = dict(options)
    tile_rows = options.pop("tile_rows", None)
    run = Run(question, *_sets(points, queries, **options), tile_rows)
    for note in run.notes:
        _errors.note(note)
    for warning in run.warnings:
        _errors.warn(warning)
    tables: dict[int, Lazy] = {}
    for wave in run.answer(range(len(run.queries.blocks))):
        tables.update(zip(wave, list(run.stages.each("collect", list(wave.values())))))

    rows = [run.answered[block] for block in tables]
    arrays = []
    for name, dtype in columns.items():
        blocks = [task(_column, table, name=name, shape=(size, *shape)) for table, size in zip(tables.values(), rows)]
        arrays.append(dask_array(blocks, rows, shape, dtype))
    return arrays
