"""The messages that pass between this process and its child. Go's wire.Pipe specifies them."""

import io
import json
import select
import struct
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _errors
from ._concurrency import uses_gevent, wait_in_gevent
from ._descriptors import Socket

Array = NDArray[Any]
Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Columns = Sequence[tuple[str, Array]]
Table = dict[str, Array]

_LENGTHS = struct.Struct("<II")
_FLOAT64, _INT64, _BOOL, _STRING = 1, 2, 3, 4
_DTYPES: dict[int, "np.dtype[Any]"] = {_FLOAT64: np.dtype("<f8"), _INT64: np.dtype("<i8"), _BOOL: np.dtype("?")}
_TYPES: dict[str, int] = {dtype.kind: number for number, dtype in _DTYPES.items()}
# Columns of fewer bytes are joined to their header, which saves calls to the system.
_JOINED_BYTES = 1 << 15
# macOS refuses to send or receive 2 GiB or more in one call.
_MOST_BYTES = 1 << 30
_SUCCESS = b'{"done":true}'
# A reply is polled for over so many seconds, as waking a sleeping core takes longer than a lone query.
# After a poll has failed, so many replies are awaited asleep.
_EAGER_SECONDS, _RESTING_CALLS = 60e-6, 32
# Windows does not interrupt a socket that waits, so one there looks for Ctrl-C this often, in seconds.
POLL_INTERVAL = 0.05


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


class _PolledSocket(io.RawIOBase):
    """A socket that has a timeout or does not block, read and written as if it blocked."""

    def __init__(self, sock: Socket) -> None:
        self._socket = sock

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        return self._retried(self._socket.recv_into, buffer[:_MOST_BYTES], to_write=False)

    def send(self, data: Any) -> int:
        return self._retried(self._socket.send, data, to_write=True)

    def _retried(self, transfer: Callable[[Any], int], data: Any, to_write: bool) -> int:
        while True:
            try:
                return transfer(data)
            except TimeoutError:
                continue
            except BlockingIOError:
                pass
            wait_in_gevent(self._socket.fileno(), to_write)


class Connection:
    """Carries one call at a time. Once a call has raised, the connection must be closed, which cancels that call."""

    def __init__(self, sock: Socket) -> None:
        self._socket = sock
        self._in_gevent = uses_gevent()
        if self._in_gevent:
            sock.setblocking(False)
        raw: io.RawIOBase
        self._send: Callable[[Any], int]
        if sock.gettimeout() is None:
            raw = io.FileIO(sock.fileno(), "r", closefd=False)
            self._send = sock.send
        else:
            raw = polled = _PolledSocket(sock)
            self._send = polled.send
        self._reader = io.BufferedReader(raw, 1 << 14)
        # So many more replies are awaited without polling.
        self._resting = 0 if isinstance(raw, io.FileIO) and hasattr(select, "poll") else sys.maxsize
        if not self._resting:
            self._poller = select.poll()
            self._poller.register(sock, select.POLLIN)

    def is_usable(self) -> bool:
        """Tells whether the program has neither closed the descriptor nor patched in gevent since the last call."""
        return self._socket.is_ours() and self._in_gevent == uses_gevent()

    def close(self) -> None:
        # The reader is left alone, since after a fork its lock may belong to a thread that no longer exists.
        self._socket.close()

    def send(self, header: bytes, columns: Columns = ()) -> None:
        """Sends a message. Its columns are C-contiguous, and float64, int64 or bool."""
        announcement = _announce(tuple([(name, cells.dtype.kind, cells.shape) for name, cells in columns]))
        parts: list[Any] = [_LENGTHS.pack(len(header), len(announcement)), header, announcement]
        for _, cells in columns:
            if cells.nbytes < _JOINED_BYTES:
                parts.append(cells.tobytes())
            else:
                self._write(b"".join(parts))
                self._write(cells.data)
                parts = []
        self._write(b"".join(parts))

    def _write(self, data: bytes | memoryview) -> None:
        rest = memoryview(data).cast("B")
        while rest:
            rest = rest[self._send(rest[:_MOST_BYTES]):]

    def receive(self, into: Mapping[str, Array] | None = None) -> Reply:
        """Reads a call's messages to the last. A column that is named in into fills that flat array from its start."""
        # tables has the first piece of each column, and later any others.
        tables: dict[int, Table] = {}
        later: dict[tuple[int, str], list[Array]] = {}
        room = dict(into) if into else {}
        warnings = []
        header: dict[str, Any]
        self._poll()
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
                piece = self._read_columns(_announced(text[header_length:]), room)
                if tables.setdefault(job, piece) is not piece:
                    for name, cells in piece.items():
                        later.setdefault((job, name), []).append(cells)
        for (job, name), parts in later.items():
            tables[job][name] = _joined([tables[job][name], *parts])
            parts.clear()  # The next column may need the memory.
        if into:
            table = tables.setdefault(0, {})
            for name, whole in into.items():
                table[name] = whole[:len(whole) - len(room[name])]
        return Reply(tables, header, warnings)

    def _poll(self) -> None:
        if self._resting:
            self._resting -= 1
            return
        deadline = time.perf_counter() + _EAGER_SECONDS
        while not self._poller.poll(0):
            if time.perf_counter() > deadline:
                self._resting = _RESTING_CALLS
                return

    def _read_columns(self, columns: list[_Column], room: Table) -> Table:
        """Returns a message's columns, but for those that it reads into the start of room, which it then shortens."""
        piece = {}
        for name, column_type, n, masked in columns:
            if name in room:
                if n > len(room[name]) or room[name].dtype != _DTYPES[column_type]:
                    raise _errors.Error(f"the column {name!r} of the answer does not fit its array")
                self._fill(room[name][:n])
                room[name] = room[name][n:]
                continue
            cells = self._read_strings(n) if column_type == _STRING else self._fill(np.empty(n, _DTYPES[column_type]))
            if masked:
                cells = _masked(cells, self._fill(np.empty(n, bool)))
            piece[name] = cells
        return piece

    def _read_strings(self, n: int) -> Array:
        ends = np.cumsum(self._fill(np.empty(n, "<i8"))).tolist()
        text = self._read(ends[-1] if ends else 0)
        cells = np.empty(n, object)
        cells[:] = [text[start:end].decode(errors="replace") for start, end in zip([0, *ends], ends)]
        return cells

    def _read(self, size: int) -> bytes:
        data = self._reader.read(size)
        if len(data) < size:
            raise EOFError
        return data

    def _fill(self, cells: Array) -> Array:
        if self._reader.readinto(cells.data) < cells.nbytes:
            raise EOFError
        return cells


def _masked(cells: Array, absent: Array) -> Array:
    """Returns a column as a masked array if it lacks some value, and else as it is."""
    make: Any = np.ma.MaskedArray
    column: Array = make(cells, absent) if absent.any() else cells
    return column


def _joined(parts: list[Array]) -> Array:
    masked = any(isinstance(part, np.ma.MaskedArray) for part in parts)
    join: Any = np.ma.concatenate if masked else np.concatenate
    joined: Array = join(parts)
    return joined
