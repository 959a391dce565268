"""Oracles that live in the child, and that open again in another after a fork or its death."""

import contextlib
import itertools
import json
import math
import os
import weakref
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple, Protocol

import numpy as np

from ._arrays import as_python
from ._child import Child, child, scripts_folder
from ._concurrency import Locks
from ._wire import Array, Columns, Reply, Table

_TREE_HEADER = b'{"oracle":%d,"tree":{"dim":%d,"metric":"%b","of":%d,"quiet":%b}}'
# Points of up to so many bytes are indexed in about the time of a round trip or two.
_SMALL_TREE_BYTES = 1 << 16
# These are far inside the child's limits. It alone judges what lies beyond them.
_ORDINARY_SIZE, _ORDINARY_DIM = 1e100, 1000


class Request(NamedTuple):
    """A pipeline for the child: the fields that hold its keys or name its file, its arrays, and oracles to borrow."""

    fields: Mapping[str, Any]
    arrays: Mapping[str, Columns] = {}
    lent: Mapping[str, "Oracle"] = {}

    def send(self, to: Child, handle: int = 0, workers: int = 0) -> Reply:
        """Opens the pipeline's oracle under a handle or, without one, runs its jobs."""
        # The child may have started with another folder and environment.
        folders = [*os.environ.get("GEOHOST_PLUGIN_PATH", "").split(os.pathsep), scripts_folder()]
        pipeline = {
            "dir": _current_folder(),
            "pluginDirs": [os.path.abspath(folder) for folder in folders if folder],
            "arrays": list(self.arrays),
            "lent": {name: oracle.open_in(to).handle for name, oracle in self.lent.items()},
            **self.fields,
        }
        header = json.dumps(plain({"oracle": handle, "workers": workers, "pipeline": pipeline}))
        return to.call(header.encode(), more=list(self.arrays.values()))


def _current_folder() -> str:
    """Returns where relative paths start. If that folder was deleted, they lead nowhere, and all else still works."""
    try:
        return os.getcwd()
    except FileNotFoundError:
        return os.path.join(os.devnull, "deleted current folder")


def plain(value: Any, name: str = "a setting") -> Any:
    """Returns a value as JSON can hold it. A pipeline reads a number that is not finite from its text."""
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): plain(entry, str(key)) for key, entry in value.items()}
    if isinstance(value, (list, tuple, range)):
        return [plain(entry, name) for entry in value]
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return plain(as_python(value, name), name)


class Source(Protocol):
    """What an oracle is opened from. It must give the same oracle every time."""

    def request(self) -> "contextlib.AbstractContextManager[Request]":
        """Gives a pipeline whose oracle named "oracle" is the one."""


class Arrays(NamedTuple):
    """Rows in memory, as C-contiguous float64. space has keys of a pipeline's data, and kind of its oracle.

    named holds the rows' other columns, as `_columns.named` gives them. With any, the keys that name columns apply too.
    """

    points: Array
    weights: Array | None = None
    radii: Array | None = None
    space: Mapping[str, Any] = {}
    kind: Mapping[str, Any] = {}
    named: Columns = ()

    def columns(self) -> Columns:
        own = [("points", self.points), ("weights", self.weights), ("radii", self.radii)]
        return [(name, cells) for name, cells in own if cells is not None] + list(self.named)

    @contextlib.contextmanager
    def request(self) -> Iterator[Request]:
        keys = {"data": {"points": self.space}, "oracles": {"oracle": {"data": "points", **self.kind}}}
        yield Request({"keys": keys}, {"points": self.columns()})


class Tree(NamedTuple):
    """Finite points for a KDTree, which the child indexes without a pipeline.

    A deferred tree is small, and sure to be accepted. It has its own copy of the points, and goes with its first
    question, which saves a round trip. `of` is an oracle of the same points under another metric, to be shared.
    """

    points: Array
    box: Array | None
    metric: str
    deferred: bool = False
    of: "Oracle | None" = None

    @classmethod
    def new(cls, points: Array, box: Array | None, metric: str) -> "Tree":
        """Returns a tree that is deferred if it can be."""
        small = points.nbytes <= _SMALL_TREE_BYTES and points.shape[1] <= _ORDINARY_DIM
        lengths = [] if box is None else box.tolist()
        ordinary_box = all([length == 0 or 1 / _ORDINARY_SIZE < length < _ORDINARY_SIZE for length in lengths])
        if small and ordinary_box and np.abs(points).max() < _ORDINARY_SIZE:
            return cls(points.copy(), box, metric, True)
        return cls(points, box, metric)

    def message(self, to: Child, handle: int, quiet: bool) -> tuple[bytes, Columns]:
        """Returns the call that opens the tree under a handle. A quiet one has no reply."""
        columns, shared = [], 0
        if self.of is not None:
            shared = self.of.open_in(to).handle
        else:
            columns.append(("points", self.points))
            if self.box is not None:
                columns.append(("box", self.box))
        fields = handle, self.points.shape[1], self.metric.encode(), shared, b"true" if quiet else b"false"
        return _TREE_HEADER % fields, columns


