"""Named columns of numbers or text, as the child takes them: an absent value is NaN, or empty text."""

import datetime
import numbers
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _arrays
from ._wire import Array, Columns

# Every whole number up to this size is a float64 too.
_EXACT = 2**53
# The child knows a named column by this prefix.
PREFIX = "column:"
# Truth values have no NaN, so a column of this name follows them if any is absent.
_ABSENT = "absent"


def named(columns: Any) -> Columns:
    """Returns private copies of the columns of a mapping or a table, under the names that the child knows them by."""
    if columns is None:
        return []
    labelled = list(columns.items()) if isinstance(columns, Mapping) else _arrays.columns_of(columns)
    if not labelled and not isinstance(columns, Mapping):
        raise TypeError(f"columns must be a mapping from names to values, or a table, not {type(columns).__name__}")
    return [part for label, values in labelled for part in column(label, values, f"the column {label!r}")]


def column(label: Any, values: Any, name: str) -> Columns:
    """Returns one column as the child takes it. Errors call it name."""
    copied = cells(values, name)
    if isinstance(copied, np.ma.MaskedArray):
        return [(f"{PREFIX}{label}", copied.filled(False)), (_ABSENT, np.ma.getmaskarray(copied))]
    return [(f"{PREFIX}{label}", copied)]


def of_parameter(name: str, value: Any) -> Columns:
    """Returns the columns that a parameter is given as values: an array, a list of numbers, or a mapping or table.

    It returns nothing for any other value, such as the names of columns.
    """
    if isinstance(value, Mapping) or _arrays.columns_of(value):
        return named(value)
    if isinstance(value, (list, tuple)):
        is_values = len(value) > 1 and all(item is None or _is_float(item) for item in value)
    else:
        is_values = hasattr(value, "__array__") and np.ndim(value) == 1 and not _has_durations(np.asarray(value))
    return named({name: value}) if is_values else []


def _has_durations(values: Array) -> bool:
    """Tells whether an array holds durations, whose text a parameter might read as numbers with a unit."""
    if values.dtype.kind == "O":
        return any(isinstance(item, (datetime.timedelta, np.timedelta64)) for item in values)
    return values.dtype.kind == "m"


def cells(values: Any, name: str) -> Array:
    """Returns a private copy of one column, as float64, int64, bool that may be masked, or objects that are text."""
    given = _as_array(values)
    if given.ndim != 1:
        raise ValueError(f"{name} must have one value for each row, not the shape {given.shape}")
    absent = np.ma.getmaskarray(values) if isinstance(values, np.ma.MaskedArray) else np.zeros(len(given), bool)
    kind = given.dtype.kind
    if kind == "c":
        raise TypeError(f"{name} must hold real numbers or text, not {given.dtype}")
    if kind == "b" and not absent.any():
        return given.copy()
    if kind in "iu" and not absent.any() and int(given.max(initial=0)) < 2**63:
        return given.astype(np.int64)
    if kind == "f":
        return np.where(absent, np.nan, given.astype(np.float64, copy=False))
    if kind == "M":
        # Equal times must be equal text, whatever their units.
        absent, given = absent | np.isnat(given), np.datetime_as_string(given, "auto")
    if kind == "m":
        absent, given = absent | np.isnat(given), given.astype(str)
    return _from_objects((given.astype(str) if kind == "S" else given).tolist(), absent)


def _as_array(values: Any) -> Array:
    """Returns values as an array that has lost none of them."""
    if isinstance(values, (list, tuple)):
        return np.array(values, object)  # NumPy would turn numbers into text, NaN among them, if any item is text.
    given = np.asarray(values)
    if given.dtype.kind == "f" and not isinstance(values, np.ndarray) and (np.abs(given) >= _EXACT).any():
        # Tables make floats of whole numbers if any is absent, which would merge long identifiers.
        if hasattr(values, "to_pylist"):
            return np.array(values.to_pylist(), object)
        return np.array(list(values), object)
    return given


def _from_objects(items: list[Any], absent: Array) -> Array:
    """Returns Python's objects as numbers if that loses no digit of a whole one, and otherwise as text."""
    pandas = sys.modules.get("pandas")
    missing = (pandas.NA, pandas.NaT) if pandas else (None, None)
    absent = absent | np.array([x is None or x is missing[0] or x is missing[1] or x != x for x in items], bool)
    present = [item for item, gone in zip(items, absent.tolist()) if not gone]
    if present and all(isinstance(item, (bool, np.bool_)) for item in present):
        truths = np.zeros(len(items), bool)
        truths[~absent] = present
        return np.ma.MaskedArray(truths, absent) if absent.any() else truths
    if all(map(_is_float, present)):
        column = np.full(len(items), np.nan)
        column[~absent] = present
    else:
        column = np.full(len(items), "", object)
        column[~absent] = [item if type(item) is str else _as_text(item) for item in present]
    return column


def _as_text(item: Any) -> str:
    """Returns an object as text. A time without a zone is written as it is in an array of times."""
    if isinstance(item, (datetime.date, np.datetime64)) and getattr(item, "tzinfo", None) is None:
        return str(np.datetime_as_string(np.datetime64(getattr(item, "asm8", item)), "auto"))
    return str(item)


def _is_float(item: Any) -> bool:
    if isinstance(item, (int, np.integer)):
        return abs(int(item)) <= _EXACT
    return isinstance(item, (numbers.Number, np.bool_))
