"""The folder of results: its files' names, and the manifest that says which question they answer.

Every result in the folder is complete, and answers the question in the manifest. Workers write only into a scratch
folder of the run's own, so a task that outlives its run can add nothing.
"""

import collections
import contextlib
import glob
import json
import os
import shutil
import sys
import uuid
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .._errors import Error
from . import _signals

# Readers of a folder of Parquet files pass over names that start with a dot or an underscore.
MANIFEST = ".geohost-dask.json"
SUCCESS = "_SUCCESS"
_SCRATCH_PREFIX = ".geohost-dask-scratch-"
_EXTENSION = ".parquet"
# File systems allow 255 bytes, which must also hold a number and the extension.
_STEM_BYTES = 230


def result_names(paths: Sequence[str]) -> list[str]:
    """Names a result after each file. No two names are alike, even where letter case does not count."""
    stems = [os.path.splitext(os.path.basename(path).removesuffix(".gz"))[0] for path in paths]
    stems = [os.fsencode(stem.lstrip("._"))[:_STEM_BYTES].decode(errors="ignore") or "part" for stem in stems]
    uses = collections.Counter(stem.casefold() for stem in stems)
    taken = set(uses)
    names = []
    for position, stem in enumerate(stems):
        if uses[stem.casefold()] > 1:
            while stem.casefold() in taken:
                stem += f"-{position:0{len(str(len(stems) - 1))}}"
            taken.add(stem.casefold())
        names.append(stem + _EXTENSION)
    return names


def without_results(paths: Sequence[str], folder: str) -> list[str]:
    """Returns the paths without the output folder's own files, which a wide glob may match too.

    Raises ValueError if the folder holds any other input, or if no path is left.
    """
    manifest = _read_manifest(folder)
    own = {MANIFEST, SUCCESS, *(manifest["results"] if manifest else ())}
    real_folder = os.path.realpath(folder)
    inputs = []
    for path in paths:
        parent, name = os.path.split(os.path.realpath(path))
        if parent != real_folder and not parent.startswith(os.path.join(real_folder, _SCRATCH_PREFIX)):
            inputs.append(path)
        elif parent == real_folder and name not in own:
            raise ValueError(f"-o: {folder} holds the input {path}; give the results a folder of their own")
    if not inputs:
        raise ValueError(f"-o: {folder} holds the input {paths[0]}; give the results a folder of their own")
    return inputs


def _read_manifest(folder: str) -> dict[str, Any] | None:
    """Returns the folder's manifest, or None if it is absent or damaged. No file then counts as a result."""
    try:
        with open(os.path.join(folder, MANIFEST), encoding="utf-8") as file:
            found = json.load(file)
        lists = {key: list(found[key]) for key in ("source", "queries", "results")}
        return {"settings": dict(found["settings"]), **lists}
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None


def _versions(paths: Sequence[str]) -> list[list[Any]]:
    return [[os.path.realpath(path), status.st_size, status.st_mtime_ns]
            for path, status in zip(paths, map(os.stat, paths))]


def _difference(old: Mapping[str, Any], new: Mapping[str, Any]) -> str | None:
    """Says how the run of one manifest differs from that of another, if it does."""
    for name in {**new["settings"], **old["settings"]}:
        before, now = old["settings"].get(name), new["settings"].get(name)
        if before != now:
            return f"{name} was {_shown(before)}, and is now {_shown(now)}"
    for role in ("source", "queries"):
        before, now = ({path: version for path, *version in manifest[role]} for manifest in (old, new))
        for path in {**now, **before}:
            if path not in before:
                return f"{path} was not in the {role}"
            if path not in now:
                return f"{path} is no longer in the {role}"
            if before[path] != now[path]:
                return f"{path} has changed since"
        if old[role] != new[role]:
            return f"the files of the {role} were in another order"
    return None if old["results"] == new["results"] else "the files had other names"


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_shown, value))
    if value is None or isinstance(value, bool):
        return "given" if value else "not given"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


