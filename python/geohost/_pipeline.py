"""Running pipelines."""

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from . import _arrays, _columns
from ._child import child
from ._files import absolute
from ._index import Index, oracle_of
from ._oracle import Request, plain
from ._wire import Table

_WORD = re.compile(r"[\w.+-]+")


def run(pipeline: "str | os.PathLike[str] | Mapping[str, Any]", *, data: Mapping[str, ArrayLike] | None = None,
        columns: Mapping[str, Any] | None = None, oracles: Mapping[str, Index] | None = None,
        set: Mapping[str, Any] | Sequence[str] = ()) -> dict[str | int, Table]:
    """Runs a pipeline: a file, or a dict with the same keys, whose paths are relative to the current folder.

    data puts arrays of points, and oracles puts indexes, in place of the pipeline's entries of those names. A dict
    needs no such entries; of a data entry, only the space, the filter and the groups are kept. columns gives some of
    those arrays named columns, as Index takes them, and the keys that name columns then apply too.
    set overrides a file's keys, as `--set` does:
    it is a dict such as {"jobs.0.with.k": 50}, or a list of texts such as "jobs.0.with.k=50".

    Returns the result of each job that would print one, by the job's name or else its position, as a dict of
    columns. A column that lacks some values is a masked array, and kept columns are text. A job with
    rows: true gives the rows themselves, with their types.
    """
    fields: dict[str, Any]
    if isinstance(pipeline, Mapping):
        if set:
            raise ValueError("set is for a pipeline's file; change the dict instead")
        fields = {"keys": pipeline}
    else:
        fields = {"file": absolute(pipeline), "sets": _overrides(set)}
    fields["usersOwn"] = True
    arrays = {name: [("points", _arrays.points(points, name))] for name, points in (data or {}).items()}
    for name, table in (columns or {}).items():
        if name not in arrays:
            raise ValueError(f"columns[{name!r}] needs points of that name in data")
        arrays[name] += _columns.named(table)
    lent = {name: oracle_of(index, f"oracles[{name!r}]") for name, index in (oracles or {}).items()}
    reply = Request(fields, arrays, lent).send(child())
    names = reply.header["result"]
    return {names[job] or job: table for job, table in sorted(reply.tables.items())}


def _overrides(set: Mapping[str, Any] | Sequence[str]) -> list[str]:
    """Returns overrides as `--set` takes them."""
    if isinstance(set, Mapping):
        return [f"{key}={_as_text(plain(value, key), key)}" for key, value in set.items()]
    return [set] if isinstance(set, str) else list(set)


def _as_text(value: Any, key: str) -> str:
    """Returns a plain value as it is typed after `--set`. JSON serves as the YAML of a mapping or a list."""
    if value is None:
        raise ValueError(f"set: {key} needs a value, not None")
    if isinstance(value, str):
        return value
    # A job's parameter takes a list only without brackets, which will do wherever the items are single words.
    if isinstance(value, list) and all(_WORD.fullmatch(str(item)) for item in value):
        return ",".join(_as_text(item, key) for item in value)
    return json.dumps(value, ensure_ascii=False)
