"""The sources of oracles other than arrays: files, saved bytes and other oracles."""

import contextlib
import copy
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ._child import child
from ._errors import Error
from ._files import absolute, list_files
from ._oracle import Oracle, Request


def _file_request(path: str, data: Mapping[str, Any], kind: Mapping[str, Any]) -> Request:
    keys = {"data": {"file": {**data, "path": path}}, "oracles": {"oracle": {"data": "file", **kind}}}
    return Request({"keys": keys})


def _version(path: str) -> list[tuple[str, int, int]]:
    """Returns what changes whenever a file does, or any file of a folder or a glob."""
    statuses = [(file, os.stat(file)) for file in list_files(path)]
    return [(file, status.st_size, status.st_mtime_ns) for file, status in statuses]


class File:
    """A file, folder or glob of data, or a saved oracle, with the keys of a pipeline's data and of its oracle."""

    _census: Mapping[str, Any] | None = None

    def __init__(self, path: str, data: Mapping[str, Any], kind: Mapping[str, Any]) -> None:
        self._path = absolute(path)
        self.data = data
        self._kind = kind
        self._version = _version(self._path)

    def with_data(self, data: Mapping[str, Any]) -> "File":
        """Returns the same version of the file, with other keys."""
        other = copy.copy(self)
        other.data = data
        if data.get("by") != self.data.get("by"):
            other._census = None  # Groups may be frames, which are not read without them.
        return other

    def _take_census(self) -> Mapping[str, Any]:
        """Returns what a pass over the file finds. census.go describes it."""
        if self._census is None:
            with self.request() as request:
                self._census = Request({**request.fields, "censusOf": "file"}).send(child()).header["result"]
        return self._census

    def span(self) -> int:
        """Returns how many rows the file has, counting those that are filtered out or skipped."""
        return int(self._take_census()["span"])

    def describe_groups(self) -> dict[str, Any]:
        """Returns the info of all the rows of a file that has groups."""
        census = self._take_census()
        keys = {key: value for key, value in {**self.data, **census["sample"]}.items() if value is not None}
        info = dict(Oracle(File(keys.pop("path", self._path), keys, self._kind)).open().info)
        if census["in_sections"]:
            if not census["rows"]:
                raise ValueError(f"{self._path}: no row is left in any frame or file")
            # Each frame or file has a box and bounds of its own.
            info.update(rows=census["rows"], weight=census["weight"], box=None, min=None, max=None)
        return info

    @contextlib.contextmanager
    def request(self) -> Iterator[Request]:
        if _version(self._path) != self._version:
            raise Error(f"{self._path} must be read again, but has changed since it was opened")
        yield _file_request(self._path, self.data, self._kind)


class Saved(NamedTuple):
    """The bytes of a .geo file."""

    content: bytes

    @classmethod
    def of(cls, oracle: Oracle) -> "Saved":
        with _temporary_file() as path:
            save(oracle, path)
            with open(path, "rb") as file:
                return cls(file.read())

    @contextlib.contextmanager
    def request(self) -> Iterator[Request]:
        # The host opens a private copy, so the file can go at once.
        with _temporary_file() as path:
            with open(path, "wb") as file:
                file.write(self.content)
            yield _file_request(path, {}, {})


class Derived(NamedTuple):
    """A kind of oracle that takes others, or nothing, with the keys of a pipeline's oracle."""

    inputs: tuple[Oracle, ...]
    kind: Mapping[str, Any]

    @contextlib.contextmanager
    def request(self) -> Iterator[Request]:
        lent = {f"input {i}": oracle for i, oracle in enumerate(self.inputs)}
        yield Request({"keys": {"oracles": {"oracle": {"from": list(lent), **self.kind}}}}, lent=lent)


def save(oracle: Oracle, path: str) -> None:
    """Writes an oracle as a .geo file, which appears only when it is complete."""
    job = {"op": "save", "oracle": "index", "out": absolute(path)}
    Request({"keys": {"jobs": [job]}}, lent={"index": oracle}).send(child())


@contextlib.contextmanager
def _temporary_file() -> Iterator[str]:
    import tempfile  # It is slow to import, and seldom needed.

    with tempfile.TemporaryDirectory(prefix="geohost-") as folder:
        yield os.path.join(folder, "oracle.geo")