class Opened:
    """The handle of an oracle in one child, where it is freed once this is collected."""

    _handles = itertools.count(1)

    def __init__(self, owner: Child, small: bool = False) -> None:
        self.child = owner
        self.handle = next(self._handles)
        weakref.finalize(self, owner.free_soon if small else owner.free, self.handle).atexit = False

    def fill(self, source: Source | Tree) -> None:
        """Opens the oracle. A Tree has no `info`."""
        if isinstance(source, Tree):
            self.child.call(*source.message(self.child, self.handle, quiet=False))
            return
        with source.request() as request:
            self.info: dict[str, Any] = request.send(self.child, self.handle).header["result"]
            # An oracle may ask its inputs for as long as it lives.
            self.inputs = [oracle.open_in(self.child) for oracle in request.lent.values()]


def _fields(workers: int, call: str, fields: Mapping[str, Any]) -> bytes:
    """Returns what follows the handle in the header of a call to an oracle."""
    return json.dumps({"workers": int(workers), call: fields}).encode()[1:]


def _header(handle: int, fields: bytes) -> bytes:
    return b'{"oracle":%d,%b' % (handle, fields)


@lru_cache(maxsize=256)
def _flagged(call: str, flags: tuple[str, ...], workers: int) -> bytes:
    return _fields(workers, call, dict.fromkeys(flags, True))


@lru_cache(maxsize=256)
def _question(capability: str, eps: float, power: float, want: tuple[str, ...], workers: int) -> bytes:
    if not 0 <= eps < np.inf:
        raise ValueError(f"eps must be finite and not negative, not {eps}")
    return _fields(workers, "question", {"capability": capability, "eps": float(eps), "power": power, "want": want})


class Oracle:
    """An oracle that opens on first use. It pickles as its source."""

    def __init__(self, source: Source | Tree) -> None:
        self.source = source
        self._deferred = source if isinstance(source, Tree) and source.deferred else None
        self._opened: Opened | None = None
        self._opening = Locks()

    def __reduce__(self) -> tuple[Any, ...]:
        return Oracle, (self.source,)

    def check(self) -> None:
        """Raises whatever opening the oracle would."""
        if self._deferred is None:
            self.open()
        else:
            child()

    def under(self, metric: str) -> "Oracle":
        """Returns the oracle of a Tree under another metric."""
        assert isinstance(self.source, Tree)
        return Oracle(self.source._replace(metric=metric, of=None if self.source.deferred else self))

    def open(self) -> Opened:
        """Returns the oracle in the running child."""
        opened = self._opened
        if opened is not None and opened.child.alive:
            return opened
        return self.open_in(child())

    def open_in(self, owner: Child) -> Opened:
        with self._opening.current():
            if self._opened is None or self._opened.child is not owner:
                opened = Opened(owner)  # An interrupted call may yet open the oracle, so its handle comes first.
                opened.fill(self.source)
                self._opened = opened
            return self._opened

    def ask(self, capability: str, columns: Columns = (), eps: float = 0.0, want: Sequence[str] = (),
            into: Mapping[str, Array] | None = None, workers: int = 0, power: float = 0.0) -> Table:
        """Asks one of the protocol's questions, and returns the flat columns of its answer.

        want names the columns to send, or is empty for all. Those in into are read into the arrays given there.
        A listing of nothing has no columns but those. workers limits the cores, unless it is 0.
        """
        return self._send(_question(capability, eps, power, tuple(want), workers), columns, into)

    def call(self, name: str, flags: tuple[str, ...], columns: Columns, workers: int = 0) -> Table:
        """Makes one of the calls that only a Tree takes, with some of its flags set, and returns its columns."""
        return self._send(_flagged(name, flags, workers), columns)

    def _send(self, fields: bytes, columns: Columns, into: Mapping[str, Array] | None = None) -> Table:
        opened, opening = self._opened, None
        if opened is None or not opened.child.alive:
            if self._deferred is None:
                opened = self.open()
            else:
                opened = Opened(child(), small=True)
                opening = self._deferred.message(opened.child, opened.handle, quiet=True)
        reply = opened.child.call(_header(opened.handle, fields), columns, into=into, first=opening)
        if opening is not None:
            # Only now may other connections use the handle. Threads that came meanwhile have each opened their own.
            self._opened = opened
        return reply.tables.get(0, {})
