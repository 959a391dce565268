"""The arguments of Index.aggregate as a job's parameters, and the job's columns as one array."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from . import _arrays, _columns
from ._oracle import Source
from ._subsets import names_in
from ._wire import Array, Columns


class Question:
    """Some statistics of some columns. params and arrays go with the job, and results names the columns to take."""

    def __init__(self, values: Any, stat: str | Sequence[str], source: Source) -> None:
        stats = [each.strip() for each in stat.split(",")] if isinstance(stat, str) else list(stat)
        self.params: dict[str, Any] = {"stat": stats}
        self.arrays: dict[str, Columns] = {}
        self._keeps_type = stats == ["mode"]
        # The type that all the values have, if that is one of NumPy's own for numbers.
        self._type: Any = None
        names = names_in(values, source)
        if names is not None:
            self.params["value"], several = names, not isinstance(values, str)
        else:
            labelled, several = _split(values)
            names = [label for label, _ in labelled]
            self.arrays["with.value"] = [part for label, cells in labelled
                                         for part in _columns.column(label, cells, "values")]
            if self._keeps_type:
                self._type = _number_type([cells for _, cells in labelled])
        self.results = [f"{each}_{name}" for name in names for each in stats]
        self._axes = (len(names),) * several + (len(stats),) * (len(stats) > 1 or not isinstance(stat, str))

    def answer(self, column: Callable[[str], Array]) -> Array:
        """Returns the array, given a function that gives each of the job's columns in the shape of the queries."""
        parts = [column(name) for name in self.results]
        if any(part.dtype.kind not in "if" for part in parts):
            parts = [part.astype(object, copy=False) for part in parts]  # Beside text, numbers stay numbers.
        joined = np.ma.stack(parts, -1) if len(parts) > 1 else parts[0]
        cells = np.ma.getdata(joined).reshape(parts[0].shape + self._axes)
        absent = np.ma.getmaskarray(joined).reshape(cells.shape) if np.ma.is_masked(joined) else None
        if self._type is not None:
            cells = (cells if absent is None else np.where(absent, 0, cells)).astype(self._type, copy=False)
        elif not self._keeps_type and cells.dtype.kind == "i":
            cells = cells.astype(np.float64)
        if absent is None:
            return cells
        return np.where(absent, np.nan, cells) if cells.dtype.kind == "f" else np.ma.MaskedArray(cells, absent)


def _split(values: Any) -> tuple[list[tuple[str, Any]], bool]:
    """Returns the label and the cells of each column, and whether the result has an axis for them."""
    table = list(values.items()) if isinstance(values, Mapping) else _arrays.columns_of(values)
    if not table and np.ndim(values) != 2:
        return [("values", values)], False
    columns = [cells for _, cells in table] or list(np.asanyarray(values, object if type(values) is list else None).T)
    if not columns:
        raise ValueError("values has no columns")
    return [(f"values[{i}]", cells) for i, cells in enumerate(columns)], True


def _number_type(columns: list[Any]) -> Any:
    """Returns the type that holds all the columns, or None if any is not of truth values or numbers."""
    types = [np.asarray(cells).dtype for cells in columns]
    return np.result_type(*types) if all(each.kind in "biuf" for each in types) else None
