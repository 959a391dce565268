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

_TREE_HEADER = b'{"oracle":%d,"tree":{"dim":%d,"metric":"%b","of":%d}}'
# Trees with up to so many bytes of points may outlive their use for a while.
_SMALL_TREE_BYTES = 1 << 16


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
    """Rows in memory, as C-contiguous float64. space has keys of a pipeline's data, and kind of its oracle."""

    points: Array
    weights: Array | None = None
    radii: Array | None = None
    space: Mapping[str, Any] = {}
    kind: Mapping[str, Any] = {}

    def columns(self) -> Columns:
        named = [("points", self.points), ("weights", self.weights), ("radii", self.radii)]
        return [(name, cells) for name, cells in named if cells is not None]

    @contextlib.contextmanager
    def request(self) -> Iterator[Request]:
        keys = {"data": {"points": self.space}, "oracles": {"oracle": {"data": "points", **self.kind}}}
        yield Request({"keys": keys}, {"points": self.columns()})


class Tree(NamedTuple):
    """Points for a KDTree, which the child indexes without a pipeline. `of` is a tree of them under another metric."""

    points: Array
    box: Array | None
    metric: str
    of: "Oracle | None" = None

    def send(self, to: Child, handle: int) -> None:
        """Opens the tree under a handle."""
        columns, shared = [], 0
        if self.of is not None:
            shared = self.of.open_in(to).handle
        else:
            columns.append(("points", self.points))
            if self.box is not None:
                columns.append(("box", self.box))
        to.call(_TREE_HEADER % (handle, self.points.shape[1], self.metric.encode(), shared), columns)


class Opened:
    """An oracle in one child. It is freed there once this is collected. A Tree has no `info`."""

    _handles = itertools.count(1)

    def __init__(self, owner: Child, source: Source | Tree) -> None:
        self.child = owner
        self.handle = next(self._handles)
        small = isinstance(source, Tree) and source.points.nbytes <= _SMALL_TREE_BYTES
        # An interrupted call may yet have opened it, so this comes first.
        weakref.finalize(self, owner.free_soon if small else owner.free, self.handle).atexit = False
        if isinstance(source, Tree):
            source.send(owner, self.handle)
            return
        with source.request() as request:
            self.info: dict[str, Any] = request.send(owner, self.handle).header["result"]
            # An oracle may ask its inputs for as long as it lives.
            self.inputs = [oracle.open_in(owner) for oracle in request.lent.values()]


@lru_cache(maxsize=256)
def _flagged(call: str, flags: tuple[str, ...]) -> bytes:
    """Returns the header of a call with some flags set, to be filled in with a handle and a number of workers."""
    return b'{"oracle":%d,"workers":%d,' + json.dumps({call: dict.fromkeys(flags, True)}).encode()[1:]


@lru_cache(maxsize=256)
def _question(handle: int, capability: str, eps: float, power: float, want: tuple[str, ...], workers: int) -> bytes:
    if not 0 <= eps < np.inf:
        raise ValueError(f"eps must be finite and not negative, not {eps}")
    question = {"capability": capability, "eps": float(eps), "power": power, "want": want}
    return json.dumps({"oracle": handle, "workers": int(workers), "question": question}).encode()


class Oracle:
    """An oracle that opens on first use. It pickles as its source."""

    def __init__(self, source: Source | Tree) -> None:
        self.source = source
        self._opened: Opened | None = None
        self._opening = Locks()

    def __reduce__(self) -> tuple[Any, ...]:
        return Oracle, (self.source,)

    def open(self) -> Opened:
        """Returns the oracle in the running child."""
        opened = self._opened
        if opened is not None and opened.child.alive:
            return opened
        return self.open_in(child())

    def open_in(self, owner: Child) -> Opened:
        with self._opening.current():
            if self._opened is None or self._opened.child is not owner:
                self._opened = Opened(owner, self.source)
            return self._opened

    def ask(self, capability: str, columns: Columns = (), eps: float = 0.0, want: Sequence[str] = (),
            into: Mapping[str, Array] | None = None, workers: int = 0, power: float = 0.0) -> Table:
        """Asks one of the protocol's questions, and returns the flat columns of its answer.

        want names the columns to send, or is empty for all. Those in into are read into the arrays given there.
        A listing of nothing has no columns but those. workers limits the cores, unless it is 0.
        """
        opened = self.open()
        header = _question(opened.handle, capability, eps, power, tuple(want), workers)
        return opened.child.call(header, columns, into=into).tables.get(0, {})

    def call(self, name: str, flags: tuple[str, ...], columns: Columns, workers: int = 0) -> Table:
        """Makes one of the calls that only a Tree takes, with some of its flags set, and returns its columns."""
        opened = self.open()
        return opened.child.call(_flagged(name, flags) % (opened.handle, workers), columns).tables[0]
