"""The messages that pass between this process and its child. Go's wire.Pipe specifies them."""

import json
import struct
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _errors
from ._pieces import Pieces
from ._rings import RING_CELLS, SLOT_BYTES, Rings
from ._streams import Stream

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Columns = Sequence[tuple[str, Array]]
Table = dict[str, Array]

_LENGTHS = struct.Struct("<II")
_FLOAT64, _INT64, _BOOL, _STRING = 1, 2, 3, 4
_DTYPES: dict[int, "np.dtype[Any]"] = {_FLOAT64: np.dtype("<f8"), _INT64: np.dtype("<i8"), _BOOL: np.dtype("?")}
_TYPES: dict[str, int] = {dtype.kind: number for number, dtype in _DTYPES.items()} | {"O": _STRING}
# Columns of fewer bytes are joined to their header, which saves calls to the system.
_JOINED_BYTES = 8 * RING_CELLS
_SUCCESS = b'{"done":true}'
# A call that wants this column lets the pieces of its answer come in any order. Each then starts with the column, which
# says which of the queries the piece is about.
PLACES = "places"


class _Column(NamedTuple):
    name: str
    type: int
    cells: int
    masked: bool


class Reply(NamedTuple):
    """All that a call returned. tables holds a table by the position of its job; a question's answer is at 0."""

    tables: dict[int, Table]
    header: Mapping[str, Any]
    warnings: list[str]


@lru_cache(maxsize=256)
def _announce(shapes: tuple[tuple[str, str, tuple[int, ...]], ...]) -> bytes:
    """Returns the announcement of columns that have these names, kinds of dtype and shapes."""
    columns = []
    dim = 0
    for name, kind, shape in shapes:
        columns.append({"name": name, "type": _TYPES[kind], "count": int(np.prod(shape))})
        if name == "points":
            dim = shape[-1]
    return json.dumps({"columns": columns, "dim": dim}).encode() if columns else b""


@lru_cache(maxsize=256)
def _announced(text: bytes) -> list[_Column]:
    columns: dict[str, _Column] = {}
    for column in json.loads(text)["columns"]:
        name = column.get("name", "")
        while name in columns:
            name += "_"  # A coordinate may have the name of a result's column.
        columns[name] = _Column(name, column["type"], column.get("count", 0), column.get("masked", False))
    return list(columns.values())


