"""Turning what users give into the columns that the child takes."""

import datetime
import operator
import sys
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import warn
from ._wire import Array

_TIME_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)


def floats(values: ArrayLike, name: str, copy: bool = False) -> Array:
    """Returns real numbers as C-contiguous float64. It refuses what a plain conversion would quietly change.

    It takes the tables and series of pandas, Polars and Arrow too. Their missing values become NaN, so whatever
    refuses a NaN names the row of a missing value as well.
    """
    columns = columns_of(values)
    if columns:
        # Converted whole, a table would give its columns one type, under which dates may pass for numbers.
        return np.ascontiguousarray(np.column_stack(
            [floats(cells, f"the column {label!r} of {name}") for label, cells in columns]))
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError(f"{name} has masked values: drop or fill them")
    given = np.asarray(values)
    if given.dtype.names and len(given.dtype.names) == 1:
        given = given[given.dtype.names[0]]  # NumPy would convert a record's only field, whatever it holds.
    if given.dtype.kind in "cmM":
        raise TypeError(f"{name} must hold real numbers, not {given.dtype}")
    if given.dtype.kind == "O":
        return _objects_as_floats(given, name)
    return given.astype(np.float64, order="C", copy=copy)


def floats_as_scipy(values: ArrayLike, name: str) -> Array:
    """Is like `floats`, but as SciPy's trees do, it ignores a mask and takes an array of nothing but times."""
    if type(values) is np.ndarray and values.dtype.kind == "f":
        return np.asarray(values, np.float64, "C")
    if type(values) in (float, int):
        return np.array(values, np.float64)
    if not all(np.asarray(cells).dtype.kind in "mM" for _, cells in columns_of(values)):
        return floats(values, name)
    given = np.asarray(values)
    if given.dtype.kind == "c":
        raise TypeError("KDTree does not work with complex data")
    if given.dtype.kind in "mM":
        warn(f"{name} holds {given.dtype}, and is taken as counts of that unit: convert it to numbers")
        given = np.where(np.isnat(given), np.nan, given.astype(np.float64))
    return floats(given, name)


def columns_of(values: Any) -> list[tuple[Any, Any]]:
    """Returns the label and the cells of each column of a table, or nothing if values is no table."""
    if isinstance(values, (np.ndarray, list, tuple, float, int)):
        return []
    # A library that has not been imported cannot have made the values.
    pandas, polars, arrow = map(sys.modules.get, ("pandas", "polars", "pyarrow"))
    if pandas and isinstance(values, pandas.DataFrame):
        return list(values.items())
    if polars and isinstance(values, polars.Series) and values.dtype == polars.Struct:
        values = values.struct.unnest()
    if polars and isinstance(values, polars.DataFrame):
        return list(zip(values.columns, values.get_columns()))
    if arrow and isinstance(values, (arrow.Table, arrow.RecordBatch)):
        return list(zip(values.schema.names, values.columns))
    return []


def _objects_as_floats(cells: Array, name: str) -> Array:
    """Converts an array of Python objects, in which None and pandas' NA become NaN."""
    types = set(map(type, cells.flat))
    times = sorted(each.__name__ for each in types if issubclass(each, _TIME_TYPES))
    if times:
        raise TypeError(f"{name} must hold real numbers, not {times[0]}")
    pandas = sys.modules.get("pandas")
    if pandas and type(pandas.NA) in types:
        cells = np.where(pandas.isna(cells), np.nan, cells)
    try:
        return cells.astype(np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must hold real numbers: {error}") from None


def as_python(values: Any, name: str) -> Any:
    """Returns any library's array, series or scalar as Python's own lists, numbers and text."""
    if not columns_of(values):
        cells = np.asanyarray(values)
        # NumPy wraps what it does not know, such as a Decimal, in an array of no dimensions.
        if cells.dtype.kind in "biuUT" or cells.dtype.kind == "O" and cells.ndim > 0:
            return cells.tolist()
    return floats(values, name).tolist()


def points(values: ArrayLike, name: str, copy: bool = False) -> Array:
    """Returns a row for each point. A flat array is of points on a line."""
    rows = floats(values, name, copy)
    if rows.ndim == 1:
        return rows.reshape(-1, 1)
    if rows.ndim != 2:
        raise ValueError(f"{name} must have a row for each point, not the shape {rows.shape}")
    return rows


def per_row(values: ArrayLike | None, rows: int, name: str) -> Array | None:
    """Returns a private copy of one number for each row. A single number stands for all."""
    if values is None:
        return None
    column = floats(values, name, copy=True)
    if column.ndim == 0:
        return np.full(rows, column)
    if column.shape != (rows,):
        raise ValueError(f"{name} must have one number for each of the {rows} points, not the shape {column.shape}")
    return column


def cores(workers: Any) -> int:
    """Turns SciPy's number of workers, in which -1 means all cores, into the child's, in which 0 does."""
    count = operator.index(workers)
    if count == 0 or count < -1:
        raise ValueError(f"Invalid number of workers {count}, must be -1 or > 0")
    return max(count, 0)
