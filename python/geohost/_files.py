"""Reading and writing the files of a set one at a time, with the command line's own reader and writer."""

import json
import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays
from ._child import child
from ._oracle import plain
from ._wire import Array, Columns, Reply, Table


class Reading(NamedTuple):
    """How to read one file. keys are those of a pipeline's data.

    first, which is read with first_keys, is the source's first file that has rows: see first_with_rows. A file of the
    source must agree with it in columns and space. With as_queries, the file is matched against it as --queries is,
    and has no weights. With from_flags, messages name the keys as flags, and not as arguments.
    """

    path: str
    keys: Mapping[str, Any]
    first: str
    first_keys: Mapping[str, Any]
    as_queries: bool = False
    from_flags: bool = False


class Survey(NamedTuple):
    """What one pass over a file finds.

    span is how many row numbers it uses up, and rows how many of those are valid. space has the keys that give arrays
    the file's space and unit. sample has "row", ascending, and "points". dim is 0 if neither the file nor first has
    any rows. Each note and warning starts with the file's path.
    """

    span: int
    rows: int
    dim: int
    space: dict[str, Any]
    weighted: bool
    weight: float
    sample: Table
    notes: list[str]
    warnings: list[str]


def _header(**call: Any) -> bytes:
    return json.dumps(plain(call)).encode()


def absolute(path: "str | os.PathLike[str]") -> str:
    """Returns a path as the child takes it. JSON would turn one that is not UTF-8 into the name of another file."""
    full = os.path.abspath(os.fsdecode(path))
    try:
        full.encode()
    except UnicodeEncodeError:
        raise ValueError(f"the path {os.fsencode(full)!r} is not UTF-8: rename it, or give a link to it") from None
    return full


def list_files(source: "str | os.PathLike[str]") -> list[str]:
    """Returns the absolute paths of a file, a glob or a folder, in the order in which their rows are numbered."""
    return list(child().call(_header(list=absolute(source))).header["result"])


def first_with_rows(paths: Iterable[str], keys: Mapping[str, Any], from_flags: bool = False) -> str:
    """Returns the file that decides a set's columns and space. It reads only the start of each."""
    for path in paths:
        reading = Reading(path, keys, path, keys, from_flags=from_flags)
        if _read("rows", reading, start=0, stop=0).header["result"]["dim"]:
            return path
    raise ValueError("no file holds any rows of data")


def _read(call: str, reading: Reading, **fields: int) -> Reply:
    paths = {"path": absolute(reading.path), "first": absolute(reading.first)}
    return child().call(_header(**{call: {**reading._asdict(), **paths, **fields}}))


def _rows_of(reply: Reply, weighted: bool) -> Table:
    """Returns a reply's rows, with all their columns even if there are none."""
    sent = reply.tables.get(0, {})
    rows = sent.get("row", np.empty(0, np.int64))
    table = {"row": rows, "points": sent.get("points", np.empty(0)).reshape(len(rows), reply.header["result"]["dim"])}
    if weighted:
        table["weights"] = sent.get("weights", np.empty(0))
    return table


def survey(reading: Reading, samples: int) -> Survey:
    """Reads a file once, and keeps a uniform sample of up to so many rows, which is the same every time."""
    reply = _read("survey", reading, samples=operator.index(samples))
    found = reply.header["result"]
    notes, warnings = ([f"{reading.path}: {text}" for text in found.get(key, [])] for key in ("notes", "warnings"))
    return Survey(found["span"], found["rows"], found["dim"], found["space"], found["weighted"], float(found["weight"]),
                  _rows_of(reply, False), notes, warnings)


def read_rows(reading: Reading, start: int, stop: int) -> Table:
    """Returns the valid rows whose numbers in the file are in range(start, stop): "row", "points" and any "weights"."""
    reply = _read("rows", reading, start=operator.index(start), stop=operator.index(stop))
    return _rows_of(reply, reply.header["result"]["weighted"])


class _PieceFailed(Exception):
    """Carries the caller's own error, which must not be taken for that of a broken connection to the child."""

    def __init__(self, error: Exception) -> None:
        self.error = error


def _column(name: str, values: Array) -> Array:
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError(f"the column {name!r} has masked values: drop or fill them")
    cells = np.asarray(values)
    if cells.ndim != 1:
        raise ValueError(f"the column {name!r} must be flat, not of the shape {cells.shape}")
    dtype = {"b": "?", "i": "<i8", "u": "<i8"}.get(cells.dtype.kind, "<f8")
    return cells.astype(dtype, order="C", casting="safe", copy=False)


def _messages(pieces: Iterable[Table]) -> Iterator[Columns]:
    """Yields the columns of each piece, and then none to mark the end."""
    try:
        columns: Columns = []
        for piece in pieces:
            columns = [(name, _column(name, values)) for name, values in piece.items()]
            if not columns:
                break
            yield columns
        if not columns:
            raise ValueError("a table needs at least one piece, and each piece needs columns")
    except Exception as error:
        raise _PieceFailed(error) from None
    yield ()


def write_table(path: "str | os.PathLike[str]", pieces: Iterable[Table]) -> None:
    """Writes pieces with the same flat columns of numbers or booleans, in the format of the path's extension.

    One piece is held at a time, and the file appears only when it is complete.
    """
    try:
        child().call(_header(write=absolute(path)), more=_messages(pieces))
        return
    except _PieceFailed as failed:
        error = failed.error
    raise error


def knn_density(distances: ArrayLike, k: float, total_weight: float, dim: int, space: Mapping[str, Any],
                log: bool) -> Array:
    """Returns the measure "knn" at known k-th distances, to the bit as density.estimate gives it."""
    radii = _arrays.floats(distances, "distances")
    if not np.isfinite([k, total_weight]).all():
        raise ValueError(f"k = {k} and the total weight {total_weight} must be finite")
    call = {"k": float(k), "weight": float(total_weight), "dim": operator.index(dim), "space": space, "log": bool(log)}
    values = np.empty(radii.shape)
    child().call(_header(density=call), [("distances", radii.reshape(-1))], into={"value": values.reshape(-1)})
    return values


def keys_between(points: Array, others: Array, space: Mapping[str, Any]) -> Array:
    """Returns the key between each point and its other, to the bit as an index has it. Both are float64 matrices."""
    header = _header(keys={"dim": points.shape[1], "space": space})
    keys = np.empty(len(points))
    child().call(header, [("from", points.reshape(-1)), ("to", others.reshape(-1))], into={"value": keys})
    return keys