class Connection:
    """Carries one call at a time. Once a call has raised, the connection must be closed, which cancels that call."""

    def __init__(self, stream: Stream, rings: Rings | None = None) -> None:
        self._stream, self._rings = stream, rings
        self._read, self._write = stream.read, stream.write

    def is_usable(self) -> bool:
        """Tells whether the program has neither closed a descriptor nor patched in gevent since the last call."""
        return self._stream.is_usable() and (self._rings is None or self._rings.receipts.is_usable())

    def close(self) -> None:
        self._stream.close()
        if self._rings is not None:
            self._rings.receipts.close()

    def send(self, header: bytes, columns: Columns = ()) -> None:
        """Sends a message. Its columns are C-contiguous, and float64, int64, bool or objects that are text."""
        announcement = _announce(tuple([(name, cells.dtype.kind, cells.shape) for name, cells in columns]))
        parts: list[Any] = [_LENGTHS.pack(len(header), len(announcement)), header, announcement]
        for _, cells in columns:
            if cells.dtype.kind == "O":
                texts = [text.encode(errors="replace") for text in cells.tolist()]
                parts += [np.fromiter(map(len, texts), "<i8", len(texts)).tobytes(), b"".join(texts)]
            elif cells.nbytes < _JOINED_BYTES:
                parts.append(cells.tobytes())
            else:
                self._write(b"".join(parts))
                if self._rings is not None and cells.dtype.kind != "b":
                    self._rings.write(self._stream, cells.reshape(-1).view(np.uint8))
                else:
                    self._write(cells.data)
                parts = []
        self._write(b"".join(parts))

    def receive(self, into: Mapping[str, Array] | None = None) -> Reply:
        """Reads a call's messages to the last. A column that is named in into fills that flat array from its start.

        If the call wanted PLACES, those arrays must have just the answer's size.
        """
        # tables has the first piece of each column, and longer the columns that came in several.
        tables: dict[int, Table] = {}
        longer: dict[tuple[int, str], Pieces] = {}
        room = dict(into) if into else {}
        warnings = []
        header: dict[str, Any]
        self._stream.poll()
        while True:
            header_length, announcement_length = _LENGTHS.unpack(self._read(_LENGTHS.size))
            text = self._read(header_length + announcement_length)
            if text == _SUCCESS:
                header = {}
                break
            header = json.loads(text[:header_length]) if header_length else {}
            if "done" in header:
                break
            if "note" in header:
                _errors.note(header["note"])
            if "warning" in header:
                warnings.append(header["warning"])
            if announcement_length:
                job = header.get("job", 0)
                columns = _announced(text[header_length:])
                if into and columns[0].name == PLACES:
                    self._read_to_places(columns, into, room)
                    continue
                piece = self._read_columns(columns, room)
                if tables.setdefault(job, piece) is not piece:
                    for name, cells in piece.items():
                        if (job, name) not in longer:
                            longer[job, name] = Pieces(tables[job][name])
                        longer[job, name].append(cells)
        while longer:
            (job, name), pieces = longer.popitem()  # The next column may need the memory.
            tables[job][name] = pieces.joined()
        if into:
            table = tables.setdefault(0, {})
            for name, whole in into.items():
                table[name] = whole[:len(whole) - len(room[name])]
        return Reply(tables, header, warnings)

    def _read_columns(self, columns: list[_Column], room: Table) -> Table:
        """Returns a message's columns, but for those that it reads into the start of room, which it then shortens."""
        piece = {}
        for column in columns:
            name, column_type, n, masked = column
            if name in room:
                self._read_cells(column, _reserve(room, column))
                continue
            if column_type == _STRING:
                cells = self._read_strings(n)
            else:
                cells = self._read_cells(column, np.empty(n, _DTYPES[column_type]))
            if masked:
                cells = _masked(cells, self._fill(np.empty(n, bool)))
            piece[name] = cells
        return piece

    def _read_to_places(self, columns: list[_Column], into: Mapping[str, Array], room: Table) -> None:
        """Reads a piece that starts with PLACES, and puts each query's cells where they belong in into."""
        places = self._read_cells(columns[0], np.empty(columns[0].cells, np.int64))
        for column in columns[1:]:
            size = _reserve(room, column).nbytes
            # As one opaque value, a query's cells are moved in one step.
            query = np.dtype((np.void, size // len(places)))
            whole: Iterable[Array]
            if self._rings is not None and _fits_ring(column) and size <= SLOT_BYTES:
                whole = self._rings.read(self._stream, size)
            else:
                whole = [self._read_cells(column, np.empty(column.cells, _DTYPES[column.type]))]
            for cells in whole:
                into[column.name].view(query).put(places, cells.view(query))

    def _read_cells(self, column: _Column, cells: Array) -> Array:
        """Fills an array with a column's cells, from wherever those come."""
        if self._rings is None or not _fits_ring(column):
            return self._fill(cells)
        rest = cells.view(np.uint8)
        for slot in self._rings.read(self._stream, len(rest)):
            rest[:len(slot)] = slot
            rest = rest[len(slot):]
        return cells

    def _read_strings(self, n: int) -> Array:
        ends = np.cumsum(self._fill(np.empty(n, "<i8"))).tolist()
        text = self._read(ends[-1] if ends else 0)
        cells = np.empty(n, object)
        cells[:] = [text[start:end].decode(errors="replace") for start, end in zip([0, *ends], ends)]
        return cells

    def _fill(self, cells: Array) -> Array:
        self._stream.read_into(cells.data)
        return cells


def _fits_ring(column: _Column) -> bool:
    return column.cells >= RING_CELLS and not column.masked and column.type in (_FLOAT64, _INT64)


def _reserve(room: Table, column: _Column) -> Array:
    """Cuts the room for a column's cells off the start of what is left of its array, and returns it."""
    left = room[column.name]
    if column.cells > len(left) or left.dtype != _DTYPES[column.type]:
        raise _errors.Error(f"the column {column.name!r} of the answer does not fit its array")
    room[column.name] = left[column.cells:]
    return left[:column.cells]


def _masked(cells: Array, absent: Array) -> Array:
    """Returns a column as a masked array if it lacks some value, and else as it is."""
    make: Any = np.ma.MaskedArray
    column: Array = make(cells, absent) if absent.any() else cells
    return column
