"""The pairs between two sets of points: finding and counting them, and the forms in which SciPy returns them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._pointset import PointSet
from ._search import LONGEST
from ._wire import Floats, Ints, Table

MATRIX_TYPES = ("dok_matrix", "coo_matrix", "dok_array", "coo_array", "dict", "ndarray")


def find_pairs(first: PointSet, second: PointSet, radii: Floats, p: float, distances: bool = False) -> Table:
    """List the pairs within one radius, in the first set's box, as its rows ("query") and the second's ("rows")."""
    found = second.in_box(first.box).within(first.points, radii, p, 0, distances)
    found["query"] = first.rows_of(found["query"])
    return found


def count_pairs(
    first: PointSet, second: PointSet, radii: Floats, p: float, weights: tuple[Floats | None, Floats | None]
) -> NDArray[Any]:
    """Return the number, or the weight, of the pairs within each radius, in the first set's box, shell by shell.

    The radii ascend. Each shell holds the pairs within its radius that the one before does not.
    """
    first_weights, second_weights = first.of_points(weights[0]), second.of_points(weights[1])
    weighted = first_weights is not None or second_weights is not None
    totals: NDArray[Any] = np.zeros(len(radii), np.float64 if weighted else np.int64)
    usable = np.flatnonzero(radii >= 0)
    if not (len(usable) and len(first.points) and len(second.points)):
        return totals
    distinct, places = np.unique(np.minimum(radii[usable], LONGEST), return_index=True)
    for shells in second.in_box(first.box).search(p).shells(first.points, distinct, first_weights, second_weights):
        totals[usable[places]] += shells.astype(totals.dtype)
    return totals


def sort_rows(query: Ints, rows: Ints) -> Ints:
    """Return the rows in ascending order within each query, given the ascending query of each row."""
    offsets = _offsets(query, rows)
    keys: Ints = rows + offsets
    keys.sort()
    keys -= offsets
    return keys


def _offsets(query: Ints, rows: Ints) -> Ints:
    """Return what to add to each row to make one key, which orders pairs by query and then by row."""
    return query * (int(rows.max(initial=0)) + 1)


def as_lists(query: Ints, rows: Ints, count: int, sort: bool) -> list[list[int]]:
    """Return a list of rows for each of `count` queries, given the ascending query of each row."""
    if count == 1:
        return [(np.sort(rows) if sort else rows).tolist()]
    flat = (sort_rows(query, rows) if sort else rows).tolist()
    ends = np.cumsum(np.bincount(query, minlength=count)).tolist()
    return [flat[start:end] for start, end in zip([0, *ends], ends)]


def as_matrix(pairs: Table, shape: tuple[int, int], output_type: str) -> Any:
    """Return pairs and their distances as one of MATRIX_TYPES, in ascending order. Distances of 0 are stored too."""
    i, j = pairs["query"], pairs["rows"]
    order = np.argsort(j + _offsets(i, j))
    j, distances = j[order], pairs["distances"][order]
    if output_type == "dict":
        return dict(zip(zip(i.tolist(), j.tolist()), distances.tolist()))
    if output_type == "ndarray":
        records = np.empty(len(i), np.dtype([("i", np.intp), ("j", np.intp), ("v", np.float64)], align=True))
        records["i"], records["j"], records["v"] = i, j, distances
        return records
    try:
        from scipy import sparse
    except ImportError as error:
        raise ImportError(f"output_type={output_type!r} needs SciPy; 'dict' and 'ndarray' do not") from error
    layout, kind = output_type.split("_")
    return getattr(sparse, f"coo_{kind}")((distances, (i, j)), shape=shape).asformat(layout)