class Folder:
    """The results of one question. Nothing that the folder held is touched before the first new result is ready."""

    def __init__(self, path: str, settings: Mapping[str, Any], source: Sequence[str], queries: Sequence[str]) -> None:
        self._path = path
        self._inputs = {"source": source, "queries": queries}
        self.names = result_names(queries or source)
        self.scratch = os.path.join(os.path.abspath(path), _SCRATCH_PREFIX + uuid.uuid4().hex)
        # The positions, among the query files, of those that have no result yet.
        self.missing = set(range(len(self.names)))
        self._manifest: dict[str, Any] = {"settings": dict(settings), "results": self.names}
        self._manifest |= {role: _versions(paths) for role, paths in self._inputs.items()}
        self._outdated: list[str] = []
        self._begun = False

    @contextlib.contextmanager
    def opened(self, overwrite: bool) -> Iterator[None]:
        """Locks the folder, and finds which results are missing. Raises ValueError if it holds other results."""
        if os.path.lexists(self._path) and not os.path.isdir(self._path):
            raise ValueError(f"-o: {self._path} is not a folder")
        is_new = not os.path.isdir(self._path)
        os.makedirs(self._path, exist_ok=True)
        with _locked(self._path):
            try:
                self._check_existing(overwrite)
                self._remove_scratch()
                os.mkdir(self.scratch)
                yield
                with open(self._join(SUCCESS), "wb"):
                    pass
            finally:
                with _signals.deferred():
                    self._remove_scratch()
                    if is_new and not os.listdir(self._path):
                        os.rmdir(self._path)

    def _check_existing(self, overwrite: bool) -> None:
        present = {name for name in os.listdir(self._path) if name.lower().endswith(_EXTENSION) and name[0] not in "._"}
        old = _read_manifest(self._path)
        foreign = present - set(old["results"] if old else ()) - set(self.names if overwrite else ())
        if foreign:
            raise ValueError(f"-o: {self._join(min(foreign))} is no result of geohost-dask, "
                             "and would be read as one; move it, or choose another folder")
        if overwrite:
            self._outdated = sorted(present)
        elif old and present:
            difference = _difference(old, self._manifest)
            if difference:
                raise ValueError(f"-o: {self._path} holds the results of another run: {difference}; "
                                 "give --overwrite to replace them, or choose another folder")
            self.missing = {position for position, name in enumerate(self.names) if name not in present}
            if self.missing:
                self._remove(SUCCESS)

    def staged(self, position: int) -> str:
        """Returns the path at which a worker writes the result of a query file."""
        return os.path.join(self.scratch, f"{position}{_EXTENSION}")

    def check_inputs(self) -> None:
        """Fails if an input has changed under the run."""
        for role, paths in self._inputs.items():
            for path, before, now in zip(paths, self._manifest[role], _versions(paths)):
                if before != now:
                    raise Error(f"{path} changed during the run")

    def publish(self, position: int) -> None:
        """Moves a finished result from the scratch folder to its final name."""
        with _signals.deferred():
            if not self._begun:
                self._begin()
            os.replace(self.staged(position), self._join(self.names[position]))
            self.missing.discard(position)

    def _begin(self) -> None:
        # The old results are removed first, so that the new manifest never describes them.
        for name in [SUCCESS, *self._outdated]:
            self._remove(name)
        draft = os.path.join(self.scratch, MANIFEST)
        with open(draft, "w", encoding="utf-8") as file:
            json.dump(self._manifest, file)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, self._join(MANIFEST))
        self._begun = True

    def _join(self, name: str) -> str:
        return os.path.join(self._path, name)

    def _remove(self, name: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            os.remove(self._join(name))

    def _remove_scratch(self) -> None:
        """Removes this run's scratch folder, and any that a killed run has left."""
        for path in glob.glob(os.path.join(glob.escape(self._path), _SCRATCH_PREFIX + "*")):
            shutil.rmtree(path, ignore_errors=True)


@contextlib.contextmanager
def _locked(folder: str) -> Iterator[None]:
    """Keeps a second run out of a folder, where its file system has locks. The lock ends with this process."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise ValueError(f"-o: another geohost-dask is writing to {folder}") from None
        yield
    finally:
        os.close(descriptor)
